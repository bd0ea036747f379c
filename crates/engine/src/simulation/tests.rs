use std::sync::Arc;

use firstsight_base::preset::{Action, Change, Parameter};
use firstsight_base::testing::{folder, seeded, small_preset};
use firstsight_base::time::{MS, SECOND};
use proptest::prelude::*;

use super::*;
use crate::network::tests::{memory_overrides, sparse_overrides};

fn events(simulation: &Simulation) -> Vec<Event> {
    simulation.events().collect()
}

fn run(preset: &Preset, until_s: f64) -> Simulation {
    let mut simulation = Simulation::generated(preset).unwrap();
    simulation.run_until(until_s);
    simulation
}

fn any_change() -> impl Strategy<Value = Change> {
    let set = |key, value: f64| Action::set(Parameter::find(key).unwrap(), value).unwrap();
    let action = prop_oneof![
        (80.0..140.0).prop_map(move |value| set("neuron.threshold", value)),
        (5..40_i32).prop_map(move |value| set("construction.total_weight", value.into())),
        (0..6_i32).prop_map(move |value| set("pruning.min_spikes", value.into())),
        (0.5..40.0).prop_map(move |value| set("plasticity.depression_tau_ms", value)),
        (0.0..5.0).prop_map(move |value| set("input.jitter_ms", value)),
        (0..2_i32).prop_map(move |value| set("sparse.cross_between_inputs", value.into())),
        (0.0..1.0).prop_map(move |value| set("sparse.threshold_share", value)),
        (2.0..30.0).prop_map(move |value| set("sparse.count_window_ms", value)),
        (1.0..8.0).prop_map(move |value| set("memory.screen_ms", value)),
        (0..4_i32).prop_map(move |value| set("memory.plastic_spikes", value.into())),
        prop::sample::select(&["S1", "S2", "1", "N1"][..])
            .prop_map(|name| Action::Show(name.to_owned())),
        Just(Action::Quiz),
        Just(Action::NewPattern),
        any::<bool>().prop_map(|on| Action::SwitchPattern { name: "2".to_owned(), on }),
    ];
    (any_time_ns(), action).prop_map(|(at_ns, action)| Change { at_ns, action })
}

/// Often on a segment's or an epoch's border.
fn any_time_ns() -> impl Strategy<Value = i64> {
    prop_oneof![
        0..3 * SECOND,
        (0..60_i64).prop_map(|segment| segment * 50 * MS),
        (0..3_i64).prop_map(|s| s * SECOND)
    ]
}

