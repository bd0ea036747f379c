//! When the work is saved, and which runs leave memory once it is.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_base::preset::Preset;
use firstsight_live::Run;

use crate::keeping::keeper::{Done, Errand, Part};
use crate::keeping::manifest::{self, Manifest, VERSION};
use crate::news::News;
use crate::recordings::dataset::Dataset;
use crate::recordings::spikes;
use crate::runs::entry::Entry;
use crate::state::Workspace;
use crate::sweeps::Sweep;

/// From the start of one save to the next: after the user's actions, and while time only passes.
const AFTER_ACTION: Duration = Duration::from_secs(2);
const WHILE_PLAYING: Duration = Duration::from_secs(8);
/// For the runs that are neither live nor compared, with their recordings.
const IDLE_BUDGET_BYTES: usize = 96 << 20;

impl Workspace {
    /// Writes the whole workspace as one file.
    pub fn save_as(&mut self, path: PathBuf) -> Result<()> {
        self.refuse_while_listening("a workspace file cannot hold a stream that is still coming")?;
        if let Some(entry) = self.runs.all().iter().find(|it| it.record.heard_file.is_some()) {
            let cause = format!("the spikes of run {} have not been read back", entry.title());
            return Err(Error::new(cause, "Open that run first, or delete it"));
        }
        self.keeper.errands.push_back(Errand::Export(path));
        Ok(())
    }

    fn manifest(&self) -> Manifest {
        let runs: Vec<_> = self.runs.all().iter().map(|entry| entry.record.clone()).collect();
        let sweeps: Vec<_> = self.sweeps.iter().map(|sweep| sweep.record.clone()).collect();
        let used: BTreeSet<&String> = runs
            .iter()
            .flat_map(|it| &it.recording)
            .chain(sweeps.iter().flat_map(|it| &it.recording))
            .collect();
        let recordings = self
            .datasets
            .all()
            .iter()
            .filter(|it| used.contains(&it.key))
            .map(Dataset::record)
            .collect();
        let compared = self.rival.as_ref().map(|rival| rival.id);
        Manifest {
            version: VERSION,
            live: Some(self.runs.live_id),
            compared,
            runs,
            recordings,
            sweeps,
        }
    }

    /// When the next save is due, if anything has changed.
    pub(super) fn save_due(&self) -> Option<Instant> {
        let loaded = || self.runs.all().iter().filter_map(|entry| Some((entry, self.run(entry)?)));
        let wait = if self.keeper.failure.is_some() {
            WHILE_PLAYING
        } else if loaded().any(|(entry, run)| !entry.has_filed_changes(run))
            || self.manifest() != self.keeper.saved
        {
            AFTER_ACTION
        } else if self.session.pace().is_playing
            || loaded().any(|(entry, run)| !entry.is_filed(run))
        {
            WHILE_PLAYING
        } else {
            return None;
        };
        Some(self.keeper.last_attempt + wait)
    }

    pub(super) fn poll_keeping(&mut self) -> Result<()> {
        if !self.session.pace().is_playing {
            self.note_live_moment();
        }
        let outcome = self.finish_job(false);
        if !self.keeper.is_busy() {
            match self.keeper.errands.pop_front() {
                Some(Errand::Import(path)) => self.keeper.import(path, &self.wake),
                Some(Errand::Export(path)) => self.start_save(Some(path)),
                None if self.save_due().is_some_and(|due| Instant::now() >= due) => {
                    self.start_save(None)
                }
                None => {}
            }
        }
        outcome
    }

    fn finish_job(&mut self, waits: bool) -> Result<()> {
        match self.keeper.finish(waits) {
            Some(Ok(Done::Saved { export, .. })) => {
                self.park();
                self.news.extend(export.transpose()?.map(News::Saved));
                Ok(())
            }
            Some(Ok(Done::Imported(path, manifest))) => self.take_import(path, manifest?),
            // The window shows a failure for as long as it lasts.
            Some(Err(_)) | None => Ok(()),
        }
    }

    /// Stops listening, saves everything, and waits for it.
    pub fn save_now(&mut self) -> Result<()> {
        let settled = self.settle_changes();
        self.report(settled);
        let listened = self.poll_listening(true);
        let mut exports: Vec<Option<PathBuf>> = (self.keeper.errands.drain(..))
            .filter_map(
                |errand| if let Errand::Export(path) = errand { Some(Some(path)) } else { None },
            )
            .collect();
        exports.extend(exports.is_empty().then_some(None));
        let mut outcome = listened.and(self.finish_job(true));
        for export in exports {
            self.start_save(export);
            outcome = outcome.and(self.finish_job(true));
        }
        self.keeper.failure.clone().map_or(outcome, Err)
    }

