//! A table of known occurrences: a start, an end or a duration, a pattern's name, and a trial.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::natural_order;
use firstsight_base::recording::{Clock, Coverage, Labels, Occurrence, PatternId, Trial};
use firstsight_base::time::MAX_NS;

use super::content::{Content, values};
use super::roles::trial_columns;
use crate::containers::heading::counts_up;
use crate::containers::source::{Kind, SourceFile};
use crate::containers::table::{Line, Table};
use crate::containers::{delimited, sheet, zipped};
use crate::gather::ids::unguard;
use crate::gather::times::Times;
use crate::values::names::{Name, NamedUnit};

const MAX_OCCURRENCES: usize = 1_000_000;
const MAX_PATTERNS: usize = 1000;
const STARTS: &str = "start starts onset begin from tstart starttime";
const ENDS: &str = "end ends stop offset to finish tend tstop endtime stoptime";
const DURATIONS: &str = "duration length";
const PATTERNS: [&str; 2] =
    ["pattern", "label name type class condition direction stimulus orientation"];
const FIX: &str = "Give a table with the columns start_s,end_s,pattern";

#[derive(Clone, Copy)]
struct Span {
    start: usize,
    end: usize,
    is_duration: bool,
}

struct Columns {
    /// With none, each label fills its trial.
    span: Option<Span>,
    /// With none, all rows are of one pattern.
    pattern: Option<usize>,
    /// Empty unless the times are on each trial's own clock.
    trial: Vec<usize>,
}

pub fn read(path: &Path, coverage: &Coverage) -> Result<Labels> {
    open(path)
        .and_then(|mut table| read_rows(&mut table, coverage))
        .map_err(|error| error.in_file(path))
}

fn open(path: &Path) -> Result<Table> {
    let is_header =
        |names: &[Name]| named_times(names).is_some() || names.iter().any(|it| it.is("trial"));
    let source = SourceFile::open(path)?;
    let is_workbook = match source.kind()? {
        Kind::Text => return delimited::open(source, &ReadOptions::default(), is_header),
        Kind::Zip => matches!(zipped::open(path)?, zipped::Zipped::Workbook),
        kind => kind == Kind::Xls,
    };
    let sheets = if is_workbook { sheet::open(path, true, |_| true)? } else { Vec::new() };
    let mut tables: Vec<Table> =
        sheets.into_iter().map(|it| Table::of_sheet(path, it.1, is_header)).collect();
    tables.sort_by_key(|table| !is_header(&table.names));
    tables
        .into_iter()
        .next()
        .ok_or_else(|| Error::new("labels are read from text and spreadsheets only", FIX))
}

/// Where each row lies on the clock that the recording plays on.
struct Placer<'a> {
    columns: &'a Columns,
    times: [Times; 2],
    trials: HashMap<&'a str, &'a Trial>,
}

impl Placer<'_> {
    /// `None` for a trial in which the recording has no spike.
    fn span_ns(&mut self, line: Line<'_>) -> Result<Option<Range<i64>>> {
        let parts: Vec<String> =
            self.columns.trial.iter().map(|&it| line.get(it).to_string()).collect();
        // The recording names a trial by its condition only if it must.
        let named = |first: usize| {
            let name = parts[first..].join(":");
            let whole = name.trim_end_matches('0').strip_suffix('.');
            self.trials.get(unguard(&name)).or_else(|| self.trials.get(whole?)).copied()
        };
        let trial = (0..parts.len()).find_map(named);
        let Some(Span { start, end, is_duration }) = self.columns.span else {
            return Ok(trial.map(|trial| trial.span_ns.clone()));
        };
        let start_ns = self.times[0].ns(line.get(start))?;
        let origin_ns = if is_duration { start_ns } else { 0 };
        let end_ns = (origin_ns + self.times[1].ns(line.get(end))?).min(MAX_NS);
        if end_ns <= start_ns {
            let cause = format!(
                "the occurrence at {} does not end after it starts",
                excerpt(&line.get(start).to_string())
            );
            return Err(Error::new(cause, "Correct its times"));
        }
        let zero_ns = if parts.is_empty() { Some(0) } else { trial.map(|trial| trial.zero_ns) };
        let moved = |zero_ns: i64| {
            (zero_ns + start_ns).clamp(-MAX_NS, MAX_NS - 1)
                ..(zero_ns + end_ns).clamp(1 - MAX_NS, MAX_NS)
        };
        Ok(zero_ns.map(moved))
    }
}

