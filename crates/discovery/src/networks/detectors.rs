//! A fixed neuron for each pattern, to find it in another recording of the same neurons.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::{Learned, LearnedNeuron, Settings, Trigger};
use firstsight_base::recording::Recording;
use firstsight_base::time;
use firstsight_engine::network::K;
use firstsight_pattern::{Agreement, Pattern};
use rayon::prelude::*;

use super::live::{rounded, scored_for_recording};
use super::rehearsal::{Rehearsal, cores_ns};
use crate::findings::Findings;
use crate::guess::one_shot;
use crate::progress::Progress;

/// The least and greatest membrane time constant that is tried, as shares of a pattern's core.
const TAU_SHARES: [f64; 2] = [0.05, 0.8];
const TAUS: usize = 6;
/// The moments at which a neuron is meant to spike, as shares of its pattern's core.
const PHASES: [f64; 3] = [0.3, 0.6, 0.9];
const THRESHOLDS: usize = 16;

pub struct Detectors {
    /// With these nothing is built, pruned or changed.
    pub settings: Settings,
    /// Each neuron has its pattern's number.
    pub learned: Learned,
    /// For each standing pattern, its neuron's spikes against its occurrences in this recording.
    pub agreements: Vec<Agreement>,
}

impl Detectors {
    pub fn tune(
        recording: &Arc<Recording>,
        findings: &Findings,
        progress: &Progress,
    ) -> Result<Self> {
        let patterns: &Vec<Pattern> =
            &findings.patterns.with_merges().standing().cloned().collect();
        let rehearsal = Rehearsal::new(recording, patterns);
        let [low_ns, high_ns] = [0, 1].map(|end| TAU_SHARES[end] * rehearsal.lengths_ns()[end]);
        let taus = if patterns.is_empty() { 0 } else { TAUS };
        let tuned = (0..taus).into_par_iter().map(|step| {
            let tau_ns = low_ns * libm::pow(high_ns / low_ns, step as f64 / (TAUS - 1) as f64);
            let settings = settings(&rehearsal, tau_ns);
            let (mut neurons, mut agreements) = (Vec::new(), Vec::new());
            for pattern in patterns {
                progress.check()?;
                let (neuron, agreement) = best_neuron(&rehearsal, &settings, pattern);
                neurons.push(LearnedNeuron { number: pattern.number, ..neuron });
                agreements.push(agreement);
            }
            let learned =
                Learned { inputs: recording.names.clone(), neurons, ..Learned::default() };
            Ok(Self { settings, learned, agreements })
        });
        let tuned: Vec<Self> = tuned.collect::<Result<_>>()?;
        let merit = |tuned: &Self| tuned.agreements.iter().map(Agreement::f_score).sum::<f64>();
        let best = tuned.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        Ok(best.unwrap_or_else(|| {
            let mut settings = findings.settings;
            settings.construction.trigger = Trigger::Off;
            let learned = Learned { inputs: recording.names.clone(), ..Learned::default() };
            Self { settings, learned, agreements: Vec::new() }
        }))
    }
}

fn settings(rehearsal: &Rehearsal<'_>, tau_ns: f64) -> Settings {
    let mut settings = one_shot::settings(tau_ns, 1, 0.0);
    let Settings { neuron, construction, sparse, .. } = &mut settings;
    sparse.time_scale =
        rounded(tau_ns / time::MS as f64 / neuron.membrane_tau_ms).clamp(0.001, 1e5);
    construction.trigger = Trigger::Off;
    let shortest_ns = rehearsal.patterns.iter().map(|it| it.length_ns).min().unwrap_or_default();
    neuron.refractory_ms =
        rounded(0.8 * time::milliseconds(shortest_ns) / sparse.time_scale).clamp(0.1, 1e6);
    (neuron.lateral_inhibition, neuron.reset_slow, neuron.reset_fast) = (0.0, 0.0, 0.0);
    scored_for_recording(rehearsal, settings)
}

