//! Adding runs, and choosing the one that is live and the one that it is compared with.

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::Preset;
use firstsight_base::time::SECOND;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Setup, proxy_peak};
use firstsight_live::{Pace, Run, Session};

use crate::keeping::manifest::{RunId, RunRecord};
use crate::loading::{self, Arrival, Loading, Purpose};
use crate::news::News;
use crate::recordings::spikes;
use crate::runs::entry::Entry;
use crate::state::{Deleted, LastEdit, Rival, Workspace};

/// The preset that the window opens on.
pub const FIRST_PRESET: &str = "continual";
/// An untouched run that is shorter than this holds nothing worth keeping.
const GLIMPSE_NS: i64 = 5 * SECOND;

impl Workspace {
    /// Adds a run and makes it live. It takes the place of one that holds no work.
    pub(super) fn add_run(
        &mut self,
        setup: Setup,
        mut record: RunRecord,
        is_playing: bool,
    ) -> Result<()> {
        let first_ns = setup.input.first_ns().unwrap_or(0);
        record.now_ns = if setup.is_resumed { setup.checkpoint.time_ns() } else { first_ns };
        let run = self.datasets.shared_run(record.recording.as_ref(), Run::new(setup));
        self.settle_changes()?;
        let history = &self.session.run.history;
        let is_blank = history.end_ns() - history.start_ns() < GLIMPSE_NS
            || history.events(i64::MIN..i64::MAX).is_empty();
        let is_spare = |old: &RunRecord| {
            is_blank
                && !old.is_touched
                && old.pending.is_empty()
                && old.recording.as_ref().is_none_or(|key| Some(key) == record.recording.as_ref())
        };
        let id = if self.entry(self.runs.live_id).is_some_and(|entry| is_spare(&entry.record)) {
            *self.runs.live_mut() = Entry::new(RunRecord { id: self.runs.live_id, ..record });
            self.runs.live_id
        } else {
            let id = self.runs.fresh_id();
            self.runs.add(Entry::new(RunRecord { id, ..record }));
            id
        };
        self.end_comparison();
        self.make_live(id, run, is_playing);
        Ok(())
    }

    pub fn add_first_preset(&mut self) -> Result<()> {
        let setup = Setup::new(Preset::built_in(FIRST_PRESET)?, Input::Generated)?;
        self.add_run(
            setup,
            RunRecord { name: FIRST_PRESET.to_owned(), ..RunRecord::default() },
            true,
        )
    }

    /// Makes the changes that are on their way, before the session is left.
    pub(super) fn settle_changes(&mut self) -> Result<()> {
        if self.entry(self.runs.live_id).is_none() {
            return Ok(());
        }
        self.session.flush()?;
        self.follow_changes()
    }

    pub(super) fn note_live_moment(&mut self) {
        let (now_ns, speed) = (self.session.now_ns, self.session.pace().speed);
        if let Some(Entry { record, .. }) = self.runs.get_mut(self.runs.live_id) {
            (record.now_ns, record.speed) = (now_ns, Some(speed));
        }
    }

    pub(super) fn make_live(&mut self, id: RunId, run: Run, is_playing: bool) {
        if id != self.runs.live_id {
            self.note_live_moment();
        }
        let Some(RunRecord { now_ns, speed, branch, .. }) =
            self.entry(id).map(|entry| &entry.record)
        else {
            return;
        };
        let speed = speed.filter(|speed| *speed >= 1e-3).unwrap_or(1.0);
        let first_ns = run.input.recording().map_or(i64::MIN, |recording| recording.first_ns());
        let now_ns = (*now_ns).min(run.history.end_ns().max(first_ns));
        let guards_later_changes = branch.is_none();
        self.proxy_peak = proxy_peak(&run.input, &run.preset);
        let mut session =
            Session::new(run, now_ns, Pace { is_playing, speed, until_ns: None }, &self.wake);
        session.guards_later_changes = guards_later_changes;
        session.is_listened = self.listening.as_ref().is_some_and(|it| it.run == Some(id));
        let (old, old_id) = (
            std::mem::replace(&mut self.session, session),
            std::mem::replace(&mut self.runs.live_id, id),
        );
        (self.serial, self.seen_revision) = (self.serial + 1, 0);
        let serial = self.serial;
        if let Some(entry) = self.runs.get_mut(old_id).filter(|_| old_id != id) {
            (entry.idle, entry.last_used) = (Some(old.run.idle(old.now_ns)), serial);
        }
    }

