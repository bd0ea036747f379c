//! The one place where messages are applied.

mod apply;
mod browse;
mod exhibit;
mod files;
mod listen;
mod navigate;
mod news;
mod scene;
mod state;
mod tour;

pub use state::AppState;
