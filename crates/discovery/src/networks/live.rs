//! Settings with which the ordinary network, started empty, learns the patterns that were found.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::Settings;
use firstsight_base::recording::Recording;
use firstsight_base::time;
use firstsight_pattern::{Occurrence, Pattern, median};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::rehearsal::{Rehearsal, core_length_ns};
use crate::guess::one_shot;
use crate::progress::Progress;

/// The number of settings tried is this over the number of spikes heard, within limits.
const BUDGET: usize = 6_000_000;
const TRIES_PER_ROUND: usize = 8;
const SPIKES_TO_SURVIVE: u32 = 3;

/// Each is from 0 to 1, and [`settings_for`] says what it means.
type Knobs = [f64; 8];

/// `share` is this step's part of the progress.
pub fn choose_settings(
    recording: &Arc<Recording>,
    patterns: &[Pattern],
    progress: &Progress,
    share: f64,
) -> Result<Settings> {
    let rehearsal = Rehearsal::new(recording, patterns);
    if patterns.is_empty() {
        return Ok(suiting_the_rates(&rehearsal));
    }
    let rounds = (BUDGET / rehearsal.spikes / TRIES_PER_ROUND).clamp(3, 40);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut draw = || (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64;
    let mut best = (f64::NEG_INFINITY, [0.5; 8], Settings::default());
    for round in 0..rounds {
        // The first half are spread over all settings, and the rest lie near the best so far.
        let knobs: [Knobs; TRIES_PER_ROUND] = std::array::from_fn(|_| match 2 * round < rounds {
            true => std::array::from_fn(|_| draw()),
            false => best.1.map(|knob| (knob + 0.3 * (draw() - 0.5) * draw()).clamp(0.0, 1.0)),
        });
        let tried = knobs.par_iter().map(|&knobs| {
            progress.check()?;
            let settings = settings_for(&rehearsal, knobs);
            Ok((merit(&rehearsal, &settings), knobs, settings))
        });
        for outcome in tried.collect::<Result<Vec<_>>>()? {
            best = if outcome.0 > best.0 { outcome } else { best };
        }
        progress.add(share / rounds as f64);
    }
    if merit(&rehearsal, &Settings::default()) > best.0 {
        return Ok(Settings::default());
    }
    Ok(scored_for_recording(&rehearsal, best.2))
}

fn settings_for(rehearsal: &Rehearsal<'_>, knobs: Knobs) -> Settings {
    let [aim, window, memory, pickiness, threshold, inhibition, patience, learning] = knobs;
    let between = |low: f64, high: f64, knob: f64| rounded(low * libm::pow(high / low, knob));
    // A network has one time scale, so it is fitted to one of the patterns.
    let patterns = rehearsal.patterns;
    let pattern = &patterns[((aim * aim * patterns.len() as f64) as usize).min(patterns.len() - 1)];
    let length_ns = 1.5 * core_length_ns(pattern) as f64;
    let window_ns = between(0.06 * length_ns, 0.8 * length_ns, window);
    let mut settings = one_shot::settings(window_ns, 0, between(0.25, 0.9, threshold));
    let Settings { neuron, construction, sparse, plasticity, pruning, network, .. } = &mut settings;
    sparse.time_scale = rounded(sparse.time_scale * between(0.5, 2.0, memory)).clamp(0.001, 1e5);
    let scale = sparse.time_scale;
    let unstretched_ms = |time_ns: f64| rounded(time_ns / scale / time::MS as f64).clamp(0.1, 1e6);
    sparse.count_window_ms = unstretched_ms(window_ns);
    sparse.min_inputs = inputs_to_build(rehearsal.recording, pattern, window_ns as i64, pickiness);
    neuron.refractory_ms = unstretched_ms(length_ns.max(2.0 * window_ns));
    construction.inhibition_window_ms = unstretched_ms(between(window_ns, length_ns, inhibition));
    construction.cancel_window_ms = construction.inhibition_window_ms;
    plasticity.potentiation = rounded((0.4 * (learning - 0.5)).max(0.0));
    pruning.min_spikes = SPIKES_TO_SURVIVE;
    let trial_ms = unstretched_ms(between(2.0, 6.0, patience) * longest_usual_gap_ns(rehearsal));
    pruning.window_s = rounded(trial_ms / 1000.0).max(0.001);
    network.max_neurons = 64;
    settings
}

/// To two digits, as someone will read it.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// The count that the pattern reaches in all but a share `pickiness` of its occurrences.
fn inputs_to_build(
    recording: &Recording,
    pattern: &Pattern,
    window_ns: i64,
    pickiness: f64,
) -> u32 {
    const SAMPLES: usize = 30;
    let Recording { times_ns, inputs, names, .. } = recording;
    let first_at = |limit_ns: i64| times_ns.partition_point(|&time_ns| time_ns < limit_ns);
    let peak = |Occurrence { span_ns, .. }: &Occurrence| {
        let (mut in_window, mut count, mut peak) = (vec![0_u32; names.len()], 0, 0);
        let spikes = first_at(span_ns.start)..first_at(span_ns.end);
        let mut oldest = spikes.start;
        for spike in spikes {
            count += u32::from(in_window[inputs[spike] as usize] == 0);
            in_window[inputs[spike] as usize] += 1;
            while times_ns[oldest] < times_ns[spike] - window_ns {
                in_window[inputs[oldest] as usize] -= 1;
                count -= u32::from(in_window[inputs[oldest] as usize] == 0);
                oldest += 1;
            }
            peak = peak.max(count);
        }
        peak
    };
    let mut peaks: Vec<u32> = pattern.occurrences.iter().take(SAMPLES).map(peak).collect();
    peaks.sort_unstable();
    peaks
        .get((0.9 * pickiness * peaks.len() as f64) as usize)
        .map_or(3, |&peak| peak.clamp(3, 1_000_000))
}

/// The median time between occurrences of the rarest pattern.
fn longest_usual_gap_ns(rehearsal: &Rehearsal<'_>) -> f64 {
    let usual_ns = |pattern: &Pattern| {
        median(
            pattern.occurrences.windows(2).map(|pair| pair[1].time_ns - pair[0].time_ns).collect(),
        )
    };
    rehearsal.patterns.iter().filter_map(usual_ns).max().unwrap_or(time::SECOND) as f64
}

/// High if each pattern soon has a neuron that answers it alone, and few others are built or kept.
fn merit(rehearsal: &Rehearsal<'_>, settings: &Settings) -> f64 {
    let mut network = rehearsal.empty_network(settings);
    let mut kept_ns = rehearsal.answers_ns(&mut network);
    kept_ns.retain(|_, answers_ns| answers_ns.len() >= settings.pruning.min_spikes as usize);
    let mut best_scores = vec![0.0_f64; rehearsal.patterns.len()];
    let mut stray_share = 0.0;
    for answers_ns in kept_ns.values() {
        let mut precision = 0.0_f64;
        for (pattern, best) in rehearsal.patterns.iter().zip(&mut best_scores) {
            let agreement = rehearsal.agreement(answers_ns, pattern);
            (*best, precision) =
                (best.max(agreement.f_score()), precision.max(agreement.precision()));
        }
        stray_share += (1.0 - precision) / kept_ns.len() as f64;
    }
    let patterns = best_scores.len() as f64;
    let excess = |count: usize, allowed: f64| libm::log(count as f64 / patterns / allowed).max(0.0);
    let worths = || rehearsal.patterns.iter().map(|it| it.members.len() as f64);
    let learned: f64 = best_scores.iter().zip(worths()).map(|(score, worth)| score * worth).sum();
    learned / worths().sum::<f64>() * (1.0 - 0.5 * stray_share)
        - 0.05 * excess(kept_ns.len(), 3.0)
        - 0.02 * excess(network.constructed() as usize, 15.0)
}

/// The paper's criteria suit patterns that come twice a second and never drop a spike.
pub fn scored_for_recording(rehearsal: &Rehearsal<'_>, mut settings: Settings) -> Settings {
    let recording = rehearsal.recording;
    let duration_s = time::seconds(recording.end_ns() - recording.start_ns());
    let fewest = rehearsal.patterns.iter().map(|pattern| pattern.occurrences.len()).min();
    let fewest = fewest.unwrap_or(1) as f64;
    let scoring = &mut settings.scoring;
    scoring.grace_ms = rounded(rehearsal.lengths_ns()[1] / 10.0 / time::MS as f64).min(1e5);
    scoring.min_hit_share = 0.8;
    scoring.max_false_alarm_hz = rounded(0.2 * fewest / duration_s).min(1000.0);
    scoring.window_s = rounded(duration_s * (20.0 / fewest).min(0.7)).clamp(0.1, 1e7);
    scoring.early_window_s = rounded(scoring.window_s / 4.0).clamp(0.1, 1e4);
    settings
}

/// Builds now and then, when a window holds well over its usual number of spikes.
fn suiting_the_rates(rehearsal: &Rehearsal<'_>) -> Settings {
    let usual_spikes = (rehearsal.recording.names.len() as f64 / 10.0).max(1.0);
    let window_ns = usual_spikes / rehearsal.recording.total_rate_hz() * time::SECOND as f64;
    let min_inputs = (usual_spikes + 3.0 * usual_spikes.sqrt()).min(1e6) as u32;
    let mut settings = one_shot::settings(window_ns, min_inputs, 0.7);
    settings.sparse.time_scale = rounded(settings.sparse.time_scale).clamp(0.001, 1e5);
    settings.pruning.window_s = 1.0;
    settings.network.max_neurons = 64;
    settings
}
