//! How the population's rate rises and falls. It is the background that patterns are scored against.

use std::ops::Range;

use crate::constants::GAIN_DEVIATIONS;

/// About this many events fall in the widest window.
const WIDEST_EVENTS: f32 = 2000.0;
const BUCKETS_PER_NAT: f32 = 4.0;
const BUCKETS: usize = 40;

pub struct Gain {
    /// For each cell of `1 << shift` ticks, the logarithm of the rate over its mean.
    logs: Vec<f32>,
    shift: u32,
    /// For each bucket of the logarithm from 0, the share of the time at or above it.
    shares_above: [f32; BUCKETS],
    pub events_per_tick: f32,
}

impl Gain {
    /// From wide windows to narrow ones, a count replaces the estimate wherever it refutes it.
    pub fn new(event_ticks: &[i32], stretches: &[Range<i32>], grain: i32) -> Self {
        let observed: f32 = stretches.iter().map(|it| it.len() as f32).sum();
        let events_per_tick = event_ticks.len() as f32 / observed;
        let shift = ((0.5 / events_per_tick) as i32).max(grain).ilog2();
        let cells = (stretches.last().map_or(0, |last| last.end) >> shift) as usize + 1;
        let (mut before, mut exposed) = (vec![0_u32; cells + 1], vec![0_u32; cells + 1]);
        event_ticks.iter().for_each(|&tick| before[(tick >> shift) as usize + 1] += 1);
        for stretch in stretches {
            for cell in stretch.start >> shift..=(stretch.end - 1) >> shift {
                let ticks = stretch.end.min((cell + 1) << shift) - stretch.start.max(cell << shift);
                exposed[cell as usize + 1] += ticks as u32;
            }
        }
        for cell in 1..=cells {
            (before[cell], exposed[cell]) =
                (before[cell] + before[cell - 1], exposed[cell] + exposed[cell - 1]);
        }
        let mut gains = vec![1.0_f32; cells];
        let mut reach = (WIDEST_EVENTS / 2.0 / events_per_tick) as usize >> shift;
        loop {
            for (cell, gain) in gains.iter_mut().enumerate() {
                let (start, end) = (cell.saturating_sub(reach), (cell + reach + 1).min(cells));
                let usual = (exposed[end] - exposed[start]) as f32 * events_per_tick;
                let (count, expected) = ((before[end] - before[start]) as f32, usual * *gain);
                // The square root of a Poisson count varies by a half.
                if usual > 0.0
                    && ((count + 0.4).sqrt() - (expected + 0.4).sqrt()).abs()
                        > GAIN_DEVIATIONS / 2.0
                {
                    *gain = (count + 0.5) / usual;
                }
            }
            if reach == 0 {
                break;
            }
            reach /= 3;
        }
        let mut shares_above = [0.0; BUCKETS];
        let mut last = (1.0, 0.0);
        for (cell, gain) in gains.iter_mut().enumerate() {
            last = if *gain == last.0 { last } else { (*gain, libm::logf(*gain)) };
            *gain = last.1;
            shares_above[bucket(*gain)] += (exposed[cell + 1] - exposed[cell]) as f32 / observed;
        }
        (1..BUCKETS).rev().for_each(|at| shares_above[at - 1] += shares_above[at]);
        Self { logs: gains, shift, shares_above, events_per_tick }
    }

    #[inline]
    pub fn log_at(&self, tick: i32) -> f32 {
        self.logs.get((tick >> self.shift) as usize).copied().unwrap_or(0.0)
    }

    pub fn share_above(&self, log_gain: f32) -> f32 {
        self.shares_above[bucket(log_gain)].min(1.0)
    }
}

fn bucket(log_gain: f32) -> usize {
    ((log_gain * BUCKETS_PER_NAT) as usize).min(BUCKETS - 1)
}
