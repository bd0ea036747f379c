//! What a workspace holds, and the questions that it answers.

use std::collections::VecDeque;
use std::path::PathBuf;

use super::curves::Curves;
use super::keeper::Keeper;
use super::manifest::{Outlook, RunId};
use super::news::News;
use super::preview::Preview;
use super::reading::Loading;
use super::recordings::{Dossier, LabelSet};
use super::runs::Entry;
use super::sweeps::Sweep;
use crate::error::Error;
use crate::live::{Run, Session, Waker};
use crate::preset::{Parameter, Preset, Settings};
use crate::simulation::Obstacle;

/// The user's work: runs, recordings, labels, findings and experiments.
pub struct Workspace {
    /// Of the live run.
    pub session: Session,
    pub rival: Option<Rival>,
    pub sweeps: Vec<Sweep>,
    /// `None` while they are turned off.
    pub curves: Option<Curves>,
    pub preview: Option<Preview>,
    /// Rises whenever another run becomes the live one, other than by branching.
    pub serial: u64,
    pub(super) live: RunId,
    /// In order of their ids.
    pub(super) entries: Vec<Entry>,
    pub(super) next_id: RunId,
    pub(super) dossiers: Vec<Dossier>,
    pub(super) trash: Vec<Deleted>,
    /// Whether undoing would bring something back from the trash.
    pub(super) is_deletion_last: bool,
    /// Taken in the order in which they were asked for.
    pub(super) loading: VecDeque<Loading>,
    pub(super) keeper: Keeper,
    pub(super) news: Vec<News>,
    pub(super) proxy_peak: f64,
    /// The session's revision when its names and its twin were last brought up to date.
    pub(super) seen_revision: u64,
    pub(super) wake: Waker,
}

/// The run that the live one is compared with.
pub struct Rival {
    pub id: RunId,
    pub session: Session,
    /// Whether it is simulated on to the live run's present.
    pub is_following: bool,
}

/// What one action removed.
#[derive(Default)]
pub(super) struct Deleted {
    pub runs: Vec<Entry>,
    pub sweeps: Vec<Sweep>,
    /// With their recording's key.
    pub labels: Option<(String, LabelSet)>,
}

impl Workspace {
    pub fn runs(&self) -> &[Entry] {
        &self.entries
    }

    pub fn entry(&self, id: RunId) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.record.id == id)
    }

    pub(super) fn entry_mut(&mut self, id: RunId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.record.id == id)
    }

    fn live_index(&self) -> usize {
        self.entries.partition_point(|entry| entry.record.id < self.live)
    }

    pub fn live(&self) -> &Entry {
        &self.entries[self.live_index()]
    }

    pub(super) fn live_mut(&mut self) -> &mut Entry {
        let index = self.live_index();
        &mut self.entries[index]
    }

    pub fn set_outlook(&mut self, outlook: Outlook) {
        self.live_mut().record.outlook = outlook;
    }

    /// `None` while it is parked.
    pub fn run<'a>(&'a self, entry: &'a Entry) -> Option<&'a Run> {
        match &self.rival {
            _ if entry.record.id == self.live => Some(&self.session.run),
            Some(rival) if rival.id == entry.record.id => Some(&rival.session.run),
            _ => entry.idle.as_ref(),
        }
    }

    pub(super) fn fresh_id(&mut self) -> RunId {
        self.next_id.0 += 1;
        RunId(self.next_id.0 - 1)
    }

    pub(super) fn dossier_of(&self, key: Option<&String>) -> Option<&Dossier> {
        self.dossiers.iter().find(|dossier| Some(&dossier.key) == key)
    }

    /// Of the live run's recording.
    pub fn dossier(&self) -> Option<&Dossier> {
        self.dossier_of(self.live().record.recording.as_ref())
    }

    pub(super) fn dossier_mut(&mut self) -> Option<&mut Dossier> {
        let key = self.live().record.recording.clone()?;
        self.dossiers.iter_mut().find(|dossier| dossier.key == key)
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
        let mut settings = self.session.settings();
        self.pending().for_each(|(parameter, value)| parameter.set(&mut settings, value));
        settings
    }

    /// The live run from its start, with the sliders as they stand and no timed changes.
    pub fn preset_as_set(&self) -> Preset {
        Preset {
            settings: self.settings_as_set(),
            changes: Vec::new(),
            ..Preset::clone(&self.session.run.preset)
        }
    }

    /// What keeps neurons from being built now.
    pub fn obstacle(&self) -> Option<Obstacle> {
        let Session { run, now_ns, .. } = &self.session;
        let (growth, inputs) = (run.history.growth(*now_ns), run.input.count(&run.preset));
        Obstacle::find(&self.session.settings(), growth, inputs, self.proxy_peak)
    }

    /// The files that the work was read from, which no export may replace.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let labels = self.dossiers.iter().flat_map(|it| &it.label_sets).map(|set| set.path.clone());
        let named = self.dossiers.iter().flat_map(|dossier| dossier.sources.iter().cloned());
        labels.chain(named).collect()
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
    pub(super) fn report(&mut self, outcome: Result<(), Error>) -> bool {
        outcome.map_err(|error| self.news.push(News::Error(error))).is_ok()
    }

    pub fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.news)
    }
}