fn read_rows(table: &mut Table, coverage: &Coverage) -> Result<Labels> {
    if table.head.is_empty() {
        return Err(Error::new("there are no labels", FIX));
    }
    let columns = choose_columns(table, coverage)?;
    let clock =
        |end: fn(Span) -> usize| columns.span.map_or(Ok(None), |span| clock_of(table, end(span)));
    let (start_clock, end_clock) = (clock(|span| span.start)?, clock(|span| span.end)?);
    // A unit on one of the two holds for both.
    let start_clock = start_clock.or(end_clock).unwrap_or(Clock::SECONDS);
    let times =
        [start_clock, end_clock.unwrap_or(start_clock)].map(|clock| Times::new(clock, true));
    let trials = coverage.trials.iter().rev().map(|trial| (trial.name.as_str(), trial)).collect();
    let mut placer = Placer { columns: &columns, times, trials };
    let (mut rows, mut patterns) = (Vec::new(), BTreeMap::new());
    table.for_each_row(false, |line| {
        let Some(span_ns) = placer.span_ns(line)? else { return Ok(()) };
        let cell = columns.pattern.map_or("1".to_owned(), |column| line.get(column).to_string());
        let name = unguard(&cell);
        if name.is_empty() {
            return Err(Error::new("the pattern's name is missing", "Fill it in, or remove the row"));
        }
        let next = patterns.len();
        let pattern = patterns.entry(identity(name)).or_insert_with(|| (printable(name), next));
        rows.push((span_ns.start, span_ns.end, pattern.1));
        if rows.len() > MAX_OCCURRENCES || patterns.len() > MAX_PATTERNS {
            let cause = format!("there are more than the limit of {MAX_OCCURRENCES} labels or {MAX_PATTERNS} patterns");
            return Err(Error::new(cause, "Check that it is the right file"));
        }
        Ok(())
    })?;
    if rows.is_empty() {
        return Err(Error::new(
            "none of its trials is in the recording",
            "Name the trials as the spike file does",
        ));
    }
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

fn named_times(names: &[Name]) -> Option<Span> {
    let start = names.iter().position(|name| name.has(STARTS))?;
    let other = |list| (0..names.len()).find(|&column| column != start && names[column].has(list));
    let end = other(ENDS).or_else(|| other(DURATIONS))?;
    Some(Span { start, end, is_duration: other(ENDS).is_none() })
}

fn choose_columns(table: &Table, coverage: &Coverage) -> Result<Columns> {
    let names = &table.names;
    let mut trial = trial_columns(table, &ReadOptions::default(), &[])?;
    let span = named_times(names).or_else(|| {
        unnamed_times(table).filter(|_| trial.is_empty() || coverage.trials.is_empty())
    });
    match span {
        None if trial.is_empty() => {
            return Err(Error::new("no two columns are clearly the starts and the ends", FIX));
        }
        None if coverage.trials.is_empty() => {
            return Err(Error::new(
                "it labels trials, and the recording has none",
                "Name its column of trials with --trial-column",
            ));
        }
        Some(_) if !coverage.has_own_clocks() => trial.clear(),
        _ => {}
    }
    // A column that gives each row a number of its own names no pattern.
    let is_numbering = |column: usize| {
        table.head.len() > 2
            && counts_up(&table.head, column)
            && !names.get(column).is_some_and(|it| it.has(PATTERNS[0]))
            || names.get(column).is_some_and(|name| name.is_index() || name.is("id"))
                && table.head.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len()
                    == table.head.len()
    };
    let is_used = |column| {
        span.is_some_and(|it| [it.start, it.end].contains(&column)) || trial.last() == Some(&column)
    };
    let free: Vec<usize> =
        (0..table.width).filter(|&it| !is_used(it) && !is_numbering(it)).collect();
    let named = |list: &&str| {
        free.iter().find(|&&column| names.get(column).is_some_and(|name| name.has(list)))
    };
    let pattern = match (PATTERNS.iter().find_map(named), &free[..]) {
        (Some(&column), _) | (None, &[column]) => Some(column),
        (None, []) => None,
        _ => return Err(Error::new("several columns could name the patterns", FIX)),
    };
    Ok(Columns { span, pattern, trial })
}

/// Two neighbouring columns of numbers, of which one is mostly the larger.
fn unnamed_times(table: &Table) -> Option<Span> {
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
    (table.width == 3).then_some(Span { start, end, is_duration: false })
}

fn clock_of(table: &Table, column: usize) -> Result<Option<Clock>> {
    match table.names.get(column).and_then(Name::unit) {
        Some(NamedUnit::Known(clock)) => Ok(Some(clock)),
        Some(NamedUnit::Ticks) => {
            let cause = format!("`{}` counts samples, frames or steps", table.title(column));
            Err(Error::new(cause, "Convert the labels to seconds"))
        }
        None => Ok(None),
    }
}
