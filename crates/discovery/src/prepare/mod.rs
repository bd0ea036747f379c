//! From a recording to the trains that are searched: cleaned, in ticks, and with their background.

pub mod cleaning;
pub mod clock;
pub mod gain;
pub mod halves;
pub mod prepared;
pub mod trains;
