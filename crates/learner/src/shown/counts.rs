//! Each input's spikes in a window, against what is usual for it.

use super::constants::VARIANCE_FLOOR;
use super::log::Row;

/// A pattern's length in ticks.
pub const TICKS: i64 = 64;
pub const LEVELS: usize = 4;
/// Each level cuts a pattern into so many parts: from plain rates to exact timing.
pub const PARTS: [usize; LEVELS] = [1, 4, 16, 32];
/// The ticks from one of a level's windows to the next.
pub const STRIDES: [i64; LEVELS] = [8, 4, 2, 1];

pub const fn width_ticks(level: usize) -> i64 {
    TICKS / PARTS[level] as i64
}

/// The inputs that spiked in a window.
#[derive(Clone, Default)]
pub struct Window {
    /// Each with the root of its count, in the order of their first spikes.
    pub roots: Vec<(u32, f32)>,
    counts: Vec<u32>,
}

impl Window {
    pub fn count<'a>(&mut self, inputs: usize, spikes: impl Iterator<Item = &'a [Row]>) {
        self.counts.resize(inputs.max(self.counts.len()), 0);
        self.roots.clear();
        for rows in spikes {
            for &(_, input) in rows {
                let Some(count) = self.counts.get_mut(input as usize) else { continue };
                if *count == 0 {
                    self.roots.push((input, 0.0));
                }
                *count += 1;
            }
        }
        for (input, root) in &mut self.roots {
            *root = (std::mem::take(&mut self.counts[*input as usize]) as f32).sqrt();
        }
    }
}

/// One level's windows so far.
#[derive(Clone, Default)]
pub struct Tally {
    pub windows: f32,
    /// For each input, of the roots and of their squares.
    pub sums: Vec<[f32; 2]>,
}

impl Tally {
    pub fn add(&mut self, window: &Window, inputs: usize) {
        self.sums.resize(inputs.max(self.sums.len()), [0.0; 2]);
        self.windows += 1.0;
        for &(input, root) in &window.roots {
            let sums = &mut self.sums[input as usize];
            *sums = [sums[0] + root, sums[1] + root * root];
        }
    }

    pub fn halve(&mut self) {
        self.windows /= 2.0;
        self.sums.iter_mut().flatten().for_each(|it| *it /= 2.0);
    }

    pub fn scale(&self, inputs: usize) -> Scale {
        let of_input = |&[roots, squares]: &[f32; 2]| {
            let windows = self.windows.max(1.0);
            let mean = roots / windows;
            let variance = (squares / windows - mean * mean).max(0.0);
            let gain = 1.0 / (variance + VARIANCE_FLOOR).sqrt();
            [gain, mean * gain]
        };
        let all = self.sums.iter().chain(std::iter::repeat(&[0.0; 2]));
        Scale::new(all.take(inputs).map(of_input).collect())
    }
}

/// An input's deviation is `root * gain - offset`.
#[derive(Clone, Default)]
pub struct Scale {
    /// Its gain and its offset.
    pub inputs: Vec<[f32; 2]>,
    /// The squared length of the deviations in a silent window.
    pub of_silence: f32,
}

impl Scale {
    pub fn new(inputs: Vec<[f32; 2]>) -> Self {
        Self { of_silence: inputs.iter().map(|it| it[1] * it[1]).sum(), inputs }
    }

    /// Turns each root into what it adds to its input's deviation, and gives the deviations' squared length.
    pub fn apply(&self, window: &mut Window) -> f32 {
        let mut squares = self.of_silence;
        window.roots.retain_mut(|(input, root)| {
            let Some(&[gain, offset]) = self.inputs.get(*input as usize) else { return false };
            *root *= gain;
            squares += *root * (*root - 2.0 * offset);
            true
        });
        squares.max(0.0)
    }
}
