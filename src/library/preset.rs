use std::fmt::{self, Debug};
use std::path::Path;

use firstsight_base::preset;

use super::error::Error;

/// Everything that decides a run: parameters, a seed, the input, and timed changes.
///
/// The default is the paper's intermittent condition with seed 1.
#[derive(Clone, Default, PartialEq)]
pub struct Preset(pub(super) preset::Preset);

impl Preset {
    /// One of `intermittent`, `dense`, `static`, `static-dense`, `continual`, `lifelong` and
    /// `consolidated`.
    pub fn built_in(name: &str) -> Result<Self, Error> {
        preset::Preset::built_in(name).map(Self).map_err(Error)
    }

    /// Reads a preset file. Of a snapshot, it reads the settings alone.
    pub fn load(path: &Path) -> Result<Self, Error> {
        preset::Preset::load(path).map(Self).map_err(Error)
    }

    /// Writes a preset file, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.0.save(path).map_err(Error)
    }

    /// Chooses the seed of the generated input and of any initial neurons.
    pub fn set_seed(&mut self, seed: u64) {
        self.0.seed = seed;
    }

    /// Sets a parameter's starting value, as `--set KEY=VALUE` does.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.0.set(key, value).map_err(Error)
    }
}

impl Debug for Preset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
