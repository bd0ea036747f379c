//! Notices that the present repeats a moment that is in memory.
//!
//! Each spike votes for the lags to its input's earlier spikes. A lag's score is the log odds that
//! some of the latest spikes are copies of those that lag earlier. Every spike costs every lag the
//! same, so one rising floor stands for that, and only the lags that are voted for are touched.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x4, f32x8, prelude::*};
use firstsight_base::time::SECOND;

use crate::constants::{
    COPIED_SHARES, HORIZON_NS, LENIENCE_NATS, MAX_LENGTH, MIN_LAG, MIN_MATCHES, TIME_COST, WAIT,
};
use crate::memory::{self, LAYERS, Memory, Spike, TOLERANCES_NS, Trace, quarter_octaves};

pub const KINDS: usize = 4;
pub type Scores = [f32; KINDS];
/// The floor is taken back to zero here, before its size costs digits.
const MAX_FLOOR_NATS: f32 = 16_384.0;
pub const MAX_LAGS: i64 = 1 << 15;
const MAX_VOTES: usize = 256;
const LONGEST_NS: i64 = 12 * SECOND;
const MAX_RARITY: usize = 64;

/// In quarter octaves. Over thousands of spikes, a chance that was rounded down would pass for an echo.
const ROUNDING: f32 = 0.75;

/// By the quarter octaves of the chance of a match, counted from [`MAX_RARITY`] below 1.
static GAINS: LazyLock<[Scores; 512]> = LazyLock::new(|| {
    std::array::from_fn(|place| {
        let chance = libm::exp2f((place as f32 + ROUNDING - MAX_RARITY as f32) / 4.0).max(0.004);
        COPIED_SHARES.map(|copied| {
            if chance > 64.0 { 0.0 } else { libm::log1pf(copied / (1.0 - copied) / chance) }
        })
    })
});
static COSTS: LazyLock<Scores> =
    LazyLock::new(|| COPIED_SHARES.map(|copied| -libm::logf(1.0 - copied)));

/// By the crowd around the earlier spike.
fn gains_of(spike: &Spike) -> &'static [Scores; 256] {
    let rarity = usize::from(quarter_octaves(1.0 / spike.share)).min(MAX_RARITY);
    GAINS[MAX_RARITY - rarity..].first_chunk().unwrap_or(&[[0.0; KINDS]; 256])
}

/// One instruction, where `f32::max` takes several to allow for NaN.
#[inline(always)]
fn higher(one: Scores, other: Scores) -> Scores {
    std::array::from_fn(|kind| if one[kind] > other[kind] { one[kind] } else { other[kind] })
}

#[inline(always)]
fn sum(one: Scores, other: Scores) -> Scores {
    std::array::from_fn(|kind| one[kind] + other[kind])
}

/// Counts the whole tolerances before one time, with no division.
#[derive(Clone, Copy)]
struct Ruler {
    now_ns: i64,
    per_ns: u128,
}

impl Ruler {
    fn new(now_ns: i64, tolerance_ns: i64) -> Self {
        Self { now_ns, per_ns: (u64::MAX / tolerance_ns as u64 + 1).into() }
    }

    #[inline(always)]
    fn lag(self, time_ns: i64) -> usize {
        ((u128::from((self.now_ns - time_ns) as u64) * self.per_ns) >> 64) as usize
    }
}

/// A stretch of time that repeats an earlier one.
pub struct Echo {
    pub span_ns: Range<i64>,
    pub lag_ns: i64,
    pub tolerance_ns: i64,
    pub matches: usize,
    #[cfg(test)]
    pub nats: f32,
}

#[derive(Clone, Copy)]
pub struct Peak {
    pub nats: f32,
    pub lag: i64,
    /// An index into [`COPIED_SHARES`].
    pub kind: usize,
    pub time_ns: i64,
}

#[derive(Clone)]
pub struct Layer {
    pub index: usize,
    /// A lag's score is how far it stands above the floor.
    pub heights: Vec<Scores>,
    pub floor: Scores,
    pub tick: i64,
    pub peak: Option<Peak>,
}

