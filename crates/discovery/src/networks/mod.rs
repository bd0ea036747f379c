//! Turns the patterns into networks: one that learns them live, and one that detects them.

pub mod detectors;
pub mod live;
pub mod rehearsal;
