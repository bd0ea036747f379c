//! Work that takes many simulations, or a very long one.
//!
//! It must never know a spike file's format, a workspace or a window.

pub mod lifetime;
pub mod trials;
pub mod tuning;
