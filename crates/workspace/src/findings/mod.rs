//! What the search finds in a recording, and what the user makes of it.

pub mod inquiry;
pub mod judged;
pub mod search;
