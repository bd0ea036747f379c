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

// The types here are the stable interface. They wrap or copy the inner crates', which promise nothing.
#![warn(missing_docs)]

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod library;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use library::{
    EpochScores, Error, Event, EventKind, Learner, Pattern, Preset, Simulation, discover, learn,
};
