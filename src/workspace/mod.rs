//! The user's work: runs, recordings, labels, findings and experiments, and the tasks that make
//! them. It saves and restores itself, and knows nothing of the window.
//!
//! `state` holds it. `branching`, `switching`, `patterns`, `editing`, `opening`, `restoring`,
//! `keeping` and `polling` act on it, each using only those before it.

mod archive;
mod branching;
mod changes;
mod curves;
mod editing;
mod edits;
mod folder;
mod judged;
mod keeper;
mod keeping;
mod manifest;
mod news;
mod opening;
mod patterns;
mod polling;
mod preview;
mod probe;
mod reading;
mod recordings;
mod restoring;
mod runs;
mod search;
mod spikes;
mod state;
mod sweeps;
mod switching;
#[cfg(test)]
mod tests;

pub use changes::{ChangeEdit, describe as describe_change, gestures};
pub use curves::{Curve, main_parameters, slider_range};
pub use manifest::{Outlook, RunId};
pub use news::News;
pub use preview::Sighting;
pub use reading::{Opened, unsettled};
pub use recordings::Dossier;
pub use runs::{Entry, as_tree};
pub use state::Workspace;
pub use sweeps::Sweep;
pub use switching::FIRST_PRESET;
