//! From a path to a recording or its labels.

use std::path::Path;

use firstsight_base::error::{Error, Result};
use firstsight_base::files::is_same_file;
use firstsight_base::preset::{Layout, ReadOptions};
use firstsight_base::recording::{Format, Labels, Reading, Recording};

use super::containers::folder::file_name;
use super::containers::source::{Kind, SourceFile};
use super::containers::zipped::{self, Zipped};
use super::containers::{mat5, npy, sheet};
use super::formats::{folders, text, trees};
use super::gather::conditions;
use super::gather::finish::finish;
use super::gather::import::Import;
use super::layouts::{label_table, outline, variables};
use super::values::clock;

/// Why a file could not be read, and what was found in it up to then.
#[derive(Clone, Debug)]
pub struct ReadFailure {
    pub error: Error,
    pub reading: Reading,
}

impl From<Error> for Box<ReadFailure> {
    fn from(error: Error) -> Self {
        Self::new(ReadFailure { error, reading: Reading::default() })
    }
}

impl ReadFailure {
    /// Whether enough was seen that other options may read it.
    pub fn leaves_a_choice(&self) -> bool {
        let Reading { sample_rows, variables, levels, outline, .. } = &self.reading;
        let has_arrays = outline.variables.iter().map(|it| it.axes.len()).sum::<usize>() > 1;
        !sample_rows.is_empty() || variables.len() > 1 || !levels.is_empty() || has_arrays
    }
}

/// Reads a spike file or folder in any known format.
pub fn recording(path: &Path, options: &ReadOptions) -> Result<Recording> {
    attempt(path, options).map_err(|failure| failure.error)
}

/// As [`recording`], but a failure also tells what was found up to then.
pub fn attempt(
    path: &Path,
    options: &ReadOptions,
) -> std::result::Result<Recording, Box<ReadFailure>> {
    carry_out(path, Import::new(options))
}

/// As [`attempt`], but the reading has the file's outline even if it goes well.
pub fn inspect(
    path: &Path,
    options: &ReadOptions,
) -> std::result::Result<Recording, Box<ReadFailure>> {
    carry_out(path, Import { wants_outline: true, ..Import::new(options) })
}

fn carry_out(path: &Path, mut import: Import) -> std::result::Result<Recording, Box<ReadFailure>> {
    let outcome = check(&import.options).and_then(|()| read(path, &mut import)).and_then(|()| {
        mention_idle_options(&mut import);
        finish(&mut import)
    });
    outcome.map_err(|error| {
        let reading = import.reading;
        // Once a unit is chosen, a table's columns were understood, and the fault is in a row.
        let is_of_columns = reading.outline.variables.is_empty()
            && reading.unit.is_none()
            && !reading.sample_rows.is_empty();
        let details = if is_of_columns {
            outline::of_columns(&reading).text()
        } else {
            reading.outline.text()
        };
        Box::new(ReadFailure { error: error.in_file(path).with_details(details), reading })
    })
}

/// Reads a table of `start_s,end_s,pattern`, onto the clock that `recording` plays on. Of the
/// spike file itself, it takes the trials' conditions.
pub fn labels(path: &Path, recording: &Recording) -> Result<Labels> {
    let reading = &recording.reading;
    let is_own = reading
        .files
        .iter()
        .any(|it| is_same_file(it, path) || it.parent().is_some_and(|it| is_same_file(it, path)));
    match &reading.labels {
        Some((_, labels)) if is_own => return Ok(labels.clone()),
        None if is_own && reading.container.is_some_and(|it| it != sheet::KIND) => {
            let cause = "it does not say which of its arrays holds the trials' conditions";
            return Err(Error::new(cause, conditions::remedy(reading)).in_file(path));
        }
        _ => {}
    }
    label_table::read(path, &recording.coverage)
}

/// Options come from presets too, so the command line's parser cannot be the one to check them.
pub fn check(options: &ReadOptions) -> Result<()> {
    if let Some(rate_hz) = options.sample_rate_hz {
        clock::check_rate(rate_hz).map_err(|error| error.at("--sample-rate"))?;
        if options.time_unit.is_some() {
            let cause = "the times cannot be both in a unit and in samples";
            return Err(Error::new(cause, "Leave out one of them").at("--time-unit, --sample-rate"));
        }
    }
    if options.activity_above.is_some_and(|it| !(0.0..f64::MAX).contains(&it)) {
        return Err(Error::new("the level must be a number from 0 up", "Give one such as 0.5")
            .at("--activity-above"));
    }
    let (from_s, to_s) = (options.from_s.unwrap_or(f64::MIN), options.to_s.unwrap_or(f64::MAX));
    if from_s < to_s {
        return Ok(());
    }
    Err(Error::new("no time lies between them", "Give a start before the end").at("--from, --to"))
}

