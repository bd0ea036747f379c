//! Sixteen neurons side by side: all that an input spike touches.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use firstsight_base::vector::{Lanes, prefetch};

use super::gains::{AHEAD, BATCH, Ceiling, Decay, Gains};

/// Potentials and times are relative to the network's reference instant.
#[derive(Clone)]
pub struct Block {
    pub slow: Lanes,
    pub fast: Lanes,
    /// Infinite for a lane that is empty or refractory.
    pub threshold: Lanes,
    pub last_spike_ns: Lanes,
    /// A- · e^(last spike / τ-).
    pub depression: Lanes,
    /// By input, so that an input spike reads one cache line.
    pub weights: Vec<Lanes>,
}

impl Block {
    pub fn empty(inputs: usize) -> Self {
        Self {
            slow: Lanes::default(),
            fast: Lanes::default(),
            threshold: Lanes::splat(f32::INFINITY),
            last_spike_ns: Lanes::splat(f32::NEG_INFINITY),
            depression: Lanes::default(),
            weights: vec![Lanes::default(); inputs],
        }
    }

    /// One bit for each lane that is above its threshold.
    #[inline(always)]
    pub fn firing<S: Simd>(&self, simd: S, decay: Decay) -> u64 {
        let potential = self.slow.load(simd) * decay.slow + self.fast.load(simd) * decay.fast;
        potential.simd_gt(self.threshold.load(simd)).to_bitmask()
    }

    #[inline(always)]
    pub fn may_fire<S: Simd>(&self, simd: S, ceiling: &Ceiling) -> bool {
        let highest = ceiling.of(self.slow.load(simd), self.fast.load(simd));
        highest.simd_gt(self.threshold.load(simd)).any_true()
    }

    /// For each spike in `run`, depresses its input's synapses and adds it to the potentials.
    /// No input among them last spiked before `earliest_previous_ns`.
    #[inline(always)]
    pub fn take_spikes<S: Simd, const FETCHES_AHEAD: bool>(
        &mut self,
        simd: S,
        gains: &Gains,
        run: Range<usize>,
        earliest_previous_ns: f32,
    ) {
        let (mut slow, mut fast) = (self.slow.load(simd), self.fast.load(simd));
        let (last_spike_ns, depression) =
            (self.last_spike_ns.load(simd), self.depression.load(simd));
        let (weights, run) = (self.weights.as_mut_slice(), run.start..run.end.min(BATCH));
        let first_row = weights.as_ptr();
        let later_row = |spike: usize| first_row.wrapping_add(gains.inputs[spike + AHEAD] as usize);
        if last_spike_ns.simd_gt(earliest_previous_ns).any_true() {
            for spike in run {
                if FETCHES_AHEAD {
                    prefetch(simd, later_row(spike));
                }
                let row = &mut weights[gains.inputs[spike] as usize];
                let is_nearest = last_spike_ns.simd_gt(gains.previous_ns[spike]).to_vector();
                let loss =
                    (depression * gains.depression[spike]).to_bits() & is_nearest.cast_unsigned();
                let weight = (row.load(simd) - f32x16::from_bits(loss)).max(0.0);
                row.store(weight);
                slow += weight * gains.slow[spike];
                fast -= weight * gains.fast[spike];
            }
        } else {
            for spike in run {
                if FETCHES_AHEAD {
                    prefetch(simd, later_row(spike));
                }
                let weight = weights[gains.inputs[spike] as usize].load(simd);
                slow += weight * gains.slow[spike];
                fast -= weight * gains.fast[spike];
            }
        }
        self.slow.store(slow);
        self.fast.store(fast);
    }
}
