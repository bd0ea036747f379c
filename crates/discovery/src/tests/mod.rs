mod behaviour;
mod chance;
mod controls;
mod curation;
mod kinds;
mod synthetic;
mod targets;
mod trials;

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::recording::Recording;
use firstsight_engine::network::Network;

use super::networks::rehearsal::Rehearsal;
use super::{Agreement, Findings, Options, Pattern, Progress, find, with_settings};

fn findings_in(recording: &Arc<Recording>) -> Findings {
    with_settings(recording, found_in(recording, &Options::default()), &Progress::default())
        .unwrap()
}

fn found_in(recording: &Recording, options: &Options) -> Findings {
    find(recording, options, &Progress::default()).unwrap()
}

/// The figures in the docs take more seeds than a test has time for.
fn seeds_or(usual: u64) -> u64 {
    std::env::var("SEEDS").map_or(usual, |it| it.parse().unwrap())
}

/// Leaves out the choice of live settings.
fn patterns_in(recording: &Recording, seed: u64) -> Vec<Pattern> {
    found_in(recording, &Options { seed, ..Options::default() }).patterns
}

/// Of the list of times that marks these occurrences best. A second time in one is a false one.
fn best_f_score<'a>(
    lists_ns: impl IntoIterator<Item = &'a Vec<i64>>,
    occurrences_ns: &[Range<i64>],
    margin_ns: i64,
) -> f64 {
    let f_score = |times_ns: &Vec<i64>| {
        let count = occurrences_ns.len() as f64;
        let hits = Agreement::new(times_ns, occurrences_ns, margin_ns).recall * count;
        2.0 * hits / (count + times_ns.len() as f64)
    };
    lists_ns.into_iter().map(f_score).fold(0.0, f64::max)
}

/// For each known sequence.
fn f_scores(patterns: &[Pattern], occurrences_ns: &[Vec<Range<i64>>]) -> Vec<f64> {
    let detections_ns = || patterns.iter().map(|pattern| &pattern.detections_ns);
    occurrences_ns.iter().map(|known_ns| best_f_score(detections_ns(), known_ns, 0)).collect()
}

/// The spike times of each neuron that the chosen settings build and keep.
fn live_answers_ns(recording: &Arc<Recording>, findings: &Findings) -> Vec<Vec<i64>> {
    let mut network = Network::new(&findings.settings, recording.names.len(), recording.start_ns());
    Rehearsal::new(recording, &[]).answers_ns(&mut network).into_values().collect()
}

fn changed(recording: &Recording, change: impl Fn(i64, u32) -> (i64, u32)) -> Recording {
    let spikes = recording.times_ns.iter().zip(&recording.inputs);
    Recording::from_spikes(spikes.map(|(&time_ns, &input)| change(time_ns, input)).collect())
}

/// Shuffles the ids, scales time by each of `factors`, and expects `patterns` again.
fn assert_ids_and_unit_change_nothing(
    recording: &Recording,
    patterns: &[Pattern],
    factors: &[f64],
) {
    let new_ids = synthetic::Random::new(7).order(recording.names.len());
    for &factor in factors {
        let scaled = |time_ns: i64| (time_ns as f64 * factor).round() as i64;
        let other = changed(recording, |time_ns, input| (scaled(time_ns), new_ids[input as usize]));
        let again = patterns_in(&other, 1);
        assert_eq!(again.len(), patterns.len(), "×{factor}");
        for (old, new) in patterns.iter().zip(&again) {
            let mut old_ids: Vec<u32> =
                old.members.iter().map(|m| new_ids[m.input as usize]).collect();
            let mut ids: Vec<u32> = new.members.iter().map(|member| member.input).collect();
            old_ids.sort_unstable();
            ids.sort_unstable();
            assert_eq!(ids, old_ids, "×{factor}");
            assert_eq!(new.detections_ns.len(), old.detections_ns.len(), "×{factor}");
            for (&old_ns, new_ns) in old.detections_ns.iter().zip(&new.detections_ns) {
                assert!((scaled(old_ns) - new_ns).abs() <= new.length_ns() / 100, "×{factor}");
            }
        }
    }
}