    fn start_save(&mut self, export: Option<PathBuf>) {
        self.note_live_moment();
        let mut parts: Vec<Part> = Vec::new();
        let rival = self.rival.as_ref().map(|rival| (rival.id, &rival.session.run));
        let on_view = [Some((self.runs.live_id, &self.session.run)), rival];
        let deleted = self.trash.iter_mut().flat_map(|deleted| &mut deleted.runs);
        let mut wanted = BTreeSet::new();
        for entry in self.runs.all_mut().iter_mut().chain(deleted) {
            let shown = on_view.iter().flatten().find(|(id, _)| *id == entry.record.id);
            if let Some(run) = shown.map(|(_, run)| Run::clone(run)).or_else(|| entry.idle.clone())
            {
                entry.refile(&run);
                parts.push((entry.record.file.clone(), Box::new(move |path| write_run(run, path))));
            }
            wanted.insert(entry.record.file.clone());
        }
        for sweep in self.sweeps.iter().chain(self.trash.iter().flat_map(|deleted| &deleted.sweeps))
        {
            parts.extend(sweep_parts(sweep));
            wanted.extend(sweep.record.files());
        }
        for dataset in self.datasets.all() {
            if dataset.unsaved.is_some() {
                // A copy that is there already may be the damaged one that it was opened again for.
                self.keeper.files.remove(&manifest::spikes_file(&dataset.key));
            }
            parts.extend(dataset_parts(dataset));
            wanted.extend(dataset.record().files());
        }
        parts.retain(|(name, _)| !self.keeper.files.contains(name));
        self.keeper.save(self.manifest(), parts, &wanted, export, &self.wake);
    }

    /// Lets go of what is safe on disk, from the run that was used longest ago.
    fn park(&mut self) {
        for dataset in self.datasets.all_mut() {
            dataset
                .unsaved
                .take_if(|_| self.keeper.files.contains(&manifest::spikes_file(&dataset.key)));
        }
        let key_of = |entry: &Entry| entry.record.recording.clone();
        let shown = [Some(self.runs.live_id), self.rival.as_ref().map(|rival| rival.id)];
        let mut counted: BTreeSet<String> =
            shown.into_iter().filter_map(|id| key_of(self.entry(id?)?)).collect();
        let mut idle: Vec<&mut Entry> = self.runs.all_mut().iter_mut().collect();
        idle.sort_by_key(|entry| std::cmp::Reverse(entry.last_used));
        let (deleted, mut used_bytes) = (self.trash.iter_mut().flat_map(|it| &mut it.runs), 0);
        for (entry, budget_bytes) in
            idle.into_iter().map(|it| (it, IDLE_BUDGET_BYTES)).chain(deleted.map(|it| (it, 0)))
        {
            let Some(run) = &entry.idle else { continue };
            used_bytes += run.size_bytes();
            if key_of(entry).is_some_and(|key| counted.insert(key)) {
                used_bytes +=
                    run.input.recording().map_or(0, |recording| spikes::size_bytes(recording));
            }
            if used_bytes > budget_bytes
                && entry.is_filed(run)
                && run.input.tape().is_none()
                && self.keeper.files.contains(&entry.record.file)
            {
                entry.idle = None;
            }
        }
    }
}

/// A preset file holds only paths that are text. A workspace never follows them.
fn with_printable_paths(preset: &mut Preset) {
    if let Some(file) = &mut preset.recording {
        for path in file.labels.iter_mut().chain([&mut file.path]) {
            let whole = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
            *path = whole.to_string_lossy().into_owned().into();
        }
    }
}

fn write_run(mut run: Run, path: &Path) -> Result<()> {
    with_printable_paths(Arc::make_mut(&mut run.preset));
    let end_ns = run.history.end_ns();
    if run.input.tape().is_some() {
        run.preset.save(path)
    } else {
        run.save_snapshot(path, end_ns, |_| {})
    }
}

fn sweep_parts(sweep: &Sweep) -> Vec<Part> {
    let (base, results) = (sweep.base.clone(), sweep.results.clone());
    let write_preset = move |path: &Path| {
        let mut preset = Arc::unwrap_or_clone(base);
        with_printable_paths(&mut preset);
        preset.save(path)
    };
    let write_results = move |path: &Path| {
        files::write_atomically(path, |out| {
            results
                .all()
                .into_iter()
                .try_for_each(|trial| writeln!(out, "{}", serde_json::to_string(trial)?))
        })
    };
    let mut parts: Vec<Part> = vec![(sweep.record.preset_file.clone(), Box::new(write_preset))];
    parts
        .extend(sweep.record.results_file.clone().map(|name| (name, Box::new(write_results) as _)));
    parts
}

fn dataset_parts(dataset: &Dataset) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    if let Some(recording) = dataset.unsaved.clone() {
        parts.push((
            manifest::spikes_file(&dataset.key),
            Box::new(move |path| spikes::write(path, &recording)),
        ));
    }
    if let Some(name) = dataset.found.file.clone() {
        let findings = dataset.found.whole.clone();
        parts.push((name, Box::new(move |path| manifest::write(path, &findings))));
    }
    for set in dataset.label_sets.iter().cloned() {
        parts.push((set.file, Box::new(move |path| manifest::write(path, &set.labels))));
    }
    parts
}
