//! Recordings with known patterns.

use std::ops::Range;

use firstsight_base::time::from_seconds;
use firstsight_pattern::{Agreement, Pattern};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Spikes;

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub inputs: u32,
    pub rate_hz: f64,
    pub duration_s: f64,
    pub patterns: usize,
    pub members: usize,
    pub length_s: f64,
    /// Of each pattern.
    pub occurrences: usize,
    /// A member's spikes lie within this of their time.
    pub jitter_s: f64,
    /// An occurrence is up to this many times as long, or as short.
    pub warp: f64,
    /// Where it is above 1, each spike is a burst of so many, spread like the jitter.
    pub burst: usize,
    /// Every other second, all rates are this many times as high.
    pub swing: f64,
}

pub const USUAL: Recipe = Recipe {
    inputs: 60,
    rate_hz: 1.0,
    duration_s: 80.0,
    patterns: 2,
    members: 20,
    length_s: 0.3,
    occurrences: 15,
    jitter_s: 0.005,
    warp: 1.0,
    burst: 1,
    swing: 1.0,
};

pub struct Planted {
    pub spikes: Spikes,
    /// For each pattern: its members in order, and its occurrences.
    pub members: Vec<Vec<u32>>,
    pub occurrences_ns: Vec<Vec<Range<i64>>>,
}

impl Recipe {
    pub fn plant(&self, seed: u64) -> Planted {
        let (random, mut spikes) = (&mut Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
        let mut add = |random: &mut Xoshiro256PlusPlus, time_s: f64, input: u32| {
            for _ in 0..self.burst {
                let stray_s = self.jitter_s * (random.random::<f64>() - random.random::<f64>());
                spikes.push((from_seconds(time_s + stray_s), input));
            }
        };
        for input in 0..self.inputs {
            let rate_hz = self.rate_hz * self.swing * 3_f64.powf(random.random::<f64>() - 0.5);
            for _ in 0..(rate_hz * self.duration_s) as usize {
                let time_s = random.random::<f64>() * self.duration_s;
                if time_s % 2.0 < 1.0 || random.random::<f64>() * self.swing < 1.0 {
                    add(random, time_s, input);
                }
            }
        }
        let choose = |_| {
            let mut all: Vec<u32> = (0..self.inputs).collect();
            all.shuffle(random);
            all[..self.members].to_vec()
        };
        let members: Vec<Vec<u32>> = (0..self.patterns).map(choose).collect();
        let mut turns: Vec<usize> =
            (0..self.patterns * self.occurrences).map(|it| it % self.patterns).collect();
        turns.shuffle(random);
        let (slot_s, mut occurrences_ns) =
            (self.duration_s / turns.len().max(1) as f64, vec![Vec::new(); self.patterns]);
        for (turn, &pattern) in turns.iter().enumerate() {
            let length_s = self.length_s * self.warp.powf(random.random_range(-1.0..=1.0));
            let start_s = turn as f64 * slot_s + random.random::<f64>() * (slot_s - length_s) * 0.7;
            for (rank, &input) in members[pattern].iter().enumerate() {
                if random.random::<f64>() < 0.85 {
                    add(
                        random,
                        start_s + length_s * rank as f64 / (self.members - 1) as f64,
                        input,
                    );
                }
            }
            occurrences_ns[pattern].push(
                from_seconds(start_s - self.jitter_s)
                    ..from_seconds(start_s + length_s + self.jitter_s),
            );
        }
        spikes.sort_unstable();
        Planted { spikes, members, occurrences_ns }
    }
}

/// The pattern that marks these occurrences best, and how well.
pub fn best<'a>(
    patterns: &'a [Pattern],
    occurrences_ns: &[Range<i64>],
) -> (Option<&'a Pattern>, f64) {
    let scored =
        patterns.iter().map(|it| (it, Agreement::new(&it.detections_ns(), occurrences_ns, 0)));
    Agreement::best(scored).map_or((None, 0.0), |(it, agreement)| (Some(it), agreement.f_score()))
}
