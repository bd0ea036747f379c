//! Keeps a source going: connects, reads, and connects again when it drops.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use firstsight_base::error::{Error, Result, excerpt};

use crate::intake::{GapCause, Intake, Received};
use crate::link::{Flow, TICK};
use crate::sources::{Origin, Source};

const RETRY: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    /// With why it cannot be reached, once that is known.
    Waiting(Option<String>),
    Hearing,
    Quiet,
    /// With why.
    Dropped(String),
    Ended,
}

impl State {
    pub fn is_a_fault(&self) -> bool {
        matches!(self, Self::Waiting(Some(_)) | Self::Quiet | Self::Dropped(_))
    }

    pub fn describe(&self, source: &str) -> String {
        match self {
            Self::Waiting(None) => format!("Waiting for {source}."),
            Self::Waiting(Some(why)) => format!("Waiting for {source}, and trying again: {why}."),
            Self::Hearing => format!("Connected to {source}, and listening."),
            Self::Quiet => format!("Connected to {source}, but it is quiet."),
            Self::Dropped(why) => format!("Lost {source}, and trying to connect again: {why}."),
            Self::Ended => format!("No longer listening to {source}."),
        }
    }
}

/// When messages came.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub read_at: Instant,
    /// When the source last had nothing waiting. They may have lain in its buffers since.
    pub not_before: Instant,
}

pub struct Delivery {
    pub heard: Vec<Received>,
    pub arrival: Arrival,
}

pub struct Feed {
    pub state: State,
    origin: Origin,
    source: Option<Box<dyn Source>>,
    intake: Intake,
    drained_at: Instant,
    retry_at: Instant,
}

impl Feed {
    /// `known` are the first inputs' ids, and `wait` is the wait for order.
    pub fn new(origin: Origin, known: Vec<String>, wait: Duration) -> Self {
        let now = Instant::now();
        let intake = Intake::new(known, wait, now);
        Self {
            state: State::Waiting(None),
            origin,
            source: None,
            intake,
            drained_at: now,
            retry_at: now,
        }
    }

    /// Takes a tick, or as long as an attempt to connect does. Only a local source can fail for good.
    pub fn step(&mut self) -> Result<Delivery> {
        let (began, not_before) = (Instant::now(), self.drained_at);
        match self.source.as_mut().map(|source| source.read(&mut self.intake)) {
            None => self.connect()?,
            Some(Ok(Flow::More)) => self.state = State::Hearing,
            Some(Ok(Flow::Drained)) => {
                // Had the process been suspended in the read, its end would prove nothing.
                self.drained_at = self.intake.now().min(began + TICK);
                let is_quiet = self.intake.idle();
                if is_quiet && self.origin.is_remote() {
                    self.intake.interrupt(GapCause::Quiet);
                }
                self.state = if is_quiet { State::Quiet } else { State::Hearing };
            }
            Some(Ok(Flow::Ended)) => return Ok(self.finish()),
            Some(Err(error)) => {
                (self.source, self.retry_at) = (None, Instant::now() + RETRY);
                self.intake.interrupt(GapCause::Dropped);
                self.state = State::Dropped(self.explain(&error)?);
            }
        }
        Ok(Delivery {
            heard: self.intake.take(),
            arrival: Arrival { read_at: self.intake.now(), not_before },
        })
    }

    fn connect(&mut self) -> Result<()> {
        if Instant::now() < self.retry_at {
            std::thread::sleep(TICK);
            return Ok(());
        }
        match self.origin.open() {
            Ok(source) => (self.source, self.drained_at) = (Some(source), Instant::now()),
            Err(error) => {
                let why = self.explain(&error)?;
                if !matches!(self.state, State::Dropped(_)) {
                    self.state = State::Waiting(Some(why));
                }
                self.retry_at = Instant::now() + RETRY;
            }
        }
        Ok(())
    }

    fn explain(&self, error: &io::Error) -> Result<String> {
        if !self.origin.is_remote() {
            let cause = format!("cannot be read: {error}");
            return Err(
                Error::new(cause, "Pipe lines of time_s,neuron into it").at(self.origin.name())
            );
        }
        Ok(match error.kind() {
            ErrorKind::ConnectionRefused => "nothing answers on that port".to_owned(),
            ErrorKind::InvalidData => format!("{}; check the port", excerpt(&error.to_string())),
            _ => error.to_string(),
        })
    }

    /// Gives all that still waits.
    pub fn finish(&mut self) -> Delivery {
        (self.source, self.state) = (None, State::Ended);
        self.intake.finish();
        let arrival = Arrival { read_at: self.intake.now(), not_before: self.drained_at };
        Delivery { heard: self.intake.take(), arrival }
    }
}
