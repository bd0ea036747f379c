//! From messages as they come to passages: on one clock, in order, and with their gaps.

mod clocks;
mod names;
mod order;

use std::ops::Range;
use std::time::{Duration, Instant};

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Passage, natural_order};
use firstsight_base::time::{NEVER_NS, SECOND};

use clocks::{Clocks, Step};
use names::Names;
use order::Order;

pub const MAX_INPUTS: usize = 20_000;
const MAX_STREAMS: usize = 64;
const MAX_TTL_LINES: usize = 1024;
const MAX_WAITING_EDGES: usize = 4096;
/// When nothing has come for the wait and this much more, nothing earlier is expected.
const LULL: Duration = Duration::from_millis(100);
/// A source that has sent nothing for this long is quiet.
const QUIET: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapCause {
    Quiet,
    Dropped,
    Restart,
    /// A file that is played has it.
    Recorded,
}

impl GapCause {
    pub fn is_a_fault(self) -> bool {
        self != Self::Recorded
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::Quiet => "the source was quiet",
            Self::Dropped => "the connection dropped",
            Self::Restart => "the clock started again",
            Self::Recorded => "the file has a gap",
        }
    }
}

#[derive(Debug)]
pub enum Received {
    Passage(Passage),
    /// Comes before the passage that ends it.
    Gap(Range<i64>, GapCause),
    /// This stream's clock reads zero at this time, from now on.
    Zero {
        stream: String,
        time_ns: i64,
    },
    /// A TTL line has risen or fallen.
    Edge {
        line: String,
        time_ns: i64,
        is_high: bool,
    },
    /// A message that was skipped.
    Bad(Error),
}

/// On its stream's own clock.
struct Edge {
    stream: usize,
    line: usize,
    own_ns: i64,
    is_high: bool,
    /// The present when it came.
    after_ns: i64,
}

pub struct Intake {
    inputs: Names,
    streams: Names,
    lines: Names,
    /// How many inputs have been told of.
    told_inputs: usize,
    clocks: Clocks,
    order: Order,
    wait: Duration,
    late: Vec<(i64, u32)>,
    /// They are placed by the spikes that follow them.
    edges: Vec<Edge>,
    /// The end of the last passage.
    until_ns: Option<i64>,
    /// Why nothing has been heard since then.
    gap: Option<GapCause>,
    now: Instant,
    heard_at: Instant,
    heard: Vec<Received>,
}

impl Intake {
    /// `known` are the first inputs' ids, whether they spike or not.
    pub fn new(known: Vec<String>, wait: Duration, now: Instant) -> Self {
        let wait_ns = wait.as_nanos() as i64;
        Self {
            told_inputs: known.len(),
            inputs: Names::new(known, MAX_INPUTS, "inputs"),
            streams: Names::new(Vec::new(), MAX_STREAMS, "streams"),
            lines: Names::new(Vec::new(), MAX_TTL_LINES, "TTL lines"),
            clocks: Clocks::new(wait_ns),
            order: Order::new(wait_ns),
            wait,
            late: Vec::new(),
            edges: Vec::new(),
            until_ns: None,
            gap: None,
            now,
            heard_at: now,
            heard: Vec::new(),
        }
    }

    /// The messages that follow came at this moment.
    pub fn set_now(&mut self, now: Instant) {
        self.now = now;
    }

    pub fn now(&self) -> Instant {
        self.now
    }

    pub fn spike(&mut self, stream: &str, own_ns: i64, id: &str) -> Result<()> {
        let (stream, input) = (self.streams.number(stream)?, self.inputs.number(id)?);
        self.heard_at = self.now;
        self.clocks.spike(stream as usize, own_ns, input, self.now);
        self.follow_clocks();
        if !self.edges.is_empty() && !self.clocks.is_in_doubt() {
            self.place_edges();
        }
        Ok(())
    }

    /// Nothing earlier is still to come, in a source that has one stream.
    pub fn mark(&mut self, own_ns: i64) {
        self.heard_at = self.now;
        if let Some(time_ns) = self.clocks.read(0, own_ns).filter(|_| !self.clocks.is_in_doubt()) {
            self.clocks.reach(time_ns, self.now);
            self.follow_clocks();
            self.order.release_before(time_ns);
        }
    }

    pub fn edge(&mut self, stream: &str, own_ns: i64, line: &str, is_high: bool) -> Result<()> {
        let (stream, line) =
            (self.streams.number(stream)? as usize, self.lines.number(line)? as usize);
        let after_ns = self.clocks.present_ns().unwrap_or(NEVER_NS);
        self.edges.push(Edge { stream, line, own_ns, is_high, after_ns });
        if self.edges.len() >= MAX_WAITING_EDGES {
            self.place_edges();
        }
        Ok(())
    }

