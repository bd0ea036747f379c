//! Puts each stream's clock on one that never goes back.
//!
//! One spike far behind is late, and one far ahead is stray. Only when more follow it has a clock
//! started again, or leapt.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use firstsight_base::time::{MAX_NS, SECOND, from_seconds};

/// Clocks that agree within this are taken as one.
const AGREEMENT_NS: i64 = 2 * SECOND;
/// So many spikes in a row that lie far behind are a restart, and so many once no more come soon.
const SURE_SPIKES: usize = 200;
const LIKELY_SPIKES: usize = 20;
const SOON: Duration = Duration::from_millis(500);

/// What the clocks make of the spikes, in order.
pub enum Step {
    Spike(i64, u32),
    /// The streams have got this far.
    Reach(i64),
    /// All of them stopped at this time, and start again.
    Restart(i64),
    /// This stream's clock reads zero at this time.
    Zero(usize, i64),
}

#[derive(Default)]
struct Clock {
    /// What is added to its times. `None` until it has been held against the others.
    zero_ns: Option<i64>,
    /// What it was last.
    told_zero_ns: i64,
    has_spikes: bool,
    /// Spikes in a row that lie far behind, on its own clock.
    behind: Vec<(i64, u32)>,
    /// When the first of those came, and the present then.
    behind_since: Option<(Instant, Present)>,
}

#[derive(Clone, Copy)]
struct Present {
    time_ns: i64,
    reached_at: Instant,
}

impl Present {
    fn elapsed_ns(self, now: Instant) -> i64 {
        from_seconds(now.saturating_duration_since(self.reached_at).as_secs_f64())
    }
}

pub struct Clocks {
    all: Vec<Clock>,
    /// That of the clock that started last.
    shared_zero_ns: i64,
    present: Option<Present>,
    /// The last spike, if it lay far ahead.
    leap_ns: Option<i64>,
    far_ns: i64,
    pub steps: Vec<Step>,
}

impl Clocks {
    pub fn new(wait_ns: i64) -> Self {
        Self {
            all: Vec::new(),
            shared_zero_ns: 0,
            present: None,
            leap_ns: None,
            far_ns: wait_ns + SECOND,
            steps: Vec::new(),
        }
    }

    pub fn present_ns(&self) -> Option<i64> {
        self.present.map(|it| it.time_ns)
    }

    pub fn is_in_doubt(&self) -> bool {
        self.all.iter().any(|it| !it.behind.is_empty())
    }

    fn clock(&mut self, stream: usize) -> &mut Clock {
        self.all.resize_with(self.all.len().max(stream + 1), Clock::default);
        &mut self.all[stream]
    }

    fn set_zero(&mut self, stream: usize, zero_ns: i64) {
        let clock = self.clock(stream);
        clock.zero_ns = Some(zero_ns);
        if std::mem::replace(&mut clock.told_zero_ns, zero_ns) != zero_ns {
            self.steps.push(Step::Zero(stream, zero_ns));
        }
    }

    /// A time that came within `came_ns`. If no known clock fits it, its arrival places it.
    fn place(&mut self, stream: usize, own_ns: i64, came_ns: RangeInclusive<i64>) -> i64 {
        let near_ns = came_ns.start() - AGREEMENT_NS..=came_ns.end() + AGREEMENT_NS;
        let known = [self.clock(stream).told_zero_ns, self.shared_zero_ns];
        let fitting =
            known.into_iter().find(|zero_ns| near_ns.contains(&shifted(own_ns, *zero_ns)));
        let zero_ns = fitting.unwrap_or(came_ns.end() - own_ns);
        self.set_zero(stream, zero_ns);
        shifted(own_ns, zero_ns)
    }

    /// The time of an event that came after the present was `after_ns`.
    pub fn place_event(&mut self, stream: usize, own_ns: i64, after_ns: i64, now: Instant) -> i64 {
        let Some(present) = self.present else { return own_ns };
        let has_spikes = self.clock(stream).has_spikes;
        let known_ns = self.read(stream, own_ns).filter(|_| has_spikes);
        let latest_ns = present.time_ns + present.elapsed_ns(now);
        known_ns.unwrap_or_else(|| self.place(stream, own_ns, after_ns..=latest_ns))
    }

    /// On the common clock, as far as is known.
    pub fn read(&mut self, stream: usize, own_ns: i64) -> Option<i64> {
        Some(shifted(own_ns, self.clock(stream).zero_ns?))
    }

