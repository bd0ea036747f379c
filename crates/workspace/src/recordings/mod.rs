//! The recordings in a workspace, each with its labels and its findings side by side.

pub mod dossier;
pub mod preview;
pub mod shelf;
pub mod spikes;
