//! Neurons, plasticity, construction and pruning. No files, clock, threads or labels.
//!
//! `step` holds the model's six steps. Nearly all input spikes need only the last two, and `run`
//! takes those in bulk, with the same arithmetic, so how the input is cut up changes nothing.
//! `sparse` and `crossing` hold the options for sparse input.

mod birth;
mod block;
mod crossing;
mod event;
mod gains;
mod population;
mod recent;
mod rules;
mod run;
mod saved;
mod sparse;
mod step;
#[cfg(test)]
pub mod tests;

use std::collections::BTreeSet;

use fearless_simd::Level;

use birth::BirthWeights;
pub use event::{Event, EventKind};
pub use population::Neuron;
pub use rules::K;
pub use saved::SavedNetwork;

use crate::preset::Settings;
use crate::time::NEVER_NS;
use gains::Decay;
use population::{Population, Potential};
use rules::Rules;

#[derive(Clone)]
pub struct Network {
    level: Level,
    rules: Rules,
    population: Population,
    proxy: Potential,
    /// See [`gains`].
    reference_ns: i64,
    last_input_ns: Vec<i64>,
    /// The last spike or construction, from which the inhibition window runs.
    last_answer_ns: i64,
    last_construction_ns: i64,
    /// Constructions that were not cancelled.
    constructed: u32,
    highest_number: u32,
    /// Cancelled neurons' numbers, to be used again.
    free_numbers: BTreeSet<u32>,
    /// No refractory period or trial ends before this.
    due_ns: i64,
    /// Every threshold crossing before this has been reported.
    settled_ns: i64,
    /// For each input. Empty until an option for sparse input is used.
    traces: Vec<sparse::Trace>,
    /// Made when the count trigger first needs it.
    recent: Option<recent::RecentInputs>,
}

impl Network {
    pub fn new(settings: &Settings, inputs: usize, start_ns: i64) -> Self {
        Self {
            level: crate::vector::best_level(),
            rules: Rules::new(settings, inputs),
            population: Population::new(inputs),
            proxy: Potential::default(),
            reference_ns: start_ns,
            last_input_ns: vec![NEVER_NS; inputs],
            last_answer_ns: NEVER_NS,
            last_construction_ns: NEVER_NS,
            constructed: 0,
            highest_number: 0,
            free_numbers: BTreeSet::new(),
            due_ns: i64::MIN,
            settled_ns: start_ns,
            traces: Vec::new(),
            recent: None,
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn set_level(&mut self, level: Level) {
        self.level = level;
    }

    /// Adds a neuron before the first spike. It is never cancelled or pruned.
    pub fn add_initial(&mut self, number: u32, weights: &[f32], threshold: Option<f32>) {
        let birth_weights = BirthWeights::new(weights);
        let neuron = Neuron {
            number,
            built_ns: None,
            last_spike_ns: NEVER_NS,
            spikes: 0,
            threshold,
            birth_weights,
        };
        self.population.push(neuron, weights, Potential::default());
        self.highest_number = self.highest_number.max(number);
    }

    /// Applies from the next input spike on. Setting them and setting them back leaves no trace.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.rules = Rules::new(settings, self.last_input_ns.len());
        self.refresh_lanes();
        self.due_ns = i64::MIN;
        self.recent = None;
    }

    fn refresh_lanes(&mut self) {
        for place in 0..self.population.neurons.len() {
            self.population.refresh_lane(place, self.reference_ns, &self.rules);
        }
    }

    /// In no particular order.
    pub fn neurons(&self) -> &[Neuron] {
        &self.population.neurons
    }

    pub fn neuron(&self, number: u32) -> Option<&Neuron> {
        self.neurons().get(self.population.place_of(number)?)
    }

    pub fn constructed(&self) -> u32 {
        self.constructed
    }

    pub fn weights(&self, number: u32) -> Option<Vec<f32>> {
        Some(self.population.weights(self.population.place_of(number)?))
    }

    /// `now_ns` is at or after the last input spike, here and in [`Self::proxy_potential`].
    pub fn potential(&self, number: u32, now_ns: i64) -> Option<f32> {
        let potential = self.population.potential(self.population.place_of(number)?);
        Some(potential.at(Decay::over(now_ns - self.reference_ns, &self.rules)))
    }

    pub fn proxy_potential(&self, now_ns: i64) -> f32 {
        self.proxy.at(Decay::over(now_ns - self.reference_ns, &self.rules))
    }

    /// Roughly what a clone takes. Graded birth weights are left out, as all of a run shares them.
    pub fn size_bytes(&self) -> usize {
        let lanes = self.population.blocks.len() * crate::vector::LANES;
        let inputs = self.last_input_ns.len();
        inputs * (lanes * size_of::<f32>() + size_of::<i64>())
            + self.neurons().len() * (size_of::<Neuron>() + inputs / 8)
            + size_of_val(self.traces.as_slice())
    }
}
