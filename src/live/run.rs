//! A run as the window holds it: any moment of it can be had again. Cheap to clone.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::checkpoints::{self, Checkpoints};
use super::detail::{Detail, Watch};
use crate::error::Result;
use crate::history::{History, Records};
use crate::input::Input;
use crate::preset::Preset;
use crate::simulation::{self, Checkpoint, Engine, Setup, Threads};

#[derive(Clone)]
pub struct Run {
    pub preset: Arc<Preset>,
    pub input: Input,
    pub history: Arc<History>,
    pub(super) checkpoints: Checkpoints,
}

impl Run {
    pub fn new(setup: Setup) -> Self {
        let preset = setup.preset().clone();
        let mut checkpoints = Checkpoints::new(setup.checkpoint);
        // A snapshot's past is simulated again from the start.
        if let Ok(start) = Checkpoint::start(preset.clone(), &setup.input) {
            checkpoints.insert(Arc::new(start));
        }
        Self { preset, input: setup.input, history: Arc::new(setup.history), checkpoints }
    }

    pub fn end_ns(&self) -> Option<i64> {
        self.input.end_ns(&self.preset)
    }

    pub(super) fn spacing_ns(&self) -> i64 {
        checkpoints::spacing_ns(&self.input, &self.preset)
    }

    /// Takes a checkpoint only if this run passes through it.
    pub(super) fn offer(&mut self, checkpoint: &Arc<Checkpoint>, budget_bytes: usize) {
        let (theirs, before_ns) = (&checkpoint.learner.preset, checkpoint.time_ns() - 1);
        let is_ours = Arc::ptr_eq(theirs, &self.preset)
            || theirs.settings == self.preset.settings
                && theirs.changes_until(before_ns) == self.preset.changes_until(before_ns);
        if is_ours {
            self.checkpoints.insert(checkpoint.clone());
            self.checkpoints.thin(self.history.start_ns(), checkpoint.time_ns(), budget_bytes);
        }
    }

    pub fn engine_at(&self, time_ns: i64) -> Engine {
        let mut engine = self.engine_before(time_ns);
        engine.advance(time_ns, Threads::One, &mut Records::default(), |_, _| {});
        engine
    }

    fn engine_before(&self, time_ns: i64) -> Engine {
        Engine::resume(self.checkpoints.before(time_ns), self.preset.clone(), self.input.clone())
    }

    /// The watch's own span is ignored.
    pub fn detail(&self, span_ns: Range<i64>, watch: &Watch) -> Detail {
        let watch = Watch { span_ns: span_ns.end - span_ns.start, ..watch.clone() };
        let (mut engine, mut detail) =
            (self.engine_at(span_ns.start), Detail::starting_at(span_ns.start));
        while engine.now_ns() < span_ns.end {
            detail.step(&mut engine, span_ns.end, i64::MAX, &watch, &mut Records::default());
        }
        detail
    }

    pub fn save_snapshot(self, path: &Path, time_ns: i64) -> Result<()> {
        let mut engine = self.engine_before(time_ns);
        let history = self.history.to_saved(time_ns.max(engine.now_ns()));
        // While the history is shared, the window has to copy it to add to it.
        drop(self);
        engine.advance(time_ns, Threads::One, &mut Records::default(), |_, _| {});
        simulation::save_snapshot(path, &engine, history)
    }

    /// Simulates from the checkpoint before `from_ns` up to `until_ns`, filling in the history
    /// and the checkpoints on the way.
    pub(super) fn fill(
        &mut self,
        from_ns: i64,
        until_ns: i64,
        budget_bytes: usize,
        is_cancelled: &AtomicBool,
    ) {
        let (mut engine, spacing_ns) = (self.engine_before(from_ns), self.spacing_ns());
        while engine.now_ns() < until_ns && !is_cancelled.load(Relaxed) {
            let stop_ns = until_ns.min((engine.now_ns().div_euclid(spacing_ns) + 1) * spacing_ns);
            let mut records = Records::default();
            engine.advance(stop_ns, Threads::One, &mut records, |_, _| {});
            if stop_ns > self.history.end_ns() {
                Arc::make_mut(&mut self.history).append(&records, stop_ns);
            }
            self.offer(&Arc::new(engine.checkpoint()), budget_bytes);
        }
    }
}