prop_compose! {
    fn scripted_preset()(
        seed: u64,
        name in prop::sample::select(&["intermittent", "dense", "static", "continual"][..]),
        changes in prop::collection::vec(any_change(), 0..5),
        sparse in prop::option::of(sparse_overrides()),
        memory in prop::option::of(memory_overrides()),
    ) -> Preset {
        let overrides = format!("input.epoch_s=1 pruning.window_s=0.5 {} {}", sparse.unwrap_or_default(), memory.unwrap_or_default());
        let mut preset = Preset { seed, ..small_preset(name, &overrides) };
        changes.into_iter().for_each(|change| preset.add_change(change));
        preset
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn pauses_and_threads_change_nothing(preset in scripted_preset(), stops_ns in prop::collection::vec(any_time_ns(), 0..6)) {
        let unbroken = run(&preset, 3.5);
        let mut broken = Simulation::generated(&preset)?;
        for stop_ns in stops_ns.into_iter().chain([3500 * MS]) {
            broken.advance(stop_ns, Threads::Two, |_| {});
        }
        prop_assert_eq!(broken.history(), unbroken.history());
        prop_assert_eq!(broken.epochs(), unbroken.epochs());
    }

    #[test]
    fn a_snapshot_goes_on_exactly(preset in scripted_preset(), save_ns in any_time_ns()) {
        let folder = folder();
        let path = folder.path().join("moment.ron");
        let mut first = Simulation::generated(&preset)?;
        first.advance(save_ns, Threads::Two, |_| {});
        first.save(&path)?;
        let mut second = Simulation::open_generated(&path)?;
        second.run_until(3.5);
        let unbroken = run(&preset, 3.5);
        prop_assert_eq!(second.history(), unbroken.history());
        prop_assert_eq!(second.epochs(), unbroken.epochs());
        prop_assert_eq!(second.engine.runner.input_spikes, unbroken.engine.runner.input_spikes);
    }

    /// A change made in the past of a longer run, then saved, equals one scripted from the start.
    #[test]
    fn a_branch_goes_on_exactly(preset in scripted_preset(), change in any_change(), saved_after_ns in 0..SECOND / 2) {
        let mut trunk = Simulation::generated(&preset)?;
        trunk.advance(change.at_ns, Threads::One, |_| {});
        let checkpoint = trunk.engine.checkpoint();
        trunk.run_until(3.5);

        let mut branched = preset;
        branched.changes.retain(|old| old.at_ns <= change.at_ns);
        branched.add_change(change.clone());
        let history = trunk.history().until(change.at_ns);
        let mut branch = Simulation::from_setup(Setup { input: Input::Generated, checkpoint, history, notes: vec![], is_resumed: true });
        branch.engine.set_preset(Arc::new(branched.clone()));
        branch.advance(change.at_ns + saved_after_ns, Threads::One, |_| {});
        let folder = folder();
        branch.save(&folder.path().join("branch.ron"))?;
        let mut reopened = Simulation::open_generated(&folder.path().join("branch.ron"))?;
        reopened.run_until(3.5);
        prop_assert_eq!(events(&reopened), events(&run(&branched, 3.5)));
    }

    #[test]
    fn a_damaged_snapshot_is_refused_or_runs(name in prop::sample::select(&["intermittent", "lifelong"][..]), at in 0.0..1.0_f64, damage in prop::sample::select(&["", "9", "-", "A", ")", "99999999999"][..])) {
        let folder = folder();
        let path = folder.path().join("moment.ron");
        run(&small_preset(name, ""), 0.1).save(&path)?;
        let mut text = std::fs::read_to_string(&path).unwrap();
        let digits: Vec<usize> = text.match_indices(": ").map(|(index, _)| index + 2).collect();
        let index = digits[(at * digits.len() as f64) as usize];
        text.replace_range(index..=index, damage);
        std::fs::write(&path, text).unwrap();
        match Simulation::open_generated(&path) {
            Ok(mut simulation) => {
                simulation.run_until(0.3);
                prop_assert_eq!(simulation.time_s(), 0.3);
            }
            Err(error) => prop_assert!(error.to_string().contains("moment.ron, line "), "{error}"),
        }
    }
}

#[test]
fn a_neuron_built_in_a_pattern_answers_its_next_occurrence() {
    let simulation = run(&Preset::default(), 8.0);
    let history = simulation.history();
    let passed = history.alive(8 * SECOND).into_iter().filter(|life| life.spikes_ns.len() >= 5);
    let answered_at_once = passed.filter(|life| {
        let Some(birth) = history.occurrences_at(life.built_ns.unwrap(), 0).next() else {
            return false;
        };
        let next = history
            .occurrences(birth.end_ns..i64::MAX)
            .find(|other| other.pattern == birth.pattern)
            .unwrap();
        !life.spikes_in(next.start_ns..next.end_ns).is_empty()
    });
    assert!(answered_at_once.count() >= 3);
}

#[test]
fn the_clock_builds_a_neuron_every_period() {
    let preset = small_preset(
        "intermittent",
        "construction.trigger=clock construction.limit=5 construction.cancel_window_ms=0",
    );
    let built = run(&preset, 1.0)
        .events()
        .filter(|event| event.kind.name() == "construct")
        .map(|e| e.time_ns / MS)
        .collect::<Vec<_>>();
    assert_eq!(built, [60, 70, 80, 90, 100]);
}
