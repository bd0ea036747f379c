//! Each input's wandering rate and the spikes that it gives, sixteen inputs at a time.

use fearless_simd::{Level, dispatch, f32x16, i32x16, mask32x16, prelude::*, u32x16};
use firstsight_base::packed;
use firstsight_base::preset::InputSettings;
use firstsight_base::recording::Spike;
use firstsight_base::time::MS;
use firstsight_base::vector::LANES;
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::random::{VectorRng, to_float};

/// Rates are held as a step's spike probability times this, to compare with a random integer.
const CERTAIN: f64 = (1 << 17) as f64;
const STEP_S: f64 = 0.001;
/// This many steps' spikes are gathered as the bits of one lane.
const STEPS_AT_ONCE: u32 = 25;
/// With these bits above a 16-bit `k`, a float is 2^24 + 2k, and less `TO_ODD` it is 2k + 1.
const EVEN_BITS: u32 = ((1 << 24) as f32).to_bits();
const TO_ODD: f32 = ((1 << 24) - 1) as f32;

/// One value for each input, padded to whole vectors.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Background {
    #[serde(with = "packed")]
    rates: Vec<f32>,
    /// The change of rate in each step.
    #[serde(with = "packed")]
    slopes: Vec<f32>,
    /// How many more steps may pass before the one with a certain spike.
    #[serde(with = "packed")]
    patience: Vec<u32>,
}

/// The settings in the units of [`Background`].
struct Limits {
    rate: f32,
    slope: f32,
    slope_step: f32,
}

impl Limits {
    fn new(settings: &InputSettings) -> Self {
        let per_hz = CERTAIN * STEP_S;
        Self {
            rate: (settings.max_rate_hz * per_hz) as f32,
            slope: (settings.max_slope_hz_per_s * STEP_S * per_hz) as f32,
            slope_step: (settings.slope_step_hz_per_s * STEP_S * per_hz) as f32,
        }
    }
}

/// A set of inputs, as one bit for each lane of each vector.
pub type InputSet = Vec<u16>;

pub fn vectors(settings: &InputSettings) -> usize {
    (settings.count as usize).div_ceil(LANES)
}

pub fn all_inputs(settings: &InputSettings) -> InputSet {
    let lanes_in = |vector: usize| (settings.count as usize - vector * LANES).min(LANES);
    (0..vectors(settings)).map(|vector| u16::MAX >> (LANES - lanes_in(vector))).collect()
}

/// Buffers that [`Background::run`] reuses.
#[derive(Default)]
pub struct Scratch {
    offsets_ns: Vec<u32>,
    inputs: Vec<u32>,
    len: usize,
}

impl Background {
    pub fn random(settings: &InputSettings, rng: &mut impl Rng) -> Self {
        let limits = Limits::new(settings);
        let mut background = Self::default();
        for _ in 0..vectors(settings) * LANES {
            background.rates.push(rng.random::<f32>() * limits.rate);
            background.slopes.push((rng.random::<f32>() * 2.0 - 1.0) * limits.slope);
            background.patience.push(rng.random_range(0..settings.max_silence_ms));
        }
        background
    }

    pub fn size_bytes(&self) -> usize {
        3 * size_of_val(self.rates.as_slice())
    }

    pub fn fits(&self, settings: &InputSettings) -> bool {
        let limits = Limits::new(settings);
        let lengths = [self.rates.len(), self.slopes.len(), self.patience.len()];
        lengths == [vectors(settings) * LANES; 3]
            && self.rates.iter().all(|rate| (0.0..=limits.rate).contains(rate))
            && self.slopes.iter().all(|slope| slope.abs() <= limits.slope)
            && self.patience.iter().all(|&steps| steps < settings.max_silence_ms)
    }

    /// Like `clone_from`, which a derived `Clone` does not do in place.
    pub fn copy_from(&mut self, other: &Self) {
        self.rates.clone_from(&other.rates);
        self.slopes.clone_from(&other.slopes);
        self.patience.clone_from(&other.patience);
    }

    /// Runs one segment, and appends the spikes of the `heard` inputs, unsorted. Their order must
    /// stay as it is, as it decides which jitter each spike of a pattern gets.
    pub fn run(
        &mut self,
        level: Level,
        settings: &InputSettings,
        rng: &mut impl Rng,
        heard: &[u16],
        scratch: &mut Scratch,
        spikes: &mut Vec<Spike>,
    ) {
        dispatch!(level, simd => self.run_with(simd, settings, rng, heard, scratch, spikes));
    }