fn read(path: &Path, import: &mut Import) -> Result<()> {
    if path.is_dir() {
        let Some(file) = folders::read(path, import)? else { return Ok(()) };
        read_file(&file, import).map_err(|error| error.in_file(&file))?;
        if import.reading.files.len() == 1 {
            import.warn(format!("Of this folder, only {} is read.", file_name(&file)));
        }
    } else if !folders::read_around(path, import)? {
        read_file(path, import)?;
    }
    Ok(())
}

fn read_file(path: &Path, import: &mut Import) -> Result<()> {
    let source = SourceFile::open(path)?;
    let kind = source.kind()?;
    if kind != Kind::Text {
        import.reading.files.push(path.to_owned());
        // Opening a pipe again would wait for ever.
        if kind != Kind::Mat5 && !path.is_file() {
            return Err(Error::new(
                "a binary file cannot be read from a pipe",
                "Save it, and name the file",
            ));
        }
    }
    import.first_number = matches!(kind, Kind::Mat5 | Kind::Mat73).into();
    let container = &mut import.reading.container;
    match kind {
        Kind::Text => text::read(source, import),
        Kind::Hdf5 => {
            *container = Some("HDF5");
            trees::read_hdf5(path, import)
        }
        Kind::Mat73 => {
            *container = Some("MATLAB 7.3");
            trees::read_mat73(path, import)
        }
        Kind::Mat5 => {
            *container = Some("MATLAB 5");
            let wanted = variables::wanted(&import.options);
            let options = &import.options;
            let is_pointing = [&options.id_column, &options.trial_column, &options.label_column]
                .iter()
                .any(|it| it.as_ref().is_some_and(|it| it.parse::<usize>().is_err()));
            // Single values beside the spikes may give their rate or their unit, and lists their ids.
            let is_wanted = |name: &str, is_list: bool| {
                is_list
                    || is_pointing
                    || wanted.is_empty()
                    || wanted
                        .iter()
                        .any(|it| it.contains('*') || variables::lies_in(it, &name.to_lowercase()))
            };
            trees::read(path, &mat5::open(source.into_bytes(), &is_wanted)?, import)
        }
        Kind::Parquet => {
            *container = Some("Parquet");
            trees::read_parquet(path, import)
        }
        Kind::Npy => {
            *container = Some("NumPy");
            trees::read(path, &npy::open_file(path)?, import)
        }
        Kind::Zip if let Zipped::Arrays(root) = zipped::open(path)? => {
            *container = Some("NumPy");
            trees::read(path, &root, import)
        }
        Kind::Zip | Kind::Xls => {
            *container = Some(sheet::KIND);
            text::read_workbook(path, import)
        }
    }
}

fn mention_idle_options(import: &mut Import) {
    let (options, reading) = (&import.options, &import.reading);
    let has_columns = reading.is_pointed
        || reading.layout.is_some_and(|it| !matches!(it, Layout::Trains | Layout::Columns));
    let is_text = reading.encoding.is_some();
    let has_noise = import.spikes.leaves_out_noise
        || !import.spikes.qualities.is_empty()
        || reading.format == Format::Nwb;
    let flags = [
        (
            "--time-column",
            options.time_column.is_some()
                && !has_columns
                && reading.format != Format::FilePerNeuron,
        ),
        (
            "--id-column",
            options.id_column.is_some()
                && !reading.is_pointed
                && reading.layout.is_none_or(|it| it == Layout::Columns),
        ),
        ("--population-column", options.population_column.is_some() && !has_columns),
        (
            "--trial-column",
            options.trial_column.is_some()
                && !options.has_no_trials()
                && import.spikes.trials.count() == 0,
        ),
        ("--variable", options.variable.is_some() && reading.variable.is_none()),
        ("--layout", options.layout.is_some() && reading.layout.is_none()),
        (
            "--axes",
            !options.axes.is_empty() && !import.spikes.is_binned && reading.levels.is_empty(),
        ),
        ("--activity-above", options.activity_above.is_some() && !import.spikes.is_binned),
        ("--separator", options.separator.is_some() && !is_text),
        ("--encoding", options.encoding.is_some() && !is_text),
        ("--keep-noise", options.keep_noise && !has_noise),
    ];
    let format = reading.format.name();
    for (flag, _) in flags.iter().filter(|(_, is_idle)| *is_idle) {
        import.warn(format!("{flag} has no effect on this format ({format})."));
    }
}
