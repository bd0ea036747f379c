//! Which columns of a table hold the times, the ids, the trials and the rest.

use std::collections::HashSet;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Layout, ReadOptions};
use firstsight_base::recording::Format;

use super::content::{
    Content, MIN_SIGNAL_ROWS, find, find_all, has_index, holds_counts, is_on_a_grid, values,
};
use crate::containers::heading::counts_up;
use crate::containers::table::Table;
use crate::gather::import::Import;
use crate::values::names::Name;

const NAME_THEM: &str = "Give a table of spike times and neuron ids, \
                         or choose its columns with --time-column and --id-column";
const MAX_COLUMNS: usize = 50;

pub struct Columns {
    pub time: usize,
    /// `None` if each row is a neuron, with a list of times.
    pub id: Option<usize>,
    /// Those that tell apart equal ids, outermost first.
    pub groups: Vec<usize>,
    /// The trial comes last, after what it may be numbered within.
    pub trial: Vec<usize>,
    pub count: Option<usize>,
    pub quality: Option<usize>,
    /// NEST's milliseconds to take away from a time in steps.
    pub offset: Option<usize>,
    pub has_lists: bool,
    /// The user or the header says that the ids are ids.
    pub is_id_sure: bool,
}

impl Columns {
    pub fn used(&self) -> Vec<usize> {
        let single = [Some(self.time), self.id, self.count, self.quality, self.offset];
        single.into_iter().flatten().chain(self.groups.clone()).chain(self.trial.clone()).collect()
    }
}

