//! What `benches/` runs.

mod brian;
mod engine;
mod measure;
mod scaling;
#[cfg(feature = "gui")]
mod window;

pub use engine::engine;
#[cfg(feature = "gui")]
pub use window::window;
