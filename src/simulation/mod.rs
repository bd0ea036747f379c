//! Input → network → history, and saving and restoring all three.

mod advice;
mod engine;
mod learner;
mod player;
mod scorer;
mod setup;
mod snapshot;
#[cfg(test)]
mod tests;

use std::path::Path;

pub use advice::{Obstacle, explain_crowding, proxy_peak};
pub use engine::{Checkpoint, Engine};
pub use learner::Learner;
pub use player::{Player, Threads};
pub use scorer::Scorer;
pub use setup::{Request, Setup};
pub use snapshot::save as save_snapshot;

use crate::error::Result;
use crate::history::{EpochScores, History};
use crate::input::Input;
use crate::network::Event;
use crate::preset::Preset;
use crate::time;

/// One run of a [`Preset`]. The preset alone decides its events.
pub struct Simulation {
    pub(crate) engine: Engine,
    pub(crate) scorer: Scorer,
}

/// A run's result, as `--json` prints it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Outcome {
    pub seed: u64,
    pub input_spikes: u64,
    /// False for a recording with no labels, in which nothing can be successful.
    pub scored: bool,
    pub epochs: Vec<EpochScores>,
}

impl Simulation {
    /// Starts a run, reading the preset's spike file if it names one.
    pub fn new(preset: &Preset) -> Result<Self> {
        Ok(Self::from_setup(Setup::new(preset.clone(), Input::open(preset)?)?))
    }

    /// Opens a preset file. A snapshot goes on from where it was saved.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self::from_setup(Request::for_preset(path).open()?))
    }

    pub(crate) fn from_setup(setup: Setup) -> Self {
        let preset = setup.preset().clone();
        let scorer = Scorer::new(setup.history, &preset, &setup.input);
        Self { engine: Engine::resume(&setup.checkpoint, preset, setup.input), scorer }
    }

    /// Takes every input spike before this simulated time.
    pub fn run_until(&mut self, time_s: f64) {
        self.advance(time::from_seconds(time_s), Threads::One, |_| {});
    }

    /// Shows `watch` the scorer after each segment, when its records are that segment's.
    pub(crate) fn advance(
        &mut self,
        until_ns: i64,
        threads: Threads,
        mut watch: impl FnMut(&Scorer),
    ) {
        let Engine { player, learner, .. } = &mut self.engine;
        player.play(until_ns, threads, |segment, until_ns| {
            self.scorer.hear(learner, segment, until_ns);
            watch(&self.scorer);
        });
    }

    /// The simulated time reached.
    pub fn time_s(&self) -> f64 {
        time::seconds(self.engine.now_ns())
    }

    /// The events so far, in order. Past 400,000 records, or 700,000 where neurons sleep, the oldest are dropped.
    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.history().events(i64::MIN..i64::MAX).iter().copied()
    }

    /// The scores of each epoch so far. The last may be unfinished.
    pub fn epochs(&self) -> Vec<EpochScores> {
        self.scorer.epochs(&self.engine.learner)
    }

    /// Writes a snapshot preset, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        snapshot::save(path, &self.engine, self.history().to_saved(self.engine.now_ns()))
    }

    /// Counted from 1.
    pub(crate) fn epoch_number(&self, epoch: &EpochScores) -> i64 {
        let is_generated = self.engine.input.recording().is_none();
        if is_generated { epoch.number(self.preset().settings.input.epoch_ns()) } else { 1 }
    }

    pub(crate) fn outcome(&self) -> Outcome {
        self.scorer.outcome(&self.engine.learner)
    }

    pub(crate) fn history(&self) -> &History {
        &self.scorer.history
    }

    pub(crate) fn preset(&self) -> &Preset {
        &self.engine.learner.preset
    }
}
