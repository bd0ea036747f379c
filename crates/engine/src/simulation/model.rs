//! What a simulation runs: the paper's network, or the one-pass learner.

use std::collections::BTreeMap;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Example, Learned, LearnedNeuron, Preset, Settings};
use firstsight_base::recording::{Segment, Spike};
use firstsight_learner::Learner;

use super::one_pass::{OnePass, as_history};
use crate::history::{History, Records};
use crate::input::{Input, random_weights};
use crate::network::Network;

#[derive(Clone)]
pub enum Model {
    Network(Box<Network>),
    Learner(Box<OnePass>),
}

impl Model {
    pub fn new(preset: &Preset, input: &Input) -> Result<Self> {
        if preset.settings.learner.on {
            return Ok(Self::Learner(OnePass::new(preset, input)?));
        }
        let inputs = input.count(preset);
        let mut network = Network::new(&preset.settings, inputs, input.start_ns());
        if let Some(learned) = &preset.learned {
            add_learned(&mut network, learned, input, inputs)?;
        }
        for number in 1..=random_neurons(preset) {
            network.add_initial(number, &random_weights(preset.seed, number, inputs), None);
        }
        Ok(Self::Network(network.into()))
    }

    pub fn network(&self) -> Option<&Network> {
        if let Self::Network(network) = self { Some(network) } else { None }
    }

    pub fn learner(&self) -> Option<&Learner> {
        if let Self::Learner(it) = self { Some(&it.learner) } else { None }
    }

    pub fn learner_mut(&mut self) -> Option<&mut Learner> {
        if let Self::Learner(it) = self { Some(&mut it.learner) } else { None }
    }

    pub fn set_settings(&mut self, settings: &Settings) {
        match self {
            Self::Network(network) => network.set_settings(settings),
            Self::Learner(it) => it.learner.set_settings(&settings.learner),
        }
    }

    /// The paper's network learns from no examples.
    pub fn show(&mut self, example: &Example, now_ns: i64, records: &mut Records) {
        if let Self::Learner(it) = self {
            let first = records.of_learner.len();
            it.learner.wait_until(now_ns, &mut records.of_learner);
            it.learner.show(example, &mut records.of_learner);
            records.events.extend(as_history(&records.of_learner[first..], now_ns..now_ns + 1));
        }
    }

    /// Takes the spikes from one time until the other.
    pub fn run(
        &mut self,
        segment: &Segment,
        spikes: &[Spike],
        span_ns: [i64; 2],
        records: &mut Records,
    ) {
        match self {
            Self::Network(network) => {
                network.run(segment.start_ns, spikes, &mut records.events);
                network.wait_until(span_ns[1], &mut records.events);
            }
            Self::Learner(it) => it.run(segment, spikes, span_ns, records),
        }
    }

    pub fn blank_history(&self, now_ns: i64) -> History {
        match self {
            Self::Network(it) => History::new(now_ns, it.all_neurons().map(|it| it.number)),
            Self::Learner(it) => History::of_learner(now_ns, it.learner.neurons()),
        }
    }

    pub fn awake(&self) -> u32 {
        match self {
            Self::Network(network) => network.neurons().len() as u32,
            Self::Learner(it) => it.learner.neurons().count() as u32,
        }
    }

    pub fn size_bytes(&self) -> usize {
        match self {
            Self::Network(network) => network.size_bytes(),
            Self::Learner(it) => it.learner.size_bytes(),
        }
    }
}

/// Learned neurons take the random ones' place.
pub fn random_neurons(preset: &Preset) -> u32 {
    let is_carrying = preset.learned.as_ref().is_some_and(|learned| !learned.neurons.is_empty());
    if is_carrying { 0 } else { preset.settings.network.initial_neurons }
}

/// The neurons that have passed their trial, to start a run on another input.
pub fn passed_neurons(network: &Network, settings: &Settings) -> Vec<LearnedNeuron> {
    let min_spikes = settings.pruning.min_spikes;
    let passed = network.all_neurons().filter(|n| n.built_ns.is_none() || n.spikes >= min_spikes);
    let mut neurons: Vec<LearnedNeuron> = passed
        .filter_map(|neuron| {
            let weights = network.weights(neuron.number)?.into();
            Some(LearnedNeuron { number: neuron.number, threshold: neuron.threshold, weights })
        })
        .collect();
    neurons.sort_by_key(|neuron| neuron.number);
    neurons
}

/// Matches inputs by id. One that the neurons never saw gets weight 0.
fn add_learned(
    network: &mut Network,
    learned: &Learned,
    input: &Input,
    inputs: usize,
) -> Result<()> {
    let old_index: BTreeMap<&str, usize> =
        learned.inputs.iter().map(String::as_str).zip(0..).collect();
    let sources: Vec<Option<usize>> =
        (0..inputs).map(|new| old_index.get(input.name(new).as_str()).copied()).collect();
    if sources.iter().all(Option::is_none) {
        return Err(Error::new(
            "the input has none of the ids that the preset's neurons were learned on",
            "Use a recording of the same neurons, with the same ids",
        ));
    }
    for neuron in &learned.neurons {
        let weights = sources.iter().map(|source| source.map_or(0.0, |old| neuron.weights[old]));
        network.add_initial(neuron.number, &weights.collect::<Vec<_>>(), neuron.threshold);
    }
    Ok(())
}
