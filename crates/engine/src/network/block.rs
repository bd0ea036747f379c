//! Sixteen neurons side by side: all that an input spike touches.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use firstsight_base::recording::Spike;
use firstsight_base::vector::Lanes;

use super::gains::{Ceiling, Decay, Gains};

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
    pub fn take_spikes<S: Simd>(
        &mut self,
        simd: S,
        spikes: &[Spike],
        gains: &Gains,
        run: Range<usize>,
        earliest_previous_ns: f32,
    ) {
        let (mut slow, mut fast) = (self.slow.load(simd), self.fast.load(simd));
        let (last_spike_ns, depression) =
            (self.last_spike_ns.load(simd), self.depression.load(simd));
        let weights = self.weights.as_mut_slice();
        let with_gains =
            spikes[run.clone()].iter().zip(&gains.slow[run.clone()]).zip(&gains.fast[run.clone()]);
        if last_spike_ns.simd_gt(earliest_previous_ns).any_true() {
            let timing = gains.previous_ns[run.clone()].iter().zip(&gains.depression[run]);
            for (((spike, &slow_gain), &fast_gain), (&previous_ns, &fade)) in with_gains.zip(timing)
            {
                let row = &mut weights[spike.input()];
                let is_nearest = last_spike_ns.simd_gt(previous_ns);
                let loss = is_nearest.select(depression * fade, f32x16::splat(simd, 0.0));
                let weight = (row.load(simd) - loss).max(0.0);
                row.store(weight);
                slow += weight * slow_gain;
                fast -= weight * fast_gain;
            }
        } else {
            for ((spike, &slow_gain), &fast_gain) in with_gains {
                let weight = weights[spike.input()].load(simd);
                slow += weight * slow_gain;
                fast -= weight * fast_gain;
            }
        }
        self.slow.store(slow);
        self.fast.store(fast);
    }
}
