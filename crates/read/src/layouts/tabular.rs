//! Reads a table from any container, in whichever layout it has.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{AxisRole, Layout};
use firstsight_base::recording::{Format, Reading};

use super::binned::{self, Labelling};
use super::{detect, marks, outline, spike_table, trains};
use crate::containers::table::Table;
use crate::gather::import::Import;
use crate::values::cell::{figure, is_list};

/// `format` is the program's that wrote it, or else [`Format::Table`].
pub fn read(mut table: Table, format: Format, import: &mut Import) -> Result<()> {
    if import.options.layout.is_none_or(|it| it == Layout::Table) {
        marks::leave_out_of_head(&mut table);
    }
    describe(&table, &mut import.reading);
    import.reading.format =
        if table.is_arrays && format == Format::Table { Format::Arrays } else { format };
    if !has_numbers(&table) {
        let Some(first) = table.head.get(usize::from(table.head.len() > 1)) else { return Ok(()) };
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
    import.reading.layout = import.options.layout.or(Some(Layout::Table));
    let by_axes = match import.options.axes[..] {
        [] => None,
        [AxisRole::Neuron, AxisRole::Time] => Some(Layout::BinnedRows),
        [AxisRole::Time, AxisRole::Neuron] => Some(Layout::BinnedColumns),
        _ => {
            return Err(Error::new(
                "a table has two axes",
                "Give --axes neuron,time or --axes time,neuron",
            ));
        }
    };
    import.options.layout = import.options.layout.or(by_axes);
    let layout = match import.options.layout {
        None if format == Format::Table => detect::layout_of(&table, &import.options)?,
        given => given.unwrap_or(Layout::Table),
    };
    import.reading.layout = Some(layout);
    match layout {
        Layout::Table => spike_table::read(&mut table, format, import)?,
        Layout::Trains => {
            import.reading.format = Format::Trains;
            trains::read_lines(&mut table, import)?;
        }
        Layout::Columns => {
            import.reading.format = Format::Columns;
            trains::read_columns(&mut table, import)?;
        }
        Layout::Parallel => {
            table = table.transposed()?;
            describe(&table, &mut import.reading);
            spike_table::read(&mut table, format, import)?;
        }
        Layout::Binned if is_long(&table, import)? => {
            spike_table::read(&mut table, format, import)?
        }
        Layout::Binned | Layout::BinnedRows | Layout::BinnedColumns => {
            binned::read(&mut table, import)?
        }
    }
    // The encoding shows only at the first letter that is not ASCII, which may come late.
    let Some(encoding) = table.encoding() else { return Ok(()) };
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

pub fn has_numbers(table: &Table) -> bool {
    table.head.iter().flat_map(|row| &row.cells).any(|cell| figure(cell).is_some() || is_list(cell))
}

/// Whether counts have a row for each neuron and bin.
fn is_long(table: &Table, import: &Import) -> Result<bool> {
    Labelling::of(table, &import.options).map(|it| it.time.is_some() && it.id.is_some())
}

fn describe(table: &Table, reading: &mut Reading) {
    const MAX_COLUMNS: usize = 200;
    let rows = &table.head[..table.head.len().min(Reading::SAMPLE_ROWS)];
    let width =
        rows.iter().map(|row| row.cells.len()).fold(table.width, usize::max).min(MAX_COLUMNS);
    reading.separator = table.separator().or(reading.separator);
    reading.encoding = table.encoding().map(|it| it.name()).or(reading.encoding);
    reading.columns = (0..width).map(|column| table.title(column)).collect();
    if reading.shape == 0 {
        reading.shape = outline::shape_of(reading.columns.iter().map(String::as_str));
    }
    let sample =
        rows.iter().map(|row| (0..width).map(|column| excerpt(row.cell(column))).collect());
    reading.sample_rows = sample.collect();
}
