//! Patterns that are shown by example.

use std::ops::Range;

use firstsight_base::preset::{Example, LearnerSettings};
use firstsight_base::time::{MS, SECOND};
use firstsight_base::vector::all_levels;
use firstsight_pattern::{Agreement, Pattern};
use proptest::prelude::*;

use super::planted::{Planted, Recipe, USUAL};
use super::play;
use crate::shown::counts::{LEVELS, PARTS, STRIDES, TICKS};
use crate::{Announcer, Event, EventKind, Learner};

const BUSY: Recipe = Recipe {
    inputs: 80,
    rate_hz: 5.0,
    duration_s: 100.0,
    patterns: 2,
    members: 35,
    occurrences: 20,
    ..USUAL
};

fn example(name: usize, span_ns: &Range<i64>) -> Example {
    Example { name: format!("p{name}"), span_ns: span_ns.clone(), is_wrong: false }
}

fn first_examples(planted: &Planted, count: usize) -> Vec<Example> {
    let own = planted.occurrences_ns.iter().enumerate();
    let mut all: Vec<_> =
        own.flat_map(|(name, it)| it[..count].iter().map(move |it| example(name, it))).collect();
    all.sort_by_key(|it| it.span_ns.end);
    all
}

/// Each example is given as soon as it is over.
fn teach(learner: &mut Learner, spikes: &[(i64, u32)], examples: &[Example]) -> Vec<Event> {
    let (mut events, mut examples) = (Vec::new(), examples.iter().peekable());
    for &(time_ns, id) in spikes {
        while let Some(it) = examples.next_if(|it| it.span_ns.end <= time_ns) {
            learner.wait_until(it.span_ns.end, &mut events);
            learner.show(it, &mut events);
        }
        learner.hear(time_ns, id, &mut events);
    }
    events
}

fn fresh(hold: bool) -> Learner {
    Learner::new(&LearnerSettings { hold, ..LearnerSettings::default() })
}

fn named(learner: &Learner, name: usize) -> Pattern {
    let patterns = learner.knowledge().patterns;
    patterns.iter().find(|it| it.verdict.name == Some(format!("p{name}"))).unwrap().clone()
}

fn f_score(pattern: &Pattern, spans_ns: &[Range<i64>]) -> f64 {
    let mut times_ns = pattern.detections_ns();
    times_ns.retain(|&it| !pattern.is_example(it));
    Agreement::new(&times_ns, spans_ns, 0).f_score()
}

#[test]
fn three_examples_teach_a_sequence_among_busy_inputs_even_if_they_are_rough() {
    let planted = BUSY.plant(1);
    for shift_ms in [0, 50] {
        let (mut learner, mut examples) = (fresh(false), first_examples(&planted, 3));
        for (it, side) in examples.iter_mut().zip([0, 1, -1].into_iter().cycle()) {
            it.span_ns =
                it.span_ns.start + side * shift_ms * MS..it.span_ns.end + side * shift_ms * MS;
        }
        teach(&mut learner, &planted.spikes, &examples);
        assert_eq!(learner.knowledge().patterns.len(), 2, "none is learned a second time");
        for (name, spans_ns) in planted.occurrences_ns.iter().enumerate() {
            let pattern = named(&learner, name);
            let f = f_score(&pattern, &spans_ns[3..]);
            assert!(f > 0.9 && pattern.is_confirmed(), "{shift_ms} ms: {f}");
            let own = pattern.members.iter().filter(|it| planted.members[name].contains(&it.input));
            assert!(own.count() > 20);
        }
    }
}

#[test]
fn a_late_example_finds_the_occurrences_before_it_and_a_counterexample_takes_one_back() {
    let planted = Recipe { rate_hz: 1.0, ..BUSY }.plant(2);
    let (mut learner, spans_ns) = (fresh(true), &planted.occurrences_ns[0]);
    play(&mut learner, &planted.spikes);
    let (last, earlier) = spans_ns.split_last().unwrap();
    let wrong = |span_ns| Example { is_wrong: true, ..example(0, span_ns) };
    assert!(learner.show(&example(0, last), &mut Vec::new()));
    assert!(f_score(&named(&learner, 0), earlier) > 0.85);

    assert!(!learner.show(&wrong(last), &mut Vec::new()), "it is the only example");
    let found = named(&learner, 0).occurrences[0].clone();
    assert!(learner.show(&wrong(&found.span_ns), &mut Vec::new()));
    assert!(!named(&learner, 0).is_occurring(found.time_ns));
}

#[test]
fn stretches_of_noise_fire_but_stay_unconfirmed() {
    let mut fired = 0;
    for seed in 1..=4 {
        let planted = Recipe { patterns: 0, ..BUSY }.plant(seed);
        let mut learner =
            Learner::new(&LearnerSettings { threshold_nats: -1.5, ..LearnerSettings::default() });
        let events = teach(&mut learner, &planted.spikes, &[example(0, &(5 * SECOND..5300 * MS))]);
        fired += named(&learner, 0).occurrences.len() - 1;
        assert!(
            !named(&learner, 0).is_confirmed()
                && events.iter().any(|it| it.kind == EventKind::Built)
        );
    }
    assert!(fired > 12, "{fired} would never be tested");
}

