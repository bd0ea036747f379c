//! The one-pass learner on a live stream, with its files and its triggers. It never goes back in
//! time, and nothing else sends a trigger.
//!
//! `reading`, `learning` and `writing` each have a thread, so that a slow learner loses no spikes
//! and a slow disk delays no trigger. `listener` runs the three, and `state` is what a workspace
//! holds of them.

mod growing_file;
mod learning;
mod listener;
mod plan;
mod protocol;
mod reading;
mod state;
mod ttl;
mod writing;

pub use listener::Listener;
pub use plan::{ExampleLines, Plan};
pub use protocol::{Ending, Report, Status};
pub(crate) use state::Closed;
pub use state::Listening;
pub use writing::{LABELS_FILE, SPIKES_FILE};
