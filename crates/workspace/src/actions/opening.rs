//! Runs that start from a file, a preset, a sweep's trial, or the live run's settings.

use std::path::Path;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Preset, Settings};
use firstsight_base::time;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Setup;
use firstsight_experiment::trials::{Key, Plan, SweepAxis};

use crate::Request;
use crate::findings::search::Start;
use crate::keeping::keeper::Errand;
use crate::keeping::manifest::{RunRecord, ViewState};
use crate::learning;
use crate::loading::{self, Arrival, Loading, Opened, Opening, Unread};
use crate::news::News;
use crate::recordings::preview::Preview;
use crate::state::{Deleted, Workspace};
use crate::sweeps::Sweep;

impl Workspace {
    /// A workspace, a preset, a snapshot, a spike file, or labels for the live recording.
    pub fn open_path(&mut self, path: &Path) -> Result<()> {
        if firstsight_base::files::is_workspace(path) {
            self.keeper.errands.push_back(Errand::Import(path.to_owned()));
        } else if loading::looks_like_labels(path) {
            self.open_labels(path.to_owned())?;
        } else {
            self.open(Request::for_file(path));
        }
        Ok(())
    }

    pub fn open(&mut self, request: Request) {
        let path = request.input.as_deref().or(request.preset.as_deref()).unwrap_or(Path::new(""));
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.loading.push_back(Loading::start(name, &self.wake, move || {
            Opening::read(request).map(Arrival::File)
        }));
    }

    /// The preview lets the user settle how it is read.
    pub fn show_unread(&mut self, Unread { request, failure }: Unread) {
        self.news.push(News::Unread);
        self.preview = Some(Preview::new(request, Some(failure)));
    }

    pub fn cancel_loading(&mut self) {
        self.loading.pop_front();
    }

    pub(crate) fn poll_loading(&mut self) -> Result<()> {
        let Some(outcome) = self.loading.front().and_then(|loading| loading.task.poll()) else {
            return Ok(());
        };
        self.loading.pop_front();
        // The next may have ended already, and will not ask for a frame again.
        (self.wake)();
        match outcome? {
            Arrival::File(Opening::Opened(opened)) => self.take_opened(*opened)?,
            Arrival::File(Opening::Unread(unread)) => self.show_unread(*unread),
            Arrival::Labels(key, path, labels, doubt) => {
                let (count, names) = (labels.occurrences.len(), labels.names.len());
                self.take_labels(&key, &path, labels);
                self.news.push(News::Remark(format!(
                    "Scores now go by the labels: {count} occurrences of {names} patterns."
                )));
                self.news.extend(doubt.map(News::Warning));
                self.news.push(News::Opened(path));
            }
            Arrival::Applied(opened, source) => {
                self.take_opened(*opened)?;
                self.news.retain(|it| !matches!(it, News::Learning));
                self.compare_with(source)?;
            }
            Arrival::Parked(id, run, purpose) => self.take_parked(id, run, purpose)?,
            Arrival::Listening(plan, parent) => self.start_listening(*plan, &parent)?,
            Arrival::SweepInput(file, input, key) => self.take_sweep_input(&file, input, key)?,
        }
        Ok(())
    }

    pub(super) fn take_opened(
        &mut self,
        Opened { setup, name, recording: key, path, findings }: Opened,
    ) -> Result<()> {
        let (preset, notes, is_resumed) =
            (setup.preset().clone(), setup.notes.clone(), setup.is_resumed);
        if let Some(key) = &key {
            self.datasets.take_read(key, &setup.input, &preset);
            self.rescore();
        }
        let of_file = setup.input.recording().map(|it| it.warnings.clone()).unwrap_or_default();
        let is_untuned = preset.settings == Settings::default()
            && preset.changes.is_empty()
            && preset.learned.is_none();
        let record =
            RunRecord { name, recording: key, is_touched: is_resumed, ..RunRecord::default() };
        self.add_run(setup, record, !is_resumed)?;
        let needs_settings = is_untuned && !is_resumed && self.obstacle().is_some();
        self.runs.live_mut().record.awaits_findings = needs_settings;
        self.news.extend(path.map(News::Opened));
        let warn = |note| {
            if of_file.contains(&note) { News::ReadingWarning(note) } else { News::Warning(note) }
        };
        self.news.extend(notes.into_iter().map(warn));
        if is_resumed {
            let now_s = time::seconds(self.session.now_ns);
            self.news.push(News::Remark(format!(
                "The snapshot is open at {now_s:.3} s. Space goes on from here."
            )));
        } else if let Some(findings) = findings {
            self.start_search(Start::From(findings));
            self.news.push(News::FindingsOpened);
        } else if preset.settings.offers().patterns {
            self.news.push(News::Learning);
        } else if !needs_settings
            && self.dataset().is_some_and(|dataset| dataset.findings().is_some())
        {
            self.news.push(News::Found { has_restarted: false, was_too_sparse: false });
        }
        Ok(())
    }

