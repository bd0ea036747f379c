//! A train of times for each neuron, along a line or down a column.

use std::collections::HashSet;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::{Format, UnitChoice};

use super::content::{Content, has_index};
use super::units;
use crate::containers::heading::{Row, counts_up};
use crate::containers::table::Table;
use crate::gather::import::Import;
use crate::values::cell::{Cell, figure, is_bracketed, is_padding};
use crate::values::names::{Name, NamedUnit};
use crate::values::number::Decimal;

pub fn numbers_in(row: &Row, first: usize) -> Vec<f64> {
    row.cells.iter().skip(first).filter_map(|cell| figure(cell)).map(Decimal::to_f64).collect()
}

/// Without the zeros or the -1s that fill it up.
pub fn unpadded(mut train: Vec<f64>) -> Vec<f64> {
    while train.pop_if(|last| *last == 0.0 || *last == -1.0).is_some() {}
    train.drain(..train.iter().take_while(|&&time| time == 0.0).count().saturating_sub(1));
    train
}

/// Two spikes may share a time now and then.
pub fn rises(train: &[f64]) -> bool {
    let level = train.windows(2).filter(|pair| pair[0] == pair[1]).count();
    train.is_sorted() && level * 10 <= train.len()
}

/// Whether each line starts with its neuron's id.
pub fn has_row_ids(table: &Table) -> bool {
    let rows = &table.head;
    if let Some(name) = table.names.first() {
        return name.is_index() || name.id_rank() > 0 || Content::of(table, 0) == Content::Words;
    }
    let is_word = |row: &Row| {
        !is_padding(row.cell(0)) && figure(row.cell(0)).is_none() && !is_bracketed(row.cell(0))
    };
    let are_distinct =
        rows.iter().map(|row| row.cell(0)).collect::<HashSet<_>>().len() == rows.len();
    let starts_apart = || {
        let seconds = rows.iter().filter_map(|row| figure(row.cell(1)));
        let falls =
            |row: &Row| matches!(numbers_in(row, 0)[..], [first, second, _, ..] if first > second);
        seconds.filter(|time| !time.is_whole()).count() * 2 > rows.len() || rows.iter().any(falls)
    };
    rows.iter().all(is_word)
        || (rows.len() > 2
            && are_distinct
            && Content::of(table, 0).is_whole()
            && (counts_up(rows, 0) || starts_apart()))
}

/// NeuroExplorer exports intervals as `NAME_From` and `NAME_To`, and events beside the neurons.
pub fn is_not_a_neuron(name: &str) -> bool {
    let words = Name::new(name.trim_end_matches(|c: char| c.is_ascii_digit()));
    [" from", " to", "_from", "_to"].iter().any(|end| name.to_lowercase().ends_with(end))
        || words.has_only("all file allfile start stop event evt kbd keyboard strobed")
}

fn is_a_sweeps_end(name: &str) -> bool {
    let words = Name::new(&name.replace(|c: char| c.is_ascii_digit(), " "));
    words.has("start starts stop stops end ends sweepstart sweepstop")
        && words
            .has_only("sweep sweeps trial start starts stop stops end ends sweepstart sweepstop")
}

/// The columns that are no index, interval or event.
pub fn train_columns(table: &Table) -> Vec<usize> {
    let widest = table.head.iter().map(|row| row.cells.len()).fold(table.width, usize::max);
    let width = if table.header.is_some() || table.is_arrays { table.width } else { widest };
    let is_index = width > 2 && has_index(table) && Content::of(table, 0).is_whole();
    let all = usize::from(is_index)..width;
    let neurons: Vec<usize> =
        all.clone().filter(|&it| !is_not_a_neuron(table.heading_of(it))).collect();
    if neurons.is_empty() { all.collect() } else { neurons }
}

/// Tells a spike at 0 from the zeros that fill up a short train.
#[derive(Clone, Copy, Default)]
struct Zeros {
    waiting: u64,
    follow_a_spike: bool,
}

impl Zeros {
    #[inline]
    fn add(&mut self, time: Cell<'_>, neuron: u32, import: &mut Import) -> Result<u64> {
        let time_ns = import.times.ns(time)?;
        if time_ns == 0 {
            self.waiting += 1;
            return Ok(0);
        }
        let padding = self.settle(neuron, import)?;
        self.follow_a_spike = time_ns > 0;
        import.spikes.push(time_ns, neuron).map(|()| padding)
    }

    /// Gives how many were padding.
    #[inline]
    fn settle(&mut self, neuron: u32, import: &mut Import) -> Result<u64> {
        match std::mem::take(&mut self.waiting) {
            1 if !self.follow_a_spike => import.spikes.push(0, neuron).map(|()| 0),
            padding => Ok(padding),
        }
    }
}

fn unnamed_unit(table: &Table, column: usize, import: &Import) -> Result<UnitChoice> {
    let are_whole = Content::of(table, column).is_whole();
    units::in_heading(table).map_or_else(|| import.unnamed_unit(are_whole), Ok)
}

