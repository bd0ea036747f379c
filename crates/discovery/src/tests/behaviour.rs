//! Quick checks on small recordings.

use std::fmt::Write;

use firstsight_base::time::{self, MAX_NS, MS, SECOND};
use proptest::prelude::*;

use super::super::Detectors;
use super::super::prepare::clock::Clock;
use super::synthetic::{Recipe, SMALL, USUAL};
use super::*;

#[test]
fn planted_sequences_come_back_with_their_members_in_order() {
    let planted = SMALL.plant(1);
    let patterns = patterns_in(&planted.recording, 1);
    assert_eq!(patterns.len(), 2);
    assert!(f_scores(&patterns, &planted.occurrences_ns).iter().all(|&score| score >= 0.9));
    for pattern in &patterns {
        let members: Vec<u32> = pattern.members.iter().map(|member| member.input).collect();
        assert!(planted.members.contains(&members), "{members:?} in {:?}", planted.members);
        assert!((190 * MS..215 * MS).contains(&pattern.length_ns), "{}", pattern.length_ns);
        assert!(pattern.significance.is_some_and(|it| it.score > it.chance_score));
    }
    assert_ids_and_unit_change_nothing(&planted.recording, &patterns, &[0.1, 10.0]);
}

#[test]
fn the_same_neurons_in_another_order_are_another_pattern() {
    let planted = Recipe { shares_members: true, ..SMALL }.plant(2);
    let patterns = patterns_in(&planted.recording, 1);
    let scores = f_scores(&patterns, &planted.occurrences_ns);
    assert!(patterns.len() == 2 && scores.iter().all(|&score| score >= 0.9), "{scores:?}");
}

#[test]
fn a_long_break_and_a_far_clock_hide_nothing() {
    let planted = SMALL.plant(3);
    let moved = |time_ns: i64| {
        time_ns + if time_ns < 20 * SECOND { -4000 * SECOND } else { 1_000_000 * SECOND }
    };
    let recording = changed(&planted.recording, |time_ns, input| (moved(time_ns), input));
    let moved_spans = |spans_ns: &Vec<Range<i64>>| {
        spans_ns.iter().map(|span| moved(span.start)..moved(span.end)).collect()
    };
    let known_ns: Vec<Vec<Range<i64>>> = planted.occurrences_ns.iter().map(moved_spans).collect();
    let scores = f_scores(&patterns_in(&recording, 1), &known_ns);
    assert!(scores.iter().all(|&score| score >= 0.9), "{scores:?}");
}

#[test]
fn a_cameras_frames_are_not_taken_for_synchrony() {
    let noise = Recipe { sequences: 0, rate_hz: 2.0, ..SMALL }.plant(4).recording;
    let framed = changed(&noise, |time_ns, input| (time_ns / (50 * MS) * 50 * MS, input));
    assert_eq!(patterns_in(&framed, 1), []);
    let staggered =
        changed(&framed, |time_ns, input| (time_ns + i64::from(input) * 1_618_033, input));
    assert_eq!(patterns_in(&staggered, 1), []);
    for (recording, is_grid) in [(framed, true), (staggered, true), (noise, false)] {
        let clock = Clock::new(&recording.times_ns, &recording.inputs, 40e9).unwrap();
        assert_eq!(clock.tick_ns * f64::from(clock.grain) == 50e6, is_grid);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let recording = Arc::new(SMALL.plant(5).recording);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| findings_in(&recording))
    };
    let findings = on(1);
    assert!(!findings.patterns.is_empty());
    assert_eq!(findings, on(3));
}

#[test]
fn verdicts_follow_their_patterns_into_a_new_search() {
    let mut old = found_in(&SMALL.plant(1).recording, &Options::default());
    let mut new = old.clone();
    old.patterns.curate(1, firstsight_pattern::Curation::Rename(" out ".to_owned()));
    old.patterns.curate(2, firstsight_pattern::Curation::Reject);
    new.patterns.reverse();
    (new.patterns[0].number, new.patterns[1].number) = (1, 2);
    let updated = old.updated(&new);
    assert_eq!(updated.patterns.standing().map(Pattern::title).collect::<Vec<_>>(), ["1 out"]);
    assert_eq!(updated, old);
}

