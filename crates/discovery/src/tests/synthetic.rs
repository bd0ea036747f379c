//! Recordings with known sequences in them.

use std::ops::Range;

use firstsight_base::recording::Recording;
use firstsight_base::time::from_seconds;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Above 0 and below 1.
    pub fn share(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.share())
    }

    pub fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * libm::cos(std::f64::consts::TAU * self.share())
    }

    pub fn order(&mut self, count: usize) -> Vec<u32> {
        let mut order: Vec<u32> = (0..count as u32).collect();
        order.sort_by_cached_key(|_| self.0.next_u64());
        order
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub neurons: usize,
    pub duration_s: f64,
    /// The geometric mean of the neurons' rates.
    pub rate_hz: f64,
    /// The highest rate over the lowest.
    pub rate_ratio: f64,
    /// The chance that a spike has another close behind it.
    pub burstiness: f64,
    /// All rates swing slowly together, and fall to a twentieth for a fifth of the time.
    pub drifts: bool,
    pub sequences: usize,
    pub members: usize,
    /// Every sequence has the same members, in an order of its own.
    pub shares_members: bool,
    pub length_s: f64,
    pub occurrences: usize,
    /// Each is jittered and dropped on its own, as in a place field.
    pub spikes_per_member: usize,
    pub dropped_share: f64,
    /// A standard deviation, as a share of the length.
    pub jitter_share: f64,
    /// Each occurrence is stretched or shrunk by up to this factor.
    pub warp: f64,
}

pub const USUAL: Recipe = Recipe {
    neurons: 100,
    duration_s: 200.0,
    rate_hz: 1.0,
    rate_ratio: 1.0,
    burstiness: 0.0,
    drifts: false,
    sequences: 2,
    members: 25,
    shares_members: false,
    length_s: 0.2,
    occurrences: 25,
    spikes_per_member: 1,
    dropped_share: 0.2,
    jitter_share: 0.01,
    warp: 1.0,
};

/// Small enough for the quick tests.
pub const SMALL: Recipe =
    Recipe { neurons: 30, duration_s: 40.0, members: 12, occurrences: 16, ..USUAL };

/// Few bursty units with very different rates, which take part in both directions of a run.
pub const TETRODE: Recipe = Recipe {
    neurons: 30,
    duration_s: 900.0,
    rate_hz: 0.3,
    rate_ratio: 100.0,
    burstiness: 0.6,
    drifts: true,
    members: 18,
    length_s: 3.0,
    spikes_per_member: 3,
    jitter_share: 0.05,
    warp: 1.3,
    ..USUAL
};

pub struct Planted {
    pub recording: Recording,
    /// For each sequence, its members' ids in order.
    pub members: Vec<Vec<u32>>,
    pub occurrences_ns: Vec<Vec<Range<i64>>>,
}

impl Recipe {
    pub fn plant(&self, seed: u64) -> Planted {
        let random = &mut Random::new(seed);
        let mut spikes = self.background(random);
        let common = random.order(self.neurons);
        let members: Vec<Vec<u32>> = (0..self.sequences)
            .map(|_| match self.shares_members {
                true => {
                    random.order(self.members).iter().map(|&place| common[place as usize]).collect()
                }
                false => random.order(self.neurons)[..self.members].to_vec(),
            })
            .collect();
        let count = self.sequences * self.occurrences;
        let slot_s = 1.2 * self.warp * self.length_s;
        let free_s = self.duration_s - count as f64 * slot_s;
        assert!(free_s > 0.0, "the occurrences do not fit");
        let mut pauses_s: Vec<f64> = (0..count).map(|_| random.share() * free_s).collect();
        pauses_s.sort_by(f64::total_cmp);
        let mut occurrences_ns = vec![Vec::new(); self.sequences];
        for (index, turn) in random.order(count).into_iter().enumerate() {
            let sequence = turn as usize % self.sequences;
            let start_s = pauses_s[index] + index as f64 * slot_s;
            let length_s = self.length_s * libm::pow(self.warp, 2.0 * random.share() - 1.0);
            occurrences_ns[sequence].push(from_seconds(start_s)..from_seconds(start_s + length_s));
            for (place, &neuron) in members[sequence]
                .iter()
                .enumerate()
                .cycle()
                .take(self.members * self.spikes_per_member)
            {
                let phase =
                    place as f64 / (self.members - 1) as f64 + self.jitter_share * random.normal();
                if random.share() > self.dropped_share {
                    spikes.push((start_s + phase * length_s, neuron));
                }
            }
        }
        let mut with_bursts = Vec::new();
        for (mut time_s, neuron) in spikes {
            // Times are whole tenths of a millisecond, as an acquisition system's are.
            with_bursts.push(((time_s * 1e4) as i64 * 100_000, neuron));
            while random.share() < self.burstiness {
                time_s += 0.003 + 0.01 * random.exponential();
                with_bursts.push(((time_s * 1e4) as i64 * 100_000, neuron));
            }
        }
        with_bursts.sort_unstable();
        with_bursts.dedup();
        Planted { recording: Recording::from_spikes(with_bursts), members, occurrences_ns }
    }

    fn background(&self, random: &mut Random) -> Vec<(f64, u32)> {
        let gain = |time_s: f64| match time_s / self.duration_s {
            _ if !self.drifts => 1.0,
            0.5..0.7 => 0.05,
            phase => 1.0 + 0.6 * libm::sin(25.0 * phase),
        };
        let mut spikes = Vec::new();
        for neuron in 0..self.neurons as u32 {
            let top_rate_hz = 2.0 * self.rate_hz * libm::pow(self.rate_ratio, random.share() - 0.5);
            let mut time_s = random.exponential() / top_rate_hz;
            while time_s < self.duration_s {
                if 2.0 * random.share() < gain(time_s) {
                    spikes.push((time_s, neuron));
                }
                time_s += random.exponential() / top_rate_hz;
            }
        }
        spikes
    }
}
