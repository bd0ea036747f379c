//! Keeps a run's history, and scores each epoch as it ends, before any of it can be dropped.

use std::ops::Range;

use firstsight_base::preset::Preset;
use firstsight_base::recording::Segment;

use super::Outcome;
use super::runner::Runner;
use crate::history::{EpochScores, History, Records};
use crate::input::Input;

pub struct Scorer {
    pub history: History,
    /// `None` for a recording, which is one epoch.
    epoch_length_ns: Option<i64>,
    run_start_ns: i64,
    /// What the last call of [`Self::hear`] added.
    pub records: Records,
    /// Lets a run that wants only scores go on in constant memory.
    pub forgets_old_epochs: bool,
}

impl Scorer {
    pub fn new(history: History, preset: &Preset, input: &Input) -> Self {
        let epoch_length_ns = input.is_generated().then(|| preset.settings.input.epoch_ns());
        Self {
            history,
            epoch_length_ns,
            run_start_ns: input.start_ns(),
            records: Records::default(),
            forgets_old_epochs: false,
        }
    }

    pub fn hear(&mut self, runner: &mut Runner, segment: &Segment, until_ns: i64) {
        self.records.events.clear();
        self.records.occurrences.clear();
        self.records.awake_at_epoch_ends.clear();
        self.records.of_learner.clear();
        runner.hear(segment, until_ns, &mut self.records);
        self.history.append(&self.records, until_ns);
        if self.is_at_epoch_end() {
            self.history.score_ended_epochs(&runner.preset, &self.records.awake_at_epoch_ends);
            if self.forgets_old_epochs {
                self.history.forget_before(self.last_epoch_ns().start);
            }
        }
    }

    fn is_at_epoch_end(&self) -> bool {
        let now_ns = self.history.end_ns();
        self.epoch_length_ns.is_some_and(|length_ns| now_ns > 0 && now_ns % length_ns == 0)
    }

    /// The epoch that has just ended, or the present one so far.
    pub fn last_epoch_ns(&self) -> Range<i64> {
        let now_ns = self.history.end_ns();
        self.epoch_length_ns
            .map_or(self.run_start_ns, |length_ns| (now_ns - 1) / length_ns * length_ns)
            ..now_ns
    }

    pub fn outcome(&self, runner: &Runner) -> Outcome {
        let (preset, scored) = (&runner.preset, self.history.can_score());
        Outcome {
            seed: preset.seed,
            input_spikes: runner.input_spikes,
            scored,
            epochs: self.epochs(runner),
        }
    }

    /// The last may be unfinished.
    pub fn epochs(&self, runner: &Runner) -> Vec<EpochScores> {
        let unfinished = (!self.is_at_epoch_end()).then(|| {
            let settings = runner.preset.settings_at(self.history.end_ns() - 1);
            EpochScores {
                awake: runner.model.awake(),
                ..self.history.epoch_scores(self.last_epoch_ns(), &settings)
            }
        });
        self.history.ended_epochs().iter().copied().chain(unfinished).collect()
    }
}
