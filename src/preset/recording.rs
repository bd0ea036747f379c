//! Which spike file a preset runs on, and how to read it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RecordingFile {
    /// Relative to the preset's folder in a file, and to the working folder in memory.
    pub path: PathBuf,
    #[serde(default)]
    pub read: ReadOptions,
    /// Known occurrences, for scoring only.
    #[serde(default)]
    pub labels: Option<PathBuf>,
}

/// Overrides for what the reader would otherwise work out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[command(about = None, long_about = None, next_help_heading = "Reading a spike file")]
pub struct ReadOptions {
    /// The unit of the times, for a file that does not state it
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    pub time_unit: Option<TimeUnit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    S,
    Ms,
    Us,
}
