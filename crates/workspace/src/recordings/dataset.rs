//! One recording, its labels and its findings.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Labels, Occurrence, PatternId, Recording};
use firstsight_base::time;
use firstsight_discovery::Findings;

use super::spikes::Spikes;
use crate::findings::state::SearchState;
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
    pub search: SearchState,
    pub label_sets: Vec<LabelSet>,
    /// An index into the label sets. With none, runs are scored against the findings.
    pub scored_by: Option<usize>,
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
        let mut dataset =
            Self { key: record.key.clone(), inputs: record.inputs, ..Self::default() };
        dataset.add_sources(record.sources.iter().map(PathBuf::from));
        let mut errors = Vec::new();
        if let Some(file) = &record.findings_file {
            let fits = |findings: &Findings| findings.fits(record.inputs);
            match read_part(&folder.join(file), fits) {
                Ok(findings) => {
                    dataset.search.found = Some(UndoableFindings::new(findings, Some(file.clone())))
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
            findings_file: self.search.found.as_ref().map(|found| found.file.clone()),
            labels: self.label_sets.iter().map(labels).collect(),
            scored_by: self.scored_by,
        }
    }

    /// Takes what another workspace knows of the same recording.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.search.absorb(other.search);
        self.add_sources(other.sources);
        let scored_by = self.scored_by;
        other.label_sets.into_iter().for_each(|set| self.add_labels(set));
        self.score_by(scored_by.or(self.scored_by.filter(|_| other.scored_by.is_some())));
    }

    /// Gives the copy in memory, so that all runs on it share one.
    pub(crate) fn share(&mut self, recording: &Arc<Recording>) -> Arc<Recording> {
        let shared = self.shared.upgrade().unwrap_or_else(|| recording.clone());
        (self.shared, self.inputs) = (Arc::downgrade(&shared), shared.names.len());
        if self.search.found.as_ref().is_some_and(|found| !found.whole.fits(shared.names.len())) {
            self.search.found = None;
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

    /// With the user's merges applied.
    pub fn findings(&self) -> Option<&Arc<Findings>> {
        self.search.findings()
    }

    /// If a pattern of them stands.
    pub fn standing_findings(&self) -> Option<&Arc<Findings>> {
        self.findings().filter(|findings| findings.standing().next().is_some())
    }

    pub(crate) fn judge(&mut self, change: impl FnOnce(&mut UndoableFindings)) {
        self.search.judge(change);
        self.score_by(self.scored_by);
    }

    /// The learner's own patterns take the colours that would follow the findings'.
    pub fn first_label_id(&self, is_for_learner: bool) -> u32 {
        self.findings().filter(|_| !is_for_learner).map_or(0, |it| Self::first_label_id_beside(it))
    }

    /// Labels count on from the findings, so that each pattern has a colour of its own.
    pub fn first_label_id_beside(findings: &Findings) -> u32 {
        findings.patterns.len() as u32
    }

    /// The labels that are scored against, or else the latest.
    pub fn shown_labels(&self) -> Option<&LabelSet> {
        self.scored_by.map_or(self.label_sets.last(), |index| self.label_sets.get(index))
    }

    /// What runs are scored against, and the file that says so.
    pub(crate) fn scoring(&self, is_for_learner: bool) -> (&Arc<Labels>, Option<&Path>) {
        let set = self.scored_by.map(|index| &self.label_sets[index]);
        let labels = set.filter(|_| is_for_learner).map_or(&self.scoring, |set| &set.labels);
        (labels, set.map(|set| set.path.as_path()))
    }

    pub(crate) fn score_by(&mut self, index: Option<usize>) {
        self.scored_by = index.filter(|&index| index < self.label_sets.len());
        let mut scoring = self.findings().map(|findings| findings.labels()).unwrap_or_default();
        if let Some(index) = self.scored_by {
            let (labels, first) = (&self.label_sets[index].labels, self.first_label_id(false));
            let renumber =
                |it: &Occurrence| Occurrence { pattern: PatternId(it.pattern.0 + first), ..*it };
            scoring.occurrences = labels.occurrences.iter().map(renumber).collect();
            scoring.names.extend_from_slice(&labels.names);
        }
        self.scoring = Arc::new(scoring);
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
        self.search.poll().inspect(|_| self.score_by(self.scored_by))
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
