//! The recordings in a workspace, each with its labels and its findings side by side.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use super::judged::Judged;
use super::manifest::{self, LabelsRecord, RecordingRecord};
use super::search::{Search, Start};
use super::spikes::Spikes;
use crate::discovery::Findings;
use crate::error::{Error, Result};
use crate::input::{Labels, Occurrence, PatternId, Recording};
use crate::live::Waker;
use crate::time;

#[derive(Clone)]
pub struct LabelSet {
    pub path: PathBuf,
    pub labels: Arc<Labels>,
    pub(super) file: String,
}

impl LabelSet {
    pub fn name(&self) -> String {
        crate::error::excerpt(&self.path.file_name().unwrap_or_default().to_string_lossy())
    }
}

/// A recording, and what is known of its patterns. All of its runs share it.
#[derive(Default)]
pub struct Dossier {
    pub(super) key: String,
    inputs: usize,
    pub(super) sources: Vec<PathBuf>,
    /// Its runs hold it while they are in memory.
    shared: Weak<Recording>,
    /// Until the workspace has its own copy on disk.
    pub(super) unsaved: Option<Arc<Recording>>,
    pub(super) found: Option<Judged>,
    pub label_sets: Vec<LabelSet>,
    /// An index into the label sets. With none, runs are scored against the findings.
    pub scored_by: Option<usize>,
    /// What runs are scored against.
    scoring: Arc<Labels>,
    search: Option<Search>,
    pub(super) was_searched: bool,
}

impl Dossier {
    pub(super) fn new(key: String) -> Self {
        Self { key, ..Self::default() }
    }

    pub(super) fn add_sources(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        self.sources.extend(files.into_iter().filter_map(|file| std::path::absolute(file).ok()));
        self.sources.sort();
        self.sources.dedup();
    }

    /// A part that cannot be read is left out, and its error given.
    pub(super) fn load(record: &RecordingRecord, folder: &Path) -> (Self, Vec<Error>) {
        let mut dossier =
            Self { key: record.key.clone(), inputs: record.inputs, ..Self::default() };
        dossier.add_sources(record.sources.iter().map(PathBuf::from));
        let mut errors = Vec::new();
        if let Some(file) = &record.findings_file {
            let fits = |findings: &Findings| findings.fits(record.inputs);
            match read_part(&folder.join(file), fits) {
                Ok(findings) => dossier.found = Some(Judged::new(findings, Some(file.clone()))),
                Err(error) => errors.push(error),
            }
        }
        for (index, LabelsRecord { path, file }) in record.labels.iter().enumerate() {
            match read_part(&folder.join(file), are_sound) {
                Ok(labels) => {
                    if record.scored_by == Some(index) {
                        dossier.scored_by = Some(dossier.label_sets.len());
                    }
                    dossier.label_sets.push(LabelSet {
                        path: path.into(),
                        labels,
                        file: file.clone(),
                    });
                }
                Err(error) => errors.push(error),
            }
        }
        dossier.score_by(dossier.scored_by);
        (dossier, errors)
    }

    pub(super) fn record(&self) -> RecordingRecord {
        let labels = |set: &LabelSet| LabelsRecord {
            path: set.path.to_string_lossy().into_owned(),
            file: set.file.clone(),
        };
        RecordingRecord {
            key: self.key.clone(),
            inputs: self.inputs,
            sources: self.sources.iter().map(|path| path.to_string_lossy().into_owned()).collect(),
            findings_file: self.found.as_ref().map(|found| found.file.clone()),
            labels: self.label_sets.iter().map(labels).collect(),
            scored_by: self.scored_by,
        }
    }

    /// Takes what another workspace knows of the same recording.
    pub(super) fn absorb(&mut self, other: Self) {
        let is_curated = other.found.as_ref().is_some_and(|it| it.whole.is_curated());
        match (is_curated, &mut self.found, other.found) {
            (_, None, theirs) => self.found = theirs,
            // Undo brings back the verdicts that were here.
            (true, Some(ours), Some(theirs)) => ours.replace(Arc::unwrap_or_clone(theirs.whole)),
            _ => {}
        }
        self.add_sources(other.sources);
        let scored_by = self.scored_by;
        other.label_sets.into_iter().for_each(|set| self.add_labels(set));
        self.score_by(scored_by.or(self.scored_by.filter(|_| other.scored_by.is_some())));
    }

    /// Gives the copy in memory, so that all runs on it share one.
    pub(super) fn share(&mut self, recording: &Arc<Recording>) -> Arc<Recording> {
        let shared = self.shared.upgrade().unwrap_or_else(|| recording.clone());
        (self.shared, self.inputs) = (Arc::downgrade(&shared), shared.names.len());
        if self.found.as_ref().is_some_and(|found| !found.whole.fits(shared.names.len())) {
            self.found = None;
            self.score_by(self.scored_by);
        }
        shared
    }

