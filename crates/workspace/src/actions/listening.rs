//! A run that grows with a live stream, and becomes a run on a recording when that ends.

use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Setup;
use firstsight_live::{IDLE_BUDGET_BYTES, StreamUpdate};

use crate::keeping::manifest::RunRecord;
use crate::listening::{Closed, Ending, Listening, Plan};
use crate::loading::{Arrival, Loading};
use crate::news::News;
use crate::recordings::dataset::Dataset;
use crate::state::Workspace;

impl Workspace {
    /// `make_plan` may read files. The stream's own go into a new folder inside `parent`.
    pub fn listen(
        &mut self,
        name: String,
        parent: PathBuf,
        make_plan: impl FnOnce() -> Result<Plan> + Send + 'static,
    ) -> Result<()> {
        self.refuse_while_listening("one stream is being heard already")?;
        let work = move || Ok(Arrival::Listening(Box::new(make_plan()?), parent));
        self.loading.push_back(Loading::start(name, &self.wake, work));
        Ok(())
    }

    pub(super) fn start_listening(&mut self, plan: Plan, parent: &std::path::Path) -> Result<()> {
        self.refuse_while_listening("one stream is being heard already")?;
        self.news.extend(plan.origin.warnings().iter().cloned().map(News::Warning));
        self.listening = Some(Listening::start(plan, parent, self.tape_budget_bytes, &self.wake)?);
        Ok(())
    }

    /// Shows the listener's run at the present.
    pub fn go_live(&mut self) -> Result<()> {
        if let Some(id) = self.listening.as_ref().and_then(|it| it.run) {
            self.end_comparison();
            self.switch_to(id)?;
            self.session.go_live();
        }
        Ok(())
    }

    /// With `waits`, it stops listening, and returns once all is kept.
    pub(super) fn poll_listening(&mut self, waits: bool) -> Result<()> {
        let Some(listening) = &mut self.listening else { return Ok(()) };
        let (heard, ending) = listening.poll(waits, &mut self.news);
        let followed = heard.map_or(Ok(()), |heard| self.follow_stream(&heard));
        let ended = ending.map_or(Ok(()), |ending| self.take_ending(ending));
        self.session.is_listened = self.is_listened();
        // Reading a long file back would hold up quitting, and the next launch does that anyway.
        let closing = self.listening.as_mut().and_then(|it| {
            let waits = waits && it.tape.is_whole();
            if waits { it.closing.take()?.wait() } else { it.closing.as_ref()?.poll() }
        });
        let closed = closing.and_then(|closed| Some((closed, self.listening.take()?)));
        followed.and(ended).and(
            closed.map_or(Ok(()), |(closed, listening)| self.take_recording(&listening, closed?)),
        )
    }

    fn follow_stream(&mut self, heard: &StreamUpdate) -> Result<()> {
        let Some(listening) = &self.listening else { return Ok(()) };
        let (tape, file) =
            (listening.tape.clone(), listening.spike_file().to_string_lossy().into_owned());
        if listening.run.is_none() {
            let name = listening.source.rsplit("//").next().unwrap_or_default();
            let record = RunRecord {
                name: format!("{name}, live"),
                heard_file: Some(file.clone()),
                is_touched: true,
                ..RunRecord::default()
            };
            let setup = Setup::new(Preset::clone(&heard.preset), Input::Streamed(tape.clone()))?;
            self.add_run(setup, record, true)?;
            self.session.go_live();
            self.listening.iter_mut().for_each(|it| it.run = Some(self.runs.live_id));
        }
        let (own, live_id) = (self.listening.as_ref().and_then(|it| it.run), self.runs.live_id);
        for entry in
            self.runs.all_mut().iter_mut().filter(|it| it.record.heard_file.as_ref() == Some(&file))
        {
            let (id, heard) =
                (entry.record.id, Some(heard).filter(|_| own == Some(entry.record.id)));
            match (&mut entry.idle, &mut self.rival) {
                _ if id == live_id => self.session.follow(&tape, heard),
                (_, Some(rival)) if rival.id == id => rival.session.follow(&tape, heard),
                (Some(run), _) => {
                    heard.into_iter().for_each(|heard| run.take_heard(heard, IDLE_BUDGET_BYTES));
                    run.follow(&tape);
                }
                (None, _) => {}
            }
        }
        Ok(())
    }

    fn take_ending(&mut self, ending: Result<Ending>) -> Result<()> {
        let Some(listening) = &mut self.listening else { return Ok(()) };
        if listening.run.is_some() {
            ending.iter().for_each(|it| listening.labels = it.labels.clone());
            listening.close(&self.wake);
        } else {
            listening.remove_folder();
            self.news.push(News::Remark(format!("No spike was heard from {}.", listening.source)));
            self.listening = None;
        }
        ending?.failure.map_or(Ok(()), Err)
    }

    fn take_recording(&mut self, listening: &Listening, (recording, key): Closed) -> Result<()> {
        self.settle_changes()?;
        let (file, compared) = (listening.spike_file(), self.rival.as_ref().map(|rival| rival.id));
        let is_of_stream =
            |record: &RunRecord| record.heard_file.as_deref() == Some(&*file.to_string_lossy());
        let (was_following, is_on_view) =
            (self.session.pace().speed.is_infinite(), is_of_stream(&self.live().record));
        let is_at_end =
            was_following && (self.session.pace().is_playing || self.session.is_at_end());
        self.end_comparison();
        self.note_live_moment();
        let dataset = self.datasets.get_or_new(&key);
        dataset.unsaved = Some(dataset.share(&recording));
        dataset.add_sources([file.clone()]);
        dataset.found.update(&listening.findings_on(&recording));
        let input = self
            .datasets
            .shared_input(Some(&key), Input::Recorded { recording, labels: Arc::default() });
        if is_on_view {
            self.runs.live_mut().idle = Some(self.session.run.clone());
        }
        let deleted = self.trash.iter_mut().flat_map(|deleted| &mut deleted.runs);
        for entry in
            self.runs.all_mut().iter_mut().chain(deleted).filter(|it| is_of_stream(&it.record))
        {
            entry.idle = entry.idle.as_ref().map(|run| run.onto(input.clone())).transpose()?;
            entry.move_to_recording(key.clone());
        }
        if !listening.labels.occurrences.is_empty() {
            // They may be a camera's or a laser's, so scores go by them only on request.
            let dataset = self.datasets.get_or_new(&key);
            let scored_by = dataset.scored_by;
            dataset
                .add_labels(Dataset::label_set(&listening.labels_file(), listening.labels.clone()));
            dataset.score_by(scored_by);
            dataset.slack_ns = dataset.slack_ns.max(listening.slack_ns);
        }
        if let Some(run) = self.runs.live_mut().idle.take() {
            if is_at_end {
                self.runs.live_mut().record.now_ns = run.history.end_ns();
            }
            let run = self.datasets.shared_run(Some(&key), run);
            self.make_live(self.runs.live_id, run, false);
        }
        self.news.push(News::Listened {
            folder: listening.folder.clone(),
            mishaps: listening.status.mishaps(),
        });
        compared.map_or(Ok(()), |id| self.compare_with(id))
    }
}
