//! Sliders and timed changes on the live run, with undo.

use std::ops::Range;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Action, Change, Effect, Parameter, Settings};
use firstsight_base::recording::PatternId;

use crate::runs::changes::{self, ChangeEdit};
use crate::runs::edits::Step;
use crate::state::{Deleted, LastEdit, Workspace};

impl Workspace {
    fn mark_tuned(&mut self) {
        let record = &mut self.runs.live_mut().record;
        // Discovery must not move on from what the user has begun to tune.
        (record.is_touched, record.is_tuned, record.awaits_findings) = (true, true, false);
        self.last_edit = LastEdit::Run;
    }

    /// One that needs a restart waits for it.
    pub fn set(
        &mut self,
        parameter: &'static Parameter,
        value: f64,
        is_same_drag: bool,
    ) -> Result<()> {
        let before = parameter.get(&if self.is_steering() {
            self.settings_as_set()
        } else {
            self.session.settings()
        });
        if parameter.effect == Effect::AtRestart {
            let (value, pending) =
                (parameter.check(value)?, &mut self.runs.live_mut().record.pending);
            pending.remove(parameter.key);
            pending.extend((value != before).then(|| (parameter.key.to_owned(), value)));
            return Ok(());
        }
        self.change(parameter, value)?;
        self.runs
            .live_mut()
            .edits
            .record([before, value].map(|it| Step::Value(parameter, it)), is_same_drag);
        self.mark_tuned();
        Ok(())
    }

    fn change(&mut self, parameter: &'static Parameter, value: f64) -> Result<()> {
        let (action, is_steering) = (Action::set(parameter, value)?, self.is_steering());
        match self.listening.as_mut().filter(|_| is_steering) {
            Some(listening) => listening.set(parameter, value),
            None => self.session.act(action),
        }
    }

    /// Turning it on brings back the value that it had.
    pub fn set_pruning(&mut self, is_on: bool) -> Result<()> {
        let spikes = self.session.settings().pruning.min_spikes;
        let parameter = Parameter::find("pruning.min_spikes")?;
        let start = Some(self.session.run.preset.settings.pruning.min_spikes);
        let remembered = &mut self.runs.live_mut().record.pruning_spikes;
        *remembered = Some(spikes).filter(|&spikes| spikes > 0).or(*remembered);
        let on = remembered
            .or(start)
            .filter(|&spikes| spikes > 0)
            .unwrap_or(Settings::default().pruning.min_spikes);
        self.set(parameter, if is_on { on.into() } else { 0.0 }, false)
    }

    /// Adds or switches a pattern.
    pub fn act(&mut self, action: Action) -> Result<()> {
        if !self.session.run.input.is_generated() {
            return Err(Error::new(
                "patterns can be added or shown only in generated input",
                "Choose a built-in preset",
            ));
        }
        self.session.act(action)?;
        self.mark_tuned();
        Ok(())
    }

    /// Presents a pattern once. With `None`, one that this run has never been shown.
    pub fn show_once(&mut self, pattern: Option<PatternId>) -> Result<()> {
        let shown = self.session.actions().filter_map(|action| match action {
            Action::Show(name) => PatternId::named(name)?.shown_index(),
            _ => None,
        });
        let fresh = PatternId::shown(shown.max().map_or(0, |last| last + 1));
        self.act(Action::Show(pattern.unwrap_or(fresh).generated_name()))
    }

    /// An edit that reaches into the history adds a branch.
    pub fn edit_change(&mut self, gesture: Range<usize>, edit: ChangeEdit) -> Result<()> {
        let edit = match edit {
            ChangeEdit::MoveTo(at_ns) => {
                ChangeEdit::MoveTo(at_ns.max(self.session.run.input.start_ns()))
            }
            other => other,
        };
        self.replace_changes(changes::edited(&self.session.run.preset.changes, gesture, edit)?)
    }

    pub fn drop_inherited(&mut self) -> Result<()> {
        let mut changes = self.session.run.preset.changes.clone();
        self.inherited().into_iter().rev().for_each(|gesture| drop(changes.drain(gesture)));
        self.replace_changes(changes)
    }

    pub(super) fn replace_changes(&mut self, changes: Vec<Change>) -> Result<()> {
        let before = self.session.run.preset.changes.clone();
        if before != changes {
            self.session.rewrite(changes.clone())?;
            self.runs.live_mut().edits.record([before, changes].map(Step::Changes), false);
            self.mark_tuned();
        }
        self.follow_changes()
    }

    /// Whether there is something to undo, and to redo.
    pub fn has_steps(&self) -> [bool; 2] {
        let ([undoes, redoes], edits) = (self.has_curation_steps(), &self.live().edits);
        let is_curating = self.last_edit == LastEdit::Curation;
        let restores = self.last_edit == LastEdit::Deletion && self.can_restore_deleted();
        [
            restores || is_curating && undoes || edits.can_undo(),
            is_curating && redoes || edits.can_redo(),
        ]
    }

    pub fn undo(&mut self) -> Result<()> {
        match self.last_edit {
            LastEdit::Deletion if self.can_restore_deleted() => self.restore_deleted(),
            LastEdit::Curation if self.has_curation_steps()[0] => self.undo_curation(),
            _ => {
                let step = self.runs.live_mut().edits.undo();
                return self.take_step(step);
            }
        }
        Ok(())
    }

    pub fn redo(&mut self) -> Result<()> {
        if self.last_edit == LastEdit::Curation && self.has_curation_steps()[1] {
            self.redo_curation();
            return Ok(());
        }
        let step = self.runs.live_mut().edits.redo();
        self.take_step(step)
    }

    fn take_step(&mut self, step: Option<Step>) -> Result<()> {
        match step {
            Some(Step::Value(parameter, value)) => self.change(parameter, value),
            Some(Step::Changes(changes)) => {
                self.session.rewrite(changes).and_then(|()| self.follow_changes())
            }
            None => Ok(()),
        }
    }

    /// Brings back what was deleted last.
    pub fn restore_deleted(&mut self) {
        let Some(Deleted { runs, sweeps, labels }) = self.trash.pop() else { return };
        runs.into_iter().for_each(|entry| self.runs.add(entry));
        self.sweeps.extend(sweeps);
        if let Some((key, set)) = labels {
            self.datasets.get_or_new(&key).add_labels(set);
            self.rescore();
        }
    }
}
