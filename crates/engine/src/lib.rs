//! The paper: its generated input, its network, the history of a run, and the simulation that
//! joins them. A simulation can run the one-pass learner in the network's place.
//!
//! It must never know how a spike file is read, the search, a figure or a window.

pub mod history;
pub mod input;
pub mod network;
#[cfg(any(test, feature = "bench"))]
pub mod plain;
pub mod simulation;
