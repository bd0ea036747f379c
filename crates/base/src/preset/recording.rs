//! Which spike file a preset runs on, and how to read it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value;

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
    /// The column or array of times: its name, its path, or a column's number from 1
    #[arg(long, value_name = "COLUMN")]
    pub time_column: Option<String>,
    /// The column or array of neuron ids
    #[arg(long, value_name = "COLUMN")]
    pub id_column: Option<String>,
    /// The columns that tell apart neurons with the same id, or `none`
    #[arg(long, value_name = "COLUMNS")]
    pub population_column: Option<String>,
    /// The columns or the array that name each spike's trial, a level of cells, or `none`
    #[arg(long, value_name = "COLUMNS")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trial_column: Option<String>,
    /// The column or array of the trials' conditions, which then serve as labels
    #[arg(long, value_name = "COLUMN")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label_column: Option<String>,
    /// What the axes of an array of counts are, such as trial,time,neuron. Cells come first
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub axes: Vec<AxisRole>,
    /// For deconvolved calcium: each frame above this level is one spike
    #[arg(long, value_name = "LEVEL", allow_negative_numbers = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activity_above: Option<f64>,
    /// The variable, sheet or table that holds the spikes, in a file that has several
    #[arg(long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// How the spikes of a table or a matrix are arranged
    #[arg(long, ignore_case = true)]
    pub layout: Option<Layout>,
    /// What separates the cells of a text file
    #[arg(long, ignore_case = true)]
    pub separator: Option<Separator>,
    /// The encoding of a text file with no byte-order mark, such as windows-1250
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// Keeps only the neurons of these qualities, such as good,mua
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub quality: Vec<String>,
    /// Keeps only these neurons: ids, ranges such as 3-7, or patterns such as A1:*
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_negative_numbers = true)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub neurons: Vec<String>,
    /// Leaves out these neurons
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_negative_numbers = true)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    /// Keeps the clusters that a sorter marks as noise, and the times that NWB marks as invalid
    #[arg(long)]
    pub keep_noise: bool,
    /// Reads one NEST or Neuroscope file without the others of its recording
    #[arg(long)]
    pub single_file: bool,
    /// Repeats the misreadings of earlier releases, for findings that were made on them
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub uncorrected: bool,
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
        let (time_unit, sample_rate_hz) = (clock.time_unit, clock.sample_rate_hz);
        let or = |own: Vec<String>, base| if own.is_empty() { base } else { own };
        Self {
            time_unit,
            sample_rate_hz,
            trial_column: self.trial_column.or(base.trial_column),
            label_column: self.label_column.or(base.label_column),
            axes: if self.axes.is_empty() { base.axes } else { self.axes },
            activity_above: self.activity_above.or(base.activity_above),
            uncorrected: self.uncorrected || base.uncorrected,
            variable: self.variable.or(base.variable),
            quality: or(self.quality, base.quality),
            neurons: or(self.neurons, base.neurons),
            exclude: or(self.exclude, base.exclude),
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

    pub fn has_no_trials(&self) -> bool {
        self.trial_column.as_ref().is_some_and(|column| column.eq_ignore_ascii_case("none"))
    }

    fn fields_set(&self) -> impl Iterator<Item = (String, Value)> + use<> {
        let fields = if let Ok(Value::Object(fields)) = serde_json::to_value(self) {
            fields
        } else {
            Default::default()
        };
        fields.into_iter().filter(|(_, value)| !value.is_null() && *value != false)
    }

    /// The fields that are set, as a preset spells them.
    pub fn describe(&self) -> String {
        self.fields_set()
            .map(|(name, value)| format!("{name}: {value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// As they are typed in a shell.
    pub fn as_flags(&self) -> String {
        let flag = |(name, value): (String, Value)| {
            let name = name.trim_end_matches("_hz").trim_end_matches("_s").replace('_', "-");
            let word = |value: &Value| {
                value.as_str().map_or_else(
                    || value.to_string().trim_end_matches(".0").to_owned(),
                    str::to_owned,
                )
            };
            let text = match &value {
                Value::Bool(_) => return format!("--{name}"),
                Value::Array(items) => items.iter().map(word).collect::<Vec<_>>().join(","),
                _ if name == "layout" => word(&value).replace('_', "-"),
                _ => word(&value),
            };
            let is_plain = !text.is_empty()
                && text.chars().all(|c| c.is_alphanumeric() || "_.,:/-".contains(c));
            let joint = if text.starts_with('-') { '=' } else { ' ' };
            if is_plain {
                format!("--{name}{joint}{text}")
            } else {
                format!("--{name}{joint}'{}'", text.replace('\'', "'\\''"))
            }
        };
        self.fields_set().map(flag).collect::<Vec<_>>().join(" ")
    }

    /// As the Python package takes them.
    pub fn as_keywords(&self) -> String {
        let keyword = |(name, value): (String, Value)| match value {
            Value::Bool(_) => format!("{name}=True"),
            _ if name == "layout" => format!("{name}={}", value.to_string().replace('_', "-")),
            _ => format!("{name}={value}"),
        };
        self.fields_set().map(keyword).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum AxisRole {
    #[value(aliases = ["neurons", "unit", "units", "cell", "cells"])]
    Neuron,
    #[value(aliases = ["times", "bin", "bins", "frame", "frames"])]
    Time,
    #[value(alias = "trials")]
    Trial,
    /// Trials that share one also share a label
    #[value(alias = "conditions")]
    Condition,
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
    #[inline]
    pub fn nanosecond_digits(self) -> u32 {
        match self {
            Self::S => 9,
            Self::Ms => 6,
            Self::Us => 3,
            Self::Ns => 0,
        }
    }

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
#[serde(rename_all = "snake_case")]
pub enum Layout {
    /// A row for each spike
    Table,
    /// A line of times for each neuron
    Trains,
    /// A column of times for each neuron
    Columns,
    /// A row of times above or below a row of ids
    Parallel,
    /// Counts in bins, with the longer side as time unless the file says otherwise
    Binned,
    /// Counts, with a row for each neuron
    BinnedRows,
    /// Counts, with a column for each neuron
    BinnedColumns,
}

impl Layout {
    pub fn is_binned(self) -> bool {
        matches!(self, Self::Binned | Self::BinnedRows | Self::BinnedColumns)
    }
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
