//! What the one-pass learner knows, as charts and tables.

mod lanes;
pub mod tables;

pub use lanes::{Lanes, title};
