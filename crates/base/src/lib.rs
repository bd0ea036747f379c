//! What every other crate stands on: time, errors, whole files, vectors, presets, and a recording
//! in memory.
//!
//! It must never know a spike file's format, a network or a window.

pub mod bundled;
pub mod checksum;
pub mod error;
pub mod files;
pub mod footprint;
pub mod interrupt;
pub mod packed;
pub mod preset;
pub mod recording;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
pub mod time;
pub mod vector;
