//! Deconvolved calcium: each frame above a level is one spike.

use crate::gather::import::Import;

/// With no level given, a cell's is this many standard deviations above its mean.
const DEVIATIONS: f64 = 2.0;

/// Whether these first values are activity and no counts.
pub fn has_fractions(values: &[f64]) -> bool {
    let filled = || values.iter().filter(|&&it| it != 0.0);
    2 * filled().filter(|it| it.fract() != 0.0).count() > filled().count()
}

/// Whether they could be counts or activity: none is negative, and many are zero.
pub fn is_sparse(values: &[f64]) -> bool {
    values.iter().all(|&it| it >= 0.0)
        && 3 * values.iter().filter(|&&it| it == 0.0).count() >= values.len()
}

/// For each cell, the sum of its values and of their squares.
#[derive(Default)]
pub struct Sums(Vec<[f64; 2]>);

impl Sums {
    pub fn add(&mut self, cell: usize, value: f64) {
        self.0.resize(self.0.len().max(cell + 1), [0.0; 2]);
        self.0[cell] = [self.0[cell][0] + value, self.0[cell][1] + value * value];
    }

    /// For each cell. `frames` counts those that were zero too.
    pub fn levels(&self, frames: u64, import: &mut Import) -> Vec<f64> {
        if let Some(level) = import.options.activity_above {
            return vec![level; self.0.len()];
        }
        let level = |&[sum, squares]: &[f64; 2]| {
            let mean = sum / frames as f64;
            (mean + DEVIATIONS * (squares / frames as f64 - mean * mean).max(0.0).sqrt()).max(0.0)
        };
        let levels: Vec<f64> = self.0.iter().map(level).collect();
        let active = || levels.iter().copied().filter(|&it| it > 0.0);
        import.warn(format!(
            "The values are taken as deconvolved activity, and a frame as one spike if it is {DEVIATIONS} \
             standard deviations above its cell's mean: levels from {:.3} to {:.3}. \
             --activity-above sets one level for all.",
            active().reduce(f64::min).unwrap_or(0.0),
            active().fold(0.0, f64::max)
        ));
        levels
    }
}