/// The user's choice comes first, then the header's, then a guess from the contents.
pub fn choose(table: &Table, format: Format, import: &mut Import) -> Result<Columns> {
    let (options, names) = (import.options.clone(), &table.names);
    let given =
        |choice: &Option<String>, flag| choice.as_deref().map(|c| find(table, c, flag)).transpose();
    let given_time = given(&options.time_column, "--time-column")?;
    let given_id = given(&options.id_column, "--id-column")?;
    let given_groups = options
        .population_column
        .as_deref()
        .map(|it| find_all(table, it, "--population-column"))
        .transpose()?;
    let trial = trial_columns(table, &options, &[given_time, given_id])?;
    let is_nest_steps = format == Format::Nest2
        && table.width == 3
        && [0, 1].iter().all(|&column| Content::of(table, column) == Content::Integers)
        && values(table, 2).all(|offset_ms| offset_ms >= 0.0);
    let lists: Vec<usize> = (0..table.width.min(MAX_COLUMNS))
        .filter(|&it| Content::of(table, it) == Content::Lists)
        .collect();

    let mut taken: Vec<usize> = given_groups.iter().flatten().chain(&trial).copied().collect();
    let time_rank = |column: usize| {
        let rank = names[column].time_rank();
        let is_count = names[column].is_count() && holds_counts(table, column) && table.width > 2;
        if rank == 0 || is_count { 0 } else { rank + 10 * u8::from(lists.contains(&column)) }
    };
    let time = given_time
        .or(is_nest_steps.then_some(1))
        .or_else(|| {
            best_named(
                table,
                time_rank,
                &[&taken, given_id.as_slice()].concat(),
                "--time-column",
                import,
            )
        })
        .or_else(|| lists.first().copied().filter(|_| lists.len() == 1 && table.width == 2));
    let has_lists = time.is_some_and(|time| lists.contains(&time));
    let only_counts_rows = |column: usize| {
        let is_long = table.head.len()
            >= if names[column].id_rank() > Name::SURE_ID_RANK { MIN_SIGNAL_ROWS } else { 5 };
        !has_lists && is_long && counts_up(&table.head, column)
    };
    let id_rank = |column: usize| match id_rank_in(table, &names[column]) {
        0 => 0,
        rank => {
            if only_counts_rows(column) {
                1
            } else {
                1 + rank
            }
        }
    };
    let id = given_id.or(is_nest_steps.then_some(0)).or_else(|| {
        best_named(table, id_rank, &[&taken, time.as_slice()].concat(), "--id-column", import)
    });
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
    let quality = (0..names.len()).find(|&column| is_quality(table, column));
    taken.extend(quality);
    let (time, id, guessed_population) = match (time, id) {
        (Some(time), Some(id)) => (time, Some(id), None),
        (Some(time), None) if has_lists => {
            let is_label =
                table.width == 2 || has_index(table) || Content::of(table, 0) == Content::Words;
            (time, (0..table.width).find(|it| is_label && *it != time && !taken.contains(it)), None)
        }
        _ => {
            let counts =
                (0..names.len()).filter(|&it| names[it].is_count() && holds_counts(table, it));
            let spoken_for: Vec<usize> =
                taken.iter().copied().chain(counts.filter(|_| table.width > 2)).collect();
            // A lone column beside the times holds the ids, whatever its name.
            let is_lone = table.width - spoken_for.len().min(table.width) < 2
                && options.trial_column.is_none();
            guess(table, format, (time, id), if is_lone { &[] } else { &spoken_for }, import)
                .map(|(time, id, population)| (time, Some(id), population))?
        }
    };

    let is_free = |column: &usize| ![Some(time), id, quality].contains(&Some(*column));
    let trial: Vec<usize> = if options.trial_column.is_some() || trial.iter().all(is_free) {
        trial
    } else {
        Vec::new()
    };
    let named = |is_it: fn(&Name) -> bool| {
        let trial = &trial;
        (0..names.len()).filter(move |at| is_free(at) && !trial.contains(at) && is_it(&names[*at]))
    };
    let groups = given_groups.unwrap_or_else(|| {
        let named = named(|name| name.is_population() || name.is_site());
        named
            .filter(|&column| Content::of(table, column) != Content::Fractions)
            .chain(guessed_population)
            .collect()
    });
    let offset = match names.get(time) {
        Some(name) if name.is("time step") => named(|name| name.is("time offset")).next(),
        _ => (is_nest_steps && time == 1).then_some(2),
    };
    let quality = quality.filter(|column| {
        ![Some(time), id].contains(&Some(*column))
            && !groups.contains(column)
            && !trial.contains(column)
    });
    let mut columns =
        Columns { time, id, groups, trial, count: None, quality, offset, has_lists, is_id_sure };
    columns.count = count_column(table, &columns, options.layout)?;
    let reading = &mut import.reading;
    (reading.time_column, reading.id_column) = (Some(time), id);
    (reading.count_column, reading.quality_column) = (columns.count, columns.quality);
    (reading.population_columns, reading.trial_columns) =
        (columns.groups.clone(), columns.trial.clone());
    let used = columns.used();
    if used.iter().collect::<HashSet<_>>().len() < used.len() {
        return Err(Error::new(
            "one column is chosen for two purposes",
            "Choose a different column for each",
        ));
    }
    if let Some(id) =
        id.filter(|&id| given_id.is_none() && id < names.len() && only_counts_rows(id))
    {
        import.warn(format!(
            "The column `{}` only counts the rows, so each spike is a neuron of its own. \
             --id-column chooses another.",
            table.title(id)
        ));
    }
    Ok(columns)
}

/// Programmers call an array of ids `index` or `labels`, but in a text those are something else.
pub fn array_id_rank(name: &Name) -> u8 {
    const NOUNS: &str = "index indices idx label labels id ids";
    let is_weak = name.has(NOUNS) && name.has_only(&format!("{NOUNS} spike spikes"));
    name.id_rank().max(u8::from(is_weak))
}

fn id_rank_in(table: &Table, name: &Name) -> u8 {
    if table.is_arrays { array_id_rank(name) } else { name.id_rank() }
}

/// `taken` are the columns that the user has given to something else.
pub fn trial_columns(
    table: &Table,
    options: &ReadOptions,
    taken: &[Option<usize>],
) -> Result<Vec<usize>> {
    if let Some(choice) = &options.trial_column {
        return find_all(table, choice, "--trial-column");
    }
    let named = |is_it: fn(&Name) -> bool| {
        let is_fit = move |&at: &usize| is_it(&table.names[at]) && !taken.contains(&Some(at));
        (0..table.names.len())
            .filter(is_fit)
            .filter(|&at| !matches!(Content::of(table, at), Content::Empty | Content::Lists))
    };
    let mut trials: Vec<usize> =
        named(Name::is_trial).filter(|&at| Content::of(table, at) != Content::Fractions).collect();
    trials.sort_by_key(|&at| table.names[at].has("trial trials sweep lap"));
    Ok(if trials.is_empty() { trials } else { named(Name::is_condition).chain(trials).collect() })
}

