//! The charts that only the window has, as they need what is simulated again for the view.

mod input;
mod moment;
mod potential;
mod timeline;
mod weights;

pub use moment::Moment;
pub use timeline::{Timeline, growth};
pub use weights::{weight_change, weight_histogram};
