//! What every source does.

use std::io;

use firstsight_base::error::Error;

use crate::intake::Intake;
use crate::link::Flow;

/// Of a line, or of a message's JSON.
pub const MAX_MESSAGE_BYTES: usize = 64 << 10;

pub trait Source {
    /// Waits a tick at most, sets the intake's moment, and gives it what has come.
    fn read(&mut self, intake: &mut Intake) -> io::Result<Flow>;
}

pub fn too_long() -> Error {
    let cause = format!("a message is longer than the limit of {} kB", MAX_MESSAGE_BYTES >> 10);
    Error::new(cause, "Send one spike in each line or message")
}
