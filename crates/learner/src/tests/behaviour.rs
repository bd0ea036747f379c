use firstsight_base::preset::LearnerSettings;
use firstsight_base::recording::Recording;
use firstsight_base::time::{MS, SECOND, seconds};
use firstsight_pattern::{Curation, Kind, Member, Occurrence, Pattern};
use proptest::prelude::*;

use super::planted::{Recipe, USUAL, best};
use super::{Spikes, learn, play};
use crate::{Announcer, EventKind, Learner, teach};

fn shifted(spikes: &[(i64, u32)], by_ns: i64) -> Spikes {
    spikes.iter().map(|&(time_ns, id)| (time_ns + by_ns, id)).collect()
}

#[test]
fn a_pattern_is_known_at_second_sight_with_its_members_in_order() {
    let planted = USUAL.plant(1);
    let (learner, events) = learn(&planted.spikes);
    let patterns = learner.knowledge().patterns;
    assert_eq!(patterns.iter().map(|it| it.number).collect::<Vec<_>>(), [1, 2]);
    for (members, known_ns) in planted.members.iter().zip(&planted.occurrences_ns) {
        let (Some(pattern), 0.95..) = best(&patterns, known_ns) else { panic!("{patterns:?}") };
        assert_eq!(pattern.members.iter().map(|it| it.input).collect::<Vec<_>>(), *members);
        let learning = pattern.learning.as_ref().unwrap();
        assert!(
            pattern.kind_name() == "sequence" && (seconds(pattern.length_ns) - 0.3).abs() < 0.03
        );
        assert!(known_ns[0].contains(&learning.first_sight_ns.unwrap()));
        assert!((known_ns[3].start..known_ns[6].start).contains(&learning.confirmed_ns.unwrap()));
        let fired: Vec<_> = events
            .iter()
            .filter(|it| it.neuron == learning.neurons[0] && it.kind == EventKind::Fired)
            .collect();
        let second_ns = known_ns[1].start..known_ns[2].start.min(known_ns[1].end + SECOND);
        assert!(second_ns.contains(&fired[0].time_ns), "{:?} for {second_ns:?}", fired[0]);
        assert!(fired[0].pattern.is_none());
        let last = fired.last().unwrap();
        assert!(
            last.pattern == Some(pattern.number)
                && known_ns.last().unwrap().contains(&last.time_ns)
        );
    }
}

#[test]
fn patterns_of_every_kind_are_learned_whole() {
    let recipes = [
        Recipe { length_s: 0.02, jitter_s: 0.001, ..USUAL },
        Recipe { length_s: 0.0, jitter_s: 0.004, inputs: 100, ..USUAL },
        Recipe {
            length_s: 10.0,
            jitter_s: 0.3,
            rate_hz: 0.1,
            members: 30,
            duration_s: 700.0,
            ..USUAL
        },
        Recipe { warp: 2.0, members: 30, inputs: 100, duration_s: 120.0, occurrences: 25, ..USUAL },
        Recipe { swing: 4.0, rate_hz: 0.5, ..USUAL },
        Recipe { inputs: 30, members: 30, ..USUAL },
        Recipe {
            inputs: 30,
            members: 10,
            patterns: 1,
            length_s: 3.0,
            jitter_s: 0.4,
            burst: 8,
            rate_hz: 0.04,
            duration_s: 600.0,
            occurrences: 30,
            ..USUAL
        },
    ];
    for (seed, recipe) in (1..).zip(recipes) {
        let planted = recipe.plant(seed);
        let patterns = learn(&planted.spikes).0.knowledge().patterns;
        let scores: Vec<f64> =
            planted.occurrences_ns.iter().map(|it| best(&patterns, it).1).collect();
        assert!(
            patterns.len() == recipe.patterns && scores.iter().all(|&it| it >= 0.9),
            "{recipe:?}: {} with {scores:?}",
            patterns.len()
        );
        assert!(
            patterns.iter().all(|it| (it.kind == Some(Kind::Sequence)) == (recipe.length_s > 0.0)),
            "{recipe:?}"
        );
    }
}

