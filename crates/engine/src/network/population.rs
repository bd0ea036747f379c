//! The living neurons, packed into the lanes of blocks. A neuron's place has no effect on results.

use fearless_simd::{f32x16, prelude::*};
use firstsight_base::time::NEVER_NS;
use firstsight_base::vector::{LANES, exp};

use super::birth::BirthWeights;
use super::block::Block;
use super::gains::Decay;
use super::rules::Rules;

/// What only a neuron's own events touch.
#[derive(Clone, Debug, PartialEq)]
pub struct Neuron {
    pub number: u32,
    /// `None` for one that was there from the start, which is never cancelled or pruned.
    pub built_ns: Option<i64>,
    /// Construction counts as a spike here, but not in `spikes`.
    pub last_spike_ns: i64,
    /// When it last woke from memory.
    pub woken_ns: i64,
    pub spikes: u32,
    /// Its own threshold, in place of the common one.
    pub threshold: Option<f32>,
    pub birth_weights: BirthWeights,
}

impl Neuron {
    pub fn threshold(&self, rules: &Rules) -> f32 {
        self.threshold.unwrap_or(rules.threshold)
    }

    /// Whether it has stopped learning, and is past the others' inhibition.
    pub fn is_consolidated(&self, rules: &Rules) -> bool {
        rules.memory.plastic_spikes.is_some_and(|spikes| self.spikes >= spikes)
    }

    /// Whether it sleeps with other weights than those that it was built with.
    pub fn has_own_weights(&self) -> bool {
        self.spikes > 0 || self.built_ns.is_none()
    }

    /// The first instant at which it is pruned, unless it has passed its trial.
    pub fn pruned_from_ns(&self, rules: &Rules) -> Option<i64> {
        let built_ns = self.built_ns.filter(|_| self.spikes < rules.min_spikes)?;
        Some(
            if rules.spikes_renew_trial { self.last_spike_ns } else { built_ns }
                + rules.trial_ns
                + 1,
        )
    }
}

/// A potential's two parts, as they would have been at the reference instant.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Potential {
    pub slow: f32,
    pub fast: f32,
}

impl Potential {
    /// The values just after a spike.
    pub fn reset(threshold: f32, decay: Decay, rules: &Rules) -> Self {
        Self {
            slow: rules.reset_slow * threshold / decay.slow,
            fast: rules.reset_fast * threshold / decay.fast,
        }
    }

    pub fn at(self, decay: Decay) -> f32 {
        self.slow * decay.slow + self.fast * decay.fast
    }

    pub fn decayed(self, decay: Decay) -> Self {
        // Subnormal numbers are slow on many processors.
        let flushed = |value: f32| if value.abs() < 1e-20 { 0.0 } else { value };
        Self { slow: flushed(self.slow * decay.slow), fast: flushed(self.fast * decay.fast) }
    }
}

#[derive(Clone)]
pub struct Population {
    inputs: usize,
    /// Neuron `place` is lane `place % LANES` of block `place / LANES`.
    pub neurons: Vec<Neuron>,
    pub blocks: Vec<Block>,
}

