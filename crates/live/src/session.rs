//! The window's side of a live run: its present and its past.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Action, Change, Preset, Settings};
use firstsight_base::recording::{Labels, Tape};
use firstsight_engine::network::Census;
use firstsight_learner::Knowledge;

use super::checkpoints::{Checkpoints, IDLE_BUDGET_BYTES, live_budget_bytes};
use super::detail::{Detail, Watch};
use super::protocol::{Advance, Command, Inspected, Pace, Report, Seek, Update};
use super::run::{Run, StreamUpdate};
use super::task::{Task, Waker};
use super::worker;

/// A seek younger than this is left to finish, so that dragging shows something on the way.
const SEEK_PATIENCE: Duration = Duration::from_millis(200);
const MAX_COMMANDS: usize = 64;
const MAX_UPDATES: usize = 2;

/// A change was made where the run had a future already, so the session goes on as a branch.
pub struct Fork {
    /// The run as it was.
    pub trunk: Run,
    pub at_ns: i64,
}

pub struct Session {
    pub run: Run,
    pub now_ns: i64,
    pub detail: Detail,
    pub inspected: Option<Inspected>,
    /// Only where neurons sleep.
    pub census: Option<Census>,
    /// What the one-pass learner knows at the present.
    pub knowledge: Arc<Knowledge>,
    /// NaN until it is measured.
    pub speed_reached: f64,
    /// Why the simulation thread has ended.
    pub failure: Option<Error>,
    /// For the owner to take, the earliest first.
    pub forks: Vec<Fork>,
    /// Whether a change that overrules later ones forks too, as no other run holds them.
    pub guards_later_changes: bool,
    /// Whether every change forks, as the run is the record of what a listener did.
    pub is_listened: bool,
    /// Rises whenever the past is replaced, rather than added to.
    pub revision: u64,
    pace: Pace,
    sent_pace: Option<Pace>,
    /// Whether the thread has yet to hear that the stream has grown.
    has_grown: bool,
    watch: Watch,
    wanted_ns: Option<i64>,
    seek_under_way: Option<(i64, Instant)>,
    /// The changes that the thread has not answered, and how many of them it has been sent.
    actions: (VecDeque<Action>, usize),
    generation: u64,
    commands: Sender<Command>,
    updates: Receiver<Update>,
    thread: Task<()>,
    budget_bytes: usize,
    replay: Option<Replay>,
}

/// Simulates a snapshot's past, so that rewinding is quick.
struct Replay {
    task: Task<Checkpoints>,
    reached_ns: Arc<AtomicI64>,
    end_ns: i64,
}

impl Session {
    /// The live run, at `now_ns` or as near as its history allows.
    pub fn new(run: Run, now_ns: i64, pace: Pace, wake: &Waker) -> Self {
        let replay = run.needs_replay.then(|| {
            let (past, reached_ns) = (run.clone(), Arc::new(AtomicI64::new(run.input.start_ns())));
            let shared = reached_ns.clone();
            let task = Task::spawn("replay", wake, move |is_cancelled| {
                Ok(past.replay(&shared, is_cancelled))
            });
            Replay { task, reached_ns, end_ns: run.history.end_ns() }
        });
        let budget_bytes = live_budget_bytes(&run.preset);
        let mut session = Self { replay, budget_bytes, pace, ..Self::follower(run, wake) };
        session.seek(now_ns);
        session
    }

    /// A run of which only the history is wanted. It waits at its end for [`Self::reach`].
    pub fn follower(run: Run, wake: &Waker) -> Self {
        let (commands, inbox) = crossbeam_channel::bounded(MAX_COMMANDS);
        let (outbox, updates) = crossbeam_channel::bounded(MAX_UPDATES);
        let waker = wake.clone();
        let thread = Task::spawn("simulation", wake, move |_| {
            worker::serve(&inbox, &outbox, &waker);
            Ok(())
        });
        let (now_ns, watch) = (run.history.end_ns(), Watch::nothing(run.input.count(&run.preset)));
        Self {
            run,
            now_ns,
            detail: Detail::starting_at(now_ns),
            inspected: None,
            census: None,
            knowledge: Arc::default(),
            speed_reached: f64::NAN,
            failure: None,
            forks: Vec::new(),
            guards_later_changes: true,
            is_listened: false,
            has_grown: false,
            revision: 0,
            pace: Pace { is_playing: false, ..Pace::default() },
            sent_pace: None,
            watch,
            wanted_ns: Some(now_ns),
            seek_under_way: None,
            actions: Default::default(),
            generation: 0,
            commands,
            updates,
            thread,
            budget_bytes: IDLE_BUDGET_BYTES,
            replay: None,
        }
    }

