//! Spikes in text or in a spreadsheet, and which program wrote them.

use std::path::Path;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::Separator;
use firstsight_base::recording::Format;

use super::{auryn, nest};
use crate::containers::folder::split_extension;
use crate::containers::source::SourceFile;
use crate::containers::table::Table;
use crate::containers::{delimited, sheet};
use crate::gather::import::Import;
use crate::layouts::detect::is_spike_header;
use crate::layouts::{tabular, variables};
use crate::values::names::Name;

pub fn read(source: SourceFile, import: &mut Import) -> Result<()> {
    let table = delimited::open(source, &import.options, is_spike_header)?;
    let (format, path) = (format_of(&table), table.path.clone());
    let others = match format {
        Format::Nest2 | Format::Nest3 => nest::other_files(&path, import)?,
        _ => Vec::new(),
    };
    if table.head.is_empty() && others.is_empty() {
        let is_empty = table.header.is_none() && table.comments.is_empty();
        let cause =
            if is_empty { "the file is empty" } else { "the file has a heading but no spikes" };
        return Err(Error::new(cause, "Export the spikes again, or choose another file"));
    }
    import.reading.files.push(path.clone());
    read_table(table, import)?;
    if format == Format::Auryn {
        auryn::mention_other_ranks(&path, import);
    }
    for path in others {
        let table = delimited::open(SourceFile::open(&path)?, &import.options, is_spike_header)?;
        import.reading.files.push(path.clone());
        read_table(table, import).map_err(|error| error.in_file(&path))?;
    }
    Ok(())
}

/// Sheets stand in for variables.
pub fn read_workbook(path: &Path, import: &mut Import) -> Result<()> {
    let wanted = variables::wanted(&import.options);
    let is_wanted =
        |name: &str| wanted.is_empty() || wanted.iter().any(|it| variables::lies_in(name, it));
    let sheets = sheet::open(path, !import.options.uncorrected, is_wanted)?.into_iter();
    let mut tables: Vec<(String, Table)> =
        sheets.map(|(name, sheet)| (name, Table::of_sheet(path, sheet, is_spike_header))).collect();
    let all: Vec<String> = tables.iter().map(|table| table.0.clone()).collect();
    // Notes and summaries often have sheets of their own.
    let is_long = |table: &Table| {
        tabular::has_numbers(table)
            && table.head.iter().map(|row| row.cells.len()).sum::<usize>() > 50
    };
    let tests: [&dyn Fn(&Table) -> bool; 2] =
        [&|it| is_spike_header(&it.names) || is_long(it), &tabular::has_numbers];
    if let Some(test) =
        tests.iter().find(|test| wanted.is_empty() && tables.iter().any(|it| test(&it.1)))
    {
        tables.retain(|table| test(&table.1));
    }
    let names: Vec<String> = tables.iter().map(|table| table.0.clone()).collect();
    let chosen = variables::choose_among(&names, "sheets", import)?;
    if wanted.is_empty() && names.len() < all.len() {
        import.warn(format!(
            "Of the sheets, only {} is read. --variable chooses another.",
            variables::list(&names)
        ));
        import.reading.variables = all;
    }
    for (_, (name, table)) in tables.into_iter().enumerate().filter(|it| chosen.contains(&it.0)) {
        import.spikes.ids.enter(vec![name]);
        read_table(table, import)?;
    }
    Ok(())
}

fn read_table(mut table: Table, import: &mut Import) -> Result<()> {
    // A NEST thread whose neurons were silent leaves a file with no rows.
    if table.head.is_empty() {
        return Ok(());
    }
    let format = format_of(&table);
    if format == Format::Axion {
        table.end_at("Well Information");
    }
    tabular::read(table, format, import)
}

fn format_of(table: &Table) -> Format {
    let extension = split_extension(&table.path).1;
    let comments: Vec<Name> = table.comments.iter().map(|comment| Name::new(comment)).collect();
    let names = &table.names;
    let has_column = |words| names.iter().any(|name| name.is(words));
    let is_pynn_key = |name: &Name| name.has("first") && name.has("id index");
    if has_column("sender") && (has_column("time ms") || has_column("time step")) {
        Format::Nest3
    } else if has_column("timestamps") && has_column("node ids") {
        Format::SonataText
    } else if has_column("time s")
        && has_column("electrode")
        && (has_column("investigator") || has_column("amplitude mv"))
    {
        Format::Axion
    } else if table.header.is_some() {
        Format::Table
    } else if comments.iter().any(is_pynn_key) && comments.iter().any(|name| name.has("dt")) {
        Format::PyNn
    } else if extension == "gdf" || nest::has_default_name(&table.path) {
        Format::Nest2
    } else if extension == "ras" && table.separator() == Some(Separator::Spaces) && table.width == 2
    {
        Format::Auryn
    } else {
        Format::Table
    }
}
