//! The stable library.

mod error;
mod preset;
mod results;
mod simulation;

pub use error::Error;
pub use preset::Preset;
pub use results::{EpochScores, Event, EventKind};
pub use simulation::Simulation;
