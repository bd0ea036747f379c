//! The stream that a workspace listens to. None of this is saved, so no trigger is ever restored.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_base::preset::{Example, Parameter, Preset, Settings};
use firstsight_base::recording::{Labels, Recording, Tape};
use firstsight_discovery::Findings;
use firstsight_engine::history::Records;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Checkpoint, as_history};
use firstsight_live::{StreamUpdate, Task, Waker};
use firstsight_stream::{Line, Outcome, Pulse};

use super::listener::Listener;
use super::plan::Plan;
use super::protocol::{Batch, Command, Ending, Report, Status};
use super::writing::{LABELS_FILE, SPIKES_FILE};
use crate::findings::undoable::UndoableFindings;
use crate::keeping::manifest::RunId;
use crate::news::News;
use crate::recordings::spikes;

pub struct Listening {
    pub source: String,
    pub folder: PathBuf,
    /// The listener's own run, from the first spike on.
    pub run: Option<RunId>,
    pub status: Status,
    pub certainty_nats: f32,
    /// As last asked for.
    pub settings: Settings,
    pub armed: BTreeMap<u32, Line>,
    /// By pattern.
    pub tallies: BTreeMap<u32, Tally>,
    /// From TTL events.
    pub labels: Arc<Labels>,
    pub(crate) slack_ns: i64,
    pub is_stopping: bool,
    /// The user's verdicts on its patterns.
    pub(crate) found: UndoableFindings,
    pub(crate) tape: Arc<Tape>,
    /// With the listener's timed changes.
    pub(crate) preset: Arc<Preset>,
    listener: Listener,
    /// Once it has ended, this makes the recording.
    pub(crate) closing: Option<Task<Closed>>,
}

#[derive(Default)]
pub struct Tally {
    pub announced: usize,
    /// Those that the rig has confirmed.
    pub pulses: usize,
    pub last_pulse: Option<Pulse>,
}

/// A stream's recording, and its key.
pub(crate) type Closed = (Arc<Recording>, String);

impl Listening {
    /// Its files go into a new folder inside `parent`.
    pub(crate) fn start(
        plan: Plan,
        parent: &Path,
        budget_bytes: usize,
        wake: &Waker,
    ) -> Result<Self> {
        let (folder, source, certainty_nats) =
            (new_folder(parent)?, plan.origin.name(), plan.certainty_nats);
        let tape = Arc::new(Tape::new(plan.known_ids(), budget_bytes));
        let plan =
            Plan { folder: Some(folder.clone()), is_watched: true, triggers: Vec::new(), ..plan };
        let listener = Listener::start(plan, wake)?;
        Ok(Self {
            source,
            folder,
            run: None,
            status: listener.status(),
            certainty_nats,
            settings: listener.preset.settings,
            armed: BTreeMap::new(),
            tallies: BTreeMap::new(),
            labels: Arc::default(),
            slack_ns: 0,
            is_stopping: false,
            found: UndoableFindings::default(),
            tape,
            preset: listener.preset.clone(),
            listener,
            closing: None,
        })
    }

    pub fn spike_file(&self) -> PathBuf {
        self.folder.join(SPIKES_FILE)
    }

    pub(crate) fn labels_file(&self) -> PathBuf {
        self.folder.join(LABELS_FILE)
    }

    /// For the learner that listens, whichever run is on view.
    pub fn set(&mut self, parameter: &'static Parameter, value: f64) -> Result<()> {
        parameter.set(&mut self.settings, parameter.check(value)?);
        self.listener.send(Command::Set(parameter, value));
        Ok(())
    }

    pub(crate) fn show(&mut self, example: Example) {
        self.listener.send(Command::Show(example));
    }

    pub fn set_certainty(&mut self, nats: f32) {
        self.certainty_nats = nats;
        self.listener.send(Command::SetCertainty(nats));
    }

    /// With no line, it disarms.
    pub fn arm(&mut self, pattern: u32, line: Option<Line>) {
        self.armed.remove(&pattern);
        self.armed.extend(line.filter(|_| !self.is_stopping).map(|line| (pattern, line)));
        self.listener.send(Command::Arm(self.armed.clone().into_iter().collect()));
    }

    /// A pattern that no longer stands is disarmed, as its card has gone.
    pub(crate) fn send_verdicts(&mut self) {
        let patterns = self.found.whole.patterns.clone();
        self.armed.retain(|&number, _| patterns.numbered(number).is_none_or(|it| it.stands()));
        self.listener.send(Command::Arm(self.armed.clone().into_iter().collect()));
        self.listener.send(Command::SetVerdicts(patterns));
    }

