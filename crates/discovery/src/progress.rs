//! What discovery shares with whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use firstsight_base::error::{Error, Result};
use firstsight_pattern::Pattern;

const WHOLE: f64 = 1e6;

#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU32,
    is_cancelled: AtomicBool,
    found: Mutex<Arc<Vec<Pattern>>>,
}

impl Progress {
    /// From 0 to 1.
    pub fn share_done(&self) -> f64 {
        (f64::from(self.done.load(Relaxed)) / WHOLE).min(1.0)
    }

    /// The patterns so far, in the order in which they were found.
    pub fn found(&self) -> Arc<Vec<Pattern>> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn show(&self, pattern: Pattern) {
        Arc::make_mut(&mut self.found.lock().unwrap_or_else(PoisonError::into_inner)).push(pattern);
    }

    /// Makes discovery end soon, with an error.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Error::new("discovery was cancelled", "Start it again for its findings"));
        }
        Ok(())
    }

    pub(super) fn add(&self, share: f64) {
        self.done.fetch_add((share * WHOLE) as u32, Relaxed);
    }

    pub(super) fn reach(&self, share: f64) {
        self.done.fetch_max((share * WHOLE) as u32, Relaxed);
    }
}
