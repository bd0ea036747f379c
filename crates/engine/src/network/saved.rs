//! The network as a snapshot holds it. What can be derived is left out.

use std::collections::BTreeSet;

use firstsight_base::packed;
use firstsight_base::preset::Settings;
use firstsight_base::time::NEVER_NS;
use serde::{Deserialize, Serialize};

use super::birth::BirthWeights;
use super::population::Potential;
use super::saved_memory::SavedMemory;
use super::{Network, Neuron};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedNetwork {
    reference_ns: i64,
    #[serde(with = "packed")]
    last_input_ns: Vec<i64>,
    #[serde(with = "packed")]
    traces: Vec<f32>,
    proxy: Potential,
    last_answer_ns: i64,
    last_construction_ns: i64,
    constructed: u32,
    highest_number: u32,
    free_numbers: BTreeSet<u32>,
    neurons: Vec<SavedNeuron>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    memory: Option<SavedMemory>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedNeuron {
    number: u32,
    built_ns: Option<i64>,
    last_spike_ns: i64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    woken_ns: Option<i64>,
    spikes: u32,
    threshold: Option<f32>,
    potential: Potential,
    #[serde(with = "packed")]
    weights: Vec<f32>,
    birth_weights: BirthWeights,
}

impl Network {
    pub fn to_saved(&self) -> SavedNetwork {
        let neurons = self.neurons().iter().enumerate().map(|(place, neuron)| SavedNeuron {
            number: neuron.number,
            built_ns: neuron.built_ns,
            last_spike_ns: neuron.last_spike_ns,
            woken_ns: Some(neuron.woken_ns).filter(|&woken_ns| woken_ns != NEVER_NS),
            spikes: neuron.spikes,
            threshold: neuron.threshold,
            potential: self.population.potential(place),
            weights: self.population.weights(place),
            birth_weights: neuron.birth_weights.clone(),
        });
        SavedNetwork {
            reference_ns: self.reference_ns,
            last_input_ns: self.last_input_ns.clone(),
            traces: self.traces.as_flattened().to_vec(),
            proxy: self.proxy,
            last_answer_ns: self.last_answer_ns,
            last_construction_ns: self.last_construction_ns,
            constructed: self.constructed,
            highest_number: self.highest_number,
            free_numbers: self.free_numbers.clone(),
            neurons: neurons.collect(),
            memory: self.memory.as_ref().map(|memory| memory.to_saved()),
        }
    }
}

impl SavedNetwork {
    /// `None` if no run on this many inputs could be in this state at `now_ns`.
    pub fn restore(self, settings: &Settings, inputs: usize, now_ns: i64) -> Option<Network> {
        if !self.is_possible(inputs, now_ns) || self.memory.is_some() != settings.memory.sleep {
            return None;
        }
        let mut network = Network {
            proxy: self.proxy,
            last_input_ns: self.last_input_ns,
            last_answer_ns: self.last_answer_ns,
            last_construction_ns: self.last_construction_ns,
            constructed: self.constructed,
            highest_number: self.highest_number,
            free_numbers: self.free_numbers,
            settled_ns: now_ns,
            traces: self.traces.as_chunks().0.to_vec(),
            ..Network::new(settings, inputs, self.reference_ns)
        };
        for saved in self.neurons {
            let SavedNeuron {
                number,
                built_ns,
                last_spike_ns,
                spikes,
                threshold,
                birth_weights,
                ..
            } = saved;
            let woken_ns = saved.woken_ns.unwrap_or(NEVER_NS);
            let neuron = Neuron {
                number,
                built_ns,
                last_spike_ns,
                woken_ns,
                spikes,
                threshold,
                birth_weights,
            };
            network.population.push(neuron, &saved.weights, saved.potential);
        }
        if let Some(saved) = self.memory {
            network.memory = Some(Box::new(saved.restore(inputs, now_ns, &network.rules)?));
        }
        network.set_settings(settings);
        Some(network)
    }

    fn is_possible(&self, inputs: usize, now_ns: i64) -> bool {
        let is_past = |time_ns: &i64| (NEVER_NS..=now_ns).contains(time_ns);
        let is_finite =
            |potential: Potential| potential.slow.is_finite() && potential.fast.is_finite();
        let are_weights = |weights: &[f32]| {
            weights.len() == inputs && weights.iter().all(|weight| (0.0..=1.0).contains(weight))
        };
        let mut numbers = self.free_numbers.clone();
        let neurons_are_possible = self.neurons.iter().all(|neuron| {
            numbers.insert(neuron.number)
                && neuron
                    .built_ns
                    .iter()
                    .chain(&neuron.woken_ns)
                    .chain([&neuron.last_spike_ns])
                    .all(is_past)
                && neuron.threshold.is_none_or(|threshold| threshold.is_finite() && threshold > 0.0)
                && is_finite(neuron.potential)
                && are_weights(&neuron.weights)
                && are_weights(&neuron.birth_weights.unpacked())
        });
        let built = self.neurons.iter().filter(|neuron| neuron.built_ns.is_some()).count();
        let times_ns = [self.reference_ns, self.last_answer_ns, self.last_construction_ns];
        neurons_are_possible
            && self
                .memory
                .iter()
                .flat_map(SavedMemory::numbers)
                .all(|number| numbers.insert(number))
            && self.highest_number < u32::MAX / 2
            && numbers.iter().all(|number| (1..=self.highest_number).contains(number))
            && (built..=self.highest_number as usize).contains(&(self.constructed as usize))
            && self.last_input_ns.len() == inputs
            && self.last_input_ns.iter().chain(&times_ns).all(is_past)
            && [0, 2 * inputs].contains(&self.traces.len())
            && self.traces.iter().all(|part| (0.0..1e9).contains(part))
            && is_finite(self.proxy)
    }
}