    pub(super) fn spikes(&self, folder: &Path) -> Spikes {
        let on_disk = || Spikes::OnDisk {
            path: folder.join(manifest::spikes_file(&self.key)),
            key: self.key.clone(),
        };
        self.shared.upgrade().map_or_else(on_disk, Spikes::InMemory)
    }

    /// With the user's merges applied.
    pub fn findings(&self) -> Option<&Arc<Findings>> {
        self.found.as_ref().map(|found| &found.merged)
    }

    /// During a search, what it has found by now.
    pub fn latest_findings(&self) -> Option<&Arc<Findings>> {
        self.search.as_ref().map(|search| &search.so_far).or(self.findings())
    }

    /// Whether there is a verdict or a search to undo, and to redo.
    pub fn has_steps(&self) -> [bool; 2] {
        self.found.as_ref().filter(|_| self.search.is_none()).map_or([false; 2], Judged::has_steps)
    }

    /// What is on show during a search is not these, so nothing is changed then.
    pub(super) fn judge(&mut self, change: impl FnOnce(&mut Judged)) {
        if let (Some(found), None) = (&mut self.found, &self.search) {
            change(found);
        }
        self.score_by(self.scored_by);
    }

    /// Labels count on from the findings, so that each pattern has a colour of its own.
    pub fn first_label_id(&self) -> u32 {
        self.findings().map_or(0, |findings| findings.patterns.len() as u32)
    }

    /// The labels that are scored against, or else the latest.
    pub fn shown_labels(&self) -> Option<&LabelSet> {
        self.scored_by.map_or(self.label_sets.last(), |index| self.label_sets.get(index))
    }

    /// What runs are scored against, and the file that says so.
    pub(super) fn scoring(&self) -> (&Arc<Labels>, Option<&Path>) {
        (&self.scoring, self.scored_by.map(|index| self.label_sets[index].path.as_path()))
    }

    pub(super) fn score_by(&mut self, index: Option<usize>) {
        self.scored_by = index.filter(|&index| index < self.label_sets.len());
        let mut scoring = self.findings().map(|findings| findings.labels()).unwrap_or_default();
        if let Some(index) = self.scored_by {
            let (labels, first) = (&self.label_sets[index].labels, self.first_label_id());
            let renumber =
                |it: &Occurrence| Occurrence { pattern: PatternId(it.pattern.0 + first), ..*it };
            scoring.occurrences = labels.occurrences.iter().map(renumber).collect();
            scoring.names.extend_from_slice(&labels.names);
        }
        self.scoring = Arc::new(scoring);
    }

    pub(super) fn label_set(path: &Path, labels: Arc<Labels>) -> LabelSet {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        LabelSet { path, labels, file: manifest::fresh_name("labels", "ron") }
    }

    /// Runs are scored against them from now on.
    pub(super) fn add_labels(&mut self, set: LabelSet) {
        let known = self.label_sets.iter().position(|old| old.labels == set.labels);
        let index = known.unwrap_or(self.label_sets.len());
        self.label_sets.extend(known.is_none().then_some(set));
        self.score_by(Some(index));
    }

    pub(super) fn remove_labels(&mut self, index: usize) -> Option<LabelSet> {
        let removed = (index < self.label_sets.len()).then(|| self.label_sets.remove(index))?;
        let kept = self.scored_by.filter(|&scored| scored != index);
        self.score_by(kept.map(|scored| scored - usize::from(scored > index)));
        Some(removed)
    }

    /// How far the search has got, while there is one.
    pub fn share_searched(&self) -> Option<f64> {
        self.search.as_ref().map(Search::share_done)
    }

    pub(super) fn search(&mut self, recording: Arc<Recording>, start: Start, wake: &Waker) {
        (self.search, self.was_searched) = (Some(Search::start(recording, start, wake)), true);
    }

    pub(super) fn cancel_search(&mut self) {
        self.search = None;
    }

    /// Gives the outcome, once, when the search has ended.
    pub(super) fn poll(&mut self) -> Option<Result<()>> {
        let outcome = self.search.as_mut()?.poll()?;
        self.search = None;
        Some(outcome.map(|mut findings| {
            if let Some(found) = &mut self.found {
                findings.inherit(&found.whole);
                found.replace(findings);
            } else {
                self.found = Some(Judged::new(Arc::new(findings), None));
            }
            self.score_by(self.scored_by);
        }))
    }
}

fn read_part<T: serde::de::DeserializeOwned>(
    path: &Path,
    is_sound: impl Fn(&T) -> bool,
) -> Result<Arc<T>> {
    let part = manifest::parse(&manifest::read_text(path)?, path)?;
    let unsound = || {
        Error::new("it does not fit its recording", "Open the labels or search again").in_file(path)
    };
    is_sound(&part).then(|| Arc::new(part)).ok_or_else(unsound)
}

fn are_sound(labels: &Labels) -> bool {
    let is_sound = |it: &Occurrence| {
        time::is_span(&(it.start_ns..it.end_ns)) && (it.pattern.0 as usize) < labels.names.len()
    };
    labels.occurrences.is_sorted_by_key(|it| it.start_ns) && labels.occurrences.iter().all(is_sound)
}