    /// Takes what the threads have sent, and sends what is waiting. It never blocks.
    pub fn poll(&mut self) -> Result<()> {
        for update in self.updates.try_iter().take(2 * MAX_UPDATES).collect::<Vec<_>>() {
            match update.report {
                _ if update.generation != self.generation => {}
                Report::Advanced(advance) => self.take_advance(*advance),
                Report::Changed { preset, at_ns } => {
                    self.actions.1 = self.actions.1.saturating_sub(1);
                    self.actions.0.pop_front();
                    self.take_changes(preset.changes.clone(), at_ns)?;
                }
            }
        }
        if let Some(Err(error)) = self.thread.poll() {
            self.failure = Some(error);
        }
        if let Some(outcome) = self.replay.as_ref().and_then(|replay| replay.task.poll()) {
            (self.replay, self.run.needs_replay) = (None, false);
            outcome?
                .all()
                .iter()
                .for_each(|checkpoint| self.run.offer(checkpoint, self.budget_bytes));
            self.wanted_ns.get_or_insert(self.target_ns());
        }
        self.send();
        Ok(())
    }

    fn take_advance(&mut self, advance: Advance) {
        self.run.append(&advance.records, advance.now_ns);
        advance
            .checkpoints
            .iter()
            .for_each(|checkpoint| self.run.offer(checkpoint, self.budget_bytes));
        let was_seeking = self.seek_under_way.is_some();
        if let Some(detail) = advance.detail {
            if self.seek_under_way.take().is_some() {
                self.detail = Detail::default();
            }
            self.detail.follow_with(detail, self.watch.span_ns);
            (self.inspected, self.speed_reached) = (advance.inspected, advance.speed_reached);
        }
        self.census = advance.census;
        if let Some(knowledge) = advance.knowledge.filter(|it| *it != *self.knowledge) {
            self.knowledge = Arc::new(knowledge);
        }
        let sought_ns = self.wanted_ns.or(self.seek_under_way.map(|seek| seek.0));
        self.now_ns =
            sought_ns.map_or(advance.now_ns, |to_ns| to_ns.min(self.run.history.end_ns()));
        if self.is_at_end()
            || self
                .pace
                .until_ns
                .is_some_and(|until_ns| sought_ns.is_none() && self.now_ns >= until_ns)
        {
            self.set_playing(false);
        }
        // A tick that ran out of time left its last stretch unrecorded.
        let wanted_from_ns = (self.now_ns - self.watch.span_ns).max(self.run.history.start_ns());
        if !self.pace.is_playing && !was_seeking && self.detail.start_ns > wanted_from_ns {
            self.wanted_ns.get_or_insert(self.now_ns);
        }
    }

    /// Takes timed changes that differ from the run's own from `from_ns` on.
    fn take_changes(&mut self, changes: Vec<Change>, from_ns: i64) -> Result<()> {
        let old = &self.run.preset;
        if changes == old.changes {
            return Ok(());
        }
        let later = |changes: &[Change]| changes.iter().filter(|it| it.at_ns > from_ns).count();
        let overrules = self.guards_later_changes && later(&changes) < later(&old.changes);
        // An example goes into the last nanosecond, so that it acts at once.
        let is_fork = from_ns < self.run.history.end_ns() - 1 || overrules || self.is_listened;
        let run =
            self.run.continued_with(Arc::new(Preset { changes, ..Preset::clone(old) }), from_ns)?;
        let trunk = std::mem::replace(&mut self.run, run);
        if is_fork {
            self.forks.push(Fork { trunk, at_ns: from_ns });
            (self.guards_later_changes, self.is_listened) = (false, false);
        }
        self.revision += 1;
        Ok(())
    }