    /// Makes a run live where it was left, paused. The compared run changes places with the live
    /// one, at the present.
    pub fn switch_to(&mut self, id: RunId) -> Result<()> {
        self.settle_changes()?;
        self.loading.retain(|loading| loading.purpose != Some(Purpose::Watch));
        if id == self.runs.live_id {
            return Ok(());
        }
        if self.rival.as_ref().is_none_or(|rival| rival.id != id) {
            return self.fetch(id, Purpose::Watch);
        }
        let (old_id, now_ns, pace) = (self.runs.live_id, self.session.now_ns, self.session.pace());
        self.end_comparison();
        self.runs.get_mut(id).into_iter().for_each(|entry| entry.record.now_ns = now_ns);
        self.fetch(id, Purpose::Watch)?;
        self.session.set_pace(Pace { until_ns: None, ..pace });
        self.fetch(old_id, Purpose::Compare)
    }

    pub fn compare_with(&mut self, id: RunId) -> Result<()> {
        self.loading.retain(|loading| loading.purpose != Some(Purpose::Compare));
        self.end_comparison();
        if id == self.runs.live_id { Ok(()) } else { self.fetch(id, Purpose::Compare) }
    }

    /// Adds the paper's static network on the live run's input, unless it is there already.
    pub fn compare_with_static(&mut self) -> Result<()> {
        if !self.session.run.offers().weights {
            return Err(Error::new(
                "the learner has no static counterpart",
                "Compare it with another run",
            ));
        }
        let is_twin = |entry: &&Entry| {
            entry.record.twin_of == Some(self.runs.live_id) && !entry.record.is_tuned
        };
        if let Some(id) = self.runs.all().iter().find(is_twin).map(|entry| entry.record.id) {
            return self.compare_with(id);
        }
        let Run { preset, input, .. } = &self.session.run;
        let run = Run::new(Setup::new(preset.static_twin(), input.clone())?);
        let (id, live) = (self.runs.fresh_id(), &self.live().record);
        let record = RunRecord {
            id,
            name: format!("static, on {}'s input", live.id),
            recording: live.recording.clone(),
            twin_of: Some(live.id),
            now_ns: self.session.now_ns,
            ..RunRecord::default()
        };
        self.runs.add(Entry::new(record));
        self.take_run(id, run, Purpose::Compare)?;
        self.rival.iter_mut().for_each(|rival| rival.is_following = true);
        Ok(())
    }

    /// Compares with it once the run that is being read is live.
    pub(super) fn fetch_after_others(&mut self, id: RunId) -> Result<()> {
        if self.loading.is_empty() {
            self.compare_with(id)
        } else {
            self.read_parked(id, Purpose::Compare)
        }
    }

    /// At once if the run is in memory, and otherwise once it has been read.
    pub(super) fn fetch(&mut self, id: RunId, purpose: Purpose) -> Result<()> {
        match self.entry(id).and_then(|entry| entry.idle.clone()) {
            Some(run) => self.take_run(id, run, purpose),
            None => self.read_parked(id, purpose),
        }
    }

    fn read_parked(&mut self, id: RunId, purpose: Purpose) -> Result<()> {
        let entry =
            self.entry(id).ok_or_else(|| Error::new("that run is gone", "Choose another"))?;
        let (name, read) = (entry.title(), self.reader_of(id));
        let loading =
            Loading::start(name, &self.wake, move || Ok(Arrival::Parked(id, read()?, purpose)));
        self.loading.push_back(Loading { purpose: Some(purpose), ..loading });
        Ok(())
    }

    pub(super) fn reader_of(&self, id: RunId) -> impl FnOnce() -> Result<Run> + Send + use<> {
        let record = self.entry(id).map(|entry| entry.record.clone()).unwrap_or_default();
        let folder = self.keeper.folder.path();
        let spikes =
            self.datasets.get(record.recording.as_ref()).map(|dataset| dataset.spikes(folder));
        let path = folder.join(record.file);
        move || match record.heard_file {
            Some(spike_file) => loading::heard(&path, spike_file.into()),
            None => loading::parked(&path, spikes),
        }
    }

