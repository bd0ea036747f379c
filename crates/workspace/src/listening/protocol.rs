//! What passes between a listener and its owner.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use firstsight_base::error::Error;
use firstsight_base::interrupt;
use firstsight_base::preset::{Example, Parameter, Preset};
use firstsight_base::recording::{Labels, Passage};
use firstsight_learner::{Announcement, Event, Knowledge, Learner};
use firstsight_live::Waker;
use firstsight_pattern::PatternList;
use firstsight_stream::{Line, Pulse, State};

pub enum Command {
    Set(&'static Parameter, f64),
    SetCertainty(f32),
    Show(Example),
    /// These have the learner's own numbers.
    SetVerdicts(PatternList),
    /// Just these, from now on.
    Arm(Vec<(u32, Line)>),
}

pub enum Report {
    State(State),
    Announced(Announcement),
    Confirmed {
        time_ns: i64,
        pattern: u32,
    },
    Pulse(Pulse),
    Remark(String),
    Warning(String),
    /// It goes on regardless.
    Error(Error),
    /// This and the next two are only for a listener that is watched.
    Batch(Box<Batch>),
    /// With one more timed change, at the end of the last batch.
    Changed(Arc<Preset>),
    Labels(Arc<Labels>),
}

/// A passage, and what the learner made of it.
pub struct Batch {
    pub passage: Arc<Passage>,
    pub events: Vec<Event>,
    /// Now and then, the learner at its end, and how many spikes it has heard.
    pub checkpoint: Option<(Learner, u64)>,
}

#[derive(Clone, Debug)]
pub struct Status {
    pub state: State,
    pub spikes: u64,
    /// Those that have spiked.
    pub inputs: usize,
    /// Of all inputs together, over about the last second of the stream.
    pub rate_hz: f64,
    pub late: u64,
    pub bad: u64,
    pub gaps: u64,
    /// How long the last spikes that the learner took had waited for it.
    pub lag: Duration,
    /// Why what is heard is not being written.
    pub writing_failure: Option<Error>,
}

impl Status {
    pub fn mishaps(&self) -> String {
        let counts = [(self.late, "late spike"), (self.bad, "bad message"), (self.gaps, "gap")];
        counts
            .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
            .join(", ")
    }
}

pub struct Ending {
    pub status: Status,
    /// From the first spike. `None` if there was none.
    pub span_ns: Option<std::ops::Range<i64>>,
    pub knowledge: Knowledge,
    pub ids: Vec<String>,
    /// From TTL events.
    pub labels: Arc<Labels>,
    /// What was not written, or not read.
    pub failure: Option<Error>,
}

/// What a listener's threads share.
pub struct Shared {
    status: Mutex<Status>,
    pub is_stopped: AtomicBool,
    /// The spikes and passages that wait for the learner.
    pub backlog: AtomicUsize,
    /// From TTL lines. Each waits until the learner has heard all of it.
    examples: Mutex<Vec<Example>>,
    reports: Sender<Report>,
    wake: Waker,
}

impl Shared {
    pub fn new(reports: Sender<Report>, wake: Waker) -> Self {
        let status = Status {
            state: State::Waiting(None),
            spikes: 0,
            inputs: 0,
            rate_hz: 0.0,
            late: 0,
            bad: 0,
            gaps: 0,
            lag: Duration::ZERO,
            writing_failure: None,
        };
        Self {
            status: Mutex::new(status),
            is_stopped: AtomicBool::new(false),
            backlog: AtomicUsize::new(0),
            examples: Mutex::default(),
            reports,
            wake,
        }
    }

    pub fn examples(&self) -> MutexGuard<'_, Vec<Example>> {
        self.examples.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn must_stop(&self) -> bool {
        self.is_stopped.load(Relaxed) || interrupt::is_requested()
    }

    pub fn tell(&self, report: Report) {
        // An owner that has gone waits only for the end.
        self.reports.send(report).ok();
        (self.wake)();
    }
}

/// Keeps a fault that comes again and again from flooding the user.
pub struct Throttle {
    free: u32,
    last: Option<Instant>,
}

impl Throttle {
    /// So many pass at once, and then one every five seconds.
    pub fn new(free: u32) -> Self {
        Self { free, last: None }
    }

    pub fn allows(&mut self) -> bool {
        let is_allowed = self.free > 0 || self.last.is_none_or(|it| it.elapsed().as_secs() >= 5);
        if is_allowed {
            (self.free, self.last) = (self.free.saturating_sub(1), Some(Instant::now()));
        }
        is_allowed
    }
}
