//! Neurons, plasticity, construction and pruning. No files, clock, threads or labels.
//!
//! `step` holds the model's six steps. Nearly all input spikes need only the last two, and `run`
//! takes those in bulk, with the same arithmetic, so how the input is cut up changes nothing.
//! `sparse` and `crossing` hold the options for sparse input, and `sleep` those for memory.

mod birth;
mod block;
mod call;
mod crossing;
mod event;
mod gains;
mod memory;
mod population;
mod recent;
mod rules;
mod run;
mod saved;
mod saved_memory;
mod screen;
#[cfg(feature = "bench")]
mod screen_bench;
mod sleep;
mod sleeper;
mod sparse;
mod step;
mod store;
#[cfg(test)]
pub mod tests;

use std::collections::BTreeSet;

use fearless_simd::Level;

use birth::BirthWeights;
pub use event::{Event, EventKind};
use firstsight_base::preset::Settings;
use firstsight_base::time::NEVER_NS;
pub use population::Neuron;
pub use rules::K;
pub use saved::SavedNetwork;

use gains::Decay;
use memory::Memory;
use population::{Population, Potential};
use rules::Rules;
use sleeper::Sleeper;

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
    /// Only where neurons sleep.
    memory: Option<Box<Memory>>,
    /// No screening of the sleepers comes before this.
    screening_ns: i64,
}

/// The state of a network's memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Census {
    /// Their numbers.
    pub awake: Vec<u32>,
    pub used_bytes: usize,
    /// How many neurons have gone to keep within the budget.
    pub crowded_out: u64,
}

impl Network {
    pub fn new(settings: &Settings, inputs: usize, start_ns: i64) -> Self {
        Self {
            level: firstsight_base::vector::best_level(),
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
            memory: settings.memory.sleep.then(|| Box::new(Memory::new(inputs))),
            screening_ns: if settings.memory.sleep { i64::MIN } else { i64::MAX },
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn set_level(&mut self, level: Level) {
        self.level = level;
    }

    /// Adds a neuron before the first spike. It has no trial, and where neurons sleep it starts asleep.
    pub fn add_initial(&mut self, number: u32, weights: &[f32], threshold: Option<f32>) {
        let birth_weights = BirthWeights::new(weights);
        let neuron = Neuron {
            number,
            built_ns: None,
            last_spike_ns: NEVER_NS,
            woken_ns: NEVER_NS,
            spikes: 0,
            threshold,
            birth_weights,
        };
        if let Some(memory) = &mut self.memory {
            memory.store.insert(Sleeper::of(neuron, || weights.to_vec()), &self.rules);
        } else {
            self.population.push(neuron, weights, Potential::default());
        }
        self.highest_number = self.highest_number.max(number);
    }

    /// Applies from the next input spike on. Setting them and setting them back leaves no trace.
    pub fn set_settings(&mut self, settings: &Settings) {
        self.rules = Rules::new(settings, self.last_input_ns.len());
        self.refresh_lanes();
        self.due_ns = i64::MIN;
        self.recent = None;
        if let Some(memory) = &mut self.memory {
            memory.store.forget_index();
            self.screening_ns = memory.due_ns(&self.rules);
        }
    }

    fn refresh_lanes(&mut self) {
        for place in 0..self.population.neurons.len() {
            self.population.refresh_lane(place, self.reference_ns, &self.rules);
        }
    }

    /// Those being simulated, in no particular order.
    pub fn neurons(&self) -> &[Neuron] {
        &self.population.neurons
    }

    /// The sleepers too.
    pub fn all_neurons(&self) -> impl Iterator<Item = &Neuron> {
        let sleepers = self.memory.iter().flat_map(|memory| memory.store.all());
        self.neurons().iter().chain(sleepers.map(|sleeper| &sleeper.neuron))
    }

    fn sleeper(&self, number: u32) -> Option<&Sleeper> {
        self.memory.as_ref()?.store.get(number)
    }

    pub fn neuron(&self, number: u32) -> Option<&Neuron> {
        let awake = self.population.place_of(number).map(|place| &self.neurons()[place]);
        awake.or_else(|| Some(&self.sleeper(number)?.neuron))
    }

    /// `None` unless neurons sleep.
    pub fn census(&self) -> Option<Census> {
        let Memory { store, crowded_out, .. } = self.memory.as_deref()?;
        let awake = self.neurons().iter().map(|neuron| neuron.number).collect();
        Some(Census { awake, used_bytes: store.used_bytes(), crowded_out: *crowded_out })
    }

    pub fn constructed(&self) -> u32 {
        self.constructed
    }

    pub fn weights(&self, number: u32) -> Option<Vec<f32>> {
        let awake = self.population.place_of(number).map(|place| self.population.weights(place));
        awake.or_else(|| Some(self.sleeper(number)?.weights()))
    }

    /// `now_ns` is at or after the last input spike, here and in [`Self::proxy_potential`].
    /// A sleeper has none.
    pub fn potential(&self, number: u32, now_ns: i64) -> Option<f32> {
        let potential = self.population.potential(self.population.place_of(number)?);
        Some(potential.at(Decay::over(now_ns - self.reference_ns, &self.rules)))
    }

    pub fn proxy_potential(&self, now_ns: i64) -> f32 {
        self.proxy.at(Decay::over(now_ns - self.reference_ns, &self.rules))
    }

    /// What a clone keeps alive beyond one that was made this much earlier: the sleepers built since.
    pub fn newcomers_bytes(&self, gap_ns: i64) -> usize {
        let share = (gap_ns as f64 / self.rules.trial_ns.max(1) as f64).min(1.0);
        self.memory
            .as_ref()
            .map_or(0, |memory| (share * memory.store.untried_bytes() as f64) as usize)
    }

    /// Roughly what a clone takes. Graded birth weights are left out, as all of a run shares them.
    pub fn size_bytes(&self) -> usize {
        let lanes = self.population.blocks.len() * firstsight_base::vector::LANES;
        let inputs = self.last_input_ns.len();
        inputs * (lanes * size_of::<f32>() + size_of::<i64>())
            + self.neurons().len() * (size_of::<Neuron>() + inputs / 8)
            + size_of_val(self.traces.as_slice())
            + self
                .memory
                .as_ref()
                .map_or(0, |it| it.store.list_bytes() + size_of_val(it.drive.as_slice()))
    }
}
