//! A train of times for each neuron, along a line or down a column.

use super::Import;
use super::clock::UnitChoice;
use super::columns::{Content, values};
use super::heading::{Row, commonest, counts_up};
use super::names::Name;
use super::number::{Decimal, TimeCells, is_number};
use super::spike_table::{named_unit, unit_in_heading};
use super::table::Table;
use crate::error::{Error, Result};
use crate::preset::Layout;

/// A table's rows are seldom this wide and ascending too.
const LONG_TRAIN: usize = 4;

pub fn layout_of(table: &Table) -> Layout {
    let names = table.names();
    let is_time = |name: &Name| name.time_rank() > 0;
    let is_train = |column| {
        values(table, column).is_sorted_by(|a, b| a < b)
            && Content::of(table, column) == Content::Fractions
    };
    let is_table_header = names.iter().any(Name::is_voltage)
        || (names.iter().any(is_time) && !names.iter().all(is_time));
    if is_table_header {
        Layout::Table
    } else if names.len() > 1 && table.head.len() > 2 && (0..names.len()).all(is_train) {
        Layout::Columns
    } else if names.is_empty() && are_trains(table) {
        Layout::Trains
    } else {
        Layout::Table
    }
}

fn are_trains(table: &Table) -> bool {
    let first = usize::from(has_names(table));
    let times = |row: &Row| -> Vec<f64> {
        row.cells
            .iter()
            .skip(first)
            .filter_map(|cell| Decimal::parse(cell))
            .map(Decimal::to_f64)
            .collect()
    };
    let trains: Vec<Vec<f64>> = table.head.iter().map(times).collect();
    let count = |is_it: &dyn Fn(&[f64]) -> bool| trains.iter().filter(|train| is_it(train)).count();
    let usual_length = commonest(trains.iter().map(Vec::len));
    let are_ragged = count(&|train| train.len() == usual_length) * 2 <= trains.len();
    let are_long = count(&|train| train.len() >= LONG_TRAIN) * 3 >= trains.len();
    let ascend = count(&|train| train.is_sorted_by(|a, b| a < b)) * 10 >= trains.len() * 9;
    (are_long && (ascend || are_ragged)) || (are_ragged && ascend && trains.len() > 2)
}

/// Whether each line starts with its neuron's id: a word, or the line's own number.
fn has_names(table: &Table) -> bool {
    let is_word = |row: &Row| !is_padding(row.cell(0)) && !is_number(row.cell(0));
    table.head.iter().all(is_word) || (table.head.len() > 2 && counts_up(&table.head, 0))
}

/// Arrays fill up their short trains.
fn is_padding(cell: &str) -> bool {
    cell.is_empty() || cell.eq_ignore_ascii_case("nan") || cell == "NA"
}

fn unnamed_unit(table: &Table) -> UnitChoice {
    unit_in_heading(table).unwrap_or_else(UnitChoice::unstated)
}

/// Unnamed neurons count from 0, and an empty line is a silent one.
pub fn read_lines(table: &mut Table, import: &mut Import<'_>) -> Result<()> {
    let has_names = has_names(table);
    if has_names {
        import.reading.id_column = Some(0);
        if counts_up(&table.head, 0) {
            import
                .warn("The first number on each line counts the lines, so it is taken as the id.");
        }
    }
    let clock = import.choose_clock(Ok(unnamed_unit(table)))?;
    let (mut times, spikes) = (TimeCells::default(), &mut import.spikes);
    let (mut lines, mut is_below_title) = (0_usize, table.last_heading_line > 0);
    table.for_each_line(|cells| {
        is_below_title &= cells.count() == 0;
        let number = lines;
        lines += usize::from(!is_below_title);
        let mut train =
            cells.iter().skip(has_names.into()).filter(|cell| !is_padding(cell)).peekable();
        if train.peek().is_none() {
            return Ok(());
        }
        let id = if has_names { cells.get(0).trim_end_matches(':') } else { &number.to_string() };
        let neuron = spikes.ids.of_text("", id)?;
        train.try_for_each(|cell| spikes.push(clock.decimal_ns(times.parse(cell)?)?, neuron))
    })?;
    times.doubt().into_iter().for_each(|doubt| import.warn(doubt));
    Ok(())
}

/// The header names the neurons. With none, they count from 0.
pub fn read_columns(table: &mut Table, import: &mut Import<'_>) -> Result<()> {
    if import.options.layout.is_none() {
        import.warn(
            "Each column is taken as one neuron's spike times. If that is wrong, give --layout.",
        );
    }
    let units: Vec<_> = table.names().iter().map(Name::unit).collect();
    let shared = named_unit(table, 0).filter(|_| units.iter().all(|unit| *unit == units[0]));
    let clock = import.choose_clock(shared.unwrap_or_else(|| Ok(unnamed_unit(table))))?;
    if table.header.is_none() {
        table.width = table.head.iter().map(|row| row.cells.len()).fold(0, usize::max);
    }
    let (mut times, spikes) = (TimeCells::default(), &mut import.spikes);
    let mut neurons = Vec::new();
    for column in 0..table.width {
        let name = table.header.as_ref().map(|header| header[column].clone());
        let neuron = spikes.ids.of_text("", &name.unwrap_or_else(|| column.to_string()))?;
        if (neuron as usize) < neurons.len() {
            let cause = format!("two columns are named `{}`", table.title(column));
            return Err(Error::new(cause, "Give each neuron its own name"));
        }
        neurons.push(neuron);
    }
    table.for_each_row(|cells| {
        let mut filled = cells.iter().zip(&neurons).filter(|(cell, _)| !is_padding(cell));
        filled.try_for_each(|(cell, &neuron)| {
            spikes.push(clock.decimal_ns(times.parse(cell)?)?, neuron)
        })
    })?;
    times.doubt().into_iter().for_each(|doubt| import.warn(doubt));
    Ok(())
}