#[test]
fn it_is_announced_before_it_ends_and_says_whether_it_is_confirmed() {
    let planted = Recipe { rate_hz: 1.0, ..BUSY }.plant(3);
    let (mut learner, spans_ns) = (fresh(false), &planted.occurrences_ns[0]);
    let (early, late) =
        planted.spikes.split_at(planted.spikes.partition_point(|it| it.0 < spans_ns[3].start));
    let examples: Vec<_> = spans_ns[..3].iter().map(|it| example(0, it)).collect();
    teach(&mut learner, early, &examples);
    let (mut announcer, mut told) = (Announcer::default(), Vec::new());
    late.iter().for_each(|&it| announcer.hear(&mut learner, it, &mut Vec::new(), &mut told));
    told.retain(|it| it.pattern == named(&learner, 0).number);
    let times_ns: Vec<i64> = told.iter().map(|it| it.time_ns).collect();
    assert!(Agreement::new(&times_ns, &spans_ns[3..], 0).f_score() > 0.9);
    assert!(!told[0].is_confirmed && told[told.len() - 1].is_confirmed);
}

#[test]
fn its_patterns_alone_are_found_in_another_recording() {
    let planted = BUSY.plant(4);
    let (early, late) = planted.spikes.split_at(planted.spikes.len() / 2);
    let mut learner = fresh(false);
    teach(&mut learner, early, &first_examples(&planted, 3));
    let learned = learner.as_learned((0..BUSY.inputs).map(|it| it.to_string()).collect());
    learned.check().unwrap();
    let settings = LearnerSettings { hold: true, ..LearnerSettings::default() };
    let mut other = Learner::carried_on(&settings, &learned, Some(0));
    let from_ns = late[0].0;
    play(&mut other, &late.iter().map(|it| (it.0 - from_ns, it.1)).collect::<Vec<_>>());
    for (name, spans_ns) in planted.occurrences_ns.iter().enumerate() {
        let later = spans_ns.iter().filter(|it| it.start > from_ns);
        let spans_ns: Vec<_> = later.map(|it| it.start - from_ns..it.end - from_ns).collect();
        assert!(f_score(&named(&other, name), &spans_ns) > 0.8);
    }
}

#[test]
fn the_potential_is_the_plain_sum_of_cosines_at_every_vector_width() {
    let planted = Recipe { duration_s: 30.0, occurrences: 6, ..BUSY }.plant(5);
    let mut scores = Vec::new();
    for (_, level) in all_levels() {
        let mut learner = fresh(true);
        learner.set_level(level);
        teach(&mut learner, &planted.spikes, &first_examples(&planted, 2));
        let (neuron, end_ns) = (&learner.shown.neurons[0], learner.now_ns());
        let tick_ns = neuron.tick_ns;
        // A tick at which every level has a window, all of them with the same scales.
        let clock = learner.shown.banks[0].clock.unwrap();
        let tick = (clock.tick / STRIDES[0] + 1) * STRIDES[0];
        learner.wait_until(end_ns.max(clock.origin_ns + tick * tick_ns + 1), &mut Vec::new());
        let (neuron, scales) = (&learner.shown.neurons[0], &learner.shown.banks[0].scales);
        let start_ns = clock.origin_ns + (tick - TICKS) * tick_ns;
        let cosine = |level: usize| {
            let (parts, mut sum, mut squares) = (PARTS[level], 0.0, 0.0);
            let width_ns = TICKS * tick_ns / parts as i64;
            for (at, &weight) in neuron.weights.rows[level].iter().enumerate() {
                let (input, from_ns) = (at / parts, start_ns + (at % parts) as i64 * width_ns);
                let count = learner
                    .log
                    .within(from_ns..from_ns + width_ns)
                    .filter(|it| it.1 as usize == input)
                    .count();
                let [gain, offset] = scales[level].inputs[input].map(f64::from);
                let deviation = (count as f64).sqrt() * gain - offset;
                (sum, squares) =
                    (sum + f64::from(weight) * deviation, squares + deviation * deviation);
            }
            sum / f64::max(squares, f64::from(neuron.weights.least_squares[level]) * parts as f64)
                .sqrt()
                * f64::from(neuron.weights.per_cosine[level])
        };
        let (plain, score) = (
            (0..LEVELS).map(cosine).sum::<f64>(),
            neuron.products.score(&neuron.weights, tick, 0, 0),
        );
        assert!((plain - f64::from(score)).abs() < 1e-3 && score != 0.0, "{plain} and {score}");
        scores.push((score, learner.knowledge()));
    }
    assert!(scores.iter().all(|it| *it == scores[0]));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: proptest::test_runner::RngSeed::Fixed(27), ..ProptestConfig::default() })]

    #[test]
    fn saving_at_any_spike_changes_nothing_whatever_the_examples(
        seed in 0_u64..100,
        share in 0.0..1.0,
        spans_ms in prop::collection::vec((0_usize..3, -500_i64..20_000, 0_i64..3000, any::<bool>()), 0..5),
    ) {
        let planted = Recipe { inputs: 40, members: 25, duration_s: 20.0, occurrences: 6, ..BUSY }.plant(seed);
        let mut examples = first_examples(&planted, 2);
        examples.extend(spans_ms.iter().map(|&(name, start, length, is_wrong)| Example { is_wrong, ..example(name, &(start * MS..(start + length) * MS)) }));
        examples.sort_by_key(|it| it.span_ns.end);
        let mut whole = fresh(false);
        let expected = teach(&mut whole, &planted.spikes, &examples);

        let (early, late) = planted.spikes.split_at(1 + (share * (planted.spikes.len() - 1) as f64) as usize);
        let (given, rest) = examples.split_at(examples.partition_point(|it| it.span_ns.end <= early[early.len() - 1].0));
        let mut learner = fresh(false);
        let mut events = teach(&mut learner, early, given);
        let mut learner = Learner::from_bytes(&learner.to_bytes()).unwrap();
        events.extend(teach(&mut learner, late, rest));
        prop_assert!(events == expected && learner.knowledge() == whole.knowledge());
    }
}