    #[inline(always)]
    fn run_with<S: Simd>(
        &mut self,
        simd: S,
        settings: &InputSettings,
        seeder: &mut impl Rng,
        heard: &[u16],
        scratch: &mut Scratch,
        spikes: &mut Vec<Spike>,
    ) {
        let limits = Limits::new(settings);
        let kick_scale = limits.slope_step / (1_u32 << 31) as f32;
        let mut rng = VectorRng::new(simd, seeder);
        let lane_numbers = u32x16::from_fn(simd, |lane| lane as u32);
        // No input then needs two certain spikes in one stride.
        let stride = STEPS_AT_ONCE.min(settings.max_silence_ms);
        let mut words = [u32x16::splat(simd, 0); STEPS_AT_ONCE as usize];
        let step_bits: [u32; STEPS_AT_ONCE as usize] = std::array::from_fn(|step| 1 << step);
        scratch.len = 0;
        for (vector, &heard) in heard.iter().enumerate() {
            let lanes = vector * LANES..(vector + 1) * LANES;
            let mut rate = f32x16::from_slice(simd, &self.rates[lanes.clone()]);
            let mut slope = f32x16::from_slice(simd, &self.slopes[lanes.clone()]);
            let mut certain_step = u32x16::from_slice(simd, &self.patience[lanes.clone()]);
            for first_step in (0..settings.segment_ms).step_by(stride as usize) {
                let steps = stride.min(settings.segment_ms - first_step);
                // In a loop of their own, or AVX2 would run out of registers.
                let words = &mut words[..steps as usize];
                for word in &mut *words {
                    *word = rng.next();
                }
                let mut spiking_steps = u32x16::splat(simd, 0);
                for (&word, step_bit) in words.iter().zip(&step_bits) {
                    // Each half of a random word is one draw, centred in its interval.
                    let kick = to_float((word & 0xffff_0000) | 0x8000) * kick_scale;
                    let draw = f32x16::from_bits((word & 0xffff) | EVEN_BITS) - TO_ODD;
                    slope = (slope + kick).max(-limits.slope).min(limits.slope);
                    rate = (rate + slope).max(0.0).min(limits.rate);
                    spiking_steps |= draw.simd_lt(rate).to_vector().cast_unsigned() & *step_bit;
                }
                spiking_steps = end_silences(simd, spiking_steps, certain_step - first_step, steps);
                let last_step = highest_bit(spiking_steps & !(spiking_steps >> 1)) + first_step;
                certain_step = spiking_steps
                    .simd_ne(0)
                    .select(last_step + settings.max_silence_ms, certain_step);
                let inputs = lane_numbers + lanes.start as u32;
                let heard = mask32x16::from_bitmask(simd, heard.into());
                scratch.place_spikes(simd, &mut rng, spiking_steps, first_step, inputs, heard);
            }
            rate.store_slice(&mut self.rates[lanes.clone()]);
            slope.store_slice(&mut self.slopes[lanes.clone()]);
            (certain_step - settings.segment_ms).store_slice(&mut self.patience[lanes]);
        }
        let placed = scratch.offsets_ns[..scratch.len].iter().zip(&scratch.inputs);
        spikes.extend(placed.map(|(&offset_ns, &input)| Spike::new(offset_ns, input)));
    }
}

impl Scratch {
    /// Gives each set bit of `spiking_steps` a uniform time within its step.
    #[inline(always)]
    fn place_spikes<S: Simd>(
        &mut self,
        simd: S,
        rng: &mut VectorRng<S>,
        spiking_steps: u32x16<S>,
        first_step: u32,
        inputs: u32x16<S>,
        heard: mask32x16<S>,
    ) {
        let room = self.len + (STEPS_AT_ONCE as usize + 1) * LANES;
        if self.inputs.len() < room {
            self.inputs.resize(2 * room, 0);
            self.offsets_ns.resize(2 * room, 0);
        }
        let (mut len, width) = (self.len, S::u32s::LEN);
        let (offsets_ns, placed_inputs) = (&mut self.offsets_ns[..room], &mut self.inputs[..room]);
        let mut left = spiking_steps & heard.to_vector().cast_unsigned();
        // Unheard inputs draw too, so that a pattern leaves the other inputs' spikes unmoved.
        for _ in 0..spiking_steps.count_ones().reduce_max() {
            let others = left & (left - 1);
            let step = highest_bit(left ^ others) + first_step;
            let within_ns = to_float(rng.next() >> 9) * (MS as f32 / (1 << 23) as f32);
            let offset_ns = step * MS as u32 + within_ns.to_int::<i32x16<S>>().cast_unsigned();
            // Packing across registers would cost several times as much.
            for first in (0..LANES).step_by(width) {
                let lanes = first..first + width;
                let kept = S::u32s::from_slice(simd, &left.as_slice()[lanes.clone()])
                    .cast_signed()
                    .simd_gt(0);
                S::u32s::from_slice(simd, &offset_ns.as_slice()[lanes.clone()])
                    .compress(kept)
                    .store_slice(&mut offsets_ns[len..len + width]);
                S::u32s::from_slice(simd, &inputs.as_slice()[lanes])
                    .compress(kept)
                    .store_slice(&mut placed_inputs[len..len + width]);
                len += kept.to_bitmask().count_ones() as usize;
            }
            left = others;
        }
        self.len = len;
    }
}

/// Adds a spike at step `due` where that is among the `steps`, and there has been none before it.
#[inline(always)]
fn end_silences<S: Simd>(
    simd: S,
    spiking_steps: u32x16<S>,
    due: u32x16<S>,
    steps: u32,
) -> u32x16<S> {
    let power_of_two: f32x16<S> = ((due.min(u32x16::splat(simd, steps)) + 127) << 23).bitcast();
    let due_bit: u32x16<S> = power_of_two.to_int::<i32x16<S>>().bitcast();
    let is_certain = due.simd_lt(steps) & (spiking_steps & (due_bit - 1)).simd_eq(0);
    is_certain.select(spiking_steps | due_bit, spiking_steps)
}

/// Its position, read from a float's exponent. The bit below it must be clear, or it may round up.
#[inline(always)]
fn highest_bit<S: Simd>(bits: u32x16<S>) -> u32x16<S> {
    (to_float(bits).bitcast::<u32x16<S>>() >> 23) - 127
}
