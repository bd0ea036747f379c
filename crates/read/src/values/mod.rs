//! What a number, a name or a unit in a file means. Every other part of the reader uses these.

pub mod calendar;
pub mod cell;
pub mod clock;
pub mod names;
pub mod number;
