//! A run as the window holds it: any moment of it can be had again. Cheap to clone.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};

use firstsight_base::error::Result;
use firstsight_base::preset::{Offers, Preset};
use firstsight_base::recording::{Labels, Tape};
use firstsight_engine::history::{History, Records};
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{self, Checkpoint, Engine, Setup, Threads};
use firstsight_pattern::PatternList;

use super::checkpoints::{self, Checkpoints};
use super::detail::{Detail, Watch};

#[derive(Clone)]
pub struct Run {
    pub preset: Arc<Preset>,
    pub input: Input,
    pub history: Arc<History>,
    pub(super) checkpoints: Checkpoints,
    /// Whether it came from a snapshot, and has no checkpoints in that part of its past.
    pub(super) needs_replay: bool,
}

/// What a listener has done since it was last asked.
pub struct StreamUpdate {
    pub preset: Arc<Preset>,
    pub records: Records,
    pub checkpoints: Vec<Arc<Checkpoint>>,
    pub until_ns: i64,
}

impl Run {
    pub fn new(setup: Setup) -> Self {
        let preset = setup.preset().clone();
        let mut checkpoints = Checkpoints::new(setup.checkpoint);
        // A snapshot's past is simulated again from the start.
        if let Ok(start) = Checkpoint::start(preset.clone(), &setup.input) {
            checkpoints.insert(Arc::new(start));
        }
        let needs_replay = setup.history.end_ns() > setup.input.start_ns();
        Self {
            preset,
            input: setup.input,
            history: Arc::new(setup.history),
            checkpoints,
            needs_replay,
        }
    }

    pub fn offers(&self) -> Offers {
        self.preset.settings.offers()
    }

    pub fn end_ns(&self) -> Option<i64> {
        self.input.end_ns(&self.preset)
    }

    pub fn size_bytes(&self) -> usize {
        self.history.size_bytes() + self.checkpoints.size_bytes()
    }

    /// Lets most checkpoints go, as it is no longer the live run.
    pub fn idle(mut self, present_ns: i64) -> Self {
        self.checkpoints.thin(self.history.start_ns(), present_ns, checkpoints::IDLE_BUDGET_BYTES);
        self
    }

    /// This run up to `from_ns`, going on with a preset whose changes differ from then on.
    pub fn continued_with(&self, preset: Arc<Preset>, from_ns: i64) -> Result<Self> {
        if from_ns < self.history.start_ns() {
            return Ok(Self::new(Setup::new(Preset::clone(&preset), self.input.clone())?));
        }
        let mut run = Self { preset, ..self.clone() };
        if from_ns < run.history.end_ns() {
            run.history = Arc::new(run.history.until(from_ns));
        }
        run.checkpoints.drop_after(from_ns);
        Ok(run)
    }

    /// Takes its stream, which has grown. The past goes with the stream's oldest spikes, and a
    /// run that they have left behind ends where it is.
    pub fn follow(&mut self, tape: &Arc<Tape>) {
        let Input::Streamed(own) = &mut self.input else { return };
        let Some(start_ns) = self.checkpoints.drop_before(tape.held_from_ns()) else {
            Arc::make_mut(own).is_open = false;
            return;
        };
        *own = tape.clone();
        if start_ns > self.history.start_ns() {
            Arc::make_mut(&mut self.history).forget_before(start_ns);
        }
    }

    /// Takes what the listener's own learner has done, so that the present is at hand.
    pub fn take_heard(&mut self, heard: &StreamUpdate, budget_bytes: usize) {
        self.preset = heard.preset.clone();
        self.append(&heard.records, heard.until_ns);
        heard.checkpoints.iter().for_each(|checkpoint| self.offer(checkpoint, budget_bytes));
    }

