//! Spikes in text: which program wrote them, and in which layout.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::names::Name;
use super::number::is_number;
use super::source::Source;
use super::table::Table;
use super::{Format, Import, Reading, auryn, file_name, nest, spike_table, trains};
use crate::error::{Error, Result, excerpt};
use crate::preset::{Layout, Separator};

pub fn read(source: Source, import: &mut Import<'_>) -> Result<()> {
    let mut table = Table::open(source, import.options, is_spike_header)?;
    let format = format_of(&table);
    let others = match format {
        Format::Nest2 | Format::Nest3 => nest::other_files(&table.path, import)?,
        _ => Vec::new(),
    };
    if table.head.is_empty() && others.is_empty() {
        let is_empty = table.header.is_none() && table.comments.is_empty();
        let cause =
            if is_empty { "the file is empty" } else { "the file has a heading but no spikes" };
        return Err(Error::new(cause, "Export the spikes again, or choose another file"));
    }
    read_table(&mut table, import)?;
    if format == Format::Auryn {
        auryn::mention_other_ranks(&table.path, import);
    }
    for path in others {
        let mut table = Table::open(Source::open(&path)?, import.options, is_spike_header)?;
        read_table(&mut table, import).map_err(|error| error.in_file(&path))?;
    }
    Ok(())
}

fn is_spike_header(names: &[Name]) -> bool {
    let is_time = |name: &Name| name.time_rank() > 0;
    let is_other = |name: &Name| !is_time(name) && (name.id_rank() > 0 || name.is_voltage());
    // `Unit,ms` is a row of details above the header.
    let is_detail =
        matches!(names, [key, value] if key.has_only("unit units") && value.is_only_unit());
    names.iter().any(is_time) && names.iter().any(is_other) && !is_detail
}

fn read_table(table: &mut Table, import: &mut Import<'_>) -> Result<()> {
    import.reading.files.push(table.path.clone());
    // A NEST thread whose neurons were silent leaves a file with no rows.
    if table.head.is_empty() {
        return Ok(());
    }
    let format = format_of(table);
    let found = if format == Format::Table { trains::layout_of(table) } else { Layout::Table };
    let layout = import.options.layout.unwrap_or(found);
    import.reading.format = match layout {
        Layout::Table => format,
        Layout::Trains => Format::Trains,
        Layout::Columns => Format::Columns,
    };
    describe(table, layout, &mut import.reading);
    if !table.head.iter().flat_map(|row| &row.cells).any(|cell| is_number(cell)) {
        let first = &table.head[usize::from(table.head.len() > 1)];
        let cause = format!(
            "`{}` holds no plain number, nor does any row near it",
            excerpt(&first.cells.join(" "))
        );
        let fix = "Give a row for each spike, with its time as a number such as 12.5";
        return Err(Error::new(cause, fix).at_line(&table.path, first.line));
    }
    if table.header.is_none() && table.last_heading_line > 0 {
        let last = table.last_heading_line;
        import.warn(format!("The text up to line {last} is taken as a title, and left out."));
    }
    match layout {
        Layout::Table => spike_table::read(table, format, import)?,
        Layout::Trains => trains::read_lines(table, import)?,
        Layout::Columns => trains::read_columns(table, import)?,
    }
    // The encoding shows only at the first letter that is not ASCII, which may come late.
    let encoding = table.encoding();
    import.reading.encoding = Some(encoding.name());
    let is_guess =
        import.options.encoding.is_none() && ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding);
    if is_guess && !import.spikes.ids.are_ascii() {
        import.warn(format!(
            "The file is not Unicode, and is read as {}. If the ids look wrong, give --encoding.",
            encoding.name()
        ));
    }
    Ok(())
}

fn format_of(table: &Table) -> Format {
    let name = file_name(&table.path).to_lowercase();
    let has_extension = |extension| name.trim_end_matches(".gz").ends_with(extension);
    let comments: Vec<Name> = table.comments.iter().map(|comment| Name::new(comment)).collect();
    let names = table.names();
    let has_column = |words| names.iter().any(|name| name.is(words));
    let is_pynn_key = |name: &Name| name.has("first") && name.has("id index");
    if has_column("sender") && (has_column("time ms") || has_column("time step")) {
        Format::Nest3
    } else if has_column("timestamps") && has_column("node ids") {
        Format::SonataText
    } else if table.header.is_some() {
        Format::Table
    } else if comments.iter().any(is_pynn_key) && comments.iter().any(|name| name.has("dt")) {
        Format::PyNn
    } else if has_extension(".gdf") {
        Format::Nest2
    } else if has_extension(".ras") && table.separator == Separator::Spaces && table.width == 2 {
        Format::Auryn
    } else {
        Format::Table
    }
}

fn describe(table: &Table, layout: Layout, reading: &mut Reading) {
    const MAX_TRAIN_CELLS: usize = 8;
    const MAX_COLUMNS: usize = 200;
    let rows = &table.head[..table.head.len().min(Reading::SAMPLE_ROWS)];
    let width = match layout {
        Layout::Trains => {
            rows.iter().map(|row| row.cells.len()).fold(0, usize::max).min(MAX_TRAIN_CELLS)
        }
        _ => table.width.min(MAX_COLUMNS),
    };
    reading.layout = Some(layout);
    reading.separator = Some(table.separator);
    reading.encoding = Some(table.encoding().name());
    reading.columns = (0..width).map(|column| table.title(column)).collect();
    let sample =
        rows.iter().map(|row| (0..width).map(|column| excerpt(row.cell(column))).collect());
    reading.sample_rows = sample.collect();
}
