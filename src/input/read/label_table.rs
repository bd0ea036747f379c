//! A table of known occurrences: a start, an end or a duration, and a pattern's name.

use std::collections::BTreeMap;
use std::path::Path;

use super::clock::Clock;
use super::columns::{Content, values};
use super::ids::{natural_order, unguard};
use super::names::{Name, NamedUnit};
use super::number::TimeCells;
use super::source::Source;
use super::table::Table;
use crate::error::{Error, Result, excerpt};
use crate::input::{Labels, Occurrence, PatternId};
use crate::preset::ReadOptions;
use crate::time::MAX_NS;

const MAX_OCCURRENCES: usize = 1_000_000;
const MAX_PATTERNS: usize = 1000;
const STARTS: &str = "start starts onset begin from tstart starttime";
const ENDS: &str = "end ends stop offset to finish tend tstop endtime stoptime";
const DURATIONS: &str = "duration length";
const PATTERNS: [&str; 2] = ["pattern", "label name type class condition direction stimulus"];
const FIX: &str = "Give a table with the columns start_s,end_s,pattern";

struct Columns {
    start: usize,
    end: usize,
    is_duration: bool,
    /// With none, all rows are of one pattern.
    pattern: Option<usize>,
}

pub fn read(path: &Path) -> Result<Labels> {
    let is_header = |names: &[Name]| named_times(names).is_some();
    let mut table = Table::open(Source::open(path)?, &ReadOptions::default(), is_header)?;
    read_rows(&mut table).map_err(|error| error.in_file(path))
}

fn read_rows(table: &mut Table) -> Result<Labels> {
    if table.head.is_empty() {
        return Err(Error::new("there are no labels", FIX));
    }
    let columns = choose_columns(table)?;
    let (start_clock, end_clock) = (clock_of(table, columns.start)?, clock_of(table, columns.end)?);
    // A unit on one of the two holds for both.
    let start_clock = start_clock.or(end_clock).unwrap_or(Clock::SECONDS);
    let end_clock = end_clock.unwrap_or(start_clock);
    let (mut times, mut rows, mut patterns) = (TimeCells::default(), Vec::new(), BTreeMap::new());
    table.for_each_row(|cells| {
        let (start, end) = (cells.get(columns.start), cells.get(columns.end));
        let start_ns = start_clock.decimal_ns(times.parse(start)?)?;
        let origin_ns = if columns.is_duration { start_ns } else { 0 };
        let end_ns = (origin_ns + end_clock.decimal_ns(times.parse(end)?)?).min(MAX_NS);
        if end_ns <= start_ns {
            let cause = format!("the occurrence at {} does not end after it starts", excerpt(start));
            return Err(Error::new(cause, "Correct its times"));
        }
        let name = columns.pattern.map_or("1", |column| unguard(cells.get(column)));
        if name.is_empty() {
            return Err(Error::new("the pattern's name is missing", "Fill it in, or remove the row"));
        }
        let next = patterns.len();
        let pattern = patterns.entry(identity(name)).or_insert_with(|| (printable(name), next));
        rows.push((start_ns, end_ns, pattern.1));
        if rows.len() > MAX_OCCURRENCES || patterns.len() > MAX_PATTERNS {
            let cause = format!("there are more than the limit of {MAX_OCCURRENCES} labels or {MAX_PATTERNS} patterns");
            return Err(Error::new(cause, "Check that it is the right file"));
        }
        Ok(())
    })?;
    let mut patterns: Vec<(String, usize)> = patterns.into_values().collect();
    patterns.sort_by(|one, other| natural_order(&one.0, &other.0));
    let mut ids = vec![PatternId(0); patterns.len()];
    patterns.iter().zip(0..).for_each(|(pattern, id)| ids[pattern.1] = PatternId(id));
    let occurrence = |(start_ns, end_ns, met): (i64, i64, usize)| Occurrence {
        start_ns,
        end_ns,
        pattern: ids[met],
    };
    let mut occurrences: Vec<Occurrence> = rows.into_iter().map(occurrence).collect();
    occurrences.sort_unstable_by_key(|it| (it.start_ns, it.end_ns, it.pattern));
    Ok(Labels { names: patterns.into_iter().map(|pattern| pattern.0).collect(), occurrences })
}

/// `Up` and `up` are one pattern typed in two ways, but `A` and `a` are more likely two.
fn identity(name: &str) -> String {
    if name.chars().count() > 1 { printable(name).to_lowercase() } else { printable(name) }
}

fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || c.is_whitespace(), " ")
}

fn named_times(names: &[Name]) -> Option<Columns> {
    let start = names.iter().position(|name| name.has(STARTS))?;
    let other = |list| (0..names.len()).find(|&column| column != start && names[column].has(list));
    let end = other(ENDS).or_else(|| other(DURATIONS))?;
    Some(Columns { start, end, is_duration: other(ENDS).is_none(), pattern: None })
}

fn choose_columns(table: &Table) -> Result<Columns> {
    let names = table.names();
    let times = named_times(&names).or_else(|| unnamed_times(table));
    let times = times
        .ok_or_else(|| Error::new("no two columns are clearly the starts and the ends", FIX))?;
    let free: Vec<usize> =
        (0..table.width).filter(|column| ![times.start, times.end].contains(column)).collect();
    let named = |list: &&str| {
        free.iter().find(|&&column| names.get(column).is_some_and(|name| name.has(list)))
    };
    let pattern = match (PATTERNS.iter().find_map(named), &free[..]) {
        (Some(&column), _) | (None, &[column]) => Some(column),
        (None, []) => None,
        _ => return Err(Error::new("several columns could name the patterns", FIX)),
    };
    Ok(Columns { pattern, ..times })
}

/// Two neighbouring columns of numbers, of which one is mostly the larger.
fn unnamed_times(table: &Table) -> Option<Columns> {
    let is_numbers = |column| column < table.width && Content::of(table, column).is_numbers();
    let precedes = |&(start, end): &(usize, usize)| {
        let in_order =
            values(table, start).zip(values(table, end)).filter(|(start, end)| start < end);
        is_numbers(start) && is_numbers(end) && in_order.count() * 2 >= table.head.len()
    };
    let fractions = |&(start, end): &(usize, usize)| {
        [start, end]
            .into_iter()
            .filter(|&column| Content::of(table, column) == Content::Fractions)
            .count()
    };
    // Of equally good pairs, the last in this list is taken.
    let pairs = [(2, 1), (1, 0), (1, 2), (0, 1)].into_iter().filter(precedes);
    let (start, end) = pairs.max_by_key(|pair| (pair.0 < pair.1, fractions(pair)))?;
    // Two bare columns are more likely a spike file.
    (table.width == 3).then_some(Columns { start, end, is_duration: false, pattern: None })
}

fn clock_of(table: &Table, column: usize) -> Result<Option<Clock>> {
    match table.names().get(column).and_then(Name::unit) {
        Some(NamedUnit::Known(clock)) => Ok(Some(clock)),
        Some(NamedUnit::Ticks) => {
            let cause = format!("`{}` counts samples, frames or steps", table.title(column));
            Err(Error::new(cause, "Convert the labels to seconds"))
        }
        None => Ok(None),
    }
}
