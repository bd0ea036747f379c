//! Input → network → history, and saving and restoring all three.

mod advice;
mod engine;
mod model;
mod one_pass;
mod player;
mod runner;
mod scorer;
mod setup;
mod snapshot;
#[cfg(test)]
mod tests;

use std::path::Path;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::time;

pub use advice::{Obstacle, explain_crowding, proxy_peak};
pub use engine::{Checkpoint, Engine};
pub use model::Model;
pub use one_pass::{as_history, explain_density, member_ids};
pub use player::{Player, Threads};
pub use runner::Runner;
pub use scorer::Scorer;
pub use setup::Setup;
pub use snapshot::{State, save as save_snapshot, save_learner};

use crate::history::{EpochScores, History};
use crate::input::Input;
use crate::network::Event;

/// One run of a [`Preset`]. The preset alone decides its events.
pub struct Simulation {
    pub engine: Engine,
    pub scorer: Scorer,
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
    /// Starts a run on the generator's spikes.
    pub fn generated(preset: &Preset) -> Result<Self> {
        Setup::new(preset.clone(), Input::Generated).map(Self::from_setup)
    }

    /// Opens a preset or a snapshot whose spikes are the generator's.
    pub fn open_generated(path: &Path) -> Result<Self> {
        Setup::resume(path, Input::Generated).map(Self::from_setup)
    }

    pub fn from_setup(setup: Setup) -> Self {
        let preset = setup.preset().clone();
        let scorer = Scorer::new(setup.history, &preset, &setup.input);
        Self { engine: Engine::resume(&setup.checkpoint, preset, setup.input), scorer }
    }

    /// Takes every input spike before this simulated time.
    pub fn run_until(&mut self, time_s: f64) {
        self.advance(time::from_seconds(time_s), Threads::One, |_| {});
    }

    /// Shows `watch` the scorer after each segment, when its records are that segment's.
    pub fn advance(&mut self, until_ns: i64, threads: Threads, mut watch: impl FnMut(&Scorer)) {
        let Engine { player, runner, .. } = &mut self.engine;
        player.play(until_ns, threads, |segment, until_ns| {
            self.scorer.hear(runner, segment, until_ns);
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
        self.scorer.epochs(&self.engine.runner)
    }

    /// Writes a snapshot preset, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        snapshot::save(path, &self.engine, self.history().to_saved(self.engine.now_ns()))
    }

    /// Counted from 1.
    pub fn epoch_number(&self, epoch: &EpochScores) -> i64 {
        let is_generated = self.engine.input.is_generated();
        if is_generated { epoch.number(self.preset().settings.input.epoch_ns()) } else { 1 }
    }

    pub fn outcome(&self) -> Outcome {
        self.scorer.outcome(&self.engine.runner)
    }

    pub fn history(&self) -> &History {
        &self.scorer.history
    }

    pub fn preset(&self) -> &Preset {
        &self.engine.runner.preset
    }
}
