//! Which spikes count, and how likely each was to come from its input, given that some input spiked.
//!
//! That chance is kept on a clock of the population's spikes, so rates that rise and fall together
//! change nothing.

use firstsight_base::time::MS;

use crate::constants::{
    BURST_FACTOR, LONGEST_WAITS_NS, MAX_INPUT_SHARE, PRIOR_SPIKES, REMEMBERED_SPIKES, TELLING_SPIKE,
};

/// Gaps of 1, 2–3, 4–7… ticks.
const BUCKETS: usize = 20;

/// An input has two channels: one for its lone spikes and the first of each burst, and one for its
/// long bursts, such as a place cell gives in its field.
pub fn channel_of(input: u32, is_burst: bool) -> u32 {
    2 * input + u32::from(is_burst)
}

pub fn input_of(channel: u32) -> u32 {
    channel / 2
}

#[derive(Clone, Default)]
pub struct Background {
    pub inputs: Vec<Input>,
    pub spikes: u64,
    pub counted_spikes: u64,
}

#[derive(Clone, Default)]
pub struct Input {
    pub among_spikes: Train,
    pub in_milliseconds: Train,
    /// Among the spikes that count.
    pub channels: [Train; 2],
    /// The spikes of its present burst so far.
    pub burst: u32,
}

impl Background {
    /// The spike's channel and its share, if it counts. `observed_ns` is a clock without the gaps.
    pub fn hear(&mut self, input: u32, observed_ns: i64) -> Option<(u32, f32)> {
        if input as usize >= self.inputs.len() {
            self.inputs.resize(input as usize + 1, Input::default());
        }
        let own = &mut self.inputs[input as usize];
        self.spikes += 1;
        let share = own.among_spikes.hear(self.spikes, observed_ns).usual;
        let Chance { now, usual } =
            own.in_milliseconds.hear((observed_ns / MS) as u64, observed_ns);
        // Bursts of the whole population do not make an input bursty.
        let goes_on = now > BURST_FACTOR * usual && own.among_spikes.is_bursty(share);
        own.burst = if goes_on { own.burst.saturating_add(1) } else { 1 };
        let is_burst = own.burst == TELLING_SPIKE;
        (share <= MAX_INPUT_SHARE && (is_burst || !goes_on)).then(|| {
            self.counted_spikes += 1;
            let Chance { now, usual } =
                own.channels[usize::from(is_burst)].hear(self.counted_spikes, observed_ns);
            (channel_of(input, is_burst), now.max(usual))
        })
    }

    pub fn size_bytes(&self) -> usize {
        size_of_val(self.inputs.as_slice())
    }
}

/// Of a spike in one tick: after this gap, and on average.
struct Chance {
    now: f32,
    usual: f32,
}

#[derive(Clone, Default)]
pub struct Train {
    pub last_tick: u64,
    pub last_ns: i64,
    /// For each bucket: the gaps that ended in it, and the ticks that gaps spent in it.
    pub ended: [f32; BUCKETS],
    pub spent: [f32; BUCKETS],
}

impl Train {
    fn hear(&mut self, tick: u64, observed_ns: i64) -> Chance {
        let longest_ns = LONGEST_WAITS_NS[usize::from(self.last_tick > 0)];
        let wait_ns = observed_ns - std::mem::replace(&mut self.last_ns, observed_ns);
        let mut gap = tick.saturating_sub(std::mem::replace(&mut self.last_tick, tick));
        if wait_ns > longest_ns {
            gap = (gap as f64 * longest_ns as f64 / wait_ns as f64) as u64;
        }
        let gap = gap.max(1);
        let bucket = (gap.ilog2() as usize).min(BUCKETS - 1);
        (0..bucket).for_each(|passed| self.spent[passed] += (1 << passed) as f32);
        self.spent[bucket] += (gap + 1 - (1 << bucket)) as f32;
        // The spike itself counts, so that no estimate is ever too bold.
        self.ended[bucket] += 1.0;
        let spikes: f32 = self.ended.iter().sum();
        let usual = spikes / self.spent.iter().sum::<f32>();
        let now = (self.ended[bucket] + PRIOR_SPIKES) / (self.spent[bucket] + PRIOR_SPIKES / usual);
        if spikes > REMEMBERED_SPIKES {
            self.ended.iter_mut().chain(&mut self.spent).for_each(|count| *count *= 0.5);
        }
        Chance { now, usual }
    }

    /// Whether gaps far below the mean one come much more often than by chance.
    fn is_bursty(&self, usual: f32) -> bool {
        let short = ((0.25 / usual) as u32).max(2).ilog2().min(BUCKETS as u32) as usize;
        let [ended, spent] =
            [&self.ended, &self.spent].map(|counts| counts[..short].iter().sum::<f32>());
        ended > BURST_FACTOR * usual * spent + PRIOR_SPIKES
    }
}
