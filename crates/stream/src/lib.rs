//! Sources of live spikes, and triggers. Only this crate knows sockets, and it only ever connects.
//!
//! It must never know a learner, or write a file.
//!
//! Imports go one way: `address`, `link` and `zmq` reach a rig. `intake` puts what is heard on one
//! clock and in order, each of the `sources` fills it, and `feed` keeps a source going.
//! `triggers` pulse a rig's lines.

mod address;
mod feed;
mod intake;
mod link;
#[cfg(any(test, feature = "testing"))]
pub mod mock;
mod sources;
#[cfg(test)]
mod tests;
mod triggers;
mod zmq;

pub use address::{Endpoint, Line};
pub use feed::{Arrival, Delivery, Feed, State};
pub use intake::{GapCause, MAX_INPUTS, Received};
pub use sources::Origin;
pub use triggers::{Outcome, Pulse, Told, TriggerRules, Triggers};
