//! The live recording's labels, and its search.

use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Preset, Settings};
use firstsight_base::recording::Labels;
use firstsight_discovery::{Findings, Options};
use firstsight_engine::simulation::{Obstacle, Setup};
use firstsight_live::Session;

use crate::findings::search::{Search, Start};
use crate::keeping::manifest::RunRecord;
use crate::loading::{self, Loading};
use crate::news::News;
use crate::recordings::dataset::Dataset;
use crate::state::{Deleted, Workspace};

impl Workspace {
    pub fn open_labels(&mut self, path: PathBuf) -> Result<()> {
        self.refuse_stream()?;
        let recording = self.session.run.input.recording().cloned();
        let (key, recording) =
            self.live().record.recording.clone().zip(recording).ok_or_else(|| {
                Error::new(
                    "labels belong to a spike file, and none is playing",
                    "Open the spike file first",
                )
            })?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        self.loading.push_back(Loading::start(name, &self.wake, move || {
            loading::labels(key, path, &recording)
        }));
        Ok(())
    }

    pub(super) fn take_labels(&mut self, key: &str, path: &std::path::Path, labels: Arc<Labels>) {
        self.datasets.get_or_new(key).add_labels(Dataset::label_set(path, labels));
        self.rescore();
    }

    pub fn unload_labels(&mut self, index: usize) {
        let removed =
            self.dataset_mut().and_then(|it| Some((it.key.clone(), it.remove_labels(index)?)));
        if let Some(name) = removed.as_ref().map(|(_, set)| set.name()) {
            self.discard(
                format!("The labels of {name} are unloaded."),
                Deleted { labels: removed, ..Deleted::default() },
            );
            self.rescore();
        }
    }

    /// A label set by its index, or with `None` the findings.
    pub fn score_by(&mut self, index: Option<usize>) {
        self.dataset_mut().into_iter().for_each(|dataset| dataset.score_by(index));
        self.rescore();
    }

    /// Of the live run's recording, or of its stream.
    pub fn slack_ns(&self) -> i64 {
        let of_stream = || Some(self.listening.as_ref()?.slack_ns);
        self.dataset().map(|it| it.slack_ns).or_else(of_stream).unwrap_or(0)
    }

    pub fn set_slack(&mut self, slack_ns: i64) {
        match self.dataset_mut() {
            Some(dataset) => dataset.slack_ns = slack_ns,
            None => self.listening.iter_mut().for_each(|it| it.slack_ns = slack_ns),
        }
        self.rescore();
    }

    /// Gives the runs on view the patterns that their recordings are scored against now.
    pub(super) fn rescore(&mut self) {
        let rival = self.rival.as_mut().map(|rival| (rival.id, &mut rival.session));
        let sessions: [Option<(_, &mut Session)>; 2] =
            [Some((self.runs.live_id, &mut self.session)), rival];
        for (id, session) in sessions.into_iter().flatten() {
            let key = self.runs.get(id).and_then(|it| it.record.recording.as_ref());
            if let Some(dataset) = self.datasets.get(key) {
                let (labels, file) = dataset.scoring();
                session.set_labels(labels, file);
            }
        }
    }

    /// Searches the live recording if need be, and adds a run of the paper's network with settings that suit it.
    pub fn add_suited_network(&mut self) {
        self.runs.live_mut().record.awaits_findings = self.dataset().is_some();
        self.dataset_mut().into_iter().for_each(|dataset| dataset.was_searched = false);
    }

    /// With what the user has asked of it. Undo brings back the findings that it replaces.
    pub fn search_again(&mut self) {
        let usual = || Options { seed: self.session.run.preset.seed, ..Options::default() };
        let asked = self.dataset().and_then(Dataset::findings).map(|it| it.next_options().clone());
        self.start_search(Start::Afresh(asked.unwrap_or_else(usual)));
    }

    pub(super) fn start_search(&mut self, start: Start) {
        let (recording, wake) = (self.session.run.input.recording().cloned(), self.wake.clone());
        // The learner has no use for the network's settings.
        let tunes = self.live().record.awaits_findings || self.session.run.offers().tuning;
        if let Some((dataset, recording)) = self.dataset_mut().zip(recording) {
            dataset.search = Some(Search::start(recording, start, tunes, &wake));
            (dataset.was_searched, dataset.was_tuned) = (true, tunes);
        }
    }

    pub fn cancel_discovery(&mut self) {
        self.runs.live_mut().record.awaits_findings = false;
        self.dataset_mut().into_iter().for_each(|it| it.search = None);
    }

    /// Whether the findings lacked the network's settings, which are now being chosen.
    fn starts_tuning(&mut self) -> bool {
        let Some(dataset) = self.dataset_mut() else { return false };
        let is_fresh = std::mem::take(&mut dataset.was_tuned);
        let untuned =
            dataset.findings().filter(|it| !is_fresh && it.settings == Settings::default());
        let start = untuned.map(|it| Start::From(Box::new(Findings::clone(it))));
        start.map(|it| self.start_search(it)).is_some()
    }

    pub(super) fn poll_discovery(&mut self) -> Result<()> {
        let is_due = |it: &Dataset| !it.was_searched && it.latest_findings().is_none();
        if self.dataset().is_some_and(is_due) {
            self.search_again();
        }
        let (live_key, mut is_found_now) = (self.live().record.recording.clone(), false);
        for index in 0..self.datasets.all().len() {
            if let Some(outcome) = self.datasets.all_mut()[index].poll() {
                outcome?;
                is_found_now |= Some(&self.datasets.all()[index].key) == live_key.as_ref();
                self.rescore();
            }
        }
        let settled = self.dataset().filter(|it| it.share_searched().is_none());
        let Some(findings) = settled.and_then(Dataset::findings).cloned() else {
            return Ok(());
        };
        if self.live().record.awaits_findings && self.starts_tuning() {
            return Ok(());
        }
        let was_too_sparse = matches!(self.obstacle(), Some(Obstacle::TooSparse { .. }));
        let has_restarted = std::mem::take(&mut self.runs.live_mut().record.awaits_findings);
        if has_restarted {
            let run = &self.session.run;
            let preset = Preset {
                settings: findings.settings,
                changes: Vec::new(),
                learned: None,
                ..Preset::clone(&run.preset)
            };
            let record = RunRecord {
                name: preset.source_name(),
                recording: live_key,
                ..RunRecord::default()
            };
            self.add_run(Setup::new(preset, run.input.clone())?, record, true)?;
        }
        self.news.extend(
            (has_restarted || is_found_now)
                .then_some(News::Found { has_restarted, was_too_sparse }),
        );
        Ok(())
    }
}
