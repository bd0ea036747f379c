//! Reading spike files and labels. Whatever is guessed on the way is written into a [`Reading`].

mod auryn;
mod cells;
mod clock;
mod columns;
mod hdf5;
mod heading;
mod ids;
#[cfg(any(test, feature = "bench"))]
mod invariants;
mod label_table;
mod lines;
mod names;
mod nest;
mod npy;
mod number;
mod nwb;
mod phy;
mod reading;
mod sonata;
mod source;
mod spike_table;
mod spikes;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod trains;

use std::path::Path;

#[cfg(any(test, feature = "bench"))]
pub use invariants::check_readers;
pub use label_table::read as labels;
pub use reading::{Format, Reading};

use super::Recording;
use crate::error::{Error, Result};
use crate::preset::ReadOptions;
use source::Source;
use spikes::Spikes;

/// Why a file could not be read, and what was found in it up to then.
#[derive(Clone, Debug)]
pub struct ReadFailure {
    pub error: Error,
    pub reading: Reading,
}

/// A recording being read: what the reader of each format fills in.
struct Import<'a> {
    options: &'a ReadOptions,
    reading: Reading,
    warnings: Vec<String>,
    spikes: Spikes,
}

pub fn recording(
    path: &Path,
    options: &ReadOptions,
) -> std::result::Result<Recording, Box<ReadFailure>> {
    let mut import = Import {
        options,
        reading: Reading::default(),
        warnings: Vec::new(),
        spikes: Spikes::between(options.from_s, options.to_s),
    };
    let outcome = check(options).and_then(|()| import.read(path));
    let Import { reading, warnings, spikes, .. } = import;
    match outcome {
        Ok(()) => Ok(spikes.into_recording(reading, warnings)),
        Err(error) => Err(Box::new(ReadFailure { error: error.in_file(path), reading })),
    }
}

/// Options come from presets too, so the command line's parser cannot be the one to check them.
fn check(options: &ReadOptions) -> Result<()> {
    if let Some(rate_hz) = options.sample_rate_hz {
        clock::check_rate(rate_hz).map_err(|error| error.at("--sample-rate"))?;
        if options.time_unit.is_some() {
            let cause = "the times cannot be both in a unit and in samples";
            return Err(Error::new(cause, "Leave out one of them").at("--time-unit, --sample-rate"));
        }
    }
    let (from_s, to_s) = (options.from_s.unwrap_or(f64::MIN), options.to_s.unwrap_or(f64::MAX));
    if from_s < to_s {
        return Ok(());
    }
    Err(Error::new("no time lies between them", "Give a start before the end").at("--from, --to"))
}

impl Import<'_> {
    fn read(&mut self, path: &Path) -> Result<()> {
        if let Some(folder) = phy::Folder::around(path) {
            folder.read(self)?;
        } else if path.is_dir() {
            let file = nest::file_in(path)?;
            text::read(Source::open(&file)?, self)?;
            if self.reading.files.len() == 1 {
                self.warn(format!("Of this folder, only {} is read.", file_name(&file)));
            }
        } else {
            let source = Source::open(path)?;
            if source.is_hdf5() { hdf5::read(path, self)? } else { text::read(source, self)? }
        }
        self.mention_idle_options();
        self.spikes.check_not_empty()
    }

    /// Several files of one recording may each give the same warning.
    fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn mention_idle_options(&mut self) {
        let (options, format) = (self.options, self.reading.format);
        let is_text = self.reading.layout.is_some();
        let is_table = self.reading.layout == Some(crate::preset::Layout::Table);
        let flags = [
            ("--time-column", options.time_column.is_some() && !is_table),
            ("--id-column", options.id_column.is_some() && !is_table),
            ("--population-column", options.population_column.is_some() && !is_table),
            ("--layout", options.layout.is_some() && !is_text),
            ("--separator", options.separator.is_some() && !is_text),
            ("--encoding", options.encoding.is_some() && !is_text),
            ("--keep-noise", options.keep_noise && format != Format::Phy),
        ];
        for (flag, _) in flags.iter().filter(|(_, is_idle)| *is_idle) {
            self.warn(format!("{flag} has no effect on this format ({}).", format.name()));
        }
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The files in a folder, in order. An empty path is the working folder.
fn files_in(folder: &Path) -> Result<Vec<std::path::PathBuf>> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = std::fs::read_dir(listed).map_err(|error| Error::reading(listed, &error))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| folder.join(entry.file_name())).collect();
    files.sort();
    Ok(files)
}