impl Population {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, neurons: Vec::new(), blocks: Vec::new() }
    }

    pub fn place_of(&self, number: u32) -> Option<usize> {
        self.neurons.iter().position(|neuron| neuron.number == number)
    }

    /// The new neuron's lane needs [`Self::refresh_lane`] before the next spike.
    pub fn push(&mut self, neuron: Neuron, weights: &[f32], potential: Potential) -> usize {
        let place = self.neurons.len();
        if place.is_multiple_of(LANES) {
            self.blocks.push(Block::empty(self.inputs));
        }
        self.neurons.push(neuron);
        self.set_weights(place, weights);
        self.set_potential(place, potential);
        place
    }

    /// The last neuron moves into the gap, so that no block is computed for nothing.
    pub fn remove(&mut self, place: usize) {
        let last = self.neurons.len() - 1;
        let (from, to) = (last % LANES, place % LANES);
        if place != last {
            self.set_weights(place, &self.weights(last));
            self.set_potential(place, self.potential(last));
            let source = &self.blocks[last / LANES];
            let timing =
                [source.threshold, source.last_spike_ns, source.depression].map(|l| l.0[from]);
            let target = &mut self.blocks[place / LANES];
            [target.threshold.0[to], target.last_spike_ns.0[to], target.depression.0[to]] = timing;
        }
        self.neurons.swap_remove(place);
        let vacated = &mut self.blocks[last / LANES];
        vacated.threshold.0[from] = f32::INFINITY;
        vacated.last_spike_ns.0[from] = f32::NEG_INFINITY;
        self.blocks.truncate(last.div_ceil(LANES));
    }

    pub fn weights(&self, place: usize) -> Vec<f32> {
        self.blocks[place / LANES].weights.iter().map(|row| row.0[place % LANES]).collect()
    }

    fn set_weights(&mut self, place: usize, weights: &[f32]) {
        for (row, &weight) in self.blocks[place / LANES].weights.iter_mut().zip(weights) {
            row.0[place % LANES] = weight;
        }
    }

    pub fn potential(&self, place: usize) -> Potential {
        let block = &self.blocks[place / LANES];
        Potential { slow: block.slow.0[place % LANES], fast: block.fast.0[place % LANES] }
    }

    pub fn set_potential(&mut self, place: usize, potential: Potential) {
        let block = &mut self.blocks[place / LANES];
        block.slow.0[place % LANES] = potential.slow;
        block.fast.0[place % LANES] = potential.fast;
    }

    /// Moves every potential to a later reference. Empty lanes too, or they would overflow.
    pub fn decay(&mut self, decay: Decay) {
        for place in 0..self.blocks.len() * LANES {
            self.set_potential(place, self.potential(place).decayed(decay));
        }
    }

    /// Brings a lane's depression up to date with its neuron's last spike and the reference.
    pub fn refresh_lane(&mut self, place: usize, reference_ns: i64, rules: &Rules) {
        /// Depression from further back is below `f32`'s resolution, and would be subnormal.
        const FADED: f64 = -40.0;
        let last_spike_ns = self.neurons[place].last_spike_ns;
        let exponent = (last_spike_ns - reference_ns) as f64 / rules.depression_tau_ns;
        let depresses = last_spike_ns != NEVER_NS
            && exponent > FADED
            && rules.depression > 0.0
            && !self.neurons[place].is_consolidated(rules);
        let block = &mut self.blocks[place / LANES];
        (block.last_spike_ns.0[place % LANES], block.depression.0[place % LANES]) = if depresses {
            ((last_spike_ns - reference_ns) as f32, (rules.depression * libm::exp(exponent)) as f32)
        } else {
            (f32::NEG_INFINITY, 0.0)
        };
    }

    /// Sets the lanes' thresholds for `now_ns`, and gives the next time at which a refractory
    /// period or a trial ends.
    pub fn refresh_thresholds(&mut self, now_ns: i64, rules: &Rules) -> i64 {
        let mut due_ns = i64::MAX;
        for (place, neuron) in self.neurons.iter().enumerate() {
            let ready_ns = neuron.last_spike_ns + rules.refractory_ns;
            let is_ready = now_ns >= ready_ns;
            self.blocks[place / LANES].threshold.0[place % LANES] =
                if is_ready { neuron.threshold(rules) } else { f32::INFINITY };
            due_ns = due_ns.min(if is_ready { i64::MAX } else { ready_ns });
            due_ns = due_ns.min(neuron.pruned_from_ns(rules).unwrap_or(i64::MAX));
        }
        due_ns
    }

    /// Strengthens the synapses whose inputs have spiked since the neuron last did.
    #[inline(always)]
    pub fn potentiate<S: Simd>(
        &mut self,
        simd: S,
        place: usize,
        now_ns: i64,
        last_input_ns: &[i64],
        rules: &Rules,
    ) {
        const FADED: f32 = -40.0;
        const STRIDE: usize = 16 * LANES;
        /// An integer within ±2^51 that is added to its bits is added to its value. Few processors
        /// convert 64-bit integers in vectors.
        const EXACT: f64 = (3_u64 << 51) as f64;
        if rules.potentiation == 0.0 || self.neurons[place].is_consolidated(rules) {
            return;
        }
        let since_ns = self.neurons[place].last_spike_ns.max(now_ns - (1 << 51) + 1);
        let per_tau = (1.0 / rules.potentiation_tau_ns) as f32;
        let rows = self.blocks[place / LANES].weights.chunks_mut(STRIDE);
        let mut gains = [0.0; STRIDE];
        for (rows, times_ns) in rows.zip(last_input_ns.chunks(STRIDE)) {
            for (gain, &time_ns) in gains.iter_mut().zip(times_ns) {
                let age_ns =
                    f64::from_bits(EXACT.to_bits().wrapping_add_signed(time_ns - now_ns)) - EXACT;
                *gain = if time_ns >= since_ns { age_ns } else { f64::NEG_INFINITY } as f32;
            }
            for gains in gains.chunks_exact_mut(LANES) {
                let exponent = f32x16::from_slice(simd, gains) * per_tau;
                let gain = exp(exponent.max(FADED)) * rules.potentiation;
                exponent.simd_gt(FADED).select(gain, f32x16::splat(simd, 0.0)).store_slice(gains);
            }
            for (row, gain) in rows.iter_mut().zip(&gains) {
                let weight = &mut row.0[place % LANES];
                let raised = *weight + gain;
                *weight = if raised < 1.0 { raised } else { 1.0 };
            }
        }
    }
}
