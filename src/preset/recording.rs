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

impl ReadOptions {
    /// These options, with `base`'s wherever they say nothing.
    pub fn over(self, base: Self) -> Self {
        // A unit and a sample rate are two answers to one question.
        let clock =
            if self.time_unit.is_some() || self.sample_rate_hz.is_some() { &self } else { &base };
        Self {
            time_unit: clock.time_unit,
            sample_rate_hz: clock.sample_rate_hz,
            time_column: self.time_column.or(base.time_column),
            id_column: self.id_column.or(base.id_column),
            population_column: self.population_column.or(base.population_column),
            layout: self.layout.or(base.layout),
            separator: self.separator.or(base.separator),
            encoding: self.encoding.or(base.encoding),
            keep_noise: self.keep_noise || base.keep_noise,
            single_file: self.single_file || base.single_file,
            from_s: self.from_s.or(base.from_s),
            to_s: self.to_s.or(base.to_s),
        }
    }

    /// The fields that are set, as a preset spells them.
    pub fn describe(&self) -> String {
        let Ok(serde_json::Value::Object(fields)) = serde_json::to_value(self) else {
            return String::new();
        };
        let set = fields.iter().filter(|(_, value)| !value.is_null() && **value != false);
        set.map(|(name, value)| format!("{name}: {value}")).collect::<Vec<_>>().join(", ")
    }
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
