//! How earlier releases read a file, for the snapshots that they made on it.

use firstsight_base::preset::{Layout, ReadOptions, TimeUnit};
use firstsight_base::recording::{Clock, Format, Reading};

use super::values::names::{Name, NamedUnit};

/// The options that undo what `reading` adds to a plain table or a lone units table: trials,
/// counts, scaled units, all but one population, invalid times and further tables.
pub fn options(reading: &Reading, given: &ReadOptions) -> ReadOptions {
    let mut plain = ReadOptions {
        trial_column: Some("none".to_owned()),
        uncorrected: true,
        ..ReadOptions::default()
    };
    if reading.format == Format::Nwb {
        (plain.variable, plain.keep_noise) = (Some("units".to_owned()), true);
    }
    if reading.layout == Some(Layout::Table) {
        let name =
            |column: usize| Name::new(reading.columns.get(column).map_or("", String::as_str));
        let first = |is_it: &dyn Fn(&Name) -> bool| {
            reading.population_columns.iter().find(|&&it| is_it(&name(it)))
        };
        let population = first(&Name::is_population)
            .or(first(&|it| it.has("channel chan ch electrode tetrode shank probe column")));
        plain.population_column =
            Some(population.map_or("none".to_owned(), |column| (column + 1).to_string()));
        plain.layout = Some(Layout::Table);
        if let Some(name) = reading.time_column.map(name).filter(Name::is_scaled) {
            plain.time_unit = match name.bare_unit() {
                Some(NamedUnit::Known(Clock::Unit(unit))) => Some(unit),
                _ => Some(TimeUnit::S),
            };
        }
    }
    given.clone().over(plain)
}
