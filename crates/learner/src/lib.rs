//! One-shot learning on recorded spikes: each is heard once, in time order, with no settings.
//!
//! It must never know files, a clock, threads or labels.
//!
//! Imports go one way: `background` and `memory` hold what was heard, and `echo` notices that the
//! present repeats a moment of it. `template`, `matching` and `fit` make a `neuron`, `rivals`
//! and `population` decide which neurons stay, and `learner` runs them all.
//! `docs/learning.md` has the method.

mod background;
mod constants;
mod echo;
mod fit;
mod learner;
mod matching;
mod memory;
mod neuron;
mod population;
mod report;
mod rivals;
mod saved;
mod shown;
mod sight;
mod teach;
mod template;
#[cfg(test)]
mod tests;

pub use learner::{Announcer, Learner, MAX_RATE_HZ};
pub use report::{Announcement, Event, EventKind, FULL_NOTE, Knowledge};
pub use teach::teach;