#[test]
fn rates_that_swing_and_neurons_that_burst_are_no_pattern() {
    let null = Recipe { patterns: 0, duration_s: 150.0, ..USUAL };
    let bursty =
        Recipe { burst: 8, jitter_s: 0.3, rate_hz: 0.1, inputs: 30, duration_s: 600.0, ..null };
    for (seed, recipe) in (1..).zip([
        null,
        Recipe { swing: 20.0, rate_hz: 0.2, ..null },
        bursty,
        Recipe { swing: 8.0, rate_hz: 0.03, ..bursty },
    ]) {
        let events = learn(&recipe.plant(seed).spikes).1;
        assert!(events.iter().any(|it| it.kind == EventKind::Built), "{recipe:?}");
        assert!(events.iter().all(|it| it.kind != EventKind::Confirmed), "{recipe:?}");
    }
}

#[test]
fn a_pattern_outlasts_hours_without_it_and_new_inputs_bring_new_ones() {
    let (first, mut learner) = (USUAL.plant(2), Learner::new(&LearnerSettings::default()));
    play(&mut learner, &first.spikes);
    let lull = Recipe { patterns: 0, rate_hz: 0.05, duration_s: 10_000.0, ..USUAL };
    play(&mut learner, &shifted(&lull.plant(3).spikes, 100 * SECOND));
    let before = learner.knowledge().patterns;
    let newcomers = USUAL.plant(4).spikes.into_iter().map(|(time_ns, id)| (time_ns, id + 1000));
    let mut later: Spikes = first.spikes.iter().copied().chain(newcomers).collect();
    later.sort_unstable();
    play(&mut learner, &shifted(&later, 10_200 * SECOND));
    let after = learner.knowledge().patterns;
    assert_eq!((before.len(), after.len()), (2, 4));
    assert!(
        before
            .iter()
            .zip(after.iter())
            .all(|(old, new)| new.occurrences.len() >= old.occurrences.len() + 14)
    );
    assert!(after[2..].iter().all(|it| it.members.iter().all(|it| it.input >= 1000)));
}

#[test]
fn ten_times_as_long_takes_no_more_memory() {
    let size = |duration_s: f64| {
        let recipe =
            Recipe { duration_s, occurrences: duration_s as usize / 20, rate_hz: 0.5, ..USUAL };
        learn(&recipe.plant(1).spikes).0.size_bytes() as f64
    };
    assert!(size(3000.0) < 1.5 * size(300.0));
}

#[test]
fn no_pattern_reaches_across_a_pause() {
    let planted = Recipe { patterns: 1, members: 40, ..USUAL }.plant(5);
    let mut middles_ns =
        planted.occurrences_ns[0].iter().map(|it| it.start.midpoint(it.end)).peekable();
    let (mut learner, mut events) = (Learner::new(&LearnerSettings::default()), Vec::new());
    for &(time_ns, id) in &planted.spikes {
        middles_ns
            .next_if(|&it| it <= time_ns)
            .into_iter()
            .for_each(|it| learner.pause(it, &mut events));
        learner.hear(time_ns, id, &mut events);
    }
    let patterns = learner.knowledge().patterns;
    assert!(
        !patterns.is_empty() && patterns.iter().all(|it| it.length_ns < 170 * MS),
        "{patterns:?}"
    );
}