    /// Adds a run of the live preset from its start. Once tuned, that is with the sliders as they stand.
    pub fn restart(&mut self, seed: Option<u64>) -> Result<()> {
        self.refuse_stream()?;
        let (run, old) = (&self.session.run, &self.live().record);
        let mut preset =
            if old.is_tuned { self.preset_as_set() } else { Preset::clone(&run.preset) };
        self.pending().for_each(|(parameter, value)| parameter.set(&mut preset.settings, value));
        if seed.is_some() && !preset.has_seed() {
            return Err(Error::new(
                "no seed changes what the learner does",
                "Move a slider, or restart",
            ));
        }
        preset.seed = seed.unwrap_or(preset.seed);
        let is_tuned = preset.settings != run.preset.settings;
        let how = if is_tuned { ", tuned" } else { "" };
        let seed =
            if preset.has_seed() { format!(", seed {}", preset.seed) } else { String::new() };
        let record = RunRecord {
            name: format!("{}{how}{seed}", preset.source_name()),
            recording: old.recording.clone(),
            // Nothing else holds the settings as they stand.
            is_touched: is_tuned,
            speed: Some(self.session.pace().speed),
            view_state: ViewState { selected: None, ..old.view_state.clone() },
            pruning_spikes: old.pruning_spikes,
            ..RunRecord::default()
        };
        let setup = Setup::new(preset, run.input.clone())?;
        self.runs.live_mut().record.pending.clear();
        self.add_run(setup, record, true)
    }

    /// Adds a run of the one-pass learner on the live run's recording.
    pub fn learn(&mut self) -> Result<()> {
        self.refuse_stream()?;
        let (run, recording) = (&self.session.run, self.live().record.recording.clone());
        let preset = Preset { recording: run.preset.recording.clone(), ..Preset::default() };
        let record = RunRecord { name: preset.source_name(), recording, ..RunRecord::default() };
        self.add_run(learning::with_learner(preset, run.input.clone())?, record, true)?;
        self.news.push(News::Learning);
        Ok(())
    }

    /// Reads the live run's spike file again, to show how.
    pub fn start_preview(&mut self) {
        self.preview = self.session.run.preset.recording.clone().map(|file| {
            let request = Request {
                input: Some(file.path),
                read: file.read,
                labels: file.labels,
                ..Request::default()
            };
            Preview::new(request, None)
        });
    }

    /// Adds a sweep from the sliders as they stand.
    pub fn start_sweep(&mut self, axes: Vec<SweepAxis>, count: u64, duration_s: f64) -> Result<()> {
        self.refuse_stream()?;
        let (preset, input) = (self.preset_as_set(), self.session.run.input.clone());
        let until_ns = input.recording().is_none().then(|| time::from_seconds(duration_s));
        let count = if preset.has_seed() { count } else { 1 };
        let plan = Plan::sweep(preset.clone(), input, until_ns, count, axes)?;
        let mut sweep = Sweep::new(&plan, preset, until_ns, self.live().record.recording.clone());
        sweep.start(plan, &self.wake)?;
        self.sweeps.push(sweep);
        Ok(())
    }

    pub fn stop_sweep(&self, index: usize) {
        self.sweeps.get(index).into_iter().for_each(Sweep::stop);
    }

    pub fn delete_sweep(&mut self, index: usize) {
        if index < self.sweeps.len() {
            let sweep = self.sweeps.remove(index);
            sweep.stop();
            self.discard(
                format!("The sweep of {} is deleted.", sweep.name()),
                Deleted { sweeps: vec![sweep], ..Deleted::default() },
            );
        }
    }

    /// Adds one of a sweep's trials as a run, or with no `key` goes on with the sweep.
    pub fn take_up_sweep(&mut self, index: usize, key: Option<Key>) {
        let Some(sweep) = self.sweeps.get(index) else { return };
        let spikes = self
            .datasets
            .get(sweep.record.recording.as_ref())
            .map(|it| it.spikes(self.keeper.folder.path()));
        let file = sweep.record.preset_file.clone();
        let work = move || Ok(Arrival::SweepInput(file, loading::input(spikes)?, key));
        self.loading.push_back(Loading::start(sweep.name(), &self.wake, work));
    }

    fn take_sweep_input(&mut self, file: &str, input: Input, key: Option<Key>) -> Result<()> {
        let Some(index) = self.sweeps.iter().position(|sweep| sweep.record.preset_file == file)
        else {
            return Ok(());
        };
        let recording = self.sweeps[index].record.recording.clone();
        let input = self.datasets.shared_input(recording.as_ref(), input);
        let plan = self.sweeps[index].plan(input)?;
        let Some(key) = key else { return self.sweeps[index].start(plan, &self.wake) };
        let values = plan.design.values(key.condition).into_iter();
        let values: Vec<String> = values
            .map(|(key, value)| format!("{} {value}", key.rsplit('.').next().unwrap_or(key)))
            .collect();
        let name = format!("{}, seed {}", values.join(", ").replace('_', " "), key.seed);
        let setup = Setup::new(plan.preset(key)?, plan.input.clone())?;
        self.add_run(setup, RunRecord { name, recording, ..RunRecord::default() }, true)
    }
}
