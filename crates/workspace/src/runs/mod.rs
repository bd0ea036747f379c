//! The runs, their timed changes, and undo.

pub mod changes;
pub mod edits;
pub mod entry;
pub mod list;