#[test]
fn held_patterns_detect_in_another_recording_and_stay_as_they_are() {
    let planted = Recipe { duration_s: 160.0, occurrences: 30, ..USUAL }.plant(6);
    let (early, late) = planted.spikes.split_at(planted.spikes.len() / 2);
    let member = |(rank, &input): (i64, &u32)| Member {
        input,
        offset_ns: 300 * MS * rank / 19,
        hit_share: 0.85,
        weight: 1.0,
    };
    let occurrence = |it: &std::ops::Range<i64>| {
        let time_ns = it.start.midpoint(it.end);
        Occurrence {
            time_ns,
            span_ns: time_ns - 150 * MS..time_ns + 150 * MS,
            speed: 1.0,
            nats: None,
        }
    };
    let found = [0, 1].map(|at| Pattern {
        number: at as u32 + 1,
        members: (0..).zip(&planted.members[at]).map(member).collect(),
        occurrences: planted.occurrences_ns[at]
            .iter()
            .filter(|it| it.end < late[0].0)
            .map(occurrence)
            .collect(),
        ..Pattern::default()
    });
    for patterns in [
        learn(early).0.learned_patterns(),
        teach(&Recording::from_spikes(early.to_vec()), found.iter()),
    ] {
        let mut held = Learner::with_patterns(
            &LearnerSettings { hold: true, ..Default::default() },
            &patterns,
        );
        assert!(
            play(&mut held, late)
                .iter()
                .all(|it| it.kind == EventKind::Fired && it.pattern.is_some())
        );
        for known_ns in &planted.occurrences_ns {
            let later_ns = &known_ns[known_ns.partition_point(|it| it.start < late[0].0)..];
            assert!(best(&held.knowledge().patterns, later_ns).1 >= 0.9);
        }
        let members = |all: Vec<firstsight_base::preset::LearnedPattern>| {
            let mut members: Vec<_> = all.into_iter().flat_map(|it| it.members).collect();
            members.sort_by(|a, b| a.input.cmp(&b.input).then(a.offset_s.total_cmp(&b.offset_s)));
            members
        };
        assert_eq!(members(held.learned_patterns()), members(patterns));
    }
}

#[test]
fn each_setting_does_what_it_says() {
    let spikes = USUAL.plant(7).spikes;
    let outcome = |settings: LearnerSettings| {
        let mut learner = Learner::new(&settings);
        play(&mut learner, &spikes);
        let knowledge = learner.knowledge();
        (
            knowledge.patterns.iter().map(|it| it.occurrences.len()).sum::<usize>(),
            knowledge.on_trial,
        )
    };
    let usual = LearnerSettings::default();
    assert!(outcome(usual).0 >= 29 && outcome(usual).1 > 5);
    assert_eq!(outcome(LearnerSettings { threshold_nats: 200.0, ..usual }).0, 0);
    assert!(outcome(LearnerSettings { inhibition_share: 30.0, ..usual }).0 < 25);
    assert!(outcome(LearnerSettings { trial_s: 1.0, ..usual }).1 < 3);
    assert_eq!(outcome(LearnerSettings { hold: true, ..usual }), (0, 0));
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(10))]

    #[test]
    fn a_snapshot_waits_and_other_ids_change_no_event(seed: u64, share in 0.0..1.0, step in 1..500_usize) {
        let spikes = Recipe { duration_s: 40.0, occurrences: 8, warp: 1.3, ..USUAL }.plant(seed).spikes;
        let (whole, expected) = learn(&spikes);
        let renamed: Spikes = spikes.iter().map(|&(time_ns, id)| (time_ns, 5000 - id)).collect();
        let (early, late) = renamed.split_at((share * spikes.len() as f64) as usize);
        let (first, mut events) = learn(early);
        let mut second = Learner::from_bytes(&first.to_bytes()).unwrap();
        for part in late.chunks(step) {
            second.wait_until(second.now_ns().midpoint(part[0].0), &mut events);
            second.set_settings(&LearnerSettings::default());
            events.extend(play(&mut second, part));
        }
        second.rename_inputs(|id| 5000 - id);
        prop_assert!(events == expected && events.is_sorted_by_key(|it| it.time_ns));
        prop_assert_eq!(second.knowledge(), whole.knowledge());
    }
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(40))]

    /// Frames, exact repeats, doubled spikes, long silences and far-off clocks.
    #[test]
    fn odd_spikes_give_sound_patterns(
        motif in prop::collection::vec((0..4_i64, 0..40_u32), 1..60),
        tick_ns in prop::sample::select(&[1, 1000, MS, 50 * MS, SECOND, 400 * SECOND][..]),
        start_ns in prop::sample::select(&[0, -3_900_000_000 * SECOND, 3_900_000_000 * SECOND][..]),
        rests in prop::collection::vec(0..200_i64, 1..25),
    ) {
        let (mut time_ns, mut spikes) = (start_ns, Vec::new());
        for rest in rests {
            time_ns += rest * tick_ns;
            for &(ticks, id) in &motif {
                time_ns += ticks * tick_ns;
                spikes.push((time_ns, id));
            }
        }
        let (learner, events) = learn(&spikes);
        prop_assert!(events.is_sorted_by_key(|it| it.time_ns));
        for pattern in learner.knowledge().patterns.iter() {
            prop_assert!(pattern.length_ns > 0 && pattern.learning.as_ref().unwrap().usual_nats.is_finite());
            prop_assert!(pattern.occurrences.iter().all(|it| it.span_ns.contains(&it.time_ns)));
        }
        let inputs = vec![String::new(); 40];
        firstsight_base::preset::Learned { inputs, patterns: learner.learned_patterns(), ..Default::default() }.check()?;
    }
}