    /// On the recording of its stream. Unless that has the same spikes, it starts again.
    pub fn onto(&self, input: Input) -> Result<Self> {
        let spikes = self.input.tape().map(|tape| tape.spikes);
        let is_same = spikes <= input.recording().map(|it| it.times_ns.len() as u64);
        let moved = self.checkpoints.moved([&self.input, &input]).filter(|_| is_same);
        let mut run = Self::new(Setup::new(Preset::clone(&self.preset), input)?);
        if let Some(moved) = moved {
            moved.all().iter().for_each(|checkpoint| run.checkpoints.insert(checkpoint.clone()));
            run.history = self.history.clone();
        }
        Ok(run)
    }

    /// Says where a recording's patterns are, and which file says so. Only scores and plots see it.
    pub fn set_labels(&mut self, new: &Arc<Labels>, file: Option<&Path>) {
        let Input::Recorded { labels, .. } = &mut self.input else { return };
        if !Arc::ptr_eq(labels, new) {
            *labels = new.clone();
            Arc::make_mut(&mut self.history).set_labels(new);
        }
        if self.preset.recording.as_ref().is_some_and(|named| named.labels.as_deref() != file)
            && let Some(named) = &mut Arc::make_mut(&mut self.preset).recording
        {
            named.labels = file.map(Path::to_owned);
        }
    }

    /// Whether its latencies count from its own patterns' starts, as the learner's do without labels.
    pub fn is_self_scored(&self) -> bool {
        self.offers().patterns
            && self.preset.recording.as_ref().is_some_and(|it| it.labels.is_none())
    }

    /// Shows and scores the learner's patterns as this list has them.
    pub fn set_patterns(&mut self, learned: &PatternList, slack_ns: i64) {
        let slack_ns = (!self.is_self_scored()).then_some(slack_ns);
        Arc::make_mut(&mut self.history).set_patterns(learned.with_merges(), slack_ns);
    }

    pub(super) fn append(&mut self, records: &Records, end_ns: i64) {
        if end_ns > self.history.end_ns() {
            let history = Arc::make_mut(&mut self.history);
            history.append(records, end_ns);
            history.score_ended_epochs(&self.preset, &records.awake_at_epoch_ends);
        }
    }

    pub(super) fn spacing_ns(&self) -> i64 {
        checkpoints::spacing_ns(&self.input, &self.preset)
    }

    /// Takes a checkpoint only if this run passes through it.
    pub(super) fn offer(&mut self, checkpoint: &Arc<Checkpoint>, budget_bytes: usize) {
        let (theirs, before_ns) = (&checkpoint.runner.preset, checkpoint.time_ns() - 1);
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

    /// `amend` may change what decides no event.
    pub fn save_snapshot(
        self,
        path: &Path,
        time_ns: i64,
        amend: impl FnOnce(&mut Engine),
    ) -> Result<()> {
        let mut engine = self.engine_before(time_ns);
        let history = self.history.to_saved(time_ns.max(engine.now_ns()));
        // While the history is shared, the window has to copy it to add to it.
        drop(self);
        engine.advance(time_ns, Threads::One, &mut Records::default(), |_, _| {});
        amend(&mut engine);
        simulation::save_snapshot(path, &engine, history)
    }

    /// Simulates the history again for its checkpoints, and tells `reached_ns` how far it is.
    pub(super) fn replay(&self, reached_ns: &AtomicI64, is_cancelled: &AtomicBool) -> Checkpoints {
        let (spacing_ns, end_ns) = (self.spacing_ns(), self.history.end_ns());
        let mut engine = self.engine_before(self.input.start_ns());
        let mut checkpoints = Checkpoints::new(engine.checkpoint());
        while engine.now_ns() < end_ns && !is_cancelled.load(Relaxed) {
            let stop_ns = end_ns.min((engine.now_ns().div_euclid(spacing_ns) + 1) * spacing_ns);
            engine.advance(stop_ns, Threads::One, &mut Records::default(), |_, _| {});
            checkpoints.insert(Arc::new(engine.checkpoint()));
            checkpoints.thin(
                self.history.start_ns(),
                stop_ns,
                checkpoints::live_budget_bytes(&self.preset) / 2,
            );
            reached_ns.store(stop_ns, Relaxed);
        }
        checkpoints
    }
}
