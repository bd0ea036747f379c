//! The engine against the plain version, the reference trace, and itself.

use std::fs::File;

use firstsight_base::preset::Preset;
use firstsight_base::recording::Segment;
use firstsight_base::testing::project_file;
use firstsight_base::testing::{preset, seeded};
use firstsight_base::time::{self, MS};
use flate2::read::GzDecoder;
use proptest::prelude::*;

use super::{memory_overrides, sparse_overrides};
use crate::input::{Generator, random_weights};
use crate::network::{Event, EventKind, Network};
use crate::plain::PlainNetwork;

pub fn generate(preset: &Preset, segments: usize) -> Vec<Segment> {
    let mut generator = Generator::new(preset, None);
    let mut all = vec![Segment::default(); segments];
    all.iter_mut().for_each(|segment| generator.next_segment(segment));
    all
}

fn networks(preset: &Preset) -> (Network, PlainNetwork) {
    let inputs = preset.settings.input.count as usize;
    let numbers = 1..=preset.settings.network.initial_neurons;
    let initial: Vec<_> =
        numbers.map(|number| random_weights(preset.seed, number, inputs)).collect();
    let mut network = Network::new(&preset.settings, inputs, 0);
    for (number, weights) in (1..).zip(&initial) {
        network.add_initial(number, weights.as_slice(), None);
    }
    (network, PlainNetwork::new(preset.settings, inputs, &initial))
}

fn feed(
    segment: &Segment,
    network: &mut Network,
    events: &mut Vec<Event>,
    plain: &mut PlainNetwork,
) {
    network.run(segment.start_ns, &segment.spikes, events);
    segment.spikes.iter().for_each(|&spike| plain.step(segment.time_ns(spike), spike.input()));
}

/// Events paired one to one within 0.5 ms, as a share of the longer list.
fn agreement(ours: &[Event], theirs: &[Event], kind: EventKind) -> f64 {
    let times = |events: &[Event]| -> Vec<i64> {
        events.iter().filter(|event| event.kind == kind).map(|event| event.time_ns).collect()
    };
    let (ours, theirs) = (times(ours), times(theirs));
    let (mut a, mut b, mut pairs) = (0, 0, 0);
    while a < ours.len() && b < theirs.len() {
        if (ours[a] - theirs[b]).abs() <= MS / 2 {
            (a, b, pairs) = (a + 1, b + 1, pairs + 1);
        } else if ours[a] < theirs[b] {
            a += 1;
        } else {
            b += 1;
        }
    }
    if ours.is_empty() && theirs.is_empty() {
        1.0
    } else {
        f64::from(pairs) / ours.len().max(theirs.len()) as f64
    }
}

/// The network is chaotic, so the two versions are compared until rounding first moves a threshold
/// crossing to a neighbouring input spike. They may part in no other way.
#[track_caller]
fn has_split(ours: &[Event], theirs: &[Event]) -> bool {
    let split = ours.iter().zip(theirs).find(|(ours, theirs)| ours != theirs);
    let is_slight =
        split.is_some_and(|(ours, theirs)| (ours.time_ns - theirs.time_ns).abs() < MS / 4);
    assert!(ours == theirs || ours.len() > 10 && is_slight, "{split:?}");
    ours != theirs
}

prop_compose! {
    fn varied_preset()(
        seed: u64,
        name in prop::sample::select(&["intermittent", "dense", "static", "continual"][..]),
        threshold in 80.0..170.0,
        total_weight in 60..200,
        inhibition_ms in 2.0..30.0,
        cancel_ms in 0.0..30.0,
        tau_ms in 7.0..14.0,
        depression_tau_ms in 1.0..60.0,
        min_spikes in 0..4,
        limit in 5..80,
    ) -> Preset {
        let overrides = format!(
            "input.count=500 neuron.threshold={threshold} construction.total_weight={total_weight} \
             construction.inhibition_window_ms={inhibition_ms} construction.cancel_window_ms={cancel_ms} \
             neuron.membrane_tau_ms={tau_ms} plasticity.depression_tau_ms={depression_tau_ms} \
             pruning.min_spikes={min_spikes} pruning.window_s=0.4 construction.limit={limit}"
        );
        Preset { seed, ..preset(name, &overrides) }
    }
}

fn sparse_preset() -> impl Strategy<Value = Preset> {
    (any::<u64>(), sparse_overrides())
        .prop_map(|(seed, overrides)| Preset { seed, ..preset("intermittent", &overrides) })
}

