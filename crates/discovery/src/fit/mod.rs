//! Templates: members from occurrences, occurrences from members, and their exact times.

pub mod grow;
pub mod matching;
pub mod members;
pub mod speeds;
pub mod split;
mod stragglers;
pub mod template;
pub mod timing;
pub mod trials;
mod trim;
pub mod variants;
