//! Spikes in memory, with their trials, gaps and labels, and how they were read.

mod clock;
mod coverage;
mod labels;
mod reading;
mod segment;
mod spikes;

pub use clock::{Clock, UnitChoice};
pub use coverage::{Coverage, Trial, holds, joined, total_ns, without};
pub use labels::Labels;
pub use reading::{Format, Reading};
pub use segment::{Occurrence, PatternId, Segment, Spike};
pub use spikes::{Rates, Recording, playing_span_ns};
