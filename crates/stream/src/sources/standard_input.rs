//! Lines of text on standard input.

use std::io::{self, ErrorKind, Read};
use std::time::Instant;

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::lines::Lines;
use super::source::Source;
use crate::intake::Intake;
use crate::link::{Flow, READ_BYTES, TICK};

pub struct StandardInput {
    chunks: Receiver<io::Result<Vec<u8>>>,
    lines: Lines,
}

impl StandardInput {
    /// A read of it cannot time out, so a thread of its own waits there.
    pub fn open(lines: Lines) -> io::Result<Self> {
        let (sender, chunks) = crossbeam_channel::bounded(4);
        let read = move || {
            let (mut input, mut buffer) = (io::stdin().lock(), vec![0; READ_BYTES]);
            loop {
                let chunk = match input.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    read => read.map(|bytes| buffer[..bytes].to_vec()),
                };
                if sender.send(chunk).is_err() {
                    return;
                }
            }
        };
        std::thread::Builder::new().name("standard input".to_owned()).spawn(read)?;
        Ok(Self { chunks, lines })
    }
}

impl Source for StandardInput {
    fn read(&mut self, intake: &mut Intake) -> io::Result<Flow> {
        let chunk = self.chunks.recv_timeout(TICK);
        intake.set_now(Instant::now());
        match chunk {
            Ok(bytes) => {
                let bytes = bytes?;
                self.lines.take(&bytes, intake);
                Ok(if self.chunks.is_empty() { Flow::after(bytes.len()) } else { Flow::More })
            }
            Err(RecvTimeoutError::Timeout) => Ok(Flow::Drained),
            Err(RecvTimeoutError::Disconnected) => {
                self.lines.finish(true, intake);
                Ok(Flow::Ended)
            }
        }
    }
}
