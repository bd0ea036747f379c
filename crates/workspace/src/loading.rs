//! What is read from disk on another thread, while the live run goes on.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::preset::{Preset, RecordingFile};
use firstsight_base::recording::{Labels, Recording};
use firstsight_discovery::Findings;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Setup;
use firstsight_experiment::trials::Key;
use firstsight_live::{Run, Task, Waker};
use firstsight_read::ReadFailure;

use crate::keeping::manifest::RunId;
use crate::learning;
use crate::listening::{LABELS_FILE, Plan};
use crate::recordings::spikes::{self, Spikes};
use crate::request::{Request, open_input};

/// A run that the user asked for, with its files read.
pub struct Opened {
    pub(crate) setup: Setup,
    pub(crate) name: String,
    pub(crate) recording: Option<String>,
    /// The file that was named.
    pub(crate) path: Option<PathBuf>,
    /// Those of an earlier search, in place of a new one.
    pub(crate) findings: Option<Box<Findings>>,
}

impl Opened {
    #[cfg(any(test, feature = "testing"))]
    pub fn of_preset(preset: firstsight_base::preset::Preset) -> Self {
        let setup = Setup::new(preset, Input::Generated).expect("a valid preset");
        Self {
            name: setup.preset().source_name(),
            setup,
            recording: None,
            path: None,
            findings: None,
        }
    }

    pub fn read(request: &Request) -> Result<Self> {
        Self::of(request, request.open()?)
    }

    fn of(request: &Request, setup: Setup) -> Result<Self> {
        Ok(Self::as_it_is(request, learning::as_usual(request, setup)?))
    }

    pub(crate) fn as_it_is(request: &Request, setup: Setup) -> Self {
        let preset_file = request.preset.as_ref().filter(|path| path.is_file());
        let stem =
            preset_file.filter(|_| request.input.is_none()).and_then(|path| path.file_stem());
        let name = stem.map(|stem| excerpt(&stem.to_string_lossy()));
        Self {
            name: name.unwrap_or_else(|| setup.preset().source_name()),
            recording: setup.input.recording().map(|recording| spikes::key(recording)),
            path: request.input.as_ref().or(preset_file).cloned(),
            findings: None,
            setup,
        }
    }

    pub fn with_findings(self, path: &Path) -> Result<Self> {
        let alone = || Error::new("findings belong to a spike file", "Name that too").in_file(path);
        let findings = Findings::load(path, self.setup.input.recording().ok_or_else(alone)?)?;
        Ok(Self { findings: Some(Box::new(findings)), ..self })
    }
}

pub enum Opening {
    Opened(Box<Opened>),
    Unread(Box<Unread>),
}

/// A spike file that other choices may read.
#[derive(Clone)]
pub struct Unread {
    pub request: Request,
    pub failure: ReadFailure,
}

impl Opening {
    pub fn read(request: Request) -> Result<Self> {
        match request.attempt() {
            Ok(setup) => Ok(Self::Opened(Box::new(Opened::of(&request, setup)?))),
            Err(failure) if request.input.is_some() && failure.leaves_a_choice() => {
                Ok(Self::Unread(Box::new(Unread { request, failure: *failure })))
            }
            Err(failure) => Err(failure.error),
        }
    }
}

/// Why a parked run is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Watch,
    /// In place of the live run, which is then deleted.
    Succeed(RunId),
    Compare,
}

pub enum Arrival {
    File(Opening),
    /// For the recording with this key, and why they may not fit it.
    Labels(String, PathBuf, Arc<Labels>, Option<String>),
    Parked(RunId, Run, Purpose),
    /// With the run whose patterns it holds.
    Applied(Box<Opened>, RunId),
    /// With the folder in which to make its own.
    Listening(Box<Plan>, PathBuf),
    /// The input of the sweep with this preset file: to open a trial, or else to go on.
    SweepInput(String, Input, Option<Key>),
}

pub struct Loading {
    pub name: String,
    pub began: Instant,
    pub(crate) purpose: Option<Purpose>,
    pub(crate) task: Task<Arrival>,
}

impl Loading {
    pub(crate) fn start(
        name: String,
        wake: &Waker,
        work: impl FnOnce() -> Result<Arrival> + Send + 'static,
    ) -> Self {
        Self {
            name,
            began: Instant::now(),
            purpose: None,
            task: Task::spawn("reading", wake, move |_| work()),
        }
    }
}

pub fn labels(key: String, path: PathBuf, recording: &Recording) -> Result<Arrival> {
    let labels = firstsight_read::labels(&path, recording)?;
    let doubt = labels.doubt(recording);
    Ok(Arrival::Labels(key, path, Arc::new(labels), doubt))
}

/// Whether its first line heads a table of intervals or of trials, which no table of spikes is.
pub fn looks_like_labels(path: &Path) -> bool {
    let mut head = Vec::new();
    if !path.is_file()
        || std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut head)).is_err()
    {
        return false;
    }
    let text = files::detect_encoding(&head).0.decode(&head).0.to_lowercase();
    let words: Vec<&str> =
        text.lines().next().unwrap_or_default().split(|c: char| !c.is_alphabetic()).collect();
    let has = |list: &str| list.split(' ').any(|word| words.contains(&word));
    let is_intervals = has("start onset") && has("end stop offset duration");
    let is_trials = has("trial")
        && has("pattern label condition stimulus")
        && !has("time times t frame sample");
    (is_intervals || is_trials) && !has("neuron unit cell cluster channel electrode spike spikes")
}

/// With no labels yet.
pub fn input(spikes: Option<Spikes>) -> Result<Input> {
    let recorded = |recording| Input::Recorded { recording, labels: Arc::default() };
    Ok(spikes.map(Spikes::load).transpose()?.map_or(Input::Generated, recorded))
}

pub fn parked(path: &Path, spikes: Option<Spikes>) -> Result<Run> {
    Setup::resume(path, input(spikes)?).map(Run::new)
}

/// A run whose stream never became a recording, as after a crash. It starts again on the spike file.
pub fn heard(path: &Path, spike_file: PathBuf) -> Result<Run> {
    let labels = Some(spike_file.with_file_name(LABELS_FILE)).filter(|it| it.is_file());
    let recording = Some(RecordingFile { path: spike_file, labels, ..RecordingFile::default() });
    let preset = Preset { recording, ..Preset::load(path)? };
    let input = open_input(&preset)?;
    learning::with_learner(preset, input).map(Run::new)
}