    pub fn spike(&mut self, stream: usize, own_ns: i64, input: u32, now: Instant) {
        if !std::mem::replace(&mut self.clock(stream).has_spikes, true) {
            self.all[stream].zero_ns = None;
        }
        let Some(present) = self.present else {
            self.set_zero(stream, 0);
            self.steps.push(Step::Spike(own_ns, input));
            return self.reach(own_ns, now);
        };
        let latest_ns = present.time_ns + present.elapsed_ns(now);
        let time_ns = (self.read(stream, own_ns))
            .unwrap_or_else(|| self.place(stream, own_ns, present.time_ns..=latest_ns));
        let far_ns = self.far_ns;
        if time_ns < present.time_ns - far_ns {
            if self.all[stream].behind.last().is_some_and(|last| own_ns < last.0 - far_ns) {
                self.settle(stream, now);
                return self.spike(stream, own_ns, input, now);
            }
            let clock = &mut self.all[stream];
            clock.behind.push((own_ns, input));
            clock.behind_since.get_or_insert((now, present));
            if clock.behind.len() >= SURE_SPIKES {
                self.settle(stream, now);
            }
            return;
        }
        self.take_as_late(stream);
        self.steps.push(Step::Spike(time_ns, input));
        let reached_ns = match self.leap_ns.take() {
            _ if time_ns <= latest_ns + far_ns => time_ns,
            Some(leap_ns) if time_ns - leap_ns <= far_ns => time_ns,
            leap_ns => {
                self.leap_ns = Some(time_ns);
                leap_ns.unwrap_or(present.time_ns)
            }
        };
        self.reach(reached_ns, now);
    }

    pub fn reach(&mut self, time_ns: i64, now: Instant) {
        if self.present.is_none_or(|it| time_ns > it.time_ns) {
            self.present = Some(Present { time_ns, reached_at: now });
            self.steps.push(Step::Reach(time_ns));
        }
    }

    /// Nothing has followed the last spike, so it is taken at its word.
    pub fn trust_leap(&mut self, now: Instant) {
        self.leap_ns.take().into_iter().for_each(|leap_ns| self.reach(leap_ns, now));
    }

    /// Decides on the spikes that lie behind, where they have waited long enough.
    pub fn review(&mut self, now: Instant, is_last_chance: bool) {
        for stream in 0..self.all.len() {
            let Clock { behind, behind_since, .. } = &self.all[stream];
            let is_due =
                behind.len() >= LIKELY_SPIKES && behind_since.is_some_and(|it| now >= it.0 + SOON);
            if is_due || is_last_chance {
                self.settle(stream, now);
            }
        }
    }

    fn take_as_late(&mut self, stream: usize) {
        let Clock { behind, behind_since, told_zero_ns, .. } = &mut self.all[stream];
        *behind_since = None;
        self.steps.extend(
            behind.drain(..).map(|(ns, input)| Step::Spike(shifted(ns, *told_zero_ns), input)),
        );
    }

    fn settle(&mut self, stream: usize, now: Instant) {
        let Clock { behind, behind_since, .. } = &self.all[stream];
        let Some((since, then)) = behind_since.filter(|_| behind.len() >= LIKELY_SPIKES) else {
            return self.take_as_late(stream);
        };
        let first_ns = behind.iter().map(|it| it.0).min().unwrap_or_default();
        let mut zero_ns = then.time_ns - first_ns;
        let has_all_stopped = self.present_ns() == Some(then.time_ns);
        if has_all_stopped {
            zero_ns = ((zero_ns + then.elapsed_ns(since)).div_euclid(SECOND) + 2) * SECOND;
            self.steps.push(Step::Restart(then.time_ns));
            (self.shared_zero_ns, self.leap_ns) = (zero_ns, None);
            self.all.iter_mut().for_each(|it| it.zero_ns = None);
            self.reach(shifted(first_ns, zero_ns), now);
        }
        self.set_zero(stream, zero_ns);
        let mut again = Vec::new();
        for (other, clock) in
            self.all.iter_mut().enumerate().filter(|it| has_all_stopped || it.0 == stream)
        {
            clock.behind_since = None;
            again.extend(clock.behind.drain(..).map(|(own_ns, input)| (own_ns, other, input)));
        }
        again.sort_by_key(|it| it.0);
        for (own_ns, other, input) in again {
            if other == stream {
                self.steps.push(Step::Spike(shifted(own_ns, zero_ns), input));
                self.reach(shifted(own_ns, zero_ns), now);
            } else {
                self.spike(other, own_ns, input, now);
            }
        }
    }
}

fn shifted(own_ns: i64, zero_ns: i64) -> i64 {
    own_ns.saturating_add(zero_ns).clamp(1 - MAX_NS, MAX_NS - 2)
}