    /// Its list of patterns, with their members numbered as its recording has them.
    pub(crate) fn findings_on(&self, recording: &Recording) -> Findings {
        let places: BTreeMap<&String, u32> = recording.names.iter().zip(0..).collect();
        let mut findings = Findings::clone(&self.found.whole);
        for member in findings.patterns.iter_mut().flat_map(|it| &mut it.members) {
            let id = self.tape.names.get(member.input as usize);
            member.input = id.and_then(|id| places.get(id)).copied().unwrap_or(u32::MAX);
        }
        findings.patterns.keep_members_below(places.len());
        findings
    }

    pub fn stop(&mut self) {
        self.is_stopping = true;
        self.armed.clear();
        self.listener.stop();
    }

    /// Gives what the learner has done, if the stream has moved on, and the ending once there is one.
    pub(crate) fn poll(
        &mut self,
        waits: bool,
        news: &mut Vec<News>,
    ) -> (Option<StreamUpdate>, Option<Result<Ending>>) {
        let ending = if waits { self.listener.finish() } else { self.listener.poll() };
        let (mut records, mut checkpoints, mut has_moved) =
            (Records::default(), Vec::new(), ending.is_some());
        for report in self.listener.reports.try_iter().collect::<Vec<_>>() {
            has_moved |= matches!(report, Report::Batch(_) | Report::Changed(_));
            match report {
                Report::Batch(batch) => checkpoints.extend(self.take_batch(*batch, &mut records)),
                Report::Changed(preset) => self.preset = preset,
                Report::Labels(labels) => self.labels = labels,
                Report::Announced(it) => self.tallies.entry(it.pattern).or_default().announced += 1,
                Report::Pulse(pulse) => {
                    news.extend(pulse.trouble().map(News::Error));
                    let tally = self.tallies.entry(pulse.pattern).or_default();
                    if pulse.is_rise {
                        tally.pulses += usize::from(matches!(pulse.outcome, Outcome::Handled(_)));
                        tally.last_pulse = Some(pulse);
                    }
                }
                Report::Remark(text) => news.push(News::Remark(text)),
                Report::Warning(text) => news.push(News::StreamWarning(text)),
                Report::Error(error) => news.push(News::Error(error)),
                Report::State(_) | Report::Confirmed { .. } => {}
            }
        }
        self.status = self.listener.status();
        if ending.is_some() {
            Arc::make_mut(&mut self.tape).is_open = false;
            self.stop();
        }
        let (preset, until_ns) = (self.preset.clone(), self.tape.span_ns.end);
        let has_moved = has_moved && self.tape.first_ns().is_some();
        (has_moved.then_some(StreamUpdate { preset, records, checkpoints, until_ns }), ending)
    }

    fn take_batch(
        &mut self,
        Batch { passage, events, checkpoint }: Batch,
        records: &mut Records,
    ) -> Option<Arc<Checkpoint>> {
        let from_ns = self.tape.first_ns().map(|_| self.tape.span_ns.end);
        Arc::make_mut(&mut self.tape).append(&passage);
        records.events.extend(as_history(
            &events,
            from_ns.unwrap_or(self.tape.span_ns.start)..passage.until_ns,
        ));
        let (learner, spikes) = checkpoint?;
        let input = Input::Streamed(self.tape.clone());
        Some(Arc::new(Checkpoint::of_learner(learner, self.preset.clone(), &input, spikes)))
    }

    /// From memory if that holds it all, as the disk may have been full.
    pub(crate) fn close(&mut self, wake: &Waker) {
        let (tape, path) = (self.tape.clone(), self.spike_file());
        self.closing = Some(Task::spawn("recording", wake, move |_| {
            let read = || firstsight_read::recording(&path, &Default::default());
            let recording = tape.to_recording().map_or_else(read, Ok)?;
            let key = spikes::key(&recording);
            Ok((Arc::new(recording), key))
        }));
    }

    /// Nothing was heard, so its files hold only headers.
    pub(crate) fn remove_folder(&self) {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let is_blank =
            |path: &PathBuf| std::fs::read_to_string(path).is_ok_and(|it| it.lines().count() <= 1);
        entries
            .map(|entry| entry.path())
            .filter(is_blank)
            .for_each(|path| drop(std::fs::remove_file(path)));
        std::fs::remove_dir(&self.folder).ok();
    }
}

fn new_folder(parent: &Path) -> Result<PathBuf> {
    files::create_folder(parent)?;
    let parent = files::real_path(parent).map_err(|error| Error::writing(parent, &error))?;
    let number_of =
        |name: std::ffi::OsString| name.to_str()?.strip_prefix("stream-")?.parse::<u32>().ok();
    let entries = parent.read_dir().into_iter().flatten().flatten();
    let mut number =
        u64::from(entries.filter_map(|entry| number_of(entry.file_name())).max().unwrap_or(0));
    loop {
        number += 1;
        let folder = parent.join(format!("stream-{number:03}"));
        match std::fs::create_dir(&folder) {
            Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
            made => return made.map(|()| folder).map_err(|error| Error::writing(&parent, &error)),
        }
    }
}