    /// Replaces the timed changes, and comes back to the present under the new ones.
    pub fn rewrite(&mut self, changes: Vec<Change>) -> Result<()> {
        let (old, now_ns) = (&self.run.preset, self.target_ns());
        let Some(from_ns) = old.first_difference_ns(&changes) else { return Ok(()) };
        Preset { changes: changes.clone(), ..Preset::clone(old) }.check()?;
        let guards = std::mem::take(&mut self.guards_later_changes);
        let outcome = self.take_changes(changes, from_ns.max(self.run.input.start_ns()));
        self.guards_later_changes = guards && self.forks.is_empty();
        self.forget_thread();
        self.seek(now_ns);
        outcome
    }

    /// Makes the changes that are on their way at once, as the thread will not be heard again.
    pub fn flush(&mut self) -> Result<()> {
        if self.actions.0.is_empty() {
            return Ok(());
        }
        self.forget_thread();
        while let Some(action) = self.actions.0.pop_front() {
            let preset = self.run.preset.what_if(Change { at_ns: self.now_ns, action })?;
            self.take_changes(preset.changes, self.now_ns)?;
        }
        self.seek(self.now_ns);
        Ok(())
    }

    /// What the thread has yet to say no longer counts, and unanswered changes are sent again.
    fn forget_thread(&mut self) {
        self.generation += 1;
        (self.actions.1, self.seek_under_way) = (0, None);
    }

    /// See [`Run::follow`]. `heard` is for the listener's own run.
    pub fn follow(&mut self, tape: &Arc<Tape>, heard: Option<&StreamUpdate>) {
        if let Some(heard) = heard {
            self.revision += u64::from(heard.preset.changes != self.run.preset.changes);
            self.run.take_heard(heard, self.budget_bytes);
        }
        self.run.follow(tape);
        self.has_grown = true;
        if self.target_ns() < self.run.history.start_ns() {
            self.seek(i64::MIN);
        }
        self.send();
    }

    /// Whether it keeps up with a stream as that comes.
    pub fn is_following(&self) -> bool {
        let behind_ns = self.run.end_ns().unwrap_or(i64::MAX).saturating_sub(self.target_ns());
        self.run.input.is_growing()
            && self.pace.is_playing
            && self.pace.until_ns.is_none()
            && (self.pace.speed.is_infinite() || behind_ns < firstsight_base::time::SECOND)
    }

    pub fn go_live(&mut self) {
        self.seek(i64::MAX);
        self.pace = Pace { is_playing: true, speed: f64::INFINITY, until_ns: None };
    }

    /// Extends the history to this time, at top speed.
    pub fn reach(&mut self, until_ns: i64) {
        self.pace = Pace { is_playing: true, speed: f64::INFINITY, until_ns: Some(until_ns) };
    }

    /// Seeks and changes never overtake each other, so neither is lost.
    fn send(&mut self) {
        if self.sent_pace != Some(self.pace)
            && self.commands.try_send(Command::Pace(self.pace)).is_ok()
        {
            self.sent_pace = Some(self.pace);
        }
        let may_seek = self.actions.1 == 0
            && self.seek_under_way.is_none_or(|(_, since)| since.elapsed() > SEEK_PATIENCE);
        if let Some(to_ns) = self.wanted_ns.filter(|_| may_seek)
            && self.commands.try_send(Command::Seek(Box::new(self.seek_command(to_ns)))).is_ok()
        {
            self.generation += 1;
            (self.wanted_ns, self.seek_under_way) = (None, Some((to_ns, Instant::now())));
        }
        if self.has_grown && self.actions.1 == 0 && self.wanted_ns.is_none() {
            let follow = Command::Follow(self.run.input.clone(), self.run.preset.clone());
            self.has_grown = self.commands.try_send(follow).is_err();
        }
        while self.wanted_ns.is_none()
            && self.seek_under_way.is_none()
            && let Some(action) = self.actions.0.get(self.actions.1)
            && self.commands.try_send(Command::Change(action.clone())).is_ok()
        {
            self.actions.1 += 1;
        }
    }

