//! How far an experiment has got.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// A simulation is measured at this many steps: every 5 s of the paper's 675.
pub const GROWTH_STEPS: usize = 135;

/// Shared with whoever watches an experiment.
#[derive(Default)]
pub struct Progress {
    steps: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Progress {
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    /// With the parts of those that are under way.
    pub fn simulations_done(&self) -> f64 {
        self.steps.load(Relaxed) as f64 / (GROWTH_STEPS + 1) as f64
    }

    pub(super) fn add_steps(&self, steps: usize) {
        self.steps.fetch_add(steps, Relaxed);
    }
}
