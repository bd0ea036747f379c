//! What a workspace holds, and the questions that it answers.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::error::Error;
use firstsight_base::preset::{Action, Parameter, Preset, Settings};
use firstsight_base::recording::Labels;
use firstsight_engine::simulation::Obstacle;
use firstsight_experiment::tuning::curves::Curves;
use firstsight_learner::Knowledge;
use firstsight_live::{Run, Session, Waker};
use firstsight_pattern::PatternList;

use super::news::News;
use crate::keeping::keeper::Keeper;
use crate::keeping::manifest::{RunId, ViewState};
use crate::listening::Listening;
use crate::loading::Loading;
use crate::recordings::dataset::{Dataset, LabelSet};
use crate::recordings::datasets::Datasets;
use crate::recordings::preview::Preview;
use crate::runs::entry::Entry;
use crate::runs::list::Runs;
use crate::sweeps::Sweep;

/// The user's work: runs, recordings, labels, findings and experiments.
pub struct Workspace {
    /// Of the live run.
    pub session: Session,
    pub rival: Option<Rival>,
    pub sweeps: Vec<Sweep>,
    /// `None` while they are turned off.
    pub curves: Option<Curves>,
    pub preview: Option<Preview>,
    pub listening: Option<Listening>,
    /// Rises whenever another run becomes the live one, other than by branching.
    pub serial: u64,
    pub(crate) runs: Runs,
    pub(crate) datasets: Datasets,
    pub(crate) trash: Vec<Deleted>,
    pub(crate) last_edit: LastEdit,
    /// The one list of the live run's recording, with its merges made.
    pub listed: Arc<PatternList>,
    /// For the live run and the compared one.
    pub(crate) listed_from: [Option<ListedFrom>; 2],
    /// Taken in the order in which they were asked for.
    pub(crate) loading: VecDeque<Loading>,
    pub(crate) keeper: Keeper,
    pub(crate) news: Vec<News>,
    pub(crate) proxy_peak: f64,
    /// The session's revision when its names and its twin were last brought up to date.
    pub(crate) seen_revision: u64,
    pub(crate) tape_budget_bytes: usize,
    pub(crate) wake: Waker,
}

/// What undoing would take back.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LastEdit {
    Run,
    Deletion,
    Curation,
}

/// What a learner knew, its session's revision, and how many patterns a search had found.
pub(crate) type ListedFrom = (Arc<Knowledge>, u64, Option<usize>);

/// The run that the live one is compared with.
pub struct Rival {
    pub id: RunId,
    pub session: Session,
    /// Whether it is simulated on to the live run's present.
    pub is_following: bool,
}

/// What one action removed.
#[derive(Default)]
pub(crate) struct Deleted {
    pub runs: Vec<Entry>,
    pub sweeps: Vec<Sweep>,
    /// With their recording's key.
    pub labels: Option<(String, LabelSet)>,
}

impl Workspace {
    pub fn runs(&self) -> &[Entry] {
        self.runs.all()
    }

    pub fn entry(&self, id: RunId) -> Option<&Entry> {
        self.runs.get(id)
    }

    pub fn live(&self) -> &Entry {
        self.runs.live()
    }

    pub fn set_view_state(&mut self, view_state: ViewState) {
        self.runs.live_mut().record.view_state = view_state;
    }

    /// `None` while it is parked.
    pub fn run<'a>(&'a self, entry: &'a Entry) -> Option<&'a Run> {
        match &self.rival {
            _ if entry.record.id == self.runs.live_id => Some(&self.session.run),
            Some(rival) if rival.id == entry.record.id => Some(&rival.session.run),
            _ => entry.idle.as_ref(),
        }
    }

    /// Of the live run's recording.
    pub fn dataset(&self) -> Option<&Dataset> {
        self.datasets.get(self.live().record.recording.as_ref())
    }

    pub(crate) fn dataset_mut(&mut self) -> Option<&mut Dataset> {
        self.datasets.get_mut(self.runs.live().record.recording.as_ref())
    }

    /// Whether the live run is the listener's own.
    pub fn is_listened(&self) -> bool {
        self.listening.as_ref().is_some_and(|it| it.run == Some(self.runs.live_id))
    }

    /// Whether the sliders act on the learner that listens, and do not start a branch.
    pub fn is_steering(&self) -> bool {
        self.is_listened() && self.session.is_following()
    }

    /// Of the live run's recording, or its stream's TTL events.
    pub fn shown_labels(&self) -> Option<&Arc<Labels>> {
        let of_stream = self.listening.as_ref().filter(|_| self.session.run.input.is_growing());
        let of_stream = of_stream.map(|it| &it.labels).filter(|it| !it.occurrences.is_empty());
        of_stream.or_else(|| Some(&self.dataset()?.shown_labels()?.labels))
    }

    pub(crate) fn refuse_while_listening(&self, cause: &str) -> Result<(), Error> {
        if self.listening.is_some() {
            Err(Error::new(cause, "Stop listening first"))
        } else {
            Ok(())
        }
    }

    /// For what needs all of the live run's spikes.
    pub(crate) fn refuse_stream(&self) -> Result<(), Error> {
        let refusal = Error::new("this needs the whole recording", "Stop listening first");
        self.session.run.input.tape().map_or(Ok(()), |_| Err(refusal))
    }

    /// The live run's values that wait for a restart.
    pub fn pending(&self) -> impl Iterator<Item = (&'static Parameter, f64)> {
        self.live().record.pending.iter().filter_map(|(key, &value)| {
            let parameter = Parameter::find(key).ok()?;
            Some((parameter, parameter.check(value).ok()?))
        })
    }

    /// The present settings, with those that wait for a restart.
    pub fn settings_as_set(&self) -> Settings {
        let listening = self.listening.as_ref().filter(|_| self.is_steering());
        let mut settings = listening.map_or_else(|| self.session.settings(), |it| it.settings);
        self.pending().for_each(|(parameter, value)| parameter.set(&mut settings, value));
        settings
    }

    /// The live run from its start, with the sliders as they stand and no timed changes.
    pub fn preset_as_set(&self) -> Preset {
        let mut preset =
            Preset { settings: self.settings_as_set(), ..Preset::clone(&self.session.run.preset) };
        preset.changes.retain(|it| matches!(it.action, Action::Example(_)));
        preset
    }

    /// What keeps neurons from being built now.
    pub fn obstacle(&self) -> Option<Obstacle> {
        let Session { run, now_ns, .. } = &self.session;
        let (growth, inputs) = (run.history.growth(*now_ns), run.input.count(&run.preset));
        Obstacle::find(&self.session.settings(), growth, inputs, self.proxy_peak)
    }

    /// The files that the work was read from, which no export may replace.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let of_stream =
            self.listening.iter().flat_map(|it| it.folder.read_dir()).flatten().flatten();
        self.datasets.input_files().into_iter().chain(of_stream.map(|entry| entry.path())).collect()
    }

    pub fn loading(&self) -> Option<&Loading> {
        self.loading.front()
    }

    /// Why the work is not being kept on disk.
    pub fn keeping_failure(&self) -> Option<&Error> {
        self.keeper.failure.as_ref()
    }

    pub fn can_restore_deleted(&self) -> bool {
        !self.trash.is_empty()
    }

    /// Whether it went well.
    pub(crate) fn report(&mut self, outcome: Result<(), Error>) -> bool {
        outcome.map_err(|error| self.news.push(News::Error(error))).is_ok()
    }

    pub fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.news)
    }
}
