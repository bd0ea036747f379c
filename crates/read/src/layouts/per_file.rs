//! A folder with a text file of times for each neuron.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::Format;

use super::content::{Content, find, has_index};
use super::units;
use crate::containers::delimited;
use crate::containers::folder::{file_name, split_extension};
use crate::containers::source::{Kind, SourceFile};
use crate::containers::table::Table;
use crate::gather::import::Import;
use crate::values::cell::Cell;
use crate::values::names::family_of;

/// The most files whose names differ only in their numbers, or else the most of one extension.
pub fn alike(files: &[PathBuf]) -> Vec<&PathBuf> {
    const NO_SPIKES: [&str; 10] =
        ["md", "json", "xml", "py", "m", "log", "png", "pdf", "yml", "yaml"];
    let largest = |by_family: bool| {
        let mut groups: BTreeMap<_, Vec<&PathBuf>> = BTreeMap::new();
        for file in files.iter().filter(|file| file.is_file()) {
            let (stem, extension) = split_extension(file);
            let family = if by_family { family_of(&stem) } else { Some(String::new()) };
            if family.is_some()
                && !NO_SPIKES.contains(&extension.as_str())
                && !stem.eq_ignore_ascii_case("readme")
            {
                groups.entry((extension, family)).or_default().push(file);
            }
        }
        groups.into_values().max_by_key(Vec::len).unwrap_or_default()
    };
    let (family, all) = (largest(true), largest(false));
    let found = if family.len() * 2 > all.len() { family } else { all };
    if found.len() > 1 { found } else { Vec::new() }
}

pub fn read(files: &[&PathBuf], import: &mut Import) -> Result<()> {
    import.reading.format = Format::FilePerNeuron;
    import.reading.name_arrays("time", "file");
    files.iter().try_for_each(|path| read_one(path, import).map_err(|error| error.in_file(path)))
}

fn read_one(path: &Path, import: &mut Import) -> Result<()> {
    let not_one = || {
        let cause = format!(
            "{} is not one neuron's list of times, so the folder is not one recording",
            excerpt(&file_name(path))
        );
        Error::new(cause, "Name the spike file that you want")
    };
    let source = SourceFile::open(path)?;
    if source.kind()? != Kind::Text {
        return Err(not_one());
    }
    import.reading.files.push(path.to_owned());
    let mut table = delimited::open(source, &import.options, |names| {
        names.iter().any(|it| it.time_rank() > 0)
    })?;
    if table.head.is_empty() {
        return Ok(());
    }
    let column = time_column(&table, import).ok_or_else(not_one)?;
    let first = column.unwrap_or(0);
    let are_whole = Content::of(&table, first).is_whole();
    import.choose_clock(
        units::stated(&table, first).unwrap_or_else(|| import.unnamed_unit(are_whole)),
    )?;
    import.reading.encoding = table.encoding().map(|it| it.name());
    let name = split_extension(path).0;
    let neuron = import.spikes.ids.of(Cell::Text(&name))?;
    table.for_each_line(|line| {
        let places = column.map_or(0..line.count(), |column| column..column + 1);
        places.map(|at| line.get(at)).filter(|time| !time.is_padding()).try_for_each(|time| {
            import.reading.offer_sample(|| vec![time.to_string(), excerpt(&name)]);
            import.add(time, neuron)
        })
    })
}

/// `Some(None)` if every cell is a time, and `None` if it is no single train.
fn time_column(table: &Table, import: &Import) -> Option<Option<usize>> {
    if let Some(choice) = &import.options.time_column {
        return find(table, choice, "--time-column").ok().map(Some);
    }
    if table.width == 1 || (table.head.len() == 1 && table.header.is_none()) {
        return Content::of(table, 0).is_numbers().then_some(None);
    }
    let is_one =
        |column: usize| table.head.iter().all(|row| row.cell(column) == table.head[0].cell(column));
    if (0..table.names.len())
        .any(|it| (table.names[it].id_rank() > 0 && !is_one(it)) || table.names[it].is_voltage())
    {
        return None;
    }
    let named = (0..table.names.len()).rev().max_by_key(|&it| table.names[it].time_rank());
    let beside_index = (table.width == 2 && has_index(table)).then_some(1);
    named.filter(|&it| table.names[it].time_rank() > 0).or(beside_index).map(Some)
}
