//! The recordings in a workspace, each with its labels and its findings side by side.

pub mod dataset;
pub mod datasets;
pub mod preview;
pub mod spikes;