    /// Counts a message that could not be used.
    pub fn check(&mut self, outcome: Result<()>) {
        self.heard.extend(outcome.err().map(Received::Bad));
    }

    fn place_edges(&mut self) {
        for Edge { stream, line, own_ns, is_high, after_ns } in std::mem::take(&mut self.edges) {
            let time_ns = self.clocks.place_event(stream, own_ns, after_ns, self.now);
            self.follow_clocks();
            self.heard.push(Received::Edge {
                line: self.lines.all[line].clone(),
                time_ns,
                is_high,
            });
        }
    }

    fn follow_clocks(&mut self) {
        let mut steps = std::mem::take(&mut self.clocks.steps);
        for step in steps.drain(..) {
            match step {
                Step::Spike(time_ns, input) if self.order.add(time_ns, input) => {}
                Step::Spike(time_ns, input) => self.late.push((time_ns, input)),
                Step::Reach(time_ns) => self.order.reach(time_ns),
                Step::Restart(end_ns) => self.open_gap(end_ns, GapCause::Restart),
                Step::Zero(stream, time_ns) => self
                    .heard
                    .push(Received::Zero { stream: self.streams.all[stream].clone(), time_ns }),
            }
        }
        self.clocks.steps = steps;
    }

    fn open_gap(&mut self, after_ns: i64, cause: GapCause) {
        self.order.release_up_to(after_ns);
        self.cut_passage();
        if cause != GapCause::Quiet || self.gap.is_none() {
            self.gap = Some(cause);
        }
    }

    /// What comes next does not follow on from what came so far.
    pub fn interrupt(&mut self, cause: GapCause) {
        self.clocks.review(self.now, cause != GapCause::Quiet);
        self.stop_waiting();
        self.clocks.present_ns().into_iter().for_each(|it| self.open_gap(it, cause));
    }

    fn stop_waiting(&mut self) {
        self.clocks.trust_leap(self.now);
        self.follow_clocks();
        self.clocks.present_ns().into_iter().for_each(|it| self.order.release_up_to(it));
    }

    /// The source has nothing waiting. Gives whether it is quiet.
    pub fn idle(&mut self) -> bool {
        let silence = self.now.saturating_duration_since(self.heard_at);
        self.clocks.review(self.now, false);
        self.follow_clocks();
        if silence > self.wait + LULL {
            self.stop_waiting();
            if !self.clocks.is_in_doubt() && self.clocks.present_ns().is_some() {
                self.place_edges();
            }
        }
        silence > QUIET
    }

    pub fn finish(&mut self) {
        self.clocks.review(self.now, true);
        self.stop_waiting();
        self.place_edges();
        self.order.release_up_to(i64::MAX);
    }

    fn cut_passage(&mut self) {
        let mut spikes = self.order.take();
        let (names, first_ns) = (&self.inputs.all, spikes.first().map(|it| it.0));
        for ties in spikes.chunk_by_mut(|one, other| one.0 == other.0) {
            ties.sort_by(|one, other| {
                natural_order(&names[one.1 as usize], &names[other.1 as usize])
            });
        }
        // Time stands still before the first spike, and in a gap.
        let moves = first_ns.is_some() || self.until_ns.is_some() && self.gap.is_none();
        let Some(until_ns) = if moves { Some(self.order.frontier_ns) } else { self.until_ns }
            .filter(|&it| Some(it) != self.until_ns || !self.late.is_empty())
        else {
            return;
        };
        let mut gap_ns = None;
        if let (Some(from_ns), Some(to_ns)) = (self.until_ns.replace(until_ns), first_ns)
            && let Some(cause) = self.gap.take()
            // A source that was only slow has left nothing out.
            && to_ns - from_ns >= if cause == GapCause::Quiet { SECOND } else { 1 }
        {
            self.heard.push(Received::Gap(from_ns..to_ns, cause));
            gap_ns = Some(from_ns..to_ns);
        }
        let names = names[std::mem::replace(&mut self.told_inputs, names.len())..].to_vec();
        let late = std::mem::take(&mut self.late);
        self.heard.push(Received::Passage(Passage { names, gap_ns, spikes, late, until_ns }));
    }

    pub fn take(&mut self) -> Vec<Received> {
        self.cut_passage();
        std::mem::take(&mut self.heard)
    }
}