#[test]
fn an_occurrence_is_announced_once_and_later_the_surer_it_must_be() {
    let planted = USUAL.plant(2);
    let fired = learn(&planted.spikes).1;
    let delays_ns = [-2.0, 0.0, 6.0].map(|certainty_nats| {
        let (mut learner, mut announcer) =
            (Learner::new(&LearnerSettings::default()), Announcer::default());
        let (mut events, mut told) = (Vec::new(), Vec::new());
        announcer.certainty_nats = certainty_nats;
        planted
            .spikes
            .iter()
            .for_each(|&it| announcer.hear(&mut learner, it, &mut events, &mut told));
        assert!(events == fired, "announcing changed what was learned");
        let delay_ns = |known_ns: &std::ops::Range<i64>| {
            let near: Vec<_> = told
                .iter()
                .filter(|it| (known_ns.start..known_ns.end + 300 * MS).contains(&it.time_ns))
                .collect();
            assert!(
                near.len() == 1 && known_ns.contains(&near[0].time_ns),
                "{near:?} in {known_ns:?}"
            );
            near[0].time_ns - known_ns.start
        };
        planted.occurrences_ns.iter().flat_map(|it| &it[7..]).map(delay_ns).sum::<i64>()
    });
    assert!(delays_ns.is_sorted_by(|sooner, later| sooner < later), "{delays_ns:?}");
}

#[test]
fn verdicts_are_saved_and_decide_what_is_announced_but_no_event() {
    let spikes =
        Recipe { patterns: 3, duration_s: 200.0, occurrences: 24, ..USUAL }.plant(2).spikes;
    let (early, late) = spikes.split_at(spikes.len() / 2);
    let mut learner = learn(early).0;
    let (expected, mut list) = (play(&mut learner.clone(), late), learner.knowledge().patterns);
    list.curate(1, Curation::Reject);
    list.curate(2, Curation::MergeInto(3));
    learner.renumber(&list);
    let mut learner = Learner::from_bytes(&learner.to_bytes()).unwrap();
    assert_eq!(learner.knowledge().patterns, list);

    let (mut announcer, mut events, mut told) = (Announcer::default(), Vec::new(), Vec::new());
    late.iter().for_each(|&it| announcer.hear(&mut learner, it, &mut events, &mut told));
    assert!(events == expected && told.iter().all(|it| it.pattern == 3 && it.also == [2]));
    let fired = events.iter().filter(|it| it.kind == EventKind::Fired && it.pattern > Some(1));
    assert!(told.len() > 15 && told.len() == fired.count());
}
