//! A shown pattern's potential: how like its weights the latest windows are.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::constants::{STAGES, STRETCHES};
use super::counts::{LEVELS, PARTS, STRIDES, Window, width_ticks};
use super::weights::Weights;

/// Enough for the longest occurrence.
const KEPT_TICKS: i64 = 128;

/// For each level and part, the ticks since its window ended.
type Lags = [Vec<i64>; LEVELS];

static LAGS: LazyLock<[[Lags; STAGES.len()]; STRETCHES.len()]> = LazyLock::new(|| {
    STRETCHES.map(|(stretch, _)| {
        STAGES.map(|(quarters, ..)| {
            std::array::from_fn(|level| {
                let (parts, width) = (PARTS[level] * quarters / 4, width_ticks(level) as f32);
                let lag =
                    |part: usize| ((parts - part) as f32 - 0.5) * width * stretch - width / 2.0;
                (0..parts).map(|part| lag(part).round().max(0.0) as i64).collect()
            })
        })
    })
});

/// For each level's latest windows: the dot product with each part's weights, and then its squared length.
#[derive(Clone)]
pub struct Products {
    pub levels: [Vec<f32>; LEVELS],
}

impl Default for Products {
    fn default() -> Self {
        let size = |level: usize| (KEPT_TICKS / STRIDES[level]) as usize * (PARTS[level] + 1);
        Self { levels: std::array::from_fn(|level| vec![0.0; size(level)]) }
    }
}

#[inline(always)]
fn place(level: usize, tick: i64) -> usize {
    (tick & (KEPT_TICKS - 1)) as usize / STRIDES[level] as usize * (PARTS[level] + 1)
}

impl Products {
    /// `window` comes with its squared length. One that was not observed adds nothing.
    pub fn add(
        &mut self,
        level: usize,
        tick: i64,
        window: Option<(&Window, f32)>,
        weights: &Weights,
        vectors: Level,
    ) {
        let (own, rows) =
            (&mut self.levels[level][place(level, tick)..][..=PARTS[level]], &weights.rows[level]);
        let Some((window, squares)) = window else { return own.fill(0.0) };
        let (sums, last) = own.split_at_mut(PARTS[level]);
        sums.copy_from_slice(&weights.of_silence[level]);
        last[0] = squares;
        match PARTS[level] {
            1 => add_few::<1>(sums, rows, window),
            4 => add_few::<4>(sums, rows, window),
            16 => dispatch!(vectors, simd => add_vectors::<_, 1>(simd, sums, rows, window)),
            _ => dispatch!(vectors, simd => add_vectors::<_, 2>(simd, sums, rows, window)),
        }
    }

    /// Of an occurrence that has reached this stage by this tick. Among independent inputs, chance gives about ±1.
    pub fn score(&self, weights: &Weights, tick: i64, stretch: usize, stage: usize) -> f32 {
        let lags = &LAGS[stretch][stage];
        let cosines = [
            self.cosine::<0>(weights, tick, lags),
            self.cosine::<1>(weights, tick, lags),
            self.cosine::<2>(weights, tick, lags),
            self.cosine::<3>(weights, tick, lags),
        ];
        cosines.iter().zip(weights.per_cosine).map(|(cosine, factor)| cosine * factor).sum::<f32>()
            * STRETCHES[stretch].1
    }

    #[inline(always)]
    fn cosine<const LEVEL: usize>(&self, weights: &Weights, tick: i64, lags: &Lags) -> f32 {
        let (mut sum, mut squares) = (0.0, 0.0_f32);
        let latest = tick - tick % STRIDES[LEVEL];
        for (part, lag) in lags[LEVEL].iter().enumerate() {
            let at = place(LEVEL, (tick - lag + STRIDES[LEVEL] / 2).min(latest));
            sum += self.levels[LEVEL][at + part];
            squares += self.levels[LEVEL][at + PARTS[LEVEL]];
        }
        sum / (squares.max(weights.least_squares[LEVEL] * lags[LEVEL].len() as f32) + 1e-6).sqrt()
    }
}

/// Four inputs at a time, so that no sum waits for the one before.
fn add_few<const PARTS: usize>(sums: &mut [f32], rows: &[f32], window: &Window) {
    let (rows, (fours, rest)) = (rows.as_chunks::<PARTS>().0, window.roots.as_chunks::<4>());
    let mut own = [[0.0_f32; PARTS]; 4];
    let mut add = |lane: usize, (input, value): (u32, f32)| {
        let row = &rows[input as usize];
        (0..PARTS).for_each(|part| own[lane][part] += value * row[part]);
    };
    fours.iter().for_each(|four| (0..4).for_each(|lane| add(lane, four[lane])));
    rest.iter().for_each(|&it| add(0, it));
    for (part, sum) in sums.iter_mut().enumerate() {
        *sum += (own[0][part] + own[1][part]) + (own[2][part] + own[3][part]);
    }
}

#[inline(always)]
fn add_vectors<S: Simd, const VECTORS: usize>(
    simd: S,
    sums: &mut [f32],
    rows: &[f32],
    window: &Window,
) {
    let (rows, sums) =
        (rows.as_chunks::<16>().0.as_chunks::<VECTORS>().0, sums.as_chunks_mut::<16>().0);
    let mut own = [f32x16::splat(simd, 0.0); VECTORS];
    for &(input, value) in &window.roots {
        for (own, weights) in own.iter_mut().zip(&rows[input as usize]) {
            *own += f32x16::load_array_ref(simd, weights) * f32x16::splat(simd, value);
        }
    }
    for (sums, own) in sums.iter_mut().zip(own) {
        (f32x16::load_array_ref(simd, sums) + own).store_array(sums);
    }
}
