//! What `benches/` and `fuzz/` run. It lives here because it uses private parts.

mod brian;
mod engine;
mod measure;
mod scaling;
#[cfg(feature = "gui")]
mod window;

pub use engine::engine;
#[cfg(feature = "gui")]
pub use window::window;

pub use crate::input::{check_readers, unpack_lzf};