    fn seek_command(&self, to_ns: i64) -> Seek {
        let from_ns = (to_ns - self.watch.span_ns).min(self.run.history.end_ns());
        let mut checkpoint = self.run.checkpoints.before(from_ns);
        // Until a snapshot's past is replayed, going on at once matters more than the view behind.
        if self.replay.is_some()
            && from_ns - checkpoint.time_ns() > self.run.spacing_ns().saturating_mul(8)
        {
            checkpoint = self.run.checkpoints.before(to_ns.min(self.run.history.end_ns()));
        }
        let (preset, input, watch) =
            (self.run.preset.clone(), self.run.input.clone(), self.watch.clone());
        Seek {
            generation: self.generation + 1,
            checkpoint: checkpoint.clone(),
            preset,
            input,
            to_ns,
            watch,
        }
    }

    /// Where it is going, which is the present unless it is seeking.
    pub fn target_ns(&self) -> i64 {
        self.wanted_ns.or(self.seek_under_way.map(|seek| seek.0)).unwrap_or(self.now_ns)
    }

    /// Goes to any time. Past the end of the history, it runs there at top speed.
    pub fn seek(&mut self, to_ns: i64) {
        let last_ns = self
            .run
            .end_ns()
            .unwrap_or(firstsight_base::time::MAX_NS)
            .max(self.run.history.end_ns());
        let to_ns = to_ns.clamp(self.run.history.start_ns(), last_ns);
        // What a run into the future would still report would put this present in the past.
        let end_ns = self.run.history.end_ns();
        if to_ns <= end_ns && self.seek_under_way.is_some_and(|seek| seek.0 > end_ns) {
            self.forget_thread();
        }
        self.wanted_ns = Some(to_ns);
        self.now_ns = to_ns.min(self.run.history.end_ns());
    }

    /// Whether everything shows the present, with nothing on its way.
    pub fn is_settled(&self) -> bool {
        self.wanted_ns.is_none() && self.seek_under_way.is_none() && self.actions.0.is_empty()
    }

    /// How much of a snapshot's past has been simulated again, while that goes on.
    pub fn share_replayed(&self) -> Option<f64> {
        let (replay, start_ns) = (self.replay.as_ref()?, self.run.input.start_ns());
        Some(
            (replay.reached_ns.load(Relaxed) - start_ns) as f64 / (replay.end_ns - start_ns) as f64,
        )
    }

    pub fn is_at_end(&self) -> bool {
        self.run.end_ns().is_some_and(|end_ns| self.now_ns >= end_ns)
            && self.actions.0.is_empty()
            && !self.run.input.is_growing()
    }

    pub fn pace(&self) -> Pace {
        self.pace
    }

    pub fn set_pace(&mut self, pace: Pace) {
        self.pace = pace;
    }

    pub fn set_playing(&mut self, is_playing: bool) {
        self.pace = Pace { is_playing, until_ns: None, ..self.pace };
    }

    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    pub fn set_watch(&mut self, watch: Watch) {
        if watch != self.watch {
            self.watch = watch;
            self.wanted_ns = Some(self.target_ns());
        }
    }

    /// At the present, with the changes that are on their way.
    pub fn settings(&self) -> Settings {
        let mut settings = self.run.preset.settings_at(self.now_ns);
        for action in &self.actions.0 {
            if let Action::Set(parameter, value) = action {
                parameter.set(&mut settings, *value);
            }
        }
        settings
    }

    /// Those of the timed changes, and those that are on their way.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.run.preset.changes.iter().map(|change| &change.action).chain(&self.actions.0)
    }

    pub fn act(&mut self, action: Action) -> Result<()> {
        self.run.preset.what_if(Change { at_ns: self.now_ns, action: action.clone() })?;
        let is_same_key = |old: &Action| matches!((old, &action), (Action::Set(a, _), Action::Set(b, _)) if a == b);
        if self.actions.0.len() > self.actions.1 && self.actions.0.back().is_some_and(is_same_key) {
            self.actions.0.pop_back();
        }
        self.actions.0.push_back(action);
        Ok(())
    }

    /// See [`Run::set_labels`].
    pub fn set_labels(&mut self, labels: &Arc<Labels>, file: Option<&Path>) {
        self.run.set_labels(labels, file);
        self.revision += 1;
    }

    #[cfg(any(test, feature = "testing"))]
    pub fn break_thread(&self) {
        self.commands.send(Command::Fail).expect("a live thread");
    }
}
