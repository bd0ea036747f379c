//! What the search finds in a recording, and what the user makes of it.

pub mod search;
pub mod state;
pub mod undoable;
