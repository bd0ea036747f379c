//! The window's side of a live run: its present, its past, and the run that it is compared with.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::checkpoints::{BUDGET_BYTES, RIVAL_BUDGET_BYTES};
use super::detail::{Detail, Watch};
use super::protocol::{Advance, Command, Inspected, Pace, Report, Seek, Update};
use super::run::Run;
use super::task::{Task, Waker};
use super::undo::Edits;
use super::worker;
use crate::error::{Error, Result};
use crate::input::{Input, Labels};
use crate::preset::{Action, Change, Parameter, Preset, Settings};
use crate::simulation::Setup;

/// A seek younger than this is left to finish, so that dragging shows something on the way.
const SEEK_PATIENCE: Duration = Duration::from_millis(200);
const MAX_COMMANDS: usize = 64;
const MAX_UPDATES: usize = 2;

/// Another run on the same input.
#[derive(Clone)]
pub struct Rival {
    pub name: String,
    pub run: Run,
}

impl Rival {
    const STATIC: &str = "static";

    pub fn is_static(&self) -> bool {
        self.name == Self::STATIC
    }
}

pub struct Session {
    pub run: Run,
    /// What the comparison calls this run.
    pub name: String,
    pub rival: Option<Rival>,
    pub now_ns: i64,
    pub detail: Detail,
    pub inspected: Option<Inspected>,
    /// NaN until it is measured.
    pub speed_reached: f64,
    /// Why the simulation thread has ended.
    pub failure: Option<Error>,
    pub edits: Edits,
    /// Rises whenever the past is replaced, rather than added to.
    pub revision: u64,
    pace: Pace,
    sent_pace: Option<Pace>,
    watch: Watch,
    wanted_ns: Option<i64>,
    seek_under_way: Option<(i64, Instant)>,
    /// The changes that the thread has not answered, and how many of them it has been sent.
    actions: (VecDeque<Action>, usize),
    generation: u64,
    commands: Sender<Command>,
    updates: Receiver<Update>,
    thread: Task<()>,
    /// Simulates a snapshot's past, so that rewinding is quick.
    backfill: Option<Task<Run>>,
    static_twin: Option<Task<Run>>,
    wake: Waker,
}

impl Session {
    pub fn new(setup: Setup, watch: Watch, pace: Pace, wake: &Waker) -> Self {
        let now_ns = setup.checkpoint.time_ns();
        let run = Run::new(setup);
        let (commands, inbox) = crossbeam_channel::bounded(MAX_COMMANDS);
        let (outbox, updates) = crossbeam_channel::bounded(MAX_UPDATES);
        let waker = wake.clone();
        let thread = Task::spawn("simulation", wake, move |_| {
            worker::serve(&inbox, &outbox, &waker);
            Ok(())
        });
        let backfill = (now_ns > run.input.start_ns()).then(|| {
            let mut past = run.clone();
            Task::spawn("replay", wake, move |is_cancelled| {
                past.fill(past.input.start_ns(), now_ns, BUDGET_BYTES / 2, is_cancelled);
                Ok(past)
            })
        });
        Self {
            run,
            name: "first run".to_owned(),
            rival: None,
            now_ns,
            detail: Detail::starting_at(now_ns),
            inspected: None,
            speed_reached: f64::NAN,
            failure: None,
            edits: Edits::default(),
            revision: 0,
            pace,
            sent_pace: None,
            watch,
            wanted_ns: Some(now_ns),
            seek_under_way: None,
            actions: Default::default(),
            generation: 0,
            commands,
            updates,
            thread,
            backfill,
            static_twin: None,
            wake: wake.clone(),
        }
    }

    /// Takes what the threads have sent, and sends what is waiting. It never blocks.
    pub fn poll(&mut self) -> Result<()> {
        for update in self.updates.try_iter().take(2 * MAX_UPDATES).collect::<Vec<_>>() {
            match update.report {
                _ if update.generation != self.generation => {}
                Report::Advanced(advance) => self.take_advance(*advance),
                Report::Changed { preset, at_ns } => self.take_change(preset, at_ns),
            }
        }
        if let Some(Err(error)) = self.thread.poll() {
            self.failure = Some(error);
        }
        if let Some(past) = Task::finish(&mut self.backfill).transpose()? {
            self.adopt_checkpoints(&past);
            self.wanted_ns.get_or_insert(self.target_ns());
        }
        if let Some(run) = Task::finish(&mut self.static_twin).transpose()? {
            self.set_rival(Some(Rival { name: Rival::STATIC.to_owned(), run }));
        }
        self.send();
        Ok(())
    }

    fn adopt_checkpoints(&mut self, past: &Run) {
        for checkpoint in past.checkpoints.all() {
            self.run.offer(checkpoint, BUDGET_BYTES);
            self.rival.iter_mut().for_each(|rival| rival.run.offer(checkpoint, RIVAL_BUDGET_BYTES));
        }
    }

