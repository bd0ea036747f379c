//! The user's work, and the tasks that make it. It saves and restores itself.
//!
//! It must never know the window or the command line.
//!
//! `request`, `learning` and `listening` are the tasks that the commands use too. The parts
//! `keeping`, `findings`, `recordings`, `runs`, `sweeps`, `listening` and `loading` each own their
//! state, and use only those before them. `state` holds the parts, and `actions` work across them.

mod actions;
mod examples;
mod findings;
mod keeping;
mod learning;
pub mod listening;
mod loading;
mod news;
mod recordings;
mod request;
mod runs;
mod state;
mod sweeps;
#[cfg(test)]
mod tests;

pub use actions::FIRST_PRESET;
pub use examples::{add_examples, expect};
pub use findings::numbering::Numbering;
pub use keeping::manifest::{RunId, ViewState};
pub use learning::{LEARNING_FILES, learning_setup, listening_preset};
pub use loading::{Opened, Opening, Unread};
pub use news::News;
pub use recordings::dataset::Dataset;
pub use recordings::preview::ReadAttempt;
pub use request::{Request, open_input};
pub use runs::changes::{ChangeEdit, describe as describe_change, gestures};
pub use runs::entry::{Entry, as_tree};
pub use state::Workspace;
pub use sweeps::Sweep;
