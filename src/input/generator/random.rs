//! Random numbers that depend only on the seed and on what they are for.

use fearless_simd::{prelude::*, u32x16};
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// Each purpose has its own streams, so that changing one part of the input leaves the rest.
#[derive(Clone, Copy)]
pub enum Purpose {
    EpochStart = 1,
    Background = 2,
    Schedule = 3,
    Pattern = 4,
    Jitter = 5,
    Noise = 6,
    AddedSchedule = 7,
    InitialWeights = 8,
}

pub fn stream(seed: u64, purpose: Purpose, indices: [u64; 2]) -> Xoshiro256PlusPlus {
    let mix = |key| SplitMix64::seed_from_u64(key).next_u64();
    let parts = [purpose as u64, indices[0], indices[1]];
    Xoshiro256PlusPlus::seed_from_u64(
        parts.into_iter().fold(mix(seed), |key, part| mix(key ^ part)),
    )
}

/// Sixteen xoshiro128++ generators side by side.
pub struct VectorRng<S: Simd>([u32x16<S>; 4]);

impl<S: Simd> VectorRng<S> {
    #[inline(always)]
    pub fn new(simd: S, seeder: &mut impl Rng) -> Self {
        let words: [[u32; 16]; 4] =
            std::array::from_fn(|_| std::array::from_fn(|_| seeder.next_u32()));
        let [a, b, c, d] = words;
        Self([a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)])
    }

    #[inline(always)]
    pub fn next(&mut self) -> u32x16<S> {
        let [a, b, c, d] = self.0;
        let sum = a + d;
        let (mixed_c, mixed_d) = (c ^ a, d ^ b);
        self.0 = [a ^ mixed_d, b ^ mixed_c, mixed_c ^ (b << 9), (mixed_d << 11) | (mixed_d >> 21)];
        ((sum << 7) | (sum >> 25)) + a
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lane_is_xoshiro128_plus_plus() {
        fearless_simd::dispatch!(crate::vector::best_level(), simd => {
            let mut ours = VectorRng::new(simd, &mut stream(1, Purpose::Background, [0, 0]));
            let seed = std::array::from_fn(|byte| ours.0[byte / 4][5].to_le_bytes()[byte % 4]);
            let mut theirs = rand_xoshiro::Xoshiro128PlusPlus::from_seed(seed);
            for _ in 0..100 {
                assert_eq!(ours.next()[5], theirs.next_u32());
            }
        });
    }
}
