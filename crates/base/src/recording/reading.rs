//! How a file was read, for `inspect` and the import preview.

use std::path::PathBuf;

use super::clock::UnitChoice;
use super::labels::Labels;
use super::outline::Outline;
use crate::error::excerpt;
use crate::preset::{AxisRole, Layout, Separator};

/// After a failure, the fields that the reader did not reach are empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub format: Format,
    /// The type of file, such as `MATLAB 7.3`.
    pub container: Option<&'static str>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// The variables, sheets, tables or folders that could hold the spikes, and the one that was read.
    pub variables: Vec<String>,
    pub variable: Option<String>,
    /// Of cells within cells, how many there are at each level.
    pub levels: Vec<usize>,
    /// Whether the flags for columns were taken as paths to arrays.
    pub is_pointed: bool,
    /// Of counts that were read along named axes.
    pub axes: Vec<AxisRole>,
    /// `None` for a format that leaves no choice.
    pub layout: Option<Layout>,
    /// This and the encoding are for text only.
    pub separator: Option<Separator>,
    pub encoding: Option<&'static str>,
    /// Their names, or `column 1`, `column 2`… where the file gives none.
    pub columns: Vec<String>,
    /// The first rows, with a cell for each column. Long rows and cells are cut short.
    pub sample_rows: Vec<Vec<String>>,
    /// Indices into `columns`. `ReadOptions` counts columns from 1.
    pub time_column: Option<usize>,
    pub id_column: Option<usize>,
    pub population_columns: Vec<usize>,
    pub trial_columns: Vec<usize>,
    pub count_column: Option<usize>,
    pub quality_column: Option<usize>,
    /// Each quality, with its number of neurons before any were left out.
    pub qualities: Vec<(String, usize)>,
    pub unit: Option<UnitChoice>,
    /// Only after a failure, or when it is asked for.
    pub outline: Outline,
    /// The same for files whose variables or columns are named alike.
    pub shape: u64,
    /// What could label its trials, and the labels that the chosen or the likeliest of them gives.
    pub conditions: Vec<String>,
    pub labels: Option<(String, Labels)>,
}

impl Reading {
    pub const SAMPLE_ROWS: usize = 5;

    /// The format, and the type of file that holds it.
    pub fn description(&self) -> String {
        match (self.format, self.container) {
            (Format::Table, Some(container)) => format!("table ({container})"),
            (Format::Unknown, Some(container)) => container.to_owned(),
            (format, Some(container)) => format!("{} ({container})", format.name()),
            (format, None) => format.name().to_owned(),
        }
    }

    /// What the column was read as, if it was read.
    pub fn role(&self, column: usize) -> Option<&'static str> {
        let roles = [
            (self.time_column.as_slice(), "time"),
            (self.id_column.as_slice(), "id"),
            (&self.population_columns, "population"),
            (&self.trial_columns, "trial"),
            (self.count_column.as_slice(), "count"),
            (self.quality_column.as_slice(), "quality"),
        ];
        roles.into_iter().find(|role| role.0.contains(&column)).map(|role| role.1)
    }

    /// What the variable at this path was read as, if it was read.
    pub fn role_of(&self, path: &str) -> Option<&'static str> {
        let record_of = |path: &str| path.rsplit_once('.').map_or(0, |it| it.0.len() + 1);
        let read = self.variable.as_deref()?;
        let own = path.strip_prefix(&read[..record_of(read)]);
        let column = self.columns.iter().position(|it| it == path || Some(it.as_str()) == own);
        let as_a_whole = if self.format == Format::Binned { "count" } else { "time" };
        column.and_then(|it| self.role(it)).or((read == path).then_some(as_a_whole))
    }

    pub fn titles(&self, columns: &[usize]) -> Vec<&str> {
        columns.iter().filter_map(|&column| self.columns.get(column)).map(String::as_str).collect()
    }

    /// Such as " of `lap`", to follow "the trials".
    pub fn trial_source(&self) -> String {
        match self.titles(&self.trial_columns).join("` and `") {
            titles if titles.is_empty() => titles,
            titles => format!(" of `{titles}`"),
        }
    }

    /// For a format whose arrays stand in for columns.
    pub fn name_arrays(&mut self, times: &str, ids: &str) {
        self.columns = vec![excerpt(times), excerpt(ids)];
        (self.time_column, self.id_column) = (Some(0), Some(1));
    }

    #[inline]
    pub fn offer_sample(&mut self, row: impl FnOnce() -> Vec<String>) {
        if self.sample_rows.len() < Self::SAMPLE_ROWS {
            self.sample_rows.push(row());
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Unknown,
    Table,
    Trains,
    Columns,
    Nest2,
    Nest3,
    PyNn,
    Auryn,
    SonataText,
    SonataHdf5,
    Nwb,
    Phy,
    Binned,
    Arrays,
    Nested,
    FilePerNeuron,
    Alf,
    Neuroscope,
    CellExplorer,
    Axion,
    NeuroExplorer,
    SpikeInterface,
    Pynapple,
    Neo,
    Python,
    WaveClus,
    Suite2p,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unknown => "unknown",
            Self::Table => "delimited table",
            Self::Trains => "one train on each line",
            Self::Columns => "one train in each column",
            Self::Nest2 => "NEST 2",
            Self::Nest3 => "NEST 3",
            Self::PyNn => "PyNN",
            Self::Auryn => "Auryn",
            Self::SonataText => "SONATA text",
            Self::SonataHdf5 => "SONATA HDF5",
            Self::Nwb => "NWB units table",
            Self::Phy => "Kilosort/Phy folder",
            Self::Binned => "binned counts",
            Self::Arrays => "table of arrays",
            Self::Nested => "one array for each neuron",
            Self::FilePerNeuron => "one file for each neuron",
            Self::Alf => "ALF",
            Self::Neuroscope => "Neuroscope",
            Self::CellExplorer => "CellExplorer",
            Self::Axion => "Axion spike list",
            Self::NeuroExplorer => "NeuroExplorer",
            Self::SpikeInterface => "SpikeInterface",
            Self::Pynapple => "pynapple",
            Self::Neo => "Neo or PyNN",
            Self::WaveClus => "wave_clus",
            Self::Suite2p => "suite2p",
            Self::Python => "arrays from Python",
        }
    }
}