#[test]
fn cancelling_ends_it_with_an_error() {
    let progress = Progress::default();
    progress.cancel();
    let error = find(&SMALL.plant(1).recording, &Options::default(), &progress).unwrap_err();
    assert!(error.to_string().contains("cancelled"));
}

const EXAMPLE: Recipe = Recipe {
    neurons: 150,
    duration_s: 120.0,
    rate_hz: 0.25,
    rate_ratio: 10.0,
    sequences: 3,
    members: 40,
    length_s: 0.5,
    occurrences: 20,
    ..USUAL
};

#[test]
fn the_example_is_its_recipe() {
    let recording = EXAMPLE.plant(1).recording;
    let mut text = "time_s,neuron\n".to_owned();
    for (&time_ns, &input) in recording.times_ns.iter().zip(&recording.inputs) {
        writeln!(text, "{:.4},{}", time::seconds(time_ns), recording.names[input as usize])
            .unwrap();
    }
    let path = &firstsight_base::testing::project_file("assets/example.csv");
    if std::env::var_os("UPDATE_EXAMPLE").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    let is_same = std::fs::read_to_string(path).unwrap().lines().eq(text.lines());
    assert!(is_same, "run with UPDATE_EXAMPLE=1 to write it again");
}

#[test]
fn the_examples_sequences_are_found_and_then_learned_live() {
    let planted = EXAMPLE.plant(1);
    let recording = Arc::new(planted.recording);
    let findings = findings_in(&recording);
    assert_eq!(findings.patterns.len(), 3);
    assert!(
        f_scores(&findings.patterns, &planted.occurrences_ns).iter().all(|&score| score >= 0.9)
    );
    let answers_ns = live_answers_ns(&recording, &findings);
    for known_ns in &planted.occurrences_ns {
        let score = best_f_score(&answers_ns, known_ns, 50 * MS);
        assert!(score >= 0.8, "{score}");
    }

    let order = findings.patterns.input_order(&Vec::from_iter(0..150));
    let inputs: std::collections::BTreeSet<u32> = order.iter().map(|row| row.0).collect();
    assert_eq!((order.len(), inputs.len()), (150, 150));
    assert!(order.is_sorted_by_key(|row| row.1.map_or(u32::MAX, |pattern| pattern.0)));
    assert_eq!(findings.patterns.as_labels().names, ["1", "2", "3"]);
}

/// A motif that repeats exactly, or not at all, on any clock.
fn odd_recording() -> impl Strategy<Value = Recording> {
    let motif = prop::collection::vec((0..8_i64, 0..9_u32), 1..14);
    let starts = prop::collection::vec(0..2000_i64, 1..12);
    let unit_ns = prop::sample::select(vec![0, 1, 1000, SECOND, MAX_NS / 2100]);
    (motif, starts, unit_ns, any::<bool>()).prop_map(|(motif, starts, unit_ns, is_early)| {
        let first_ns = if is_early { SECOND - MAX_NS } else { 0 };
        let at = |start| {
            motif.iter().map(move |&(offset, id)| (first_ns + (start + offset) * unit_ns, id))
        };
        Recording::from_spikes(starts.into_iter().flat_map(at).collect())
    })
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(40))]
    #[test]
    fn any_recording_gives_ordered_findings_and_valid_settings(recording in odd_recording()) {
        let recording = Arc::new(recording);
        let findings = findings_in(&recording);
        prop_assert!(findings.fits(recording.names.len()));
        for pattern in findings.patterns.iter() {
            prop_assert!(pattern.length_ns > 0 && times_ns(pattern).is_sorted());
            prop_assert!(pattern.members.is_sorted_by_key(|member| member.offset_ns));
        }
        let detectors = Detectors::tune(&recording, &findings, &Progress::default()).unwrap();
        prop_assert!(detectors.learned.neurons.iter().all(|n| n.is_valid(recording.names.len())));
        for settings in [findings.settings, detectors.settings] {
            for parameter in firstsight_base::preset::PARAMETERS {
                let text = parameter.format(parameter.get(&settings));
                prop_assert!(parameter.parse(&text).is_ok(), "{} = {text}", parameter.key);
            }
        }
    }
}
