//! The text of a stream, a line at a time. Cells mean what they mean in a spike file.

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{ReadOptions, Separator};
use firstsight_base::recording::Clock;

use crate::containers::cells::{self, Cells};
use crate::containers::lines::is_comment;
use crate::gather::ids::{MAX_ID_BYTES, plain_id};
use crate::gather::times::Times;
use crate::layouts::detect::is_spike_header;
use crate::open::check;
use crate::values::cell::{Cell, figure};
use crate::values::names::{Name, unit_in};
use crate::values::number::is_number;

#[derive(Debug, PartialEq)]
pub enum StreamLine {
    Spike(i64, String),
    /// Nothing earlier is still to come.
    Mark(i64),
    /// A header, a comment or a blank.
    Other,
}

pub struct StreamText {
    options: ReadOptions,
    /// From the header or the first spike.
    separator: Option<Separator>,
    /// An error stands for as long as its header does.
    columns: Result<Columns>,
    cells: Cells,
}

#[derive(Clone, Copy)]
struct Columns {
    time: usize,
    id: usize,
    /// `None` with no header.
    width: Option<usize>,
    clock: Clock,
}

impl StreamText {
    /// Refuses the options that need a whole file.
    pub fn new(options: &ReadOptions) -> Result<Self> {
        check(options)?;
        let ReadOptions {
            time_unit,
            sample_rate_hz,
            time_column,
            id_column,
            separator,
            encoding,
            ..
        } = options.clone();
        let usable = ReadOptions {
            time_unit,
            sample_rate_hz,
            time_column,
            id_column,
            separator,
            encoding,
            ..ReadOptions::default()
        };
        if usable != *options {
            return Err(Error::new(
                "a stream takes only --time-unit, --sample-rate, --time-column, --id-column, --separator and --encoding",
                "Leave out the other flags for reading, and use them later on spikes.csv",
            ));
        }
        Ok(Self {
            columns: Columns::of(&[], options),
            options: usable,
            separator,
            cells: Cells::default(),
        })
    }

    pub fn read(&mut self, line: &str) -> Result<StreamLine> {
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if line.is_empty() || is_comment(line) {
            return Ok(StreamLine::Other);
        }
        let separator = self.separator.unwrap_or_else(|| cells::detect_separator(&[line]));
        self.cells.split(line, separator)?;
        if self.cells.iter().all(|cell| figure(cell).is_none()) {
            return self.read_header(line).map(|()| StreamLine::Other);
        }
        let Columns { time, id, width, clock } = self.columns.clone()?;
        let time_ns = |column| Times::new(clock, true).ns(Cell::Text(self.cells.get(column)));
        if self.cells.count() == 1 && is_number(line) {
            return time_ns(0).map(StreamLine::Mark);
        }
        if self.cells.count() > width.unwrap_or(time.max(id) + 1) {
            let cause = format!("`{}` has too many cells", excerpt(line));
            return Err(Error::new(
                cause,
                "Send time_s,neuron, or begin with a header that names the columns",
            ));
        }
        let spike = StreamLine::Spike(time_ns(time)?, stream_id(self.cells.get(id))?);
        self.separator = Some(separator);
        Ok(spike)
    }

    fn read_header(&mut self, line: &str) -> Result<()> {
        let separator = self.options.separator.unwrap_or_else(|| cells::detect_separator(&[line]));
        let titles = cells::split(line, separator);
        let names: Vec<Name> = titles.iter().map(|it| Name::new(it)).collect();
        let is_named = |it: &String| titles.iter().any(|title| title.eq_ignore_ascii_case(it));
        let is_header = is_spike_header(&names)
            || titles.len() == 2 && names[0].time_rank() > 0
            || self.options.time_column.iter().any(is_named);
        if !is_header {
            let cause = format!("`{}` is no spike", excerpt(line));
            return Err(Error::new(cause, "Send a line of time_s,neuron for each spike"));
        }
        (self.columns, self.separator) = (Columns::of(&titles, &self.options), Some(separator));
        self.columns.clone().map(drop)
    }
}

impl Columns {
    fn of(titles: &[String], options: &ReadOptions) -> Result<Self> {
        let names: Vec<Name> = titles.iter().map(|it| Name::new(it)).collect();
        let find = |wanted: &Option<String>, rank: fn(&Name) -> u8| match wanted {
            Some(wanted) => {
                let named = titles.iter().position(|title| title.eq_ignore_ascii_case(wanted));
                let found =
                    named.or_else(|| wanted.parse::<u16>().ok()?.checked_sub(1).map(usize::from));
                let cause = || format!("no header has named a column `{}`", excerpt(wanted));
                found.map(Some).ok_or_else(|| Error::new(cause(), "Give its number from 1"))
            }
            None => Ok((0..names.len())
                .rev()
                .filter(|&it| rank(&names[it]) > 0)
                .max_by_key(|&it| rank(&names[it]))),
        };
        let id = find(&options.id_column, Name::id_rank)?;
        let time =
            find(&options.time_column, Name::time_rank)?.unwrap_or(usize::from(id == Some(0)));
        let clock = match (options.time_unit, options.sample_rate_hz) {
            (Some(unit), _) => Clock::Unit(unit),
            (_, Some(rate_hz)) => Clock::Ticks { rate_hz },
            _ => {
                let named = titles.get(time).and_then(|it| unit_in(it, "The header"));
                named.transpose()?.map_or(Clock::SECONDS, |it| it.clock)
            }
        };
        let id = id.filter(|&id| id != time).unwrap_or(usize::from(time == 0));
        Ok(Self { time, id, width: (!titles.is_empty()).then_some(titles.len()), clock })
    }
}

/// An id from the wire, as a spike file can hold it and a terminal can show it.
pub fn stream_id(text: &str) -> Result<String> {
    let mut id = plain_id(text.trim_matches([' ', '\u{feff}']), false)?;
    let is_unfit = |c: char| {
        c.is_control()
            || c.is_whitespace() && c != ' '
            || ['\u{feff}', char::REPLACEMENT_CHARACTER].contains(&c)
    };
    if id.contains(is_unfit) {
        let spell = |c: char| if is_unfit(c) { c.escape_default().to_string() } else { c.into() };
        id = id.chars().map(spell).collect();
    }
    if id.len() > MAX_ID_BYTES {
        let cause =
            format!("the id `{}` is longer than the limit of {MAX_ID_BYTES} bytes", excerpt(&id));
        return Err(Error::new(cause, "Give it a shorter name"));
    }
    Ok(id)
}
