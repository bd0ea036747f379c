//! A row for each spike: plain tables, NEST, PyNN, Auryn and SONATA text.

use super::clock::{Clock, UnitChoice};
use super::columns::{self, Columns, Content, values};
use super::heading::counts_up;
use super::names::{Name, NamedUnit};
use super::number::{TimeCells, is_number};
use super::table::Table;
use super::{Format, Import};
use crate::error::{Error, Result, excerpt};
use crate::preset::Separator;
use crate::time::MAX_NS;

/// Fewer rows can be regular by chance.
const MIN_SIGNAL_ROWS: usize = 20;

pub fn read(table: &mut Table, format: Format, import: &mut Import<'_>) -> Result<()> {
    let columns = columns::choose(table, format, import)?;
    if import.options.id_column.is_none() {
        refuse_signals(table, format, &columns)?;
    }
    if import.options.separator.is_none() {
        refuse_mixed_separators(table, columns.id)?;
    }
    import.spikes.ids.have_fractions |= Content::of(table, columns.id) == Content::Fractions;
    let clock = import.choose_clock(unit_of(table, format, &columns))?;
    let (mut times, spikes) = (TimeCells::default(), &mut import.spikes);
    table.for_each_row(|cells| {
        let mut time_ns = clock.decimal_ns(times.parse(cells.get(columns.time))?)?;
        if let Some(offset) = columns.offset {
            let offset_ns = Clock::MILLISECONDS.decimal_ns(times.parse(cells.get(offset))?)?;
            time_ns = (time_ns - offset_ns).clamp(1 - MAX_NS, MAX_NS - 1);
        }
        let population = columns.population.map_or("", |column| cells.get(column));
        let neuron = spikes.ids.of_text(population, cells.get(columns.id))?;
        spikes.push(time_ns, neuron)
    })?;
    times.doubt().into_iter().for_each(|doubt| import.warn(doubt));
    if let Some(line) = table.row_in_comment {
        import.warn(format!(
            "Line {line} is left out as a comment, with any like it. \
             If it is a spike, put its first cell in quotes."
        ));
    }
    if !columns.is_id_sure && is_sampled(table, columns.time) {
        import.warn(
            "The rows are evenly spaced in time, as the samples of a signal or of counts are. \
             If they are spikes, --id-column says so.",
        );
    }
    let is_stated = |column| table.names().get(column).is_some_and(Name::is_population);
    if let Some(column) = columns.population.filter(|&column| !is_stated(column))
        && import.options.population_column.is_none()
        && import.spikes.ids.overlap()
    {
        import.warn(format!(
            "The same id under another `{}` is taken as another neuron. \
             --population-column none joins them.",
            table.title(column)
        ));
    }
    Ok(())
}

fn unit_of(table: &Table, format: Format, columns: &Columns) -> Result<UnitChoice> {
    const NEST_STEPS_HZ: f64 = 10_000.0;
    let by_format = |clock: Clock| {
        Ok(UnitChoice::stated(
            clock,
            format!("{} files have their times in {clock}.", format.name()),
        ))
    };
    if columns.offset.is_some() {
        let reason = "The times are NEST steps, whose length the file does not state; \
                      NEST's default of 0.1 ms is taken.";
        return Ok(UnitChoice::assumed(Clock::Ticks { rate_hz: NEST_STEPS_HZ }, reason));
    }
    let stated = named_unit(table, columns.time).or_else(|| unit_in_heading(table).map(Ok));
    stated.unwrap_or_else(|| match format {
        Format::Nest2 if Content::of(table, columns.time) == Content::Integers => {
            let reason = "NEST 2 writes whole numbers when it counts steps, \
                          but the times are taken as milliseconds.";
            Ok(UnitChoice::assumed(Clock::MILLISECONDS, reason))
        }
        Format::Nest2 | Format::PyNn | Format::SonataText => by_format(Clock::MILLISECONDS),
        Format::Auryn => by_format(Clock::SECONDS),
        _ => Ok(UnitChoice::unstated()),
    })
}

