//! The clock and the usual counts that patterns of about one length share.

use std::sync::Arc;

use super::constants::REMEMBERED_LENGTHS;
use super::counts::{LEVELS, STRIDES, Scale, TICKS, Tally, Window, width_ticks};
use super::log::Log;

/// After so many silent ticks, nothing is left to settle, and a bank waits for the next spike.
pub const IDLE_TICKS: i64 = 3 * TICKS;

#[derive(Clone, Copy)]
pub struct Clock {
    pub origin_ns: i64,
    /// The last that is done.
    pub tick: i64,
    /// Whether the origin is where a trial starts.
    pub is_at_pause: bool,
    pub last_spike_ns: i64,
}

#[derive(Clone, Default)]
pub struct Bank {
    pub tick_ns: i64,
    pub clock: Option<Clock>,
    pub tallies: [Tally; LEVELS],
    /// As the tallies were a while ago, since each change means new weights.
    pub scales: Arc<[Scale; LEVELS]>,
    /// All that it has tallied, and at how many it takes new scales.
    pub ticks: i64,
    pub rescaling_ticks: i64,
}

impl Bank {
    /// For a pattern that comes from another recording.
    pub fn unheard(tick_ns: i64, inputs: usize) -> Self {
        let mut bank = Self { tick_ns, ..Self::default() };
        bank.rescale(inputs);
        bank
    }

    pub fn due_ns(&self) -> i64 {
        self.clock.map_or(i64::MAX, |it| it.origin_ns + (it.tick + 1) * self.tick_ns)
    }

    /// Gives whether the spike has woken it.
    pub fn hear(&mut self, time_ns: i64, log: &Log) -> bool {
        if let Some(clock) = &mut self.clock {
            clock.last_spike_ns = time_ns;
            return false;
        }
        let earliest_ns = time_ns - TICKS * self.tick_ns;
        let pause_ns = log.pause_before(time_ns).filter(|&it| it >= earliest_ns);
        let origin_ns = pause_ns.unwrap_or(if self.ticks == 0 { time_ns } else { earliest_ns });
        self.clock = Some(Clock {
            origin_ns,
            tick: 0,
            is_at_pause: pause_ns.is_some(),
            last_spike_ns: time_ns,
        });
        true
    }

    /// Counts the level's window that ends at the present tick, if there is one and it was all observed.
    pub fn count(
        &self,
        level: usize,
        log: &Log,
        until_ns: i64,
        inputs: usize,
        window: &mut Window,
    ) -> bool {
        let Some(Clock { origin_ns, tick, .. }) = self.clock else { return false };
        let [start_ns, end_ns] =
            [tick - width_ticks(level), tick].map(|it| origin_ns + it * self.tick_ns);
        let is_observed = start_ns >= origin_ns
            && end_ns <= until_ns.saturating_add(STRIDES[level] * self.tick_ns / 2);
        if is_observed {
            window.count(inputs, log.slices(start_ns..end_ns.min(until_ns)));
        }
        is_observed
    }

    pub fn rescale(&mut self, inputs: usize) {
        self.scales = Arc::new(self.tallies.each_ref().map(|it| it.scale(inputs)));
        self.rescaling_ticks = self.ticks + (self.ticks / 4).clamp(TICKS, 64 * TICKS);
        if self.tallies[LEVELS - 1].windows > REMEMBERED_LENGTHS * TICKS as f32 {
            self.tallies.iter_mut().for_each(Tally::halve);
        }
    }
}
