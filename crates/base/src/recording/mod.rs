//! Spikes in memory, with their trials, gaps and labels, and how they were read.

mod clock;
mod coverage;
mod label_clock;
mod labels;
mod order;
mod outline;
mod reading;
mod segment;
mod spikes;
mod tape;

pub use clock::{Clock, UnitChoice};
pub use coverage::{Coverage, Trial, holds, joined, total_ns, without};
pub use labels::Labels;
pub use order::{in_natural_order, natural_order};
pub use outline::{Outline, Variable};
pub use reading::{Format, Reading};
pub use segment::{Occurrence, PatternId, Segment, Spike};
pub use spikes::{Rates, Recording, playing_span_ns};
pub use tape::{Passage, Tape};
