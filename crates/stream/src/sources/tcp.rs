//! Lines of text from a TCP server.

use std::io;
use std::time::Instant;

use super::lines::Lines;
use super::source::Source;
use crate::address::Endpoint;
use crate::intake::Intake;
use crate::link::{Flow, Link};

pub struct Tcp {
    link: Link,
    lines: Lines,
}

impl Tcp {
    pub fn open(endpoint: &Endpoint, lines: Lines) -> io::Result<Self> {
        Ok(Self { link: Link::connect(endpoint)?, lines })
    }
}

impl Source for Tcp {
    fn read(&mut self, intake: &mut Intake) -> io::Result<Flow> {
        let read = self.link.read();
        intake.set_now(Instant::now());
        let (bytes, flow) = read.inspect_err(|_| self.lines.finish(false, intake))?;
        self.lines.take(bytes, intake);
        Ok(flow)
    }
}
