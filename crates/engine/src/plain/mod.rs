//! The model in scalar `f64`, written to be read beside `docs/model.md`. Tests compare the engine
//! with it, and benchmarks measure against it.

mod generator;
mod memory;
mod network;
mod neuron;

pub use generator::PlainGenerator;
pub use network::PlainNetwork;
