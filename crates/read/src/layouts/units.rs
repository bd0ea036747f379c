//! What a table says of the unit of its times.

use firstsight_base::error::{Result, excerpt};
use firstsight_base::recording::UnitChoice;

use super::content::Content;
use crate::containers::table::Table;
use crate::values::cell::typed_unit;
use crate::values::names::{Name, unit_in};

/// By the cells of a column, its name, or else the lines above the table.
pub fn stated(table: &Table, column: usize) -> Option<Result<UnitChoice>> {
    typed(table, column)
        .map(Ok)
        .or_else(|| named(table, column))
        .or_else(|| in_heading(table).map(Ok))
}

fn typed(table: &Table, column: usize) -> Option<UnitChoice> {
    let cell = table.head.iter().map(|row| row.cell(column)).find(|cell| !cell.is_empty())?;
    let clock = typed_unit(cell)?;
    Some(UnitChoice::stated(clock, format!("The times, such as `{}`, say {clock}.", excerpt(cell))))
}

fn named(table: &Table, column: usize) -> Option<Result<UnitChoice>> {
    let mut choice = unit_in(table.heading_of(column), "The column's name")?;
    // Times that are not whole may be in the plain unit, and the number be their resolution.
    let is_doubtful =
        table.names.get(column)?.is_scaled() && Content::of(table, column) == Content::Fractions;
    choice.iter_mut().for_each(|choice| choice.is_assumed = is_doubtful);
    Some(choice)
}

/// The unit in a title or comment that says nothing else, such as `# spike times in ms`.
pub fn in_heading(table: &Table) -> Option<UnitChoice> {
    table.comments.iter().chain(&table.titles).find_map(|text| {
        let clock = Name::new(text).stated_clock()?;
        Some(UnitChoice::stated(clock, format!("The line `{}` says {clock}.", excerpt(text))))
    })
}
