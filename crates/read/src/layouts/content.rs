//! What the first rows of a table hold.

use firstsight_base::error::{Error, Result, excerpt};

use crate::containers::heading::counts_up;
use crate::containers::table::Table;
use crate::values::cell::{figure, is_list, is_padding};
use crate::values::number::Decimal;

/// Fewer rows can be regular by chance.
pub const MIN_SIGNAL_ROWS: usize = 20;

/// What the first rows of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Empty,
    Words,
    /// Several numbers in a cell.
    Lists,
    Integers,
    /// Whole numbers with a decimal mark, such as `3.0`.
    WholeDecimals,
    Fractions,
}

impl Content {
    pub fn of(table: &Table, column: usize) -> Self {
        let cells =
            || table.head.iter().map(|row| row.cell(column)).filter(|cell| !is_padding(cell));
        let numbers: Vec<Decimal> = cells().filter_map(figure).collect();
        if cells().next().is_none() {
            Self::Empty
        } else if (cells().count() - numbers.len()) * 4 > numbers.len()
            && cells().all(|cell| figure(cell).is_some() || is_list(cell))
        {
            Self::Lists
        } else if numbers.len() * 2 < cells().count() {
            Self::Words
        } else if numbers.iter().any(|number| !number.is_whole()) {
            Self::Fractions
        } else if numbers.iter().any(|number| number.mark.is_some()) {
            Self::WholeDecimals
        } else {
            Self::Integers
        }
    }

    pub fn is_numbers(self) -> bool {
        !matches!(self, Self::Empty | Self::Words | Self::Lists)
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Integers | Self::WholeDecimals)
    }
}

/// The numbers in the first rows of a column.
pub fn values(table: &Table, column: usize) -> impl Iterator<Item = f64> {
    table.head.iter().filter_map(move |row| figure(row.cell(column))).map(Decimal::to_f64)
}

/// Whether a column holds small counts, as far as can be seen.
pub fn holds_counts(table: &Table, column: usize) -> bool {
    const MOST_IN_A_BIN: f64 = 200.0;
    let content = Content::of(table, column);
    content.is_whole() && values(table, column).all(|count| (0.0..=MOST_IN_A_BIN).contains(&count))
}

/// Whether the first column only labels the rows, as the index of pandas or R does.
pub fn has_index(table: &Table) -> bool {
    counts_up(&table.head, 0) || table.names.first().is_some_and(|name| name.is_index())
}

/// The column that the user names, by its name or its number from 1.
pub fn find(table: &Table, choice: &str, flag: &str) -> Result<usize> {
    let wanted = choice.trim().to_lowercase();
    let by_number = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let by_name = || table.header.iter().flatten().position(|name| name.to_lowercase() == wanted);
    by_number.filter(|&column| column < table.width).or_else(by_name).ok_or_else(|| {
        let titles: Vec<String> =
            (0..table.width.min(20)).map(|column| table.title(column)).collect();
        let cause = format!("there is no column `{}` among {}", excerpt(choice), titles.join(", "));
        Error::new(cause, format_args!("Give {flag} a name, or a number from 1 to {}", table.width))
    })
}

/// The same for a list of columns, or `none`.
pub fn find_all(table: &Table, choice: &str, flag: &str) -> Result<Vec<usize>> {
    if choice.eq_ignore_ascii_case("none") {
        return Ok(Vec::new());
    }
    let each = |_| choice.split(',').map(|choice| find(table, choice, flag)).collect();
    find(table, choice, flag).map(|column| vec![column]).or_else(each)
}

/// Whether the first row's neuron appears at a fixed interval, as a sampled one does.
pub fn is_on_a_grid(table: &Table, time: usize, id: usize) -> bool {
    let first = table.head.first().map(|row| row.cell(id));
    let rows = table.head.iter().zip(values(table, time));
    let own = rows.filter(|(row, _)| Some(row.cell(id)) == first).map(|(_, time)| time);
    let times: Vec<f64> = own.collect();
    let mut all: Vec<f64> = values(table, time).collect();
    all.sort_by(f64::total_cmp);
    all.dedup();
    // A neuron may fire like a clock, but then the others fire in between.
    times.len() >= 4 && times.len() == all.len() && is_evenly_spaced(&times)
}

/// Whether nearly all steps are alike, though times be rounded and start again in each trial.
pub fn has_steady_step(values: &[f64]) -> bool {
    let mut steps: Vec<f64> =
        values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step >= 0.0).collect();
    steps.sort_by(f64::total_cmp);
    let Some(&usual) = steps.get(steps.len() / 2) else { return false };
    let alike = steps.iter().filter(|&&step| (step - usual).abs() < 0.4 * usual).count();
    alike * 10 >= steps.len() * 9 && steps.len() * 2 >= values.len()
}

pub fn is_sampled(table: &Table, time: usize) -> bool {
    let times: Vec<f64> = values(table, time).collect();
    times.len() >= MIN_SIGNAL_ROWS && is_evenly_spaced(&times)
}

pub fn is_evenly_spaced(values: &[f64]) -> bool {
    let &[first, second, ..] = values else { return false };
    let step = second - first;
    step > 0.0 && values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < step / 20.0)
}