/// Tries every phase and threshold at once, as neurons that do not inhibit each other.
fn best_neuron(
    rehearsal: &Rehearsal<'_>,
    settings: &Settings,
    pattern: &Pattern,
) -> (LearnedNeuron, Agreement) {
    let mut tried = Vec::new();
    for phase in PHASES {
        let (weights, resting, peak) = weights(rehearsal, settings, pattern, phase);
        for step in 0..THRESHOLDS {
            let threshold =
                resting + (peak - resting) * (0.3 + 0.9 * step as f64 / THRESHOLDS as f64);
            let (number, threshold) = (tried.len() as u32 + 1, Some(threshold.max(0.01) as f32));
            tried.push(LearnedNeuron { number, threshold, weights: weights.clone() });
        }
    }
    let mut network = rehearsal.empty_network(settings);
    tried.iter().for_each(|n| network.add_initial(n.number, &n.weights, n.threshold));
    let answers_ns = rehearsal.answers_ns(&mut network);
    let agreement = |index: usize| {
        let answers_ns = answers_ns.get(&tried[index].number).map_or(&[][..], Vec::as_slice);
        rehearsal.agreement(answers_ns, pattern)
    };
    let scores: Vec<f64> = (0..tried.len()).map(|index| agreement(index).f_score()).collect();
    // One whose neighbouring thresholds do well too has room for the next recording's differences.
    let merit = |index: usize| {
        let step = index % THRESHOLDS;
        2.0 * scores[index]
            + scores[index - usize::from(step > 0)]
            + scores[index + usize::from(step + 1 < THRESHOLDS)]
    };
    let best = (0..tried.len()).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
    (tried[best].clone(), agreement(best))
}

/// Weights that grow with how far each member's trace stands above its usual level at this phase,
/// and the potential that they give at rest and then.
fn weights(
    rehearsal: &Rehearsal<'_>,
    settings: &Settings,
    pattern: &Pattern,
    phase: f64,
) -> (Arc<[f32]>, f64, f64) {
    const RESTING_SAMPLES: i64 = 400;
    let cores_ns = cores_ns(pattern).take(RESTING_SAMPLES as usize);
    let moments_ns =
        cores_ns.map(|core| core.start + (phase * (core.end - core.start) as f64) as i64);
    let during = mean_traces(rehearsal.recording, settings, moments_ns.collect());
    let (start_ns, end_ns) = (rehearsal.span_ns().start, rehearsal.span_ns().end);
    let moments_ns =
        (1..=RESTING_SAMPLES).map(|step| start_ns + (end_ns - start_ns) / RESTING_SAMPLES * step);
    let usual = mean_traces(rehearsal.recording, settings, moments_ns.collect());
    let mut weights = vec![0.0; usual.len()];
    for input in pattern.members.iter().map(|member| member.input as usize) {
        // The constant keeps a member that is otherwise silent from deciding alone.
        weights[input] = (during[input] - usual[input]).max(0.0) / (0.2 + usual[input]);
    }
    let heaviest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let potential =
        |traces: &[f64]| weights.iter().zip(traces).map(|(w, trace)| w / heaviest * trace).sum();
    (
        weights.iter().map(|weight| (weight / heaviest) as f32).collect(),
        potential(&usual),
        potential(&during),
    )
}

/// What each input adds through a weight of 1, averaged over these moments.
fn mean_traces(recording: &Recording, settings: &Settings, moments_ns: Vec<i64>) -> Vec<f64> {
    let tau_ns = settings.membrane_tau_ns();
    let first_at =
        |limit_ns: i64| recording.times_ns.partition_point(|&time_ns| time_ns < limit_ns);
    let mut means = vec![0.0; recording.names.len()];
    for &moment_ns in &moments_ns {
        // Traces saturate, so each input's last spike stands for all of its spikes.
        let mut is_counted = vec![false; means.len()];
        for spike in (first_at(moment_ns - 4 * tau_ns)..first_at(moment_ns)).rev() {
            let input = recording.inputs[spike] as usize;
            if !std::mem::replace(&mut is_counted[input], true) {
                let left =
                    libm::exp((recording.times_ns[spike] - moment_ns) as f64 / tau_ns as f64);
                means[input] +=
                    f64::from(K) * (left - (left * left) * (left * left)) / moments_ns.len() as f64;
            }
        }
    }
    means
}