/// Keys are both shorter and longer than the first look.
fn sleepy_preset() -> impl Strategy<Value = Preset> {
    let name = prop::sample::select(&["intermittent", "dense", "static"][..]);
    (any::<u64>(), name, 110..160, memory_overrides()).prop_map(
        |(seed, name, weight, overrides)| {
            let size = format!(
                "input.count=600 construction.total_weight={weight} neuron.threshold={}",
                weight * 5 / 4
            );
            Preset { seed, ..preset(name, &format!("{size} {overrides}")) }
        },
    )
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_sparse_options_follow_the_plain_version(preset in sparse_preset()) {
        let (mut network, mut plain) = networks(&preset);
        let mut events = Vec::new();
        for segment in generate(&preset, 40) {
            feed(&segment, &mut network, &mut events, &mut plain);
        }
        prop_assert!(events.len() > 5);
        super::assert_same_events(&events, &plain.events, MS / 100);
    }

    #[test]
    fn the_engine_follows_the_plain_version(preset in varied_preset()) {
        let (mut network, mut plain) = networks(&preset);
        let mut events = Vec::new();
        for segment in generate(&preset, 30) {
            feed(&segment, &mut network, &mut events, &mut plain);
            if has_split(&events, &plain.events) {
                break;
            }
            for neuron in &plain.neurons {
                let ours = network.weights(neuron.number).unwrap();
                prop_assert!(ours.iter().zip(&neuron.weights).all(|(&a, b)| (f64::from(a) - b).abs() < 1e-5));
            }
        }
    }

    #[test]
    fn sleep_follows_the_plain_version(preset in sleepy_preset()) {
        let (mut network, mut plain) = networks(&preset);
        let mut events = Vec::new();
        for segment in generate(&preset, 30) {
            feed(&segment, &mut network, &mut events, &mut plain);
            if has_split(&events, &plain.events) {
                break;
            }
            let mut awake = network.census().unwrap().awake;
            awake.sort_unstable();
            prop_assert_eq!(awake, plain.neurons.iter().map(|it| it.number).collect::<Vec<_>>());
            for neuron in plain.neurons.iter().chain(&plain.memory.sleepers) {
                let ours = network.weights(neuron.number).unwrap();
                prop_assert!(ours.iter().zip(&neuron.weights).all(|(&a, b)| (f64::from(a) - b).abs() < 1.1 / 255.0));
            }
        }
    }

    /// One spike at a time never uses a ceiling over several, so this also proves the ceiling.
    #[test]
    fn vector_width_and_batch_size_change_no_bit(preset in prop_oneof![varied_preset(), sparse_preset(), sleepy_preset()], batch in 2..700_usize) {
        let segments = generate(&preset, 12);
        let outcome = |level, batch| {
            let (mut network, mut events) = (networks(&preset).0, Vec::new());
            network.set_level(level);
            for segment in &segments {
                segment.spikes.chunks(batch).for_each(|spikes| network.run(segment.start_ns, spikes, &mut events));
            }
            (events, ron::to_string(&network.to_saved()).unwrap())
        };
        let expected = outcome(firstsight_base::vector::best_level(), 1);
        for (name, level) in firstsight_base::vector::all_levels() {
            prop_assert!(outcome(level, batch) == expected, "{name}");
        }
    }
}

#[test]
fn the_engine_agrees_with_the_plain_version_at_full_size() {
    for name in ["intermittent", "dense", "static", "lifelong", "consolidated"] {
        let preset = preset(name, "pruning.window_s=2 pruning.min_spikes=2");
        let (mut network, mut plain) = networks(&preset);
        let mut events = Vec::new();
        for segment in generate(&preset, 60) {
            feed(&segment, &mut network, &mut events, &mut plain);
        }
        assert!(events.len() > 100);
        for kind in EventKind::OF_PAPER {
            assert!(agreement(&events, &plain.events, kind) >= 0.85, "{name}, {kind:?}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn both_versions_give_the_reference_trace() {
    let folder = project_file("../shared/reference");
    let parse = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let kind = EventKind::OF_PAPER.into_iter().find(|kind| kind.name() == cells[1]).unwrap();
        Event {
            time_ns: time::parse_seconds(cells[0]).unwrap(),
            kind,
            neuron: cells[2].parse().unwrap(),
        }
    };
    let text = std::fs::read_to_string(folder.join("events.csv")).unwrap();
    let expected: Vec<Event> = text.lines().skip(1).map(parse).collect();
    let spikes = GzDecoder::new(File::open(folder.join("input.csv.gz")).unwrap());
    let spikes = std::io::read_to_string(spikes).unwrap();

    let (mut network, mut plain) = networks(&Preset::default());
    let mut events = Vec::new();
    for (time_s, input) in spikes.lines().skip(1).map(|line| line.split_once(',').unwrap()) {
        let (time_ns, input) = (time::parse_seconds(time_s).unwrap(), input.parse().unwrap());
        network.run(time_ns, &[firstsight_base::recording::Spike::new(0, input)], &mut events);
        plain.step(time_ns, input as usize);
    }
    assert_eq!(expected.len(), 685);
    assert_eq!(plain.events, expected);
    for kind in EventKind::OF_PAPER {
        let share = agreement(&events, &expected, kind);
        println!("{}: {share:.3}", kind.name());
        assert!(share >= 0.85, "{kind:?}: {share}");
    }
}
