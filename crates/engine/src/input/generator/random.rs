//! Random numbers that depend only on the seed and on what they are for.

use std::f32::consts::FRAC_PI_2;

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};
use firstsight_base::vector::{ln, sin};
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

    /// Standard normal numbers, by Box and Muller's method. The tails reach 6.5 deviations.
    #[inline(always)]
    pub fn normal(&mut self) -> f32x16<S> {
        const PER_WORD: f32 = 1.0 / (1_u32 << 31) as f32;
        let share = to_float((self.next() >> 1) | 1) * PER_WORD;
        let angle = to_float(self.next() | 1) * (FRAC_PI_2 * PER_WORD);
        (ln(share) * -2.0).sqrt() * sin(angle)
    }
}

/// Reads the lanes as signed, which every instruction set converts directly.
#[inline(always)]
pub fn to_float<S: Simd>(lanes: u32x16<S>) -> f32x16<S> {
    lanes.bitcast::<i32x16<S>>().to_float()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_numbers_have_the_normal_distribution() {
        let draws: Vec<f32> = fearless_simd::dispatch!(firstsight_base::vector::best_level(), simd => {
            let mut rng = VectorRng::new(simd, &mut stream(1, Purpose::Jitter, [0, 0]));
            (0..100_000).flat_map(|_| *rng.normal()).collect()
        });
        for x in [-4.0, -3.0, -2.0, -1.0, -0.3, 0.0, 0.5, 1.5, 2.5, 3.5] {
            let (count, chance) = (draws.len() as f64, 0.5 * libm::erfc(-x / 2_f64.sqrt()));
            let below = draws.iter().filter(|&&draw| f64::from(draw) < x).count() as f64;
            let deviation = (count * chance * (1.0 - chance)).sqrt();
            assert!((below - count * chance).abs() < 4.0 * deviation, "{x}");
        }
    }

    #[test]
    fn a_lane_is_xoshiro128_plus_plus() {
        fearless_simd::dispatch!(firstsight_base::vector::best_level(), simd => {
            let mut ours = VectorRng::new(simd, &mut stream(1, Purpose::Background, [0, 0]));
            let seed = std::array::from_fn(|byte| ours.0[byte / 4][5].to_le_bytes()[byte % 4]);
            let mut theirs = rand_xoshiro::Xoshiro128PlusPlus::from_seed(seed);
            for _ in 0..100 {
                assert_eq!(ours.next()[5], theirs.next_u32());
            }
        });
    }
}
