//! Tables that have the shape of spikes, and are not.

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::Separator;
use firstsight_base::recording::Format;

use super::content::{Content, MIN_SIGNAL_ROWS, is_on_a_grid, is_sampled, values};
use super::roles::Columns;
use crate::containers::heading::counts_up;
use crate::containers::table::Table;
use crate::values::names::Name;
use crate::values::number::is_number;

/// A spreadsheet that adds a column to a file of spaces joins it to the last cell: `0.5 7,good`.
pub fn refuse_mixed_separators(table: &Table, id: usize) -> Result<()> {
    let is_joined = |cell: &str| {
        !is_number(cell) && cell.split_once([',', ';']).is_some_and(|(first, _)| is_number(first))
    };
    match table.head.iter().find(|row| is_joined(row.cell(id))) {
        Some(row) if table.separator() == Some(Separator::Spaces) => {
            let cause = format!("`{}` has a second kind of separator", excerpt(row.cell(id)));
            let fix = "Use one separator, or give --separator spaces if this is a neuron's id";
            Err(Error::new(cause, fix).at_line(&table.path, row.line))
        }
        _ => Ok(()),
    }
}

/// Refuses a sampled signal that has the shape of a spike table.
pub fn refuse_signals(table: &Table, format: Format, columns: &Columns, id: usize) -> Result<()> {
    let is_long = table.head.len() >= MIN_SIGNAL_ROWS;
    let mostly_negative =
        |column| values(table, column).filter(|&value| value < 0.0).count() * 4 > table.head.len();
    let is_measured = |column: usize| {
        !columns.used().contains(&column)
            && match Content::of(table, column) {
                Content::Fractions => true,
                Content::WholeDecimals => format == Format::Nest3,
                _ => false,
            }
    };
    let other_variable = |comment: &Name| comment.has("variable") && !comment.has("spikes");
    let mut comments = table.comments.iter().map(|comment| Name::new(comment));
    let sign = if format == Format::PyNn
        && (comments.any(|it| other_variable(&it)) || mostly_negative(columns.time))
    {
        "PyNN recorded another variable here"
    } else if (format == Format::Nest3 || (is_long && is_on_a_grid(table, columns.time, id)))
        && (0..table.width.min(50)).any(is_measured)
    {
        "each row holds a measured value beside its time and id"
    } else if columns.is_id_sure {
        return Ok(());
    } else if Content::of(table, id) == Content::Fractions {
        "the ids would be fractions"
    } else if is_sampled(table, columns.time) && mostly_negative(id) {
        "the times are evenly spaced and the ids would be negative"
    } else if is_long && counts_up(&table.head, id) && mostly_negative(columns.time) {
        "the ids would be row numbers and the times negative"
    } else {
        return Ok(());
    };
    let cause = format!("this looks like voltages or another signal, not spikes: {sign}");
    Err(Error::new(
        cause,
        "Give a file of spike times. If these are spikes, name their ids with --id-column",
    ))
}
