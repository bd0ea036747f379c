//! The theme, small controls, and drawing a chart.

pub mod chart;
mod controls;
mod dots;
mod glyphs;
mod layers;
pub mod theme;

pub use controls::*;
pub use dots::Dots;
