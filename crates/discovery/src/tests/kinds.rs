//! What a pattern is said to be, and what the options leave out.

use firstsight_base::time::{MS, SECOND};
use firstsight_pattern::Kind;

use super::synthetic::{Random, Recipe, SMALL};
use super::*;

fn with_more(recording: &Recording, more: impl IntoIterator<Item = (i64, u32)>) -> Recording {
    let spikes = recording.times_ns.iter().copied().zip(recording.inputs.iter().copied());
    Recording::from_spikes(spikes.chain(more).collect())
}

#[test]
fn members_with_no_order_are_an_assembly() {
    let kinds = |recipe: Recipe| {
        patterns_in(&recipe.plant(1).recording, 1).iter().map(|it| it.kind).collect::<Vec<_>>()
    };
    let one = Recipe { sequences: 1, occurrences: 30, members: 10, ..SMALL };
    assert_eq!(kinds(one), [Some(Kind::Sequence)]);
    assert_eq!(
        kinds(Recipe { length_s: 0.001, jitter_share: 10.0, ..one }),
        [Some(Kind::Assembly)]
    );
}

#[test]
fn fast_replays_are_occurrences_with_their_speeds() {
    let run = Recipe {
        neurons: 80,
        members: 48,
        sequences: 1,
        length_s: 4.0,
        duration_s: 300.0,
        rate_hz: 0.5,
        spikes_per_member: 5,
        jitter_share: 0.04,
        ..SMALL
    };
    let (planted, mut random) = (run.plant(1), Random::new(1));
    let is_free = |start_ns: &i64| {
        planted.occurrences_ns[0]
            .iter()
            .all(|it| !(it.start - 3 * SECOND..it.end + 3 * SECOND).contains(start_ns))
    };
    let starts_ns = (1..100).map(|turn| turn * 2900 * MS).filter(is_free).take(20);
    let replays: Vec<(i64, f32)> = starts_ns.zip([20.0, -20.0].into_iter().cycle()).collect();
    let mut spikes = Vec::new();
    for &(start_ns, speed) in &replays {
        for (place, &id) in (0..).zip(&planted.members[0]).filter(|_| random.share() < 0.35) {
            spikes.push((
                start_ns + 200 * MS * if speed < 0.0 { 47 - place } else { place } / 47,
                id,
            ));
        }
    }
    let pattern = &patterns_in(&with_more(&planted.recording, spikes), 1)[0];
    let is_found = |&&(start_ns, speed): &&(i64, f32)| {
        let found = pattern
            .occurrences
            .iter()
            .find(|it| (start_ns..start_ns + 200 * MS).contains(&it.time_ns));
        found.is_some_and(|it| (0.7..1.4).contains(&(it.speed / speed)))
    };
    assert!(replays.iter().filter(is_found).count() >= 16, "{:?}", pattern.occurrences);
    assert!((16..=22).contains(&pattern.replays().count()) && pattern.runs().count() == 16);
    assert!(pattern.replay_chance_share.is_some_and(|share| share > 0.0 && share <= 0.1));
    let least_run = pattern.runs().filter_map(|it| it.nats).fold(f32::MAX, f32::min);
    assert!(pattern.replays().all(|it| it.nats.is_some_and(|nats| nats > 0.0 && nats < least_run)));
    let findings = Findings::of(vec![pattern.clone()], 80, Options::default());
    assert_eq!(findings.patterns.as_labels().occurrences.len(), 16, "replays have no latency");
}

#[test]
fn units_counted_twice_and_artefacts_are_warned_of_and_hide_nothing() {
    let planted = SMALL.plant(6);
    let spikes = planted.recording.times_ns.iter().zip(&planted.recording.inputs);
    let twins = spikes.filter(|spike| *spike.1 == 3).map(|spike| (spike.0 + MS / 10, 30));
    let flashes = (1..30)
        .flat_map(|turn| (0..28).map(move |id| (turn * 1301 * MS + i64::from(id) * 5000, id)));
    let findings =
        found_in(&with_more(&planted.recording, twins.chain(flashes)), &Options::default());
    let (scores, warnings) =
        (f_scores(&findings.patterns, &planted.occurrences_ns), findings.warnings.concat());
    assert!(findings.patterns.len() == 2 && scores.iter().all(|&score| score >= 0.9), "{scores:?}");
    assert!(warnings.contains("artefact") && warnings.contains("3 and 30"), "{warnings}");
}

#[test]
fn options_bound_the_number_the_length_and_the_neurons() {
    let planted = SMALL.plant(1);
    let with = |options| found_in(&planted.recording, &options).patterns.0;
    assert_eq!(with(Options { max_patterns: 1, ..Options::default() }).len(), 1);
    assert_eq!(with(Options { min_length_ns: Some(SECOND), ..Options::default() }), []);
    let short = with(Options { max_length_ns: Some(120 * MS), ..Options::default() });
    assert!(!short.is_empty() && short.iter().all(|it| it.length_ns <= 130 * MS));
    let left_out = vec![planted.members[0][4]];
    let others = with(Options { left_out: left_out.clone(), ..Options::default() });
    assert!(
        others.len() == 2
            && others.iter().flat_map(|it| &it.members).all(|it| it.input != left_out[0])
    );
}