    fn take_advance(&mut self, advance: Advance) {
        if advance.now_ns > self.run.history.end_ns() {
            Arc::make_mut(&mut self.run.history).append(&advance.records, advance.now_ns);
        }
        advance.checkpoints.iter().for_each(|checkpoint| self.run.offer(checkpoint, BUDGET_BYTES));
        let was_seeking = self.seek_under_way.is_some();
        if let Some(detail) = advance.detail {
            if self.seek_under_way.take().is_some() {
                self.detail = Detail::default();
            }
            self.detail.follow_with(detail, self.watch.span_ns);
            (self.inspected, self.speed_reached) = (advance.inspected, advance.speed_reached);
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

    /// A change in the past starts a branch, and the old run stays as the rival.
    fn take_change(&mut self, preset: Arc<Preset>, at_ns: i64) {
        self.actions.1 = self.actions.1.saturating_sub(1);
        let action = self.actions.0.pop_front();
        if preset.changes == self.run.preset.changes {
            return;
        }
        let is_branch = at_ns < self.run.history.end_ns();
        if is_branch {
            let name = std::mem::replace(
                &mut self.name,
                format!("branch at {:.2} s", crate::time::seconds(at_ns)),
            );
            self.set_rival(Some(Rival { name, run: self.run.clone() }));
            self.run.history = Arc::new(self.run.history.until(at_ns));
        }
        self.run.checkpoints.drop_after(at_ns);
        self.run.preset = preset;
        self.revision += 1;
        let has_twin =
            self.static_twin.is_some() || self.rival.as_ref().is_some_and(Rival::is_static);
        if has_twin && action.is_some_and(|action| action.changes_input()) {
            self.compare_with_static();
        }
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
        if self.backfill.is_some()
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
        let last_ns =
            self.run.end_ns().unwrap_or(crate::time::MAX_NS).max(self.run.history.end_ns());
        let to_ns = to_ns.clamp(self.run.history.start_ns(), last_ns);
        self.wanted_ns = Some(to_ns);
        self.now_ns = to_ns.min(self.run.history.end_ns());
    }

    /// Whether everything shows the present, with nothing on its way.
    #[cfg(any(test, feature = "bench"))]
    pub fn is_settled(&self) -> bool {
        self.wanted_ns.is_none() && self.seek_under_way.is_none() && self.actions.0.is_empty()
    }

    pub fn is_replaying(&self) -> bool {
        self.backfill.is_some()
    }

    pub fn is_at_end(&self) -> bool {
        self.run.end_ns().is_some_and(|end_ns| self.now_ns >= end_ns) && self.actions.0.is_empty()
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

    pub fn act(&mut self, action: Action) -> Result<()> {
        self.run.preset.what_if(Change { at_ns: self.now_ns, action: action.clone() })?;
        let is_same_key = |old: &Action| matches!((old, &action), (Action::Set(a, _), Action::Set(b, _)) if a == b);
        if self.actions.0.len() > self.actions.1 && self.actions.0.back().is_some_and(is_same_key) {
            self.actions.0.pop_back();
        }
        self.actions.0.push_back(action);
        Ok(())
    }

    pub fn set(
        &mut self,
        parameter: &'static Parameter,
        value: f64,
        is_same_drag: bool,
    ) -> Result<()> {
        let before = parameter.get(&self.settings());
        self.act(Action::set(parameter, value)?)?;
        self.edits.record(parameter, [before, value], is_same_drag);
        Ok(())
    }

    pub fn undo(&mut self) -> Result<()> {
        self.edits
            .undo()
            .map_or(Ok(()), |(parameter, value)| self.act(Action::Set(parameter, value)))
    }

    pub fn redo(&mut self) -> Result<()> {
        self.edits
            .redo()
            .map_or(Ok(()), |(parameter, value)| self.act(Action::Set(parameter, value)))
    }

    pub fn set_rival(&mut self, rival: Option<Rival>) {
        (self.rival, self.static_twin) = (rival, None);
        if let Some(Rival { run, .. }) = &mut self.rival {
            run.checkpoints.thin(run.history.start_ns(), self.now_ns, RIVAL_BUDGET_BYTES);
        }
        self.revision += 1;
    }

    /// Makes the rival the live run, at the same moment if it has got that far.
    pub fn switch_to_rival(&mut self) {
        let Some(Rival { name, run }) = self.rival.take() else { return };
        let old = Rival {
            name: std::mem::replace(&mut self.name, name),
            run: std::mem::replace(&mut self.run, run),
        };
        self.set_rival(Some(old));
        // What the thread has yet to say is about the other run.
        self.generation += 1;
        (self.actions, self.seek_under_way, self.edits) = Default::default();
        self.seek(self.now_ns.min(self.run.history.end_ns()));
    }

    pub fn compare_with_static(&mut self) {
        let (twin, input) = (self.run.preset.static_twin(), self.run.input.clone());
        let ahead_ns = self.run.history.end_ns() + 3 * twin.settings.input.epoch_ns();
        let until_ns = self.run.end_ns().unwrap_or(ahead_ns).min(if input.recording().is_some() {
            i64::MAX
        } else {
            ahead_ns
        });
        self.static_twin = Some(Task::spawn("comparison", &self.wake, move |is_cancelled| {
            let mut run = Run::new(Setup::new(twin, input)?);
            run.fill(run.input.start_ns(), until_ns, RIVAL_BUDGET_BYTES, is_cancelled);
            Ok(run)
        }));
    }

    pub fn is_comparing(&self) -> bool {
        self.static_twin.is_some()
    }

    /// Presets that are saved from now on name this file.
    pub fn set_label_file(&mut self, path: std::path::PathBuf) {
        if let Some(file) = &mut Arc::make_mut(&mut self.run.preset).recording {
            file.labels = Some(path);
        }
        // The thread has its own copy of the preset, which comes back with each change.
        self.wanted_ns = Some(self.target_ns());
    }

    /// Says where a recording's patterns are. Only scores and plots see it.
    pub fn set_labels(&mut self, new: &Arc<Labels>) {
        for run in
            [&mut self.run].into_iter().chain(self.rival.as_mut().map(|rival| &mut rival.run))
        {
            if let Input::Recorded { labels, .. } = &mut run.input {
                *labels = new.clone();
                Arc::make_mut(&mut run.history).set_labels(new);
            }
        }
        self.revision += 1;
    }

    #[cfg(test)]
    pub fn break_thread(&self) {
        self.commands.send(Command::Fail).unwrap();
    }
}
