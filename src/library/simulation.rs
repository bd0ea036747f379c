use std::path::Path;

use firstsight_engine::simulation::{self, Setup};
use firstsight_workspace::{Request, open_input};

use super::error::Error;
use super::preset::Preset;
use super::results::{EpochScores, Event};

/// One run of a [`Preset`]. The preset alone decides its events.
pub struct Simulation(simulation::Simulation);

impl Simulation {
    /// Starts a run, reading the preset's spike file if it names one.
    pub fn new(preset: &Preset) -> Result<Self, Error> {
        let setup = open_input(&preset.0).and_then(|input| Setup::new(preset.0.clone(), input));
        setup.map(Self::from_setup).map_err(Error)
    }

    /// Opens a preset file. A snapshot goes on from where it was saved.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Request::for_preset(path).open().map(Self::from_setup).map_err(Error)
    }

    fn from_setup(setup: Setup) -> Self {
        Self(simulation::Simulation::from_setup(setup))
    }

    /// Takes every input spike before this simulated time.
    pub fn run_until(&mut self, time_s: f64) {
        self.0.run_until(time_s);
    }

    /// The simulated time reached.
    pub fn time_s(&self) -> f64 {
        self.0.time_s()
    }

    /// The events so far, in order. Past 400,000 records, or 700,000 where neurons sleep, the oldest are dropped.
    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.0.events().map(Event::of)
    }

    /// The scores of each epoch so far. The last may be unfinished.
    pub fn epochs(&self) -> Vec<EpochScores> {
        self.0.epochs().into_iter().map(EpochScores::of).collect()
    }

    /// Writes a snapshot preset, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.0.save(path).map_err(Error)
    }
}
