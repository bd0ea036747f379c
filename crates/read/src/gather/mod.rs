//! Where every layout puts its spikes, and how they become a recording.

pub mod choice;
pub mod conditions;
pub mod doubts;
pub mod finish;
pub mod gaps;
pub mod ids;
pub mod import;
pub mod notes;
pub mod spikes;
pub mod times;
pub mod trials;
