//! Whether a template beats chance, and by how much.

pub mod held_out;
pub mod repeated_search;
pub mod surrogates;
pub mod tail;
