//! First guesses at patterns, at every time scale, and the templates that grow from the best.

pub mod candidates;
pub mod one_shot;
pub mod pairs;
