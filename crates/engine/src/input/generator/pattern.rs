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
        let length_ns = settings.segment_ns();
        let jitter_ns = (settings.jitter_ms * MS as f64) as f32;
        self.shifts_ns.resize(pattern.spikes.len().next_multiple_of(LANES), 0);
        dispatch!(level, simd => draw_shifts(simd, seeder, jitter_ns, &mut self.shifts_ns));
        let [early, own, late] = &mut self.spikes;
        for (spike, &shift_ns) in pattern.spikes.iter().zip(&self.shifts_ns) {
            let offset_ns = i64::from(spike.offset_ns()) + i64::from(shift_ns);
            let placed = |offset_ns: i64, slot| {
                Spike::new(offset_ns as u32, spike.input() as u32).of_pattern(slot)
            };
            // Jitter is at most a quarter of a segment, so clamping needs over four deviations.
            if (0..length_ns).contains(&offset_ns) {
                own.push(placed(offset_ns, 1));
            } else if offset_ns < 0 {
                early.push(placed((offset_ns + length_ns).max(0), 2));
            } else {
                late.push(placed((offset_ns - length_ns).min(length_ns - 1), 0));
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
