//! A model that follows its preset's timed changes.

use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Action, Preset, Settings};
use firstsight_base::recording::Segment;

use super::model::{Model, random_neurons};
use crate::history::{History, Records};
use crate::input::Input;

#[derive(Clone)]
pub struct Runner {
    pub preset: Arc<Preset>,
    pub model: Model,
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
        let can_listen = preset.settings.offers().patterns;
        if input.tape().is_some_and(|it| !can_listen || it.held_from_ns() > it.span_ns.start) {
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
        let model = Model::new(&preset, input)?;
        Ok(Self::resume(preset, model, input.start_ns(), 0))
    }

    pub fn resume(preset: Arc<Preset>, model: Model, now_ns: i64, input_spikes: u64) -> Self {
        let (settings, next_change) = (preset.settings, 0);
        let mut runner =
            Self { preset: preset.clone(), model, now_ns, input_spikes, settings, next_change };
        runner.set_preset(preset);
        runner
    }

    /// Takes a preset that differs only in its changes from now on.
    pub fn set_preset(&mut self, preset: Arc<Preset>) {
        self.settings = preset.settings_at(self.now_ns);
        self.next_change = preset.changes_until(self.now_ns).len();
        self.preset = preset;
        self.model.set_settings(&self.settings);
    }

    /// An empty history for a run that has not started.
    pub fn blank_history(&self, input: &Input) -> History {
        let mut history = self.model.blank_history(self.now_ns);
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
            if stop_ns > self.now_ns {
                let examples = self.preset.examples_in(self.now_ns..self.now_ns + 1);
                examples.for_each(|(at_ns, it)| self.model.show(it, at_ns, records));
            }
            self.model.run(segment, spikes, [self.now_ns, stop_ns], records);
            self.input_spikes += spikes.len() as u64;
            self.now_ns = stop_ns;
            if let Some(change) = change {
                self.next_change += 1;
                if let Action::Set(parameter, value) = change.action {
                    parameter.set(&mut self.settings, value);
                    self.model.set_settings(&self.settings);
                }
            }
        }
        if self.settings.memory.sleep && self.now_ns % self.settings.input.epoch_ns() == 0 {
            records.awake_at_epoch_ends.push((self.now_ns, self.model.awake()));
        }
    }
}
