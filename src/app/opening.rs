//! Starting another run: from a file, a preset, a trial, or this one's settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::App;
use super::message::{DialogKind, Message};
use super::panels::Dialog;
use super::view::View;
use crate::error::{Error, Result};
use crate::experiment::Key;
use crate::files;
use crate::input::{Labels, ReadFailure, Recording};
use crate::live::{Pace, Session, Task};
use crate::preset::Preset;
use crate::simulation::{Request, Setup};
use crate::time;

/// Files are read on another thread, and the live run goes on until they have been.
pub struct Opening {
    request: Request,
    task: Task<Opened>,
    began: Instant,
}

enum Opened {
    Run(Box<Setup>),
    /// A spike file that other choices may read.
    Unread(Box<ReadFailure>),
}

fn read_files(request: &Request) -> Result<Opened> {
    request.open().map(|setup| Opened::Run(Box::new(setup))).or_else(|error| {
        let attempt = request.input.as_deref().map(|path| Recording::attempt(path, &request.read));
        match attempt {
            Some(Err(failure)) if !failure.reading.sample_rows.is_empty() => {
                Ok(Opened::Unread(failure))
            }
            _ => Err(error),
        }
    })
}

impl Opening {
    fn path(&self) -> &Path {
        self.request.input.as_deref().or(self.request.preset.as_deref()).unwrap_or(Path::new(""))
    }

    pub fn name(&self) -> String {
        self.path().file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn is_slow(&self) -> bool {
        self.began.elapsed().as_millis() > 150
    }
}

impl App {
    pub(super) fn open_path(&mut self, path: &Path) {
        self.open(Request::for_file(path));
    }

    pub(super) fn open(&mut self, request: Request) {
        let sent = request.clone();
        let task = Task::spawn("reading", &self.wake, move |_| read_files(&sent));
        self.opening = Some(Opening { request, task, began: Instant::now() });
    }

    pub(super) fn poll_opening(&mut self) {
        let Some(outcome) = self.opening.as_ref().and_then(|opening| opening.task.poll()) else {
            return;
        };
        let Some(opening) = self.opening.take() else { return };
        match outcome {
            Ok(Opened::Run(setup)) => {
                self.start(&setup);
                let orphaned = self
                    .recovery
                    .as_mut()
                    .filter(|recovery| recovery.orphan.as_deref() == Some(opening.path()));
                if let Some(recovery) = orphaned {
                    recovery.forget_orphan();
                } else if let Err(error) =
                    self.prefer(|preferences| preferences.remember(opening.path()))
                {
                    self.notices.error(&error);
                }
            }
            Ok(Opened::Unread(failure)) => {
                self.notices.error(&failure.error);
                self.dialog = Some(Dialog::import_after_failure(opening.request, *failure));
            }
            Err(error) => self.notices.error(&error),
        }
    }

    /// Replaces the live run and the view.
    pub(super) fn start(&mut self, setup: &Setup) {
        self.view = View::new(setup);
        self.notices.clear();
        (self.tour, self.discovering) = Default::default();
        self.replace_session(setup.clone(), Pace::default());
        self.welcome(setup);
    }

    /// What a newly opened run needs said and done.
    pub(super) fn welcome(&mut self, setup: &Setup) {
        let is_of_file =
            |note| setup.input.recording().is_some_and(|file| file.warnings.contains(note));
        for note in &setup.notes {
            let review = ("Review…", Message::Show(DialogKind::Import));
            self.notices.warning_with(note, is_of_file(note).then_some(review));
        }
        let (preset, now_ns) = (setup.preset(), setup.checkpoint.time_ns());
        let is_untuned = preset.settings == Default::default()
            && preset.changes.is_empty()
            && preset.learned.is_none();
        if now_ns > setup.input.start_ns() {
            self.session.set_playing(false);
            self.notices.news(format!(
                "The snapshot is open at {:.3} s. Space goes on from here.",
                time::seconds(now_ns)
            ));
        }
        let takes_settings =
            is_untuned && now_ns == setup.input.start_ns() && self.obstacle().is_some();
        if preset.recording.as_ref().is_some_and(|file| takes_settings || file.labels.is_none()) {
            self.discover(takes_settings).unwrap_or_else(|error| self.notices.error(&error));
        }
    }

    pub(super) fn replace_session(&mut self, setup: Setup, pace: Pace) {
        let watch = self.view.watch(setup.preset(), &setup.input);
        self.session = Session::new(setup, watch, pace, &self.wake);
        self.digest.invalidate();
        self.revealing = None;
    }

    /// The preset from its start. Once edited, that is with the sliders as they stand.
    pub(super) fn preset_as_set(&self) -> Preset {
        let mut preset = Preset::clone(&self.session.run.preset);
        if self.view.is_edited {
            (preset.settings, preset.changes) = (self.session.settings(), Vec::new());
        }
        self.view
            .pending
            .iter()
            .for_each(|(parameter, value)| parameter.set(&mut preset.settings, *value));
        preset
    }

    pub(super) fn restart(&mut self, seed: Option<u64>) -> Result<()> {
        let preset = self.preset_as_set();
        let setup = Setup::new(
            Preset { seed: seed.unwrap_or(preset.seed), ..preset },
            self.session.run.input.clone(),
        )?;
        let fresh = View::new(&setup);
        let old = std::mem::replace(&mut self.view, fresh);
        if old.chosen_rows.row_of.len() == self.view.chosen_rows.row_of.len() {
            (self.view.chosen_rows, self.view.input_choice) = (old.chosen_rows, old.input_choice);
            (self.view.sorted_rows, self.view.usual_span_ns) = (old.sorted_rows, old.usual_span_ns);
        }
        (self.view.span_ns, self.view.tab, self.view.shows_patterns) =
            (old.span_ns, old.tab, old.shows_patterns);
        self.tour = None;
        self.replace_session(setup, Pace { speed: self.session.pace().speed, ..Pace::default() });
        Ok(())
    }

    pub(super) fn open_labels(&mut self, path: PathBuf) -> Result<()> {
        let labels = Arc::new(Labels::read(&path)?);
        self.session.set_label_file(path);
        self.session.set_labels(&labels);
        self.view
            .sorted_rows
            .iter_mut()
            .chain([&mut self.view.chosen_rows])
            .for_each(|rows| rows.patterns.fill(None));
        Ok(())
    }

    /// Presets and snapshots name their spike file, so the example becomes one.
    pub(super) fn open_example(&mut self) -> Result<()> {
        let folder = self.home.clone().unwrap_or_else(std::env::temp_dir);
        let path = folder.join("example.csv");
        files::create_folder(&folder)?;
        files::write_atomically(&path, |out| {
            out.write_all(include_bytes!("../../assets/example.csv"))
        })?;
        self.open_path(&path);
        Ok(())
    }

    pub(super) fn open_trial(&mut self, key: Key) -> Result<()> {
        let sweep = self
            .experiments
            .sweep
            .as_ref()
            .ok_or_else(|| Error::new("there is no experiment", "Run one first"))?;
        let name = sweep.plan.design.condition_name(key.condition);
        self.start(&Setup::new(sweep.plan.preset(key)?, sweep.plan.input.clone())?);
        self.notices.news(format!("This is the trial with {name} and seed {}.", key.seed));
        Ok(())
    }

    pub(super) fn restore_last_run(&mut self) {
        if let Some(path) = self.recovery.as_ref().and_then(|recovery| recovery.orphan.clone()) {
            self.open_path(&path);
        }
    }
}
