//! In the text of a stream, a line with only a time says that nothing earlier is still to come.

use firstsight_base::error::{Error, Result};

use super::detect::is_spike_header;
use crate::containers::heading::Row;
use crate::containers::table::Table;
use crate::gather::import::Import;
use crate::values::cell::{Cell, figure};

/// Takes them out of the first rows, where they would pass for ragged trains.
pub fn leave_out_of_head(table: &mut Table) {
    let is_mark = |row: &Row| row.cells.len() == 1 && figure(row.cell(0)).is_some();
    let is_pair =
        |row: &Row| row.cells.len() == 2 && figure(row.cell(1)).is_none_or(|id| id.is_whole());
    let (mut mark, mut marks, mut early) = (f64::MIN, 0, 0);
    for row in &table.head {
        let time = figure(row.cell(0)).map_or(f64::MIN, |it| it.to_f64());
        early += usize::from(time < mark);
        if is_mark(row) {
            (mark, marks) = (time, marks + 1);
        }
    }
    let rows = &table.head;
    let is_stream = table.separator().is_some()
        && (1..rows.len()).contains(&marks)
        && early * 20 <= rows.len()
        && match table.header {
            Some(_) => is_spike_header(&table.names),
            // The shorter of two columns of times ends once.
            None => {
                rows.iter().all(|row| is_mark(row) || is_pair(row))
                    && (marks == 1 || !rows.is_sorted_by_key(is_mark))
            }
        };
    if is_stream {
        table.head.retain(|row| !is_mark(row));
        table.width = table.width.max(2);
    }
}

/// A single one is likelier a damaged row, unless it closes a stream.
pub fn judge(table: &Table, import: &mut Import) -> Result<()> {
    const LEAST_SPIKES: usize = 20;
    let Some(marks) = table.marks.as_ref().filter(|it| it.count > 0) else { return Ok(()) };
    let (spikes, line) = (&import.spikes.kept, marks.first_line);
    let closes = marks.is_last
        && spikes.len() >= LEAST_SPIKES
        && import
            .times
            .ns(Cell::Text(&marks.first))
            .is_ok_and(|mark_ns| spikes.iter().all(|it| it.time_ns <= mark_ns));
    if marks.count == 1 && !closes {
        let error = Error::new("the neuron's id is missing", "Fill it in, or remove the row");
        return Err(error.at_line(&table.path, line));
    }
    import.warn(format!(
        "Lines with only a time are no spikes, and are left out: {}, from line {line} on.",
        marks.count
    ));
    Ok(())
}
