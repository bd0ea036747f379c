//! What `benches/` runs.

mod brian;
mod engine;
#[cfg(feature = "gui")]
mod listening;
mod measure;
mod scaling;
#[cfg(feature = "gui")]
mod screen;
#[cfg(feature = "gui")]
mod window;

pub use engine::engine;
#[cfg(feature = "gui")]
pub use window::window;
