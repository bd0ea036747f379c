//! Which columns of a table hold the times, the ids and the populations.

use std::collections::HashSet;

use super::heading::counts_up;
use super::names::Name;
use super::number::Decimal;
use super::table::Table;
use super::{Format, Import};
use crate::error::{Error, Result, excerpt};

const NAME_THEM: &str = "Give a table of spike times and neuron ids, \
                         or choose its columns with --time-column and --id-column";

pub struct Columns {
    pub time: usize,
    pub id: usize,
    pub population: Option<usize>,
    /// NEST's milliseconds to take away from a time in steps.
    pub offset: Option<usize>,
    /// The user or the header says that the ids are ids.
    pub is_id_sure: bool,
}

/// What the first rows of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Empty,
    Words,
    Integers,
    /// Whole numbers with a decimal mark, such as `3.0`.
    WholeDecimals,
    Fractions,
}

impl Content {
    pub fn of(table: &Table, column: usize) -> Self {
        let cells =
            || table.head.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
        let numbers: Vec<Decimal> = cells().filter_map(Decimal::parse).collect();
        if cells().next().is_none() {
            Self::Empty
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
        !matches!(self, Self::Empty | Self::Words)
    }
}

/// The user's choice comes first, then the header's, then a guess from the contents.
pub fn choose(table: &Table, format: Format, import: &mut Import<'_>) -> Result<Columns> {
    let (options, names) = (import.options, table.names());
    let given =
        |choice: &Option<String>, flag| choice.as_deref().map(|c| find(table, c, flag)).transpose();
    let given_time = given(&options.time_column, "--time-column")?;
    let given_id = given(&options.id_column, "--id-column")?;
    let is_nest_steps = format == Format::Nest2
        && table.width == 3
        && [0, 1].iter().all(|&column| Content::of(table, column) == Content::Integers)
        && values(table, 2).all(|offset_ms| offset_ms >= 0.0);

    let time = given_time
        .or(is_nest_steps.then_some(1))
        .or_else(|| best_named(table, Name::time_rank, given_id, "--time-column", import));
    let id = given_id
        .or(is_nest_steps.then_some(0))
        .or_else(|| best_named(table, Name::id_rank, time, "--id-column", import));
    (import.reading.time_column, import.reading.id_column) = (time, id);
    if let Some(column) = names.iter().position(Name::is_voltage).filter(|_| given_id.is_none()) {
        let cause = format!(
            "the column `{}` shows that these are voltages, not spikes",
            table.title(column)
        );
        return Err(Error::new(cause, NAME_THEM));
    }
    let is_id_sure = given_id.is_some()
        || id.and_then(|id| names.get(id)).is_some_and(|name| name.id_rank() >= Name::SURE_ID_RANK);
    let (time, id, guessed_population) = match (time, id) {
        (Some(time), Some(id)) => (time, id, None),
        _ => guess(table, format, (time, id), import)?,
    };
    let is_free = |column: &usize| ![time, id].contains(column);
    let named =
        |is_it: fn(&Name) -> bool| (0..names.len()).filter(is_free).find(|&at| is_it(&names[at]));
    let population = match options.population_column.as_deref() {
        Some(choice) if choice.eq_ignore_ascii_case("none") => None,
        Some(choice) => Some(find(table, choice, "--population-column")?),
        None => named(Name::is_population).or(named(Name::is_site)).or(guessed_population),
    };
    let reading = &mut import.reading;
    (reading.time_column, reading.id_column, reading.population_column) =
        (Some(time), Some(id), population);
    if time == id || !population.iter().all(is_free) {
        return Err(Error::new(
            "one column is chosen for two purposes",
            "Choose a different column for each",
        ));
    }
    if let Some(trial) = named(|name| name.has("trial trials sweep")) {
        import.warn(format!(
            "The column `{}` is not used: all trials are put on one clock. \
             If each starts again at zero, add its start to its times first.",
            table.title(trial)
        ));
    }
    let offset = match names.get(time) {
        Some(name) if name.is("time step") => named(|name| name.is("time offset")),
        _ => (is_nest_steps && time == 1).then_some(2),
    };
    Ok(Columns { time, id, population, offset, is_id_sure })
}

fn find(table: &Table, choice: &str, flag: &str) -> Result<usize> {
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

fn best_named(
    table: &Table,
    rank: fn(&Name) -> u8,
    taken: Option<usize>,
    flag: &str,
    import: &mut Import<'_>,
) -> Option<usize> {
    let names = table.names();
    let ranks = || names.iter().map(rank).enumerate().filter(|&(column, _)| Some(column) != taken);
    let best = ranks().map(|(_, rank)| rank).max().filter(|&best| best > 0)?;
    let mut tied = ranks().filter(|&(_, rank)| rank == best).map(|(column, _)| column);
    let first = tied.next()?;
    if let Some(second) = tied.next() {
        let (first, second) = (table.title(first), table.title(second));
        import
            .warn(format!("The column `{first}` is used, and `{second}` is not. {flag} chooses."));
    }
    Some(first)
}

/// Fills in the time and the id from the contents, and finds a population if there are no names.
fn guess(
    table: &Table,
    format: Format,
    (time, id): (Option<usize>, Option<usize>),
    import: &mut Import<'_>,
) -> Result<(usize, usize, Option<usize>)> {
    const MAX_COLUMNS: usize = 50;
    let cannot_tell = |cause: &str| Err(Error::new(cause, NAME_THEM));
    if table.width > MAX_COLUMNS {
        return cannot_tell(
            "this is a matrix, such as one of counts or voltages, not a list of spikes",
        );
    }
    let content: Vec<Content> = (0..table.width).map(|column| Content::of(table, column)).collect();
    let is_row_number = |column| column == 0 && table.width > 2 && counts_up(&table.head, 0);
    let is_usable = |&column: &usize| {
        content[column] != Content::Empty
            && !is_row_number(column)
            && ![time, id].contains(&Some(column))
    };
    let free: Vec<usize> = (0..table.width).filter(is_usable).collect();
    let holding = |kinds: &[Content]| -> Vec<usize> {
        free.iter().copied().filter(|&column| kinds.contains(&content[column])).collect()
    };
    if free.len() + usize::from(time.or(id).is_some()) < 2 {
        let fix = "Give each row a time and a neuron's id. If each line is one neuron, give --layout trains";
        return Err(Error::new("there is only one column of data", fix));
    }
    let kinds = [Content::Fractions, Content::WholeDecimals, Content::Integers];
    let likely_times =
        kinds.iter().map(|&kind| holding(&[kind])).find(|columns| !columns.is_empty());
    let time = match (time, likely_times.as_deref()) {
        (Some(time), _) | (None, Some(&[time])) => time,
        (None, Some(&[first, second]))
            if free.len() == 2 && id.is_none() && content[first] != Content::Fractions =>
        {
            // Times usually repeat less than ids do, and reach further.
            let spread = |column| {
                let different: HashSet<&str> =
                    table.head.iter().map(|it| it.cell(column)).collect();
                let reach = values(table, column).fold(f64::MIN, f64::max)
                    - values(table, column).fold(f64::MAX, f64::min);
                (different.len(), reach)
            };
            let is_second = format == Format::Nest2
                || (format == Format::Table && spread(second) > spread(first));
            if is_second { second } else { first }
        }
        (None, None) => return cannot_tell("no column holds numbers that could be times"),
        (None, Some(&[first, ..])) if content[first] == Content::Fractions => {
            return cannot_tell(
                "several columns hold fractions, as in a file of voltages, so none is clearly the spike times",
            );
        }
        (None, Some(_)) => return cannot_tell("several columns could be the times"),
    };
    let others = |kinds: &[Content]| -> Vec<usize> {
        holding(kinds).into_iter().filter(|&column| column != time).collect()
    };
    let (whole, words) = (others(&kinds[1..]), others(&[Content::Words]));
    let (id, population) = match (id, &whole[..], &words[..]) {
        (Some(id), ..) | (None, &[id], []) | (None, [], &[id]) => (id, None),
        (None, &[id], &[population]) if table.header.is_none() => (id, Some(population)),
        (None, [], []) => {
            return cannot_tell(
                "beside the times there are only fractions, such as voltages, and no neuron ids",
            );
        }
        _ if values(table, time).all(|value| value < 0.0) => {
            return cannot_tell("the only column that could be times is negative, as voltages are");
        }
        _ => return cannot_tell("several columns could be the neuron ids"),
    };
    let has_whole_times = format == Format::Table && content[time] != Content::Fractions;
    if table.header.is_some() || free.len() > 2 || has_whole_times {
        import.warn(format!(
            "By their contents, `{}` is taken as the times and `{}` as the ids. \
             If that is wrong, give --time-column and --id-column.",
            table.title(time),
            table.title(id)
        ));
    }
    Ok((time, id, population))
}

/// The numbers in the first rows of a column.
pub fn values(table: &Table, column: usize) -> impl Iterator<Item = f64> {
    table.head.iter().filter_map(move |row| Decimal::parse(row.cell(column))).map(Decimal::to_f64)
}
