//! One recording, its labels and its findings.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Labels, Occurrence, Recording};
use firstsight_base::time;
use firstsight_discovery::Findings;
use firstsight_pattern::PatternList;

use super::spikes::Spikes;
use crate::findings::search::Search;
use crate::findings::undoable::UndoableFindings;
use crate::keeping::manifest::{self, LabelsRecord, RecordingRecord};

#[derive(Clone)]
pub struct LabelSet {
    pub path: PathBuf,
    pub labels: Arc<Labels>,
    pub(crate) file: String,
}

impl LabelSet {
    pub fn name(&self) -> String {
        firstsight_base::error::excerpt(
            &self.path.file_name().unwrap_or_default().to_string_lossy(),
        )
    }
}

/// A recording, and what is known of its patterns. All of its runs share it.
#[derive(Default)]
pub struct Dataset {
    pub(crate) key: String,
    inputs: usize,
    pub(crate) sources: Vec<PathBuf>,
    /// Its runs hold it while they are in memory.
    shared: Weak<Recording>,
    /// Until the workspace has its own copy on disk.
    pub(crate) unsaved: Option<Arc<Recording>>,
    pub(crate) found: UndoableFindings,
    pub(crate) search: Option<Search>,
    pub(crate) was_searched: bool,
    /// Whether the latest search also chose the network's settings.
    pub(crate) was_tuned: bool,
    pub label_sets: Vec<LabelSet>,
    /// An index into the label sets. With none, runs are scored against the findings.
    pub scored_by: Option<usize>,
    /// How far outside a label a pattern's detection still counts.
    pub slack_ns: i64,
    /// What runs are scored against.
    scoring: Arc<Labels>,
}

impl Dataset {
    pub(crate) fn new(key: String) -> Self {
        Self { key, ..Self::default() }
    }

    pub(crate) fn add_sources(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        self.sources.extend(files.into_iter().filter_map(|file| std::path::absolute(file).ok()));
        self.sources.sort();
        self.sources.dedup();
    }

    /// A part that cannot be read is left out, and its error given.
    pub(crate) fn load(record: &RecordingRecord, folder: &Path) -> (Self, Vec<Error>) {
        let slack_ns = record.slack_ns.clamp(0, time::MAX_NS / 8);
        let mut dataset = Self { inputs: record.inputs, slack_ns, ..Self::new(record.key.clone()) };
        dataset.add_sources(record.sources.iter().map(PathBuf::from));
        let mut errors = Vec::new();
        if let Some(file) = &record.findings_file {
            let fits = |findings: &Findings| findings.fits(record.inputs);
            match read_part(&folder.join(file), fits) {
                Ok(findings) => {
                    dataset.found.set(findings);
                    dataset.found.file = Some(file.clone());
                }
                Err(error) => errors.push(error),
            }
        }
        for (index, LabelsRecord { path, file }) in record.labels.iter().enumerate() {
            match read_part(&folder.join(file), are_sound) {
                Ok(labels) => {
                    if record.scored_by == Some(index) {
                        dataset.scored_by = Some(dataset.label_sets.len());
                    }
                    dataset.label_sets.push(LabelSet {
                        path: path.into(),
                        labels,
                        file: file.clone(),
                    });
                }
                Err(error) => errors.push(error),
            }
        }
        dataset.score_by(dataset.scored_by);
        (dataset, errors)
    }

    pub(crate) fn record(&self) -> RecordingRecord {
        let labels = |set: &LabelSet| LabelsRecord {
            path: set.path.to_string_lossy().into_owned(),
            file: set.file.clone(),
        };
        RecordingRecord {
            key: self.key.clone(),
            inputs: self.inputs,
            sources: self.sources.iter().map(|path| path.to_string_lossy().into_owned()).collect(),
            findings_file: self.found.file.clone(),
            labels: self.label_sets.iter().map(labels).collect(),
            scored_by: self.scored_by,
            slack_ns: self.slack_ns,
        }
    }

