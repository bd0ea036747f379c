//! Flags that several commands share.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{Example, ReadOptions};
use firstsight_base::time;
use firstsight_workspace::Request;

#[derive(clap::Args, Clone, Default)]
pub struct PresetFlags {
    /// A preset file, or intermittent (the default), dense, static, static-dense, continual, lifelong or consolidated
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<PathBuf>,
    /// Overrides the preset's seed
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = firstsight_base::preset::parse_seed)]
    pub seed: Option<u64>,
    /// Overrides a parameter, such as neuron.threshold=500; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(clap::Args, Clone, Default)]
pub struct InputFlags {
    /// Spikes from a file, in place of the generator
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Known occurrences (start_s,end_s,pattern), for scoring only
    #[arg(long, value_name = "FILE")]
    pub labels: Option<PathBuf>,
    /// Reads --input by its own flags alone, without the preset's reading settings
    #[arg(long, requires = "input")]
    pub own_reading: bool,
    #[command(flatten)]
    pub read: ReadOptions,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("teacher").multiple(true))]
#[command(group = clap::ArgGroup::new("knowledge").multiple(true).args(["start_from", "examples"]))]
pub struct LearnerFlags {
    /// Begins with the learner.ron of an earlier pass, or the findings.json of a search
    #[arg(long, value_name = "FILE")]
    pub start_from: Option<PathBuf>,
    /// Spans or trials to learn from, in any form that --labels takes; each name is a pattern
    #[arg(long, value_name = "FILE", group = "teacher")]
    pub examples: Option<PathBuf>,
    /// Only the first N examples of each name
    #[arg(long, value_name = "N", requires = "teacher", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=Example::MAX_PER_PATTERN as u64))]
    pub first: Option<usize>,
    /// Learns nothing beyond what it starts from or is shown, and only detects
    #[arg(long, requires = "knowledge")]
    pub hold: bool,
    #[command(flatten)]
    pub scoring: ScoringFlags,
    /// Overrides a parameter, such as learner.threshold_nats=4; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

#[derive(clap::Args)]
pub struct ScoringFlags {
    /// Known occurrences (start_s,end_s,pattern), for scoring only
    #[arg(long, value_name = "FILE")]
    pub labels: Option<PathBuf>,
    /// How far outside a label an occurrence still counts
    #[arg(long = "slack", value_name = "SECONDS", default_value = "0", allow_negative_numbers = true, value_parser = firstsight_pattern::parse_slack)]
    pub slack_ns: i64,
}

impl LearnerFlags {
    pub fn examples(&self) -> Option<(&Path, Option<usize>)> {
        Some((self.examples.as_deref()?, self.first))
    }

    /// Each is `KEY=VALUE`.
    pub fn overrides(&self) -> Vec<String> {
        self.set.iter().cloned().chain(self.hold.then(|| "learner.hold=true".to_owned())).collect()
    }
}

impl PresetFlags {
    pub fn request(&self, files: &InputFlags) -> Request {
        let Self { preset, seed, set: overrides } = self.clone();
        let InputFlags { input, labels, own_reading, read } = files.clone();
        Request { preset, seed, overrides, input, read, own_reading, labels }
    }
}

/// Reads `--until`, as nanoseconds.
pub fn parse_time(text: &str) -> Result<i64> {
    time::parse_seconds(text.trim()).ok_or_else(|| {
        Error::new(
            format_args!("`{}` is not a time", excerpt(text)),
            "Use a number of seconds, such as 60",
        )
    })
}
