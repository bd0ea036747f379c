//! What a pattern is said to be, and what the options leave out.

use super::super::findings::Kind;
use super::synthetic::{Recipe, SMALL};
use super::*;
use crate::time::{MS, SECOND};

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
    let recipe = Recipe {
        neurons: 60,
        members: 30,
        sequences: 1,
        length_s: 2.0,
        duration_s: 200.0,
        rate_hz: 0.5,
        ..SMALL
    };
    let planted = recipe.plant(1);
    let is_free = |&start_ns: &i64| {
        planted.occurrences_ns[0]
            .iter()
            .all(|it| !(it.start - SECOND..it.end + SECOND).contains(&start_ns))
    };
    let starts_ns: Vec<i64> =
        (1..40).map(|turn| turn * 4900 * MS).filter(is_free).take(20).collect();
    let replay = |(turn, start_ns): (usize, &i64)| {
        let (start_ns, is_reversed) = (*start_ns, turn % 2 == 1);
        (0..).zip(&planted.members[0]).map(move |(place, &id)| {
            (start_ns + 100 * MS * if is_reversed { 29 - place } else { place } / 29, id)
        })
    };
    let patterns = patterns_in(
        &with_more(&planted.recording, starts_ns.iter().enumerate().flat_map(replay)),
        1,
    );
    let pattern = &patterns[0];
    for (turn, start_ns) in starts_ns.iter().enumerate() {
        let at = pattern
            .detections_ns
            .iter()
            .position(|it| (*start_ns..start_ns + 100 * MS).contains(it))
            .unwrap();
        let speed = pattern.speed(at) * if turn % 2 == 1 { -1.0 } else { 1.0 };
        assert!((15.0..26.0).contains(&speed), "{speed}");
    }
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
    let with = |options| found_in(&planted.recording, &options).patterns;
    assert_eq!(with(Options { max_patterns: 1, ..Options::default() }).len(), 1);
    assert_eq!(with(Options { min_length_ns: Some(SECOND), ..Options::default() }), []);
    let short = with(Options { max_length_ns: Some(120 * MS), ..Options::default() });
    assert!(!short.is_empty() && short.iter().all(|it| it.length_ns() <= 130 * MS));
    let left_out = vec![planted.members[0][4]];
    let others = with(Options { left_out: left_out.clone(), ..Options::default() });
    assert!(
        others.len() == 2
            && others.iter().flat_map(|it| &it.members).all(|it| it.input != left_out[0])
    );
}
