//! A recording's one list of patterns: what the search and the learner find, and what the user
//! makes of it.

pub mod numbering;
pub mod search;
pub mod undoable;