fn is_quality(table: &Table, column: usize) -> bool {
    const QUALITIES: [&str; 5] = ["", "good", "mua", "noise", "unsorted"];
    let name = &table.names[column];
    let is_known = |cell: &str| QUALITIES.iter().any(|it| cell.eq_ignore_ascii_case(it));
    (name.is_quality() && Content::of(table, column) != Content::Fractions)
        || (name.has("group label")
            && Content::of(table, column) == Content::Words
            && table.head.iter().all(|row| is_known(row.cell(column))))
}

/// A column such as `spike` may as well number the spikes, or give their neuron's total.
fn count_column(table: &Table, columns: &Columns, layout: Option<Layout>) -> Result<Option<usize>> {
    let used = columns.used();
    let is_asked = layout.is_some_and(Layout::is_binned);
    let Some(id) = columns.id.filter(|_| !columns.has_lists && layout != Some(Layout::Table))
    else {
        return Ok(None);
    };
    let free = (0..table.width.min(MAX_COLUMNS))
        .filter(|it| !used.contains(it) && holds_counts(table, *it));
    let free: Vec<usize> =
        free.filter(|&column| !counts_up(&table.head, column) || table.head.len() < 4).collect();
    let is_named = |column: &usize| table.names.get(*column).is_some_and(Name::is_count);
    let share = |column, most: f64| {
        values(table, column).filter(|&count| count <= most).count() as f64
            / table.head.len() as f64
    };
    let is_sampled = !free.is_empty() && is_on_a_grid(table, columns.time, id);
    let is_sure = |&column: &usize| {
        is_asked
            || if is_named(&column) {
                is_sampled || share(column, 1.0) >= 0.5
            } else {
                is_sampled && share(column, 0.0) >= 0.3
            }
    };
    let found =
        free.iter().copied().filter(is_sure).max_by_key(|column| (is_named(column), *column));
    if found.is_none() && is_asked {
        return Err(Error::new(
            "no column holds counts, which are whole numbers from 0",
            "Leave out --layout",
        ));
    }
    Ok(found)
}

fn best_named(
    table: &Table,
    rank: impl Fn(usize) -> u8,
    taken: &[usize],
    flag: &str,
    import: &mut Import,
) -> Option<usize> {
    let ranks = || (0..table.names.len()).filter(|it| !taken.contains(it)).map(|it| (it, rank(it)));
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
    taken: &[usize],
    import: &mut Import,
) -> Result<(usize, usize, Option<usize>)> {
    let cannot_tell = |cause: &str| Err(Error::new(cause, NAME_THEM));
    if table.width > MAX_COLUMNS {
        return Err(Error::new(
            "this is a matrix of neither counts nor rising times, such as one of rates or voltages",
            "Give spike times or counts. If it holds them, say how with --layout",
        ));
    }
    let content: Vec<Content> = (0..table.width).map(|column| Content::of(table, column)).collect();
    let is_row_number = |column| column == 0 && table.width > 2 && counts_up(&table.head, 0);
    let is_usable = |&column: &usize| {
        content[column] != Content::Empty
            && !is_row_number(column)
            && !taken.contains(&column)
            && ![time, id].contains(&Some(column))
    };
    let free: Vec<usize> = (0..table.width).filter(is_usable).collect();
    let holding = |kinds: &[Content]| -> Vec<usize> {
        free.iter().copied().filter(|&column| kinds.contains(&content[column])).collect()
    };
    if free.len() + usize::from(time.or(id).is_some()) < 2 {
        let fix =
            "Give each row a time and a neuron's id. If each neuron has a file, name their folder";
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
