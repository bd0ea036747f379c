//! Trains in which no pattern can be. Neither kind moves a spike out of its stretch.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::prepare::trains::Trains;

#[derive(Clone, Copy, Debug)]
pub enum Surrogate {
    /// Keeps each neuron's own bursts and rhythms, and loses what the neurons share.
    Shifted,
    /// Keeps the rises and falls of the population's rate, and loses who spikes when.
    Shuffled,
}

/// Independent of any other `path` from the same seed.
pub fn random(seed: u64, path: &[u64]) -> Xoshiro256PlusPlus {
    let key = path.iter().fold(seed, |key, &step| SplitMix64::seed_from_u64(key).next_u64() ^ step);
    Xoshiro256PlusPlus::seed_from_u64(key)
}

fn below(count: usize, random: &mut impl Rng) -> usize {
    ((u128::from(random.next_u64()) * count as u128) >> 64) as usize
}

impl Surrogate {
    pub const BOTH: [Self; 2] = [Self::Shifted, Self::Shuffled];

    /// One input's train. In a shuffle, spikes less than `burst` ticks apart move together.
    pub fn train(self, trains: &Trains, input: u32, burst: i32, random: &mut impl Rng) -> Vec<i32> {
        let (mut left, grain) = (&trains.by_input[input as usize][..], trains.grain());
        let mut moved = Vec::with_capacity(left.len());
        while let Some(&first) = left.first() {
            let stretch = trains.stretch_at(first);
            let own;
            (own, left) = left.split_at(left.partition_point(|&tick| tick < stretch.end));
            let (length, from) = (stretch.len() as i32, moved.len());
            let wrapped = |tick: i32| if tick >= stretch.end { tick - length } else { tick };
            match self {
                Self::Shifted => {
                    let shift = below((length / grain) as usize, random) as i32 * grain;
                    let (early, late) =
                        own.split_at(own.partition_point(|&tick| tick + shift < stretch.end));
                    moved.extend(late.iter().chain(early).map(|&tick| wrapped(tick + shift)));
                }
                Self::Shuffled => {
                    let places = trains.within(stretch.clone());
                    for together in own.chunk_by(|one, next| next - one < burst) {
                        // Any of its spikes may be the one that takes another's place.
                        let lead = together[below(together.len(), random)];
                        let shift = places[below(places.len(), random)].tick - lead;
                        let place = |tick: i32| {
                            stretch.start + (tick + shift - stretch.start).rem_euclid(length)
                        };
                        moved.extend(together.iter().map(|&tick| place(tick)));
                    }
                    moved[from..].sort_unstable();
                }
            }
        }
        moved.dedup();
        moved
    }
}
