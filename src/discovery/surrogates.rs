//! The same search on spikes in which no pattern can be, to see what score chance reaches.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use super::Progress;
use super::search::search;
use super::trains::Trains;
use crate::error::Result;

/// A score above all of these has p ≤ 0.05, whatever the search tried.
pub const SURROGATES: u32 = 19;
/// Each thread holds a surrogate and its buffers.
const MAX_THREADS: usize = 8;

/// The score that a pattern needs. The margin makes false findings much rarer than p says.
pub fn score_needed(chance_score: f32) -> f32 {
    1.5 * chance_score + 15.0
}

/// The highest score in any surrogate, or `None` as soon as that rules `best_score` out.
pub fn chance_score(
    trains: &Trains,
    best_score: f32,
    (seed, threads): (u64, usize),
    progress: &Progress,
    share: f64,
) -> Result<Option<f32>> {
    let (next, highest_bits) = (AtomicU32::new(0), AtomicU32::new(0));
    let standing = || {
        Some(f32::from_bits(highest_bits.load(Relaxed)))
            .filter(|&score| best_score > score_needed(score))
    };
    let work = || {
        while let (index @ 0..SURROGATES, Some(_)) = (next.fetch_add(1, Relaxed), standing()) {
            let key = SplitMix64::seed_from_u64(seed).next_u64() ^ u64::from(index);
            let surrogate = trains.shifted(&mut Xoshiro256PlusPlus::seed_from_u64(key));
            let Ok(found) = search(&surrogate, progress, share / f64::from(SURROGATES)) else {
                return;
            };
            for candidate in found {
                // Positive floats are in the order of their bits.
                highest_bits.fetch_max(candidate.template.score.to_bits(), Relaxed);
            }
        }
    };
    thread::scope(|scope| {
        for index in 1..threads.min(MAX_THREADS) {
            // This thread does the work of any that cannot start.
            thread::Builder::new()
                .name(format!("surrogates-{index}"))
                .spawn_scoped(scope, work)
                .ok();
        }
        work();
    });
    progress.check()?;
    Ok(standing())
}
