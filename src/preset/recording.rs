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
    /// Takes the times as counts of samples, frames or steps, at this many a second
    #[arg(long = "sample-rate", value_name = "HZ", allow_negative_numbers = true)]
    pub sample_rate_hz: Option<f64>,
    /// The column of times: its name, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub time_column: Option<String>,
    /// The column of neuron ids: its name, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub id_column: Option<String>,
    /// The column that tells apart neurons with the same id, or `none`
    #[arg(long, value_name = "COLUMN")]
    pub population_column: Option<String>,
    /// How the spikes of a text file are arranged
    #[arg(long, ignore_case = true)]
    pub layout: Option<Layout>,
    /// What separates the cells of a text file
    #[arg(long, ignore_case = true)]
    pub separator: Option<Separator>,
    /// The encoding of a text file with no byte-order mark, such as windows-1250
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Keeps the clusters that are marked as noise in a Phy folder
    #[arg(long)]
    pub keep_noise: bool,
    /// Reads one NEST file without the other files of its recorder
    #[arg(long)]
    pub single_file: bool,
    /// Leaves out the spikes before this time
    #[arg(long = "from", value_name = "SECONDS", allow_negative_numbers = true)]
    pub from_s: Option<f64>,
    /// Leaves out the spikes from this time on
    #[arg(long = "to", value_name = "SECONDS", allow_negative_numbers = true)]
    pub to_s: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    S,
    Ms,
    Us,
    Ns,
}

impl TimeUnit {
    pub fn name(self) -> &'static str {
        match self {
            Self::S => "seconds",
            Self::Ms => "milliseconds",
            Self::Us => "microseconds",
            Self::Ns => "nanoseconds",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// A row for each spike
    Table,
    /// A line of times for each neuron
    Trains,
    /// A column of times for each neuron
    Columns,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Separator {
    Tab,
    Semicolon,
    Bar,
    Comma,
    Spaces,
}

impl Separator {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tab => "tabs",
            Self::Semicolon => "semicolons",
            Self::Bar => "bars",
            Self::Comma => "commas",
            Self::Spaces => "spaces",
        }
    }
}
