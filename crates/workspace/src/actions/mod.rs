//! What is done to a workspace across its parts. `branching`, `switching`, `patterns`, `curating`,
//! `listening`,
//! `editing`, `opening`, `restoring`, `saving` and `polling` each use only those before them.

mod branching;
mod curating;
mod editing;
mod listening;
mod opening;
mod patterns;
mod polling;
mod restoring;
mod saving;
mod showing;
mod switching;

pub use switching::FIRST_PRESET;
