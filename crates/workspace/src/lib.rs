//! The user's work, and the tasks that make it. It saves and restores itself.
//!
//! It must never know the window or the command line.
//!
//! `request`, `learning`, `live`, `listener`, `experiment` and `lifetime` are the tasks, which the
//! commands use too. The parts `keeping`, `findings`, `recordings`, `runs`, `tuning`, `loading` and
//! `listening` each own their state, and use only those before them. `state` holds the parts, and
//! `actions` work across them.

mod actions;
pub mod experiment;
mod findings;
mod keeping;
mod learning;
pub mod lifetime;
pub mod listener;
mod listening;
pub mod live;
mod loading;
mod news;
mod recordings;
mod request;
mod runs;
mod state;
#[cfg(test)]
mod tests;
mod tuning;

pub use actions::FIRST_PRESET;
pub use keeping::manifest::{Outlook, RunId};
pub use learning::{LEARNING_FILES, learning_setup, listening_preset, write_patterns};
pub use listening::{Listening, Tally};
pub use loading::{Opened, Opening, Unread};
pub use news::News;
pub use recordings::dossier::Dossier;
pub use recordings::preview::Sighting;
pub use request::{Request, open_input};
pub use runs::changes::{ChangeEdit, describe as describe_change, gestures};
pub use runs::entry::{Entry, as_tree};
pub use state::Workspace;
pub use tuning::advice::{Advice, Remedy, symptom};
pub use tuning::curves::Curve;
pub use tuning::probe::Outcome;
pub use tuning::review::{Review, tuned_ns};
pub use tuning::sliders::{main_parameters, slider_range};
pub use tuning::sweeps::Sweep;
