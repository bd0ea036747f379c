//! Which layout a table has, by its header and its first rows.

use std::collections::HashSet;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Layout, ReadOptions};

use super::binned::{is_activity, is_binned};
use super::content::{Content, values};
use super::trains::{has_row_ids, numbers_in, rises, train_columns, unpadded};
use crate::containers::heading::commonest;
use crate::containers::table::Table;
use crate::values::names::{Name, family_of};
use crate::values::number::is_number;

/// A table's rows are seldom this wide and ascending too.
const LONG_TRAIN: usize = 4;

pub fn is_spike_header(names: &[Name]) -> bool {
    let is_time = |name: &Name| name.time_rank() > 0;
    let is_other = |name: &Name| !is_time(name) && (name.id_rank() > 0 || name.is_voltage());
    // `Unit,ms` is a row of details above the header.
    let is_detail =
        matches!(names, [key, value] if key.has_only("unit units") && value.is_only_unit());
    names.iter().any(is_time) && names.iter().any(is_other) && !is_detail
}

pub fn layout_of(table: &Table, options: &ReadOptions) -> Result<Layout> {
    if table.names.iter().any(Name::is_voltage) {
        return Ok(Layout::Table);
    }
    if options.activity_above.is_some() || is_binned(table, options) {
        return Ok(Layout::Binned);
    }
    if is_parallel(table) {
        return Ok(Layout::Parallel);
    }
    if options.time_column.is_some() {
        return Ok(Layout::Table);
    }
    let is_numbered = table.header.iter().flatten().skip(1).all(|name| is_number(name));
    match (rows_are_trains(table), columns_are_trains(table)) {
        (true, true) if table.header.is_some() && is_numbered => Err(Error::new(
            "the times rise both along the rows and down the columns",
            "Give --layout trains if each row is a neuron, or --layout columns",
        )),
        (true, true) if table.header.is_none() && rows_rise(table) => Ok(Layout::Trains),
        (_, true) => Ok(Layout::Columns),
        (true, false) => Ok(Layout::Trains),
        (false, false) if is_activity(table, options) => Ok(Layout::Binned),
        (false, false) => Ok(Layout::Table),
    }
}

/// A few long rows: one of times, and others of ids or trials, which repeat.
fn is_parallel(table: &Table) -> bool {
    const LEAST_LENGTH: usize = 8;
    let rows: Vec<Vec<f64>> = table.head.iter().take(5).map(|row| numbers_in(row, 0)).collect();
    let is_ids = |row: &&Vec<f64>| {
        let different: HashSet<u64> = row.iter().map(|id| id.to_bits()).collect();
        row.iter().all(|id| id.fract() == 0.0)
            && !rises(&unpadded(row.to_vec()))
            && different.len() < row.len()
    };
    table.is_short
        && (2..=4).contains(&rows.len())
        && rows.iter().all(|row| row.len() >= LEAST_LENGTH)
        && rows.iter().filter(is_ids).count() + 1 == rows.len()
}

fn columns_are_trains(table: &Table) -> bool {
    const LOOKED_AT: usize = 200;
    let columns = train_columns(table);
    let names = || columns.iter().filter_map(|&column| table.names.get(column));
    let is_time = |name: &Name| name.time_rank() > 0;
    if table.head.len() <= 2 || (names().any(is_time) && !names().all(is_time)) {
        return false;
    }
    let filled =
        columns.iter().take(LOOKED_AT).filter(|&&it| Content::of(table, it) != Content::Empty);
    let (contents, trains): (Vec<_>, Vec<_>) =
        filled.map(|&it| (Content::of(table, it), unpadded(values(table, it).collect()))).unzip();
    let are_ragged = trains.iter().any(|train| train.len() != trains[0].len());
    let are_fractions = contents.iter().all(|&content| content == Content::Fractions);
    let is_enough = match trains.len() {
        0 | 1 => false,
        2 => are_ragged || (are_fractions && table.header.is_some()),
        _ => are_ragged || are_fractions || table.head.len() > LONG_TRAIN,
    };
    is_enough
        && contents.iter().all(|it| it.is_numbers())
        && trains.iter().all(|train| rises(train))
}

fn row_trains(table: &Table) -> Vec<Vec<f64>> {
    let first = usize::from(has_row_ids(table));
    table.head.iter().map(|row| numbers_in(row, first)).collect()
}

fn rows_rise(table: &Table) -> bool {
    let trains = row_trains(table);
    let is_wide = table.width >= LONG_TRAIN;
    let rising = trains
        .iter()
        .filter(|&train| rises(&if is_wide { unpadded(train.clone()) } else { train.clone() }));
    rising.count() * 10 >= trains.len() * 9
}

fn rows_are_trains(table: &Table) -> bool {
    let trains = row_trains(table);
    let count = |is_it: &dyn Fn(&[f64]) -> bool| trains.iter().filter(|train| is_it(train)).count();
    let usual_length = commonest(trains.iter().map(Vec::len));
    let are_ragged = count(&|train| train.len() == usual_length) * 2 <= trains.len();
    let are_long = count(&|train| train.len() >= LONG_TRAIN) * 3 >= trains.len();
    let Some(header) = &table.header else {
        return (are_long && (rows_rise(table) || are_ragged))
            || (are_ragged && rows_rise(table) && trains.len() > 2);
    };
    // The header numbers the spikes, or names only the first of them.
    let families: HashSet<_> = header.iter().skip(1).map(|name| family_of(name)).collect();
    let is_numbered = header.len() > LONG_TRAIN && families.len() == 1 && !families.contains(&None);
    let is_outrun = table.head.iter().filter(|row| row.cells.len() > header.len() + 1).count() * 2
        > trains.len();
    (is_numbered || is_outrun) && are_long && rows_rise(table)
}