/// The unit in a column's name, if it has one.
pub fn named_unit(table: &Table, column: usize) -> Option<Result<UnitChoice>> {
    let title = table.title(column);
    Some(match table.names().get(column)?.unit()? {
        NamedUnit::Known(clock) => {
            Ok(UnitChoice::stated(clock, format!("The column's name, `{title}`, says {clock}.")))
        }
        NamedUnit::Ticks => Err(Error::new(
            format_args!(
                "`{title}` counts samples, frames or steps, and the file does not give their rate"
            ),
            "Give the number per second with --sample-rate",
        )),
    })
}

/// The unit in a title or comment that says nothing else, such as `# spike times in ms`.
pub fn unit_in_heading(table: &Table) -> Option<UnitChoice> {
    table.comments.iter().chain(&table.titles).find_map(|text| {
        let clock = Name::new(text).stated_clock()?;
        Some(UnitChoice::stated(clock, format!("The line `{}` says {clock}.", excerpt(text))))
    })
}

/// A spreadsheet that adds a column to a file of spaces joins it to the last cell: `0.5 7,good`.
fn refuse_mixed_separators(table: &Table, id: usize) -> Result<()> {
    let is_joined = |cell: &str| {
        !is_number(cell) && cell.split_once([',', ';']).is_some_and(|(first, _)| is_number(first))
    };
    match table.head.iter().find(|row| is_joined(row.cell(id))) {
        Some(row) if table.separator == Separator::Spaces => {
            let cause = format!("`{}` has a second kind of separator", excerpt(row.cell(id)));
            let fix = "Use one separator, or give --separator spaces if this is a neuron's id";
            Err(Error::new(cause, fix).at_line(&table.path, row.line))
        }
        _ => Ok(()),
    }
}

/// Refuses a sampled signal that has the shape of a spike table.
fn refuse_signals(table: &Table, format: Format, columns: &Columns) -> Result<()> {
    let is_long = table.head.len() >= MIN_SIGNAL_ROWS;
    let mostly_negative =
        |column| values(table, column).filter(|&value| value < 0.0).count() * 4 > table.head.len();
    let is_measured = |column: usize| {
        ![Some(columns.time), Some(columns.id), columns.offset].contains(&Some(column))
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
    } else if (format == Format::Nest3 || (is_long && is_on_a_grid(table, columns)))
        && (0..table.width.min(50)).any(is_measured)
    {
        "each row holds a measured value beside its time and id"
    } else if columns.is_id_sure {
        return Ok(());
    } else if Content::of(table, columns.id) == Content::Fractions {
        "the ids would be fractions"
    } else if is_sampled(table, columns.time) && mostly_negative(columns.id) {
        "the times are evenly spaced and the ids would be negative"
    } else if is_long && counts_up(&table.head, columns.id) && mostly_negative(columns.time) {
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

/// Whether the first row's neuron appears at a fixed interval, as a sampled one does.
fn is_on_a_grid(table: &Table, columns: &Columns) -> bool {
    let first = table.head.first().map(|row| row.cell(columns.id));
    let rows = table.head.iter().zip(values(table, columns.time));
    let own = rows.filter(|(row, _)| Some(row.cell(columns.id)) == first).map(|(_, time)| time);
    let times: Vec<f64> = own.collect();
    let mut all: Vec<f64> = values(table, columns.time).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    // A neuron may fire like a clock, but then the others fire in between.
    times.len() >= 4 && times.len() == all.len() && is_evenly_spaced(&times)
}

fn is_sampled(table: &Table, time: usize) -> bool {
    let times: Vec<f64> = values(table, time).collect();
    times.len() >= MIN_SIGNAL_ROWS && is_evenly_spaced(&times)
}

fn is_evenly_spaced(values: &[f64]) -> bool {
    let &[first, second, ..] = values else { return false };
    let step = second - first;
    step > 0.0 && values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < step / 20.0)
}
