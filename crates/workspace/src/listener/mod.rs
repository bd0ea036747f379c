//! The one-pass learner on a live stream, with its files and its triggers. It never goes back in
//! time, and nothing else sends a trigger.
//!
//! `ear` reads the source, `mind` learns and announces, and `scribe` writes. Each has a thread, so
//! that a slow learner loses no spikes and a slow disk delays no trigger. `handle` runs the three.

mod ear;
mod growing_file;
mod handle;
mod mind;
mod plan;
mod protocol;
mod scribe;
mod ttl;

pub use handle::Listener;
pub use plan::Plan;
pub use protocol::{Command, Ending, Report, Status, Stride};
pub use scribe::{LABELS_FILE, SPIKES_FILE};