    /// `run` has just been read from its file.
    pub(super) fn take_parked(&mut self, id: RunId, run: Run, purpose: Purpose) -> Result<()> {
        let mut is_recovered = false;
        if self.entry(id).is_some_and(|entry| self.run(entry).is_none())
            && let Some(entry) = self.runs.get_mut(id)
        {
            entry.mark_filed(&run);
            if let Some(recording) =
                run.input.recording().filter(|_| entry.record.heard_file.is_some())
            {
                let key = spikes::key(recording);
                self.datasets.take_read(&key, &run.input, &run.preset);
                entry.move_to_recording(key);
                is_recovered = true;
            }
            entry.idle = Some(run);
        }
        match purpose {
            _ if self.entry(id).is_none() => Ok(()),
            // Its history was not saved, and is simulated again.
            Purpose::Watch if is_recovered => {
                self.switch_to(id).map(|()| self.session.seek(i64::MAX))
            }
            Purpose::Watch => self.switch_to(id),
            Purpose::Compare => self.compare_with(id),
            Purpose::Succeed(old) => self.switch_to(id).and_then(|()| self.delete(old)),
        }
    }

    fn take_run(&mut self, id: RunId, run: Run, purpose: Purpose) -> Result<()> {
        let key = self.entry(id).and_then(|entry| entry.record.recording.clone());
        let run = self.datasets.shared_run(key.as_ref(), run);
        self.runs.get_mut(id).into_iter().for_each(|entry| entry.idle = None);
        if purpose != Purpose::Compare {
            self.make_live(id, run, false);
            return if let Purpose::Succeed(old) = purpose { self.delete(old) } else { Ok(()) };
        }
        /// About five seconds of simulating. A run that is further behind waits to be asked.
        const NEAR_SPIKES: f64 = 1e8;
        let behind_ns = self.session.now_ns.saturating_sub(run.history.end_ns());
        let is_following = behind_ns < run.input.time_for_spikes_ns(&run.preset, NEAR_SPIKES);
        self.end_comparison();
        self.rival = Some(Rival { id, session: Session::follower(run, &self.wake), is_following });
        for id in [id, self.runs.live_id] {
            self.runs.get_mut(id).into_iter().for_each(|entry| entry.record.is_touched = true);
        }
        // Its twin may have missed changes of the input.
        self.seen_revision = u64::MAX;
        Ok(())
    }

    pub fn rename(&mut self, id: RunId, name: &str) {
        let name = firstsight_base::error::excerpt(name.trim());
        if let Some(Entry { record, .. }) =
            self.runs.get_mut(id).filter(|it| !name.is_empty() && it.record.name != name)
        {
            (record.name, record.is_named, record.is_touched) = (name, true, true);
        }
    }

    pub fn delete(&mut self, id: RunId) -> Result<()> {
        if self.listening.as_ref().is_some_and(|it| it.run == Some(id)) {
            self.refuse_while_listening("this run is still being heard")?;
        }
        self.settle_changes()?;
        if id == self.runs.live_id {
            self.end_comparison();
            let others = self.runs.all().iter().filter(|entry| entry.record.id != id);
            if let Some(next) =
                others.max_by_key(|entry| entry.last_used).map(|entry| entry.record.id)
            {
                return self.fetch(next, Purpose::Succeed(id));
            }
            self.runs.live_mut().record.is_touched = true;
            self.add_first_preset()?;
        } else if self.rival.as_ref().is_some_and(|rival| rival.id == id) {
            self.end_comparison();
        }
        let runs: Vec<Entry> = self.runs.remove(|other| other == id);
        if let Some(title) = runs.first().map(Entry::title) {
            self.discard(
                format!("Run {title} is deleted."),
                Deleted { runs, ..Deleted::default() },
            );
        }
        Ok(())
    }

    /// Deletes every run and sweep, and starts afresh.
    pub fn clear(&mut self) -> Result<()> {
        self.refuse_while_listening("a run is still being heard")?;
        self.runs.live_mut().record.is_touched = true;
        self.add_first_preset()?;
        self.sweeps.iter().for_each(|sweep| sweep.stop());
        let live = self.runs.live_id;
        let runs = self.runs.remove(|id| id != live);
        let sweeps = std::mem::take(&mut self.sweeps);
        self.discard(
            "The workspace is cleared.".to_owned(),
            Deleted { runs, sweeps, labels: None },
        );
        Ok(())
    }

    pub(super) fn discard(&mut self, words: String, deleted: Deleted) {
        self.trash.push(deleted);
        self.last_edit = LastEdit::Deletion;
        self.news.push(News::Deleted(words));
    }
}
