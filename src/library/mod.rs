//! The stable library.

mod error;
mod patterns;
mod preset;
mod results;
mod simulation;

pub use error::Error;
pub use patterns::{Learner, Pattern, discover, learn};
pub use preset::Preset;
pub use results::{EpochScores, Event, EventKind};
pub use simulation::Simulation;
