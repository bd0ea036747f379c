//! Potentials are kept as they would have been at a recent *reference* instant, so nothing decays
//! from spike to spike. Instead a later spike counts for more: its *gain* is e^(elapsed / τ).

use fearless_simd::{f32x16, prelude::*};
use firstsight_base::recording::Spike;
use firstsight_base::vector::{LANES, exp_of_multiples};

use super::rules::{K, Rules};

/// This many spikes' gains fit the first-level cache with room to spare.
pub const BATCH: usize = 512;
/// A spike's weights are fetched from memory this many spikes before it is taken.
pub const AHEAD: usize = 24;

/// The gains of a batch of spikes that share one reference.
#[repr(align(64))]
pub struct Gains {
    pub elapsed_ns: [f32; BATCH],
    /// With `K` folded in, as is `fast`.
    pub slow: [f32; BATCH],
    pub fast: [f32; BATCH],
    /// e^(-elapsed / τ-).
    pub depression: [f32; BATCH],
    /// Each spike's input's previous spike, from the reference. Filled as the spikes are taken.
    pub previous_ns: [f32; BATCH],
    /// Each spike's input, and then those of the spikes that come next, where they are known.
    pub inputs: [u32; BATCH + AHEAD],
}

/// How much of the reference's slow and fast potential is left at some instant.
#[derive(Clone, Copy)]
pub struct Decay {
    pub slow: f32,
    pub fast: f32,
}

impl Decay {
    pub fn over(elapsed_ns: i64, rules: &Rules) -> Self {
        let slow = libm::exp(-elapsed_ns as f64 / rules.membrane_tau_ns);
        Self { slow: slow as f32, fast: (slow * slow * slow * slow) as f32 }
    }
}

impl Gains {
    pub fn new() -> Self {
        let zeros = [0.0; BATCH];
        Self {
            elapsed_ns: zeros,
            slow: zeros,
            fast: zeros,
            depression: zeros,
            previous_ns: zeros,
            inputs: [0; BATCH + AHEAD],
        }
    }

    /// `origin_ns` is the time from the reference to the spikes' segment's start.
    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S, spikes: &[Spike], origin_ns: i64, rules: &Rules) {
        let elapsed = self.elapsed_ns.iter_mut().zip(spikes);
        // The same numbers either way, but most processors convert only 32 bits in vectors.
        if rules.reference_span_ns <= i32::MAX.into() {
            for (elapsed_ns, spike) in elapsed {
                *elapsed_ns = (origin_ns as i32).wrapping_add_unsigned(spike.offset_ns()) as f32;
            }
        } else {
            for (elapsed_ns, spike) in elapsed {
                *elapsed_ns = (origin_ns + i64::from(spike.offset_ns())) as f32;
            }
        }
        let per_membrane_tau = (1.0 / rules.membrane_tau_ns) as f32;
        let per_depression_tau = (-1.0 / rules.depression_tau_ns) as f32;
        let padded = spikes.len().next_multiple_of(LANES).min(BATCH);
        let elapsed_ns = &self.elapsed_ns[..padded];
        exp_of_multiples(
            simd,
            elapsed_ns,
            per_depression_tau,
            &mut self.depression,
            &mut self.fast,
        );
        exp_of_multiples(simd, elapsed_ns, per_membrane_tau, &mut self.slow, &mut self.fast);
        // One `exp` serves both time constants, as τs = τm / 4.
        for (slow, fast) in self.slow[..padded].iter_mut().zip(&mut self.fast) {
            let squared = *slow * *slow;
            (*slow, *fast) = (*slow * K, squared * squared * K);
        }
    }

    #[inline(always)]
    pub fn note_inputs(&mut self, spikes: &[Spike]) {
        for (input, spike) in self.inputs.iter_mut().zip(spikes) {
            *input = spike.input() as u32;
        }
    }

    #[inline(always)]
    pub fn decay(&self, spike: usize) -> Decay {
        Decay { slow: K / self.slow[spike], fast: K / self.fast[spike] }
    }
}

/// Bounds every potential during a run of spikes from above, without taking the spikes.
pub struct Ceiling {
    first: Decay,
    last: Decay,
    /// The fast part at the end, along its tangent at the start.
    tangent_fast: f32,
    /// The most that the run's own spikes can add.
    rise: f32,
}

impl Ceiling {
    #[inline(always)]
    pub fn new(gains: &Gains, run: std::ops::Range<usize>) -> Self {
        let (first, last) = (gains.decay(run.start), gains.decay(run.end - 1));
        let left = last.slow / first.slow;
        // A bump of age Δ is K (x - x⁴) with x = e^(-Δ/τm), which is at most 3 K (1 - x).
        // The small term covers the rounding of each spike's two large, opposite parts.
        let rise = run.len() as f32 * (3.0 * K * (1.0 - left) + 1e-4);
        Self { first, last, tangent_fast: first.fast * (4.0 * left - 3.0), rise }
    }

    /// As a function of the slow decay, a potential is convex or concave throughout, so its two
    /// ends or its first tangent bound it.
    #[inline(always)]
    pub fn of<S: Simd>(&self, slow: f32x16<S>, fast: f32x16<S>) -> f32x16<S> {
        let (slow_first, fast_first) = (slow * self.first.slow, fast * self.first.fast);
        let at_last = slow * self.last.slow + (fast * self.last.fast).max(fast * self.tangent_fast);
        let rounding = (slow_first.abs() + fast_first.abs()) * 1e-4;
        (slow_first + fast_first).max(at_last) + rounding + self.rise
    }
}
