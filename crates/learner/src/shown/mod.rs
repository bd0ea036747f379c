//! Patterns that a person shows by example, and the neuron that counts spikes to find them again.
//!
//! Imports go one way: `log`, `counts`, `weights`, `potential`, `neuron`, `bank`, `detector`, `teaching`.

pub mod bank;
pub mod chance;
pub mod constants;
pub mod counts;
pub mod detector;
pub mod log;
pub mod neuron;
pub mod potential;
pub mod teaching;
pub mod weights;
