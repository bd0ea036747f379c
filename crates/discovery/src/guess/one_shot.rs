//! Runs the spiking network at one time scale. Its neurons are first guesses at patterns.

use std::collections::BTreeMap;

use firstsight_base::preset::{Settings, Trigger};
use firstsight_base::recording::Spike;
use firstsight_base::time;
use firstsight_engine::network::{Event, EventKind, Network};

use crate::prepare::trains::Trains;

/// The count window, in the bins of the templates that grow from the neurons.
pub const WINDOW_BINS: i32 = 8;
/// The network's clock is arbitrary. With this, all that it hears is one segment.
const TICK_NS: i64 = 1000;
const MAX_TICKS: i32 = 4_000_000;
const MAX_SPIKES: usize = 20_000;
/// About this many of the busiest windows build a neuron.
const BUILDING_WINDOWS: usize = 40;

/// A neuron's construction and its spikes, in ticks.
pub struct Life {
    pub built: i32,
    pub answers: Vec<i32>,
}

/// The sparse options, with every time in proportion to the count window, and no STDP.
pub fn settings(window_ns: f64, min_inputs: u32, threshold_share: f64) -> Settings {
    let mut settings = Settings::default();
    let Settings { neuron, construction, sparse, plasticity, .. } = &mut settings;
    sparse.count_window_ms = 15.0;
    sparse.time_scale = window_ns / (sparse.count_window_ms * time::MS as f64);
    (sparse.min_inputs, sparse.threshold_share) = (min_inputs, threshold_share);
    (sparse.cross_between_inputs, sparse.saturate, sparse.spikes_renew_trial) = (true, true, true);
    (construction.trigger, construction.limit) = (Trigger::Count, None);
    construction.cancel_window_ms = 10.0;
    neuron.refractory_ms = 30.0;
    plasticity.potentiation = 0.0;
    settings
}

/// The neurons that were built and not cancelled, in order of construction. Of a long recording
/// the network hears a part, and `place`, from 0 to 1, says which.
pub fn lives(trains: &Trains, level: u32, place: f64) -> Vec<Life> {
    // The network's own ticks are as coarse as this time scale allows.
    let shift = level.saturating_sub(2);
    let all = &trains.by_time;
    let first = (all.len().saturating_sub(MAX_SPIKES) as f64 * place) as usize;
    let Some(start) = all.get(first).map(|spike| spike.tick) else { return Vec::new() };
    let heard = all[first..]
        .iter()
        .take(MAX_SPIKES)
        .map(|spike| ((spike.tick - start) >> shift, u32::from(spike.input)));
    let heard: Vec<(i32, u32)> = heard.take_while(|spike| spike.0 < MAX_TICKS).collect();
    let (last_tick, window) = (heard[heard.len() - 1].0, WINDOW_BINS << (level - shift));
    let spikes: Vec<Spike> = heard
        .iter()
        .map(|&(tick, input)| Spike::new(tick as u32 * TICK_NS as u32, input))
        .collect();
    let inputs = trains.by_input.len();
    let mut counts =
        input_counts(heard.iter().map(|&(tick, input)| (tick / window, input)), inputs);
    let rank = BUILDING_WINDOWS.min(counts.len() / 2);
    let min_inputs = *counts.select_nth_unstable_by(rank, |a, b| b.cmp(a)).1;

    let mut settings = settings((i64::from(window) * TICK_NS) as f64, min_inputs.max(3), 0.0);
    settings.sparse.threshold_share = rarely_reached_share(&settings, &spikes, inputs);
    settings.network.max_neurons = 32;
    settings.pruning.min_spikes = 2;
    let trial_s = time::seconds(i64::from(last_tick) * TICK_NS) / 3.0;
    settings.pruning.window_s = trial_s / settings.sparse.time_scale;
    let mut events = Vec::new();
    Network::new(&settings, inputs, 0).run(0, &spikes, &mut events);
    lives_of(&events, |time_ns| start + (((time_ns / TICK_NS) as i32) << shift))
}

/// The distinct inputs in each window that has any, from `(window, input)` in order of time.
fn input_counts(spikes: impl Iterator<Item = (i32, u32)>, inputs: usize) -> Vec<u32> {
    let mut last_windows = vec![-1; inputs];
    let (mut counts, mut current) = (Vec::new(), -1);
    for (window, input) in spikes {
        if std::mem::replace(&mut current, window) != window {
            counts.push(0);
        }
        if let Some(count) = counts.last_mut() {
            *count +=
                u32::from(std::mem::replace(&mut last_windows[input as usize], window) != window);
        }
    }
    counts
}

/// Builds a few neurons that cannot spike, to see what share of their potential at birth they
/// seldom regain.
fn rarely_reached_share(settings: &Settings, spikes: &[Spike], inputs: usize) -> f64 {
    const OUT_OF_REACH: f64 = 100.0;
    const LEAST: f64 = 0.35;
    let mut settings = *settings;
    settings.sparse.threshold_share = OUT_OF_REACH;
    settings.sparse.cross_between_inputs = false;
    (settings.construction.limit, settings.pruning.min_spikes) = (Some(16), 0);
    let mut network = Network::new(&settings, inputs, 0);
    let spikes = &spikes[..spikes.len().min(MAX_SPIKES / 3)];
    let mut shares = Vec::new();
    for chunk in spikes.chunks(spikes.len().div_ceil(500).max(1)) {
        network.run(0, chunk, &mut Vec::new());
        let now_ns = chunk.last().map_or(0, |spike| spike.offset_ns().into());
        let settled = network
            .neurons()
            .iter()
            .filter(|neuron| now_ns - neuron.last_spike_ns > 4 * settings.membrane_tau_ns());
        shares.extend(settled.filter_map(|neuron| {
            Some(network.potential(neuron.number, now_ns)? / neuron.threshold?)
        }));
    }
    shares.sort_by(f32::total_cmp);
    let share =
        shares.get(shares.len() * 99 / 100).map_or(0.0, |&share| f64::from(share) * OUT_OF_REACH);
    share.max(LEAST)
}

fn lives_of(events: &[Event], tick_of: impl Fn(i64) -> i32) -> Vec<Life> {
    let mut lives = BTreeMap::<u32, Life>::new();
    for event in events {
        let tick = tick_of(event.time_ns);
        match event.kind {
            EventKind::Construct => {
                drop(lives.insert(event.neuron, Life { built: tick, answers: Vec::new() }))
            }
            EventKind::Cancel => drop(lives.remove(&event.neuron)),
            EventKind::Spike => {
                lives.entry(event.neuron).and_modify(|life| life.answers.push(tick));
            }
            EventKind::Prune | EventKind::Confirm => {}
        }
    }
    lives.into_values().collect()
}
