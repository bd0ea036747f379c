mod behaviour;
mod chance;
mod controls;
mod kinds;
mod synthetic;
mod targets;
mod trials;

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::recording::Recording;
use firstsight_engine::network::Network;
use firstsight_pattern::{Agreement, Pattern};

use super::networks::rehearsal::Rehearsal;
use super::{Findings, Options, Progress, find, with_settings};

fn findings_in(recording: &Arc<Recording>) -> Findings {
    with_settings(recording, found_in(recording, &Options::default()), &Progress::default())
        .unwrap()
}

fn found_in(recording: &Recording, options: &Options) -> Findings {
    find(recording, options, &Progress::default()).unwrap()
}

/// Leaves out the choice of live settings.
fn patterns_in(recording: &Recording, seed: u64) -> Vec<Pattern> {
    found_in(recording, &Options { seed, ..Options::default() }).patterns.0
}

/// Of the list of times that marks these occurrences best.
fn best_f_score(lists_ns: &[Vec<i64>], occurrences_ns: &[Range<i64>], slack_ns: i64) -> f64 {
    let scores = lists_ns.iter().map(|it| Agreement::new(it, occurrences_ns, slack_ns).f_score());
    scores.fold(0.0, f64::max)
}

/// For each known sequence. A replay would be a false detection of it.
fn f_scores(patterns: &[Pattern], occurrences_ns: &[Vec<Range<i64>>]) -> Vec<f64> {
    let lists_ns: Vec<_> = patterns.iter().map(times_ns).collect();
    occurrences_ns.iter().map(|known_ns| best_f_score(&lists_ns, known_ns, 0)).collect()
}

fn times_ns(pattern: &Pattern) -> Vec<i64> {
    pattern.occurrences.iter().map(|it| it.time_ns).collect()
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
            assert_eq!(new.occurrences.len(), old.occurrences.len(), "×{factor}");
            for (old_ns, new_ns) in times_ns(old).into_iter().zip(times_ns(new)) {
                assert!((scaled(old_ns) - new_ns).abs() <= new.length_ns / 100, "×{factor}");
            }
        }
    }
}
