//! A hidden pattern, and one jittered occurrence of it.

use fearless_simd::{Level, dispatch, i32x16, prelude::*};
use firstsight_base::preset::InputSettings;
use firstsight_base::recording::{PatternId, Spike};
use firstsight_base::time::MS;
use firstsight_base::vector::LANES;
use rand::Rng;
use rand::seq::SliceRandom;

use super::background::{self, Background, InputSet, Scratch};
use super::random::{Purpose, VectorRng, stream};

/// Lets the rates forget their uniform start, so that a pattern is as busy as the background.
const SETTLING_MS: u32 = 500;

pub struct Pattern {
    /// The inputs that keep their background during an occurrence.
    pub others: InputSet,
    pub spikes: Vec<Spike>,
}

impl Pattern {
    pub fn draw(level: Level, settings: &InputSettings, seed: u64, id: PatternId) -> Self {
        let mut rng = stream(seed, Purpose::Pattern, [id.0.into(), 0]);
        let mut inputs: Vec<usize> = (0..settings.count as usize).collect();
        inputs.shuffle(&mut rng);
        let mut members = vec![0; background::vectors(settings)];
        let mut others = background::all_inputs(settings);
        let size = (f64::from(settings.count) * settings.member_share).round() as usize;
        for input in &inputs[..size] {
            members[input / LANES] |= 1 << (input % LANES);
            others[input / LANES] &= !(1 << (input % LANES));
        }
        let mut stretch = Background::random(settings, &mut rng);
        let (mut scratch, mut spikes) = (Scratch::default(), Vec::new());
        for _ in 0..=SETTLING_MS.div_ceil(settings.segment_ms) {
            spikes.clear();
            stretch.run(level, settings, &mut rng, &members, &mut scratch, &mut spikes);
        }
        Self { others, spikes }
    }
}

/// What one segment's occurrence adds to the input.
#[derive(Default)]
pub struct Replay {
    pub pattern: Option<PatternId>,
    /// The spikes that land in the segment before, in its own and in the next.
    pub spikes: [Vec<Spike>; 3],
    shifts_ns: Vec<i32>,
}

impl Replay {
    pub fn clear(&mut self) {
        self.pattern = None;
        self.spikes.iter_mut().for_each(Vec::clear);
    }

    pub fn jitter(
        &mut self,
        level: Level,
        pattern: &Pattern,
        settings: &InputSettings,
        seeder: &mut impl Rng,
    ) {
        let jitter_ns = (settings.jitter_ms * MS as f64) as f32;
        self.shifts_ns.resize(pattern.spikes.len().next_multiple_of(LANES), 0);
        dispatch!(level, simd => {
            draw_shifts(simd, seeder, jitter_ns, &mut self.shifts_ns);
            self.shift(&pattern.spikes, settings.segment_ns());
        });
    }

    /// Moves them all within their own segment, and then takes out the few that have left it.
    #[inline(always)]
    fn shift(&mut self, spikes: &[Spike], length_ns: i64) {
        let [early, own, late] = &mut self.spikes;
        let placed = |spike: &Spike, offset_ns: u32, slot| {
            Spike::new(offset_ns, spike.input() as u32).of_pattern(slot)
        };
        own.resize(spikes.len(), Spike::default());
        for ((moved, spike), &shift_ns) in own.iter_mut().zip(spikes).zip(&self.shifts_ns) {
            *moved = placed(spike, spike.offset_ns().wrapping_add_signed(shift_ns), 1);
        }
        for first in (0..spikes.len()).step_by(64).rev() {
            let moved = own[first..spikes.len().min(first + 64)].iter().enumerate();
            let mut gone = moved.fold(0_u64, |bits, (bit, spike)| {
                bits | u64::from(i64::from(spike.offset_ns()) >= length_ns) << bit
            });
            while let Some(bit) = gone.checked_ilog2() {
                gone ^= 1 << bit;
                let index = first + bit as usize;
                own.swap_remove(index);
                let spike = &spikes[index];
                // Jitter is at most a quarter of a segment, so clamping needs over four deviations.
                match i64::from(spike.offset_ns()) + i64::from(self.shifts_ns[index]) {
                    offset_ns @ ..0 => {
                        early.push(placed(spike, (offset_ns + length_ns).max(0) as u32, 2))
                    }
                    offset_ns => late.push(placed(
                        spike,
                        (offset_ns - length_ns).min(length_ns - 1) as u32,
                        0,
                    )),
                }
            }
        }
    }
}

/// The largest jitter's furthest tail still fits an `i32`.
#[inline(always)]
fn draw_shifts<S: Simd>(simd: S, seeder: &mut impl Rng, jitter_ns: f32, shifts_ns: &mut [i32]) {
    let mut rng = VectorRng::new(simd, seeder);
    for lanes in shifts_ns.chunks_exact_mut(LANES) {
        (rng.normal() * jitter_ns).to_int::<i32x16<S>>().store_slice(lanes);
    }
}
