//! Whether a template beats chance, and by how much.

pub mod alignment;
pub mod held_out;
pub mod repeated_search;
pub mod rhythm;
pub mod surrogates;
pub mod tail;