impl Layer {
    pub fn new(index: usize) -> Self {
        let lags = MAX_LAGS.min(HORIZON_NS / TOLERANCES_NS[index]) as usize;
        Self {
            index,
            heights: vec![[0.0; KINDS]; lags + 2],
            floor: [0.0; KINDS],
            tick: 0,
            peak: None,
        }
    }

    fn tolerance_ns(&self) -> i64 {
        TOLERANCES_NS[self.index]
    }

    pub fn size_bytes(&self) -> usize {
        size_of_val(self.heights.as_slice())
    }

    /// The earlier spikes that the layer's lags reach.
    fn reached<'a>(&self, spike: &Spike, memory: &'a Memory) -> &'a [Trace] {
        let traces = memory.traces(spike.channel);
        let is_older =
            |it: &Trace, lag: i64| it.time_ns <= spike.time_ns - lag * self.tolerance_ns();
        let end =
            traces.len() - traces.iter().rev().take_while(|it| !is_older(it, MIN_LAG)).count();
        let (traces, too_far) =
            (&traces[end.saturating_sub(MAX_VOTES)..end], self.heights.len() as i64 - 2);
        // Memory mostly ends before the lags do, which spares a search.
        if traces.first().is_some_and(|first| is_older(first, too_far)) {
            return &traces[traces.partition_point(|it| is_older(it, too_far))..];
        }
        traces
    }

    /// `rate_hz` is the population's, lately.
    pub fn hear(&mut self, spike: &Spike, memory: &Memory, rate_hz: f32, level: Level) {
        let tolerance_ns = self.tolerance_ns();
        // It would match at nearly every lag.
        if spike.share * rate_hz * tolerance_ns as f32 * 2e-9 > 0.35 {
            return;
        }
        let tick = spike.time_ns.div_euclid(tolerance_ns);
        let waited = (tick - std::mem::replace(&mut self.tick, tick)).clamp(0, 1 << 12);
        let floor = sum(self.floor, COSTS.map(|cost| cost * TIME_COST * waited as f32));
        let (traces, ruler) =
            (self.reached(spike, memory), Ruler::new(spike.time_ns, tolerance_ns));
        let best = dispatch!(level, simd => self.vote(simd, traces, ruler, gains_of(spike), floor));
        self.floor = sum(floor, *COSTS);
        let remembered_ns = spike.time_ns - memory.spikes().first().map_or(0, |it| it.time_ns);
        let lags = ruler.lag(spike.time_ns - remembered_ns).max(256).min(self.heights.len());
        let tries_hz = lags as f32 * rate_hz.min(1e9 / tolerance_ns as f32);
        let lags_nats = f32::from(quarter_octaves(tries_hz)) * std::f32::consts::LN_2 / 4.0;
        for (kind, best) in best.into_iter().enumerate() {
            let nats = best - self.floor[kind];
            let mut lags =
                traces.iter().map(|it| ruler.lag(it.time_ns)).flat_map(|lag| [lag, lag + 1]);
            if nats > self.peak.map_or(lags_nats - LENIENCE_NATS, |it| it.nats)
                && let Some(lag) =
                    lags.find(|&lag| self.heights.get(lag).is_some_and(|it| it[kind] == best))
            {
                self.peak = Some(Peak { nats, lag: lag as i64, kind, time_ns: spike.time_ns });
            }
        }
        if self.floor[KINDS - 1] > MAX_FLOOR_NATS {
            let down = std::mem::take(&mut self.floor).map(|it| -it);
            self.heights.iter_mut().for_each(|it| *it = higher(sum(*it, down), [0.0; KINDS]));
        }
    }

    /// Each vote goes to the lags on both sides of it. Gives the greatest heights that it made.
    #[inline(always)]
    fn vote<S: Simd>(
        &mut self,
        simd: S,
        traces: &[Trace],
        ruler: Ruler,
        gains: &[Scores; 256],
        floor: Scores,
    ) -> Scores {
        let (floor, nothing) = (f32x4::load_array(simd, floor), &[0.0; KINDS]);
        let (floors, index) = (floor.combine(floor), self.index % LAYERS);
        let (heights, mut best, mut last_lag) =
            (self.heights.as_flattened_mut(), floors, usize::MAX);
        for trace in traces {
            let (lag, gain) = (ruler.lag(trace.time_ns), &gains[usize::from(trace.crowds[index])]);
            // It is a copy of one spike at most, so no lag gets two of its votes.
            let first =
                f32x4::load_array_ref(simd, select_unpredictable(lag < last_lag, gain, nothing));
            let second = f32x4::load_array_ref(
                simd,
                select_unpredictable(lag + 1 < last_lag, gain, nothing),
            );
            last_lag = lag;
            if let Some(pair) = heights.get_mut(lag * KINDS..).and_then(|it| it.first_chunk_mut()) {
                let raised = f32x8::load_array_ref(simd, pair).max(floors) + first.combine(second);
                raised.store_array(pair);
                best = best.max(raised);
            }
        }
        let (one, other) = best.split();
        one.max(other).into()
    }

    /// Sets to zero the scores that are below the floor, which changes nothing, and saves small.
    pub fn tidy(&mut self) {
        let is_dead = |it: &&mut Scores| higher(**it, self.floor) == self.floor;
        self.heights.iter_mut().filter(is_dead).for_each(|it| *it = [0.0; KINDS]);
    }

    /// Every lag starts again from nothing.
    pub fn reset(&mut self) {
        if std::mem::take(&mut self.floor) != [0.0; KINDS] {
            self.heights.fill([0.0; KINDS]);
        }
    }

    pub fn due_ns(&self) -> Option<i64> {
        /// Such a score will do, and one that is still rising might do so for ever.
        const AMPLE_NATS: f32 = 200.0;
        let wait = |peak: &Peak| if peak.nats > AMPLE_NATS { 0 } else { WAIT };
        self.peak.map(|peak| peak.time_ns + wait(&peak) * self.tolerance_ns())
    }

    /// Follows the best lag back to where its score began to rise.
    pub fn take_echo(&mut self, memory: &Memory) -> Option<Echo> {
        let (Peak { nats, lag, kind, time_ns }, tolerance_ns) =
            (self.peak.take()?, self.tolerance_ns());
        self.reset();
        let lag_ns = lag * tolerance_ns;
        let earliest_ns = time_ns - ((lag - 2).min(MAX_LENGTH) * tolerance_ns).min(LONGEST_NS);
        let span_ns = earliest_ns.max(memory.stretch_at(time_ns).start)..time_ns + 1;
        let (mut score, mut matches, mut best) = (0.0, 0, (0.0, 0, time_ns));
        for spike in memory::within(memory.spikes(), &span_ns).iter().rev() {
            let (traces, then_ns) = (memory.traces(spike.channel), spike.time_ns - lag_ns);
            let first = traces.partition_point(|it| it.time_ns <= then_ns - tolerance_ns);
            let twin = traces.get(first).filter(|it| it.time_ns <= then_ns + tolerance_ns);
            let gain =
                twin.map_or(0.0, |it| gains_of(spike)[usize::from(it.crowds[self.index])][kind]);
            (score, matches) = (score + gain - COSTS[kind], matches + usize::from(gain > 0.0));
            let net =
                score - ((time_ns - spike.time_ns) / tolerance_ns) as f32 * TIME_COST * COSTS[kind];
            if net > best.0 {
                best = (net, matches, spike.time_ns);
            }
            // All of the score is accounted for, and what comes before only lowers it.
            if best.0 > nats - 1.0 && net < best.0 - 3.0 {
                break;
            }
        }
        let (_, matches, start_ns) = best;
        (matches >= MIN_MATCHES).then_some(Echo {
            span_ns: start_ns..time_ns + 1,
            lag_ns,
            tolerance_ns,
            matches,
            #[cfg(test)]
            nats,
        })
    }
}
