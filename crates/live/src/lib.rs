//! The simulation thread, and the window's side of the conversation with it.
//!
//! It must never know a workspace, a search or a figure.
//!
//! The window's [`Session`] owns the history and the checkpoints. The thread owns only an engine:
//! [`protocol::Command`]s go in and [`protocol::Update`]s come out.

mod checkpoints;
mod detail;
mod protocol;
mod reveal;
mod run;
mod session;
mod task;
#[cfg(test)]
mod tests;
mod worker;

pub use checkpoints::IDLE_BUDGET_BYTES;
pub use detail::{Detail, InputSpike, Sample, Watch};
pub use protocol::{Inspected, Pace};
pub use reveal::reveal_order;
pub use run::Run;
pub use run::StreamUpdate;
pub use session::{Fork, Session};
pub use task::{Task, Waker};