    /// Takes what another workspace knows of the same recording.
    pub(crate) fn absorb(&mut self, other: Self) {
        if self.found.file.is_none() {
            self.found = other.found;
        } else if other.found.whole.patterns.is_curated() || self.findings().is_none() {
            // Undo brings back the verdicts that were here.
            self.found.update(&other.found.whole);
        }
        self.slack_ns = if self.slack_ns == 0 { other.slack_ns } else { self.slack_ns };
        self.add_sources(other.sources);
        let scored_by = self.scored_by;
        other.label_sets.into_iter().for_each(|set| self.add_labels(set));
        self.score_by(scored_by.or(self.scored_by.filter(|_| other.scored_by.is_some())));
    }

    /// Gives the copy in memory, so that all runs on it share one.
    pub(crate) fn share(&mut self, recording: &Arc<Recording>) -> Arc<Recording> {
        let shared = self.shared.upgrade().unwrap_or_else(|| recording.clone());
        (self.shared, self.inputs) = (Arc::downgrade(&shared), shared.names.len());
        if !self.found.whole.fits(shared.names.len()) {
            self.found = UndoableFindings::default();
            self.score_by(self.scored_by);
        }
        shared
    }

    pub(crate) fn spikes(&self, folder: &Path) -> Spikes {
        let on_disk = || Spikes::OnDisk {
            path: folder.join(manifest::spikes_file(&self.key)),
            key: self.key.clone(),
        };
        self.shared.upgrade().map_or_else(on_disk, Spikes::InMemory)
    }

    /// Once it has been searched.
    pub fn findings(&self) -> Option<&Arc<Findings>> {
        Some(&self.found.whole).filter(|it| it.is_searched)
    }

    /// During a search, what it has found by now.
    pub fn latest_findings(&self) -> Option<&Findings> {
        self.search.as_ref().map(|it| &it.so_far).or(self.findings().map(Arc::as_ref))
    }

    /// The search's, with the user's merges made.
    pub fn searched_patterns(&self) -> &Arc<PatternList> {
        &self.found.searched
    }

    /// How far the search has got, while there is one.
    pub fn share_searched(&self) -> Option<f64> {
        self.search.as_ref().map(Search::share_done)
    }

    /// The labels that are scored against, or else the latest.
    pub fn shown_labels(&self) -> Option<&LabelSet> {
        self.scored_by.map_or(self.label_sets.last(), |index| self.label_sets.get(index))
    }

    /// What runs are scored against, and the file that says so.
    pub(crate) fn scoring(&self) -> (&Arc<Labels>, Option<&Path>) {
        (&self.scoring, self.scored_by.map(|index| self.label_sets[index].path.as_path()))
    }

    pub(crate) fn score_by(&mut self, index: Option<usize>) {
        self.scored_by = index.filter(|&index| index < self.label_sets.len());
        let labels = self.scored_by.map(|index| self.label_sets[index].labels.clone());
        self.scoring = labels.unwrap_or_else(|| Arc::new(self.found.searched.as_labels()));
    }

    pub(crate) fn label_set(path: &Path, labels: Arc<Labels>) -> LabelSet {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        LabelSet { path, labels, file: manifest::fresh_name("labels", "ron") }
    }

    /// Runs are scored against them from now on.
    pub(crate) fn add_labels(&mut self, set: LabelSet) {
        let known = self.label_sets.iter().position(|old| old.labels == set.labels);
        let index = known.unwrap_or(self.label_sets.len());
        self.label_sets.extend(known.is_none().then_some(set));
        self.score_by(Some(index));
    }

    pub(crate) fn remove_labels(&mut self, index: usize) -> Option<LabelSet> {
        let removed = (index < self.label_sets.len()).then(|| self.label_sets.remove(index))?;
        let kept = self.scored_by.filter(|&scored| scored != index);
        self.score_by(kept.map(|scored| scored - usize::from(scored > index)));
        Some(removed)
    }

    /// Gives the outcome, once, when the search has ended.
    pub(crate) fn poll(&mut self) -> Option<Result<()>> {
        let outcome = self.search.as_mut()?.poll()?;
        self.search = None;
        Some(outcome.map(|findings| {
            self.found.update(&findings);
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
