//! What is saved of a workspace: a list that names the files beside it. Each of those is written
//! once under a name of its own, so replacing the list moves from one whole state to the next.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_experiment::trials::Design;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub const FILE_NAME: &str = "workspace.ron";
pub const VERSION: u64 = 2;
const MAX_FILE_BYTES: u64 = 256 << 20;
const FROM_A_COPY: &str = "Use an undamaged copy of the workspace";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Manifest {
    pub version: u64,
    pub live: Option<RunId>,
    pub compared: Option<RunId>,
    pub runs: Vec<RunRecord>,
    pub recordings: Vec<RecordingRecord>,
    pub sweeps: Vec<SweepRecord>,
}

/// Shown as a letter: A to Z, then AA.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct RunId(pub u32);

impl fmt::Display for RunId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 >= 26 {
            Self(self.0 / 26 - 1).fmt(formatter)?;
        }
        write!(formatter, "{}", char::from(b'A' + (self.0 % 26) as u8))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RunRecord {
    pub id: RunId,
    pub name: String,
    /// Whether the user chose the name.
    pub is_named: bool,
    /// A snapshot preset, at the end of the history.
    pub file: String,
    /// The key of its recording.
    pub recording: Option<String>,
    /// Until its stream has become a recording: the spike file that the stream is written to.
    /// `file` then holds only settings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heard_file: Option<String>,
    pub branch: Option<Branch>,
    /// The run whose input this static network hears.
    pub twin_of: Option<RunId>,
    /// Whether it holds anything of the user's, so that no new run may take its place.
    pub is_touched: bool,
    /// Whether its timed changes are the user's tuning, which a restart starts with.
    pub is_tuned: bool,
    /// Whether it is to start again with the settings that discovery finds.
    pub awaits_findings: bool,
    /// Its preset and seed, in words.
    pub description: String,
    pub end_ns: i64,
    pub now_ns: i64,
    pub speed: Option<f64>,
    #[serde(rename = "outlook")]
    pub view_state: ViewState,
    /// By key, the values that wait for a restart.
    pub pending: BTreeMap<String, f64>,
    /// What `pruning.min_spikes` was when pruning was turned off.
    pub pruning_spikes: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Branch {
    /// `None` if it is not in this workspace.
    pub trunk: Option<RunId>,
    pub at_ns: i64,
    /// The times of the trunk's later changes that it took over.
    pub inherited_ns: Vec<i64>,
}

/// How the user last looked at a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewState {
    pub span_ns: Option<i64>,
    pub selected: Option<u32>,
    pub inputs: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RecordingRecord {
    /// A checksum of its spikes and ids.
    pub key: String,
    pub inputs: usize,
    /// The files that it was read from.
    pub sources: Vec<String>,
    pub findings_file: Option<String>,
    pub labels: Vec<LabelsRecord>,
    /// An index into `labels`. With none, the findings say where the patterns are.
    pub scored_by: Option<usize>,
    /// How far outside a label a pattern's detection still counts.
    pub slack_ns: i64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LabelsRecord {
    /// Where they were read from.
    pub path: String,
    pub file: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepRecord {
    pub design: Design,
    pub until_ns: Option<i64>,
    pub recording: Option<String>,
    pub preset_name: String,
    pub preset_file: String,
    /// As `results.jsonl`. `None` before the first trial has ended.
    pub results_file: Option<String>,
}

impl RecordingRecord {
    pub fn files(&self) -> impl Iterator<Item = String> {
        let labels = self.labels.iter().map(|labels| labels.file.clone());
        labels.chain(self.findings_file.clone()).chain([spikes_file(&self.key)])
    }
}

impl SweepRecord {
    pub fn files(&self) -> impl Iterator<Item = String> {
        self.results_file.clone().into_iter().chain([self.preset_file.clone()])
    }
}

impl Manifest {
    pub fn files(&self) -> BTreeSet<String> {
        let runs = self.runs.iter().map(|run| run.file.clone());
        let recordings = self.recordings.iter().flat_map(RecordingRecord::files);
        runs.chain(recordings).chain(self.sweeps.iter().flat_map(SweepRecord::files)).collect()
    }

    /// `place` is what errors name.
    pub fn parse(text: &str, place: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        #[serde(rename = "Manifest")]
        struct Versioned {
            version: u64,
        }
        let Versioned { version } = parse(text, place)?;
        if version > VERSION {
            let cause = format!(
                "the workspace has format version {version}, and this release reads up to {VERSION}"
            );
            return Err(Error::new(cause, "Open it with a newer firstsight").in_file(place));
        }
        let manifest: Self = parse(text, place)?;
        manifest.check().map_err(|cause| Error::new(cause, FROM_A_COPY).in_file(place))?;
        Ok(manifest)
    }

    fn check(&self) -> std::result::Result<(), String> {
        if let Some(name) = self.files().into_iter().find(|name| !is_own_name(name)) {
            return Err(format!("`{}` cannot be a file of a workspace", excerpt(&name)));
        }
        let keys: BTreeSet<&String> = self.recordings.iter().map(|it| &it.key).collect();
        let ids: BTreeSet<RunId> = self.runs.iter().map(|run| run.id).collect();
        let mut used = (self.runs.iter().map(|run| &run.recording))
            .chain(self.sweeps.iter().map(|sweep| &sweep.recording));
        let is_whole = ids.len() == self.runs.len()
            && ids.last().is_none_or(|id| id.0 < u32::MAX / 2)
            && used.all(|key| key.as_ref().is_none_or(|key| keys.contains(key)))
            && self.recordings.iter().all(|it| it.scored_by.is_none_or(|at| at < it.labels.len()))
            && self.sweeps.iter().all(|sweep| sweep.design.check().is_ok());
        if is_whole { Ok(()) } else { Err("the workspace's parts do not fit together".to_owned()) }
    }
}

/// Whether a workspace could have given this name. No such name leads out of its folder.
pub fn is_own_name(name: &str) -> bool {
    name.split_once('.').is_some_and(|(stem, extension)| {
        stem.contains('-')
            && stem.len() < 64
            && stem.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && ["ron", "gz", "jsonl"].contains(&extension)
    })
}

pub fn spikes_file(key: &str) -> String {
    format!("spikes-{key}.gz")
}

/// A name that no other workspace has used.
pub fn fresh_name(kind: &str, extension: &str) -> String {
    format!("{kind}-{:016x}.{extension}", RandomState::new().hash_one(std::time::SystemTime::now()))
}

pub fn read_text(path: &Path) -> Result<String> {
    files::read_text(path, MAX_FILE_BYTES)
}

pub fn parse<T: DeserializeOwned>(text: &str, place: &Path) -> Result<T> {
    // Earlier releases wrote bare some values that are options now.
    let options =
        ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    options.from_str(text).map_err(|error| {
        let cause = format!("this cannot be read ({})", excerpt(&error.code.to_string()));
        Error::new(cause, FROM_A_COPY).at_line(place, error.span.start.line)
    })
}

pub fn write(path: &Path, value: &impl Serialize) -> Result<()> {
    files::write_atomically(path, |out| {
        let style = ron::ser::PrettyConfig::new().depth_limit(3);
        let text = ron::ser::to_string_pretty(value, style).map_err(std::io::Error::other)?;
        writeln!(out, "{text}")
    })
}
