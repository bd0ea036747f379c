//! How a file was read, for `inspect` and the import preview.

use std::path::PathBuf;

use super::clock::UnitChoice;
use crate::preset::{Layout, Separator};

/// After a failure, the fields that the reader did not reach are empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    pub format: Format,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// This, the separator and the encoding are for text only.
    pub layout: Option<Layout>,
    pub separator: Option<Separator>,
    pub encoding: Option<&'static str>,
    /// Their names, or `column 1`, `column 2`… where the file gives none.
    pub columns: Vec<String>,
    /// The first rows, with a cell for each column. Long rows and cells are cut short.
    pub sample_rows: Vec<Vec<String>>,
    /// Indices into `columns`. `ReadOptions` counts columns from 1.
    pub time_column: Option<usize>,
    pub id_column: Option<usize>,
    pub population_column: Option<usize>,
    pub unit: Option<UnitChoice>,
}

impl Reading {
    pub(super) const SAMPLE_ROWS: usize = 5;

    /// What the column was read as, if it was read.
    pub fn role(&self, column: usize) -> Option<&'static str> {
        let roles = [
            (self.time_column, "time"),
            (self.id_column, "id"),
            (self.population_column, "population"),
        ];
        roles.into_iter().find(|role| role.0 == Some(column)).map(|role| role.1)
    }

    /// For a binary format, whose arrays stand in for columns: time, id, and perhaps population.
    pub(super) fn name_arrays(&mut self, names: &[&str]) {
        self.columns = names.iter().map(|&name| name.to_owned()).collect();
        (self.time_column, self.id_column) = (Some(0), Some(1));
        self.population_column = (names.len() > 2).then_some(2);
    }

    pub(super) fn offer_sample(&mut self, row: impl FnOnce() -> Vec<String>) {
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
        }
    }
}
