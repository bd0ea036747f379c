//! A spiking network that learns hidden spike patterns from a single occurrence.
//!
//! ```
//! let mut preset = firstsight::Preset::built_in("dense")?;
//! preset.set("neuron.threshold", "540")?;
//! let mut simulation = firstsight::Simulation::new(&preset)?;
//! simulation.run_until(2.0);
//! assert!(simulation.events().any(|event| event.kind == firstsight::EventKind::Spike));
//! # Ok::<(), firstsight::Error>(())
//! ```

// Some queries serve only the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

#[cfg(feature = "gui")]
mod app;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod checksum;
mod cli;
mod discovery;
mod error;
mod experiment;
mod figure;
mod files;
mod footprint;
mod history;
mod input;
mod interrupt;
mod lifetime;
mod live;
mod network;
mod packed;
#[cfg(any(test, feature = "bench"))]
mod plain;
mod preset;
mod simulation;
#[cfg(test)]
mod testing;
mod time;
mod vector;
#[cfg(feature = "gui")]
mod workspace;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use error::Error;
pub use history::EpochScores;
pub use network::{Event, EventKind};
pub use preset::Preset;
pub use simulation::Simulation;