/// Unnamed neurons are numbered in order, and an empty line is a silent one.
pub fn read_lines(table: &mut Table, import: &mut Import) -> Result<()> {
    let has_ids = match import.options.id_column.as_deref() {
        None => has_row_ids(table),
        Some(choice) if choice.eq_ignore_ascii_case("none") => false,
        Some(choice) if choice == "1" || choice.eq_ignore_ascii_case(table.heading_of(0)) => true,
        Some(_) => {
            return Err(Error::new(
                "only a line's first cell can be its id",
                "Give --id-column 1 or none",
            ));
        }
    };
    let firsts: Vec<f64> =
        table.head.iter().filter_map(|row| numbers_in(row, 0).first().copied()).collect();
    if import.options.id_column.is_none()
        && table.header.is_none()
        && Content::of(table, 0).is_whole()
    {
        if has_ids {
            import.warn("The first number on each line is taken as its neuron's id. If it is a spike, give --id-column none.");
        } else if firsts.len() > 4 && rises(&firsts) {
            import.warn("The first number on each line is taken as a spike. If it is the neuron's id, give --id-column 1.");
        }
    }
    import.reading.id_column = has_ids.then_some(0);
    let first = usize::from(has_ids);
    import.choose_clock(
        units::stated(table, first).unwrap_or_else(|| unnamed_unit(table, first, import)),
    )?;
    let (mut lines, mut is_below_title, mut padding) =
        (import.first_number, table.last_heading_line > 0, 0);
    table.for_each_line(|line| {
        is_below_title &= line.count() == 0;
        let number = Cell::counting(lines);
        lines += usize::from(!is_below_title);
        // A list without quotes is split at its commas.
        let bare = |cell| match cell {
            Cell::Text(text) => Cell::Text(text.trim_matches(['[', ']'])),
            number => number,
        };
        let mut train =
            line.iter().skip(first).map(bare).filter(|cell| !cell.is_padding()).peekable();
        if train.peek().is_none() {
            return Ok(());
        }
        let neuron = import.spikes.ids.of(match line.get(0) {
            _ if !has_ids => number,
            Cell::Text(id) => Cell::Text(id.trim_end_matches(':')),
            id => id,
        })?;
        let mut zeros = Zeros::default();
        train.try_for_each(|cell| zeros.add(cell, neuron, import).map(|more| padding += more))?;
        zeros.settle(neuron, import).map(|more| padding += more)
    })?;
    import.zeros += padding;
    Ok(())
}

/// The header names the neurons. With none, they are numbered in order.
pub fn read_columns(table: &mut Table, import: &mut Import) -> Result<()> {
    let is_sweep = |name: &str| !import.options.uncorrected && is_a_sweeps_end(name);
    let mut columns = train_columns(table);
    columns.retain(|&it| !is_sweep(table.heading_of(it)));
    let Some(&first) = columns.first() else { return Ok(()) };
    if table.header.is_none() {
        table.width = columns[columns.len() - 1] + 1;
    }
    let others: Vec<&str> = table
        .header
        .iter()
        .flatten()
        .map(String::as_str)
        .filter(|it| is_not_a_neuron(it) || is_sweep(it))
        .collect();
    if !others.is_empty() && others.len() < table.width {
        import.reading.format = Format::NeuroExplorer;
        import.warn(format!(
            "The columns of intervals and events are left out: {}.",
            excerpt(&others.join(", "))
        ));
    } else if import.options.layout.is_none() {
        import.warn(
            "Each column is taken as one neuron's spike times. If that is wrong, give --layout.",
        );
    }
    let names = || columns.iter().filter_map(|&column| table.names.get(column));
    let shared = |unit: fn(&Name) -> Option<NamedUnit>| {
        names().next().map(unit).filter(|&first| names().all(|name| unit(name) == first))
    };
    import.choose_clock(match (shared(Name::unit), shared(Name::bare_unit)) {
        // The number before the unit is the neuron's, as in `cell_3_ms`.
        (None, Some(Some(NamedUnit::Known(clock)))) => {
            Ok(UnitChoice::stated(clock, format!("The columns' names say {clock}.")))
        }
        (None, _) if table.header.is_some() => unnamed_unit(table, first, import),
        _ => units::stated(table, first).unwrap_or_else(|| unnamed_unit(table, first, import)),
    })?;
    let mut trains = Vec::new();
    for &column in &columns {
        let number = Cell::counting(column - first + import.first_number);
        let neuron = import
            .spikes
            .ids
            .of(table.header.as_ref().map_or(number, |it| Cell::Text(&it[column])))?;
        if trains.last().is_some_and(|&(_, last, _)| neuron <= last)
            && import.spikes.trials.count() == 0
        {
            let cause = format!("two columns are named `{}`", table.title(column));
            return Err(Error::new(cause, "Give each neuron its own name"));
        }
        trains.push((column, neuron, Zeros::default()));
    }
    let mut padding = 0;
    table.for_each_row(false, |line| {
        for (column, neuron, zeros) in trains.iter_mut().take_while(|train| train.0 < line.count())
        {
            let cell = line.get(*column);
            if !cell.is_padding() {
                padding += zeros.add(cell, *neuron, import)?;
            }
        }
        Ok(())
    })?;
    for (_, neuron, zeros) in &mut trains {
        padding += zeros.settle(*neuron, import)?;
    }
    import.zeros += padding;
    Ok(())
}
