//! The same search on spikes in which no pattern can be, to see what score chance reaches.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::search::search;
use super::template::highest_score;
use super::trains::Trains;
use super::{Progress, parallel};
use crate::error::Result;

/// A score above all of these has p ≤ 0.05, whatever the search tried.
pub const SURROGATES: u32 = 19;

/// The score that a pattern needs. The margin makes false findings much rarer than p says.
pub fn score_needed(chance_score: f32) -> f32 {
    /// Rates that drift together score a little, and no surrogate keeps that drift.
    const LEAST_NATS: f32 = 30.0;
    (1.3 * chance_score + 10.0).max(LEAST_NATS)
}

/// The highest score in any surrogate, or `None` as soon as that rules `best_score` out.
pub fn chance_score(
    trains: &Trains,
    best_score: f32,
    (seed, threads): (u64, usize),
    progress: &Progress,
    share: f64,
) -> Result<Option<f32>> {
    let highest_bits = AtomicU32::new(0);
    let standing = || {
        Some(f32::from_bits(highest_bits.load(Relaxed)))
            .filter(|&score| best_score > score_needed(score))
    };
    parallel::map(SURROGATES as usize, threads, |index| {
        standing()?;
        let key = SplitMix64::seed_from_u64(seed).next_u64() ^ index as u64;
        let surrogate = trains.shifted(&mut Xoshiro256PlusPlus::seed_from_u64(key));
        let found = search(&surrogate, 1, progress, share / f64::from(SURROGATES)).ok()?;
        // Positive floats are in the order of their bits.
        Some(highest_bits.fetch_max(highest_score(&found).to_bits(), Relaxed))
    });
    progress.check()?;
    Ok(standing())
}
