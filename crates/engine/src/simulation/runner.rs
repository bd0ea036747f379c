//! A network that follows its preset's timed changes.

use std::collections::BTreeMap;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Action, Learned, LearnedNeuron, Preset, Settings};
use firstsight_base::recording::Segment;
use firstsight_learner::Knowledge;

use super::one_pass::OnePass;
use crate::history::{History, Records};
use crate::input::{Input, random_weights};
use crate::network::Network;

#[derive(Clone)]
pub struct Runner {
    pub preset: Arc<Preset>,
    pub network: Network,
    /// Where it runs, the network stays empty.
    pub one_pass: Option<OnePass>,
    /// Every input spike before this has been taken.
    pub now_ns: i64,
    pub input_spikes: u64,
    settings: Settings,
    next_change: usize,
}

impl Runner {
    /// Refuses a preset that cannot start on this input.
    pub fn check(preset: &Preset, input: &Input) -> Result<()> {
        preset.check()?;
        if input
            .tape()
            .is_some_and(|it| !preset.settings.learner.on || it.held_from_ns() > it.span_ns.start)
        {
            return Err(Error::new("this needs the whole recording", "Stop listening first"));
        }
        let inputs = input.count(preset);
        let carried = preset.learned.as_ref().map_or(0, |learned| learned.neurons.len());
        let (initial, cap) =
            (carried + random_neurons(preset) as usize, preset.settings.neuron_cap(inputs));
        if let Some(conflict) = preset.settings.memory_conflict(inputs) {
            return Err(conflict.error);
        }
        if initial > cap && !preset.settings.memory.sleep {
            return Err(Error::new(
                format_args!(
                    "the run starts with {initial} neurons, above the cap of {cap} on {inputs} inputs"
                ),
                "Lower network.initial_neurons, or raise network.max_neurons",
            ));
        }
        Ok(())
    }

    pub fn new(preset: Arc<Preset>, input: &Input) -> Result<Self> {
        Self::check(&preset, input)?;
        let inputs = input.count(&preset);
        let mut network = Network::new(&preset.settings, inputs, input.start_ns());
        if preset.settings.learner.on {
            let one_pass = Some(OnePass::new(&preset, input)?);
            return Ok(Self::resume(preset, network, one_pass, input.start_ns(), 0));
        }
        if let Some(learned) = &preset.learned {
            add_learned(&mut network, learned, input, inputs)?;
        }
        for number in 1..=random_neurons(&preset) {
            network.add_initial(number, &random_weights(preset.seed, number, inputs), None);
        }
        Ok(Self::resume(preset, network, None, input.start_ns(), 0))
    }

    pub fn resume(
        preset: Arc<Preset>,
        network: Network,
        one_pass: Option<OnePass>,
        now_ns: i64,
        input_spikes: u64,
    ) -> Self {
        let settings = preset.settings;
        let mut learner = Self {
            preset: preset.clone(),
            network,
            one_pass,
            now_ns,
            input_spikes,
            settings,
            next_change: 0,
        };
        learner.set_preset(preset);
        learner
    }

    /// Takes a preset that differs only in its changes from now on.
    pub fn set_preset(&mut self, preset: Arc<Preset>) {
        self.settings = preset.settings_at(self.now_ns);
        self.next_change = preset.changes_until(self.now_ns).len();
        self.preset = preset;
        self.apply_settings();
    }

    fn apply_settings(&mut self) {
        self.network.set_settings(&self.settings);
        self.one_pass.iter_mut().for_each(|it| it.set_settings(&self.settings.learner));
    }

    /// An empty history for a learner that has not started.
    pub fn blank_history(&self, input: &Input) -> History {
        let mut history = match &self.one_pass {
            Some(it) => History::of_learner(self.now_ns, it.learner.neurons()),
            None => History::new(self.now_ns, self.network.all_neurons().map(|it| it.number)),
        };
        history.fit(&self.preset.settings);
        if let Input::Recorded { labels, .. } = input {
            history.set_labels(labels);
        }
        history
    }

    /// Takes the segment's spikes from now until `until_ns`.
    pub fn hear(&mut self, segment: &Segment, until_ns: i64, records: &mut Records) {
        if segment.start_ns == self.now_ns {
            records.occurrences.extend(segment.occurrence());
        }
        while self.now_ns < until_ns {
            let change =
                self.preset.changes.get(self.next_change).filter(|change| change.at_ns <= until_ns);
            let stop_ns = change.map_or(until_ns, |change| change.at_ns);
            let spikes = segment.between(self.now_ns, stop_ns);
            if let Some(one_pass) = &mut self.one_pass {
                one_pass.run(segment, spikes, [self.now_ns, stop_ns], records);
            } else {
                self.network.run(segment.start_ns, spikes, &mut records.events);
                self.network.wait_until(stop_ns, &mut records.events);
            }
            self.input_spikes += spikes.len() as u64;
            self.now_ns = stop_ns;
            if let Some(change) = change {
                self.next_change += 1;
                if let Action::Set(parameter, value) = change.action {
                    parameter.set(&mut self.settings, value);
                    self.apply_settings();
                }
            }
        }
        if self.settings.memory.sleep && self.now_ns % self.settings.input.epoch_ns() == 0 {
            records.awake_at_epoch_ends.push((self.now_ns, self.awake()));
        }
    }

    pub fn awake(&self) -> u32 {
        let of_learner = self.one_pass.iter().flat_map(|it| it.learner.neurons());
        (self.network.neurons().len() + of_learner.count()) as u32
    }

    /// What the one-pass learner knows, if it runs.
    pub fn knowledge(&self) -> Option<Knowledge> {
        self.one_pass.as_ref().map(|it| it.learner.knowledge())
    }

    /// The neurons that have passed their trial, to start a run on another input.
    pub fn learned(&self, input_names: Vec<String>) -> Learned {
        let min_spikes = self.settings.pruning.min_spikes;
        let passed =
            self.network.all_neurons().filter(|n| n.built_ns.is_none() || n.spikes >= min_spikes);
        let mut neurons: Vec<LearnedNeuron> = passed
            .filter_map(|neuron| {
                let weights = self.network.weights(neuron.number)?.into();
                Some(LearnedNeuron { number: neuron.number, threshold: neuron.threshold, weights })
            })
            .collect();
        neurons.sort_by_key(|neuron| neuron.number);
        Learned { inputs: input_names, neurons, ..Learned::default() }
    }
}

/// Learned neurons take the random ones' place.
fn random_neurons(preset: &Preset) -> u32 {
    let is_carrying = preset.learned.as_ref().is_some_and(|learned| !learned.neurons.is_empty());
    if is_carrying { 0 } else { preset.settings.network.initial_neurons }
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
