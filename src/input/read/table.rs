//! Delimited text: a first look at its top, then every row.

use std::path::PathBuf;

use encoding_rs::Encoding;

use super::cells::{self, Cells};
use super::heading::{self, IsHeader, Row};
use super::lines::{Lines, is_comment};
use super::names::Name;
use super::number::is_number;
use super::source::Source;
use crate::error::{Error, Result, excerpt};
use crate::preset::{ReadOptions, Separator};

const HEAD_ROWS: usize = 10_000;
const HEAD_BYTES: usize = 4 << 20;
const HEAD_LINE_BYTES: usize = 64 << 10;
const SEPARATOR_ROWS: usize = 100;
/// More than a whole spreadsheet of empty rows.
const MAX_IDLE_LINES: usize = 2_000_000;

pub struct Table {
    pub path: PathBuf,
    pub separator: Separator,
    /// The comments above the first row.
    pub comments: Vec<String>,
    /// The rows above the data, each as one text.
    pub titles: Vec<String>,
    pub header: Option<Vec<String>>,
    /// The lines of titles and header end with this one.
    pub last_heading_line: usize,
    /// The first rows of data.
    pub head: Vec<Row>,
    pub width: usize,
    /// The first line that was passed over as a comment, though it has the shape of a row.
    pub row_in_comment: Option<usize>,
    lines: Lines,
}

impl Table {
    pub fn open(source: Source, options: &ReadOptions, is_header: IsHeader) -> Result<Self> {
        let path = source.path.clone();
        let mut lines = Lines::new(source, options.encoding.as_deref())?;
        let (mut comments, mut top, mut bytes) = (Vec::new(), Vec::new(), 0);
        while top.len() < HEAD_ROWS && bytes < HEAD_BYTES {
            let Some((number, line)) = lines.next_line()? else { break };
            bytes += line.len() + 1;
            if is_comment(line) {
                comments.extend(top.is_empty().then(|| shorten(line).trim().to_owned()));
            } else if !line.trim().is_empty() {
                top.push((number, shorten(line).to_owned()));
            }
        }
        if top.is_empty() && bytes >= HEAD_BYTES {
            return Err(too_idle().in_file(&path));
        }
        lines.rewind();

        let has_content = |line: &&str| line.contains(char::is_alphanumeric);
        let filled: Vec<&str> =
            top.iter().map(|line| line.1.as_str()).filter(has_content).collect();
        let last = &filled[filled.len().saturating_sub(SEPARATOR_ROWS)..];
        let separator = options
            .separator
            .or_else(|| heading::separator_of_header(&filled, last, is_header))
            .unwrap_or_else(|| cells::detect_separator(last));
        let rows = top
            .iter()
            .map(|(line, text)| Row { line: *line, cells: cells::split(text, separator) });
        let mut rows: Vec<Row> = rows.filter(|row| !row.cells.is_empty()).collect();
        let heading =
            heading::find(&rows, comments.last().map(String::as_str), separator, is_header);
        let head = rows.split_off(heading.rows);
        let usual_width = || heading::commonest(head.iter().map(|row| row.cells.len()));
        Ok(Self {
            width: heading.header.as_ref().map_or_else(usual_width, Vec::len),
            header: heading.header,
            last_heading_line: rows.last().map_or(0, |row| row.line),
            titles: rows.iter().map(|row| row.cells.join(" ")).collect(),
            row_in_comment: None,
            path,
            separator,
            comments,
            head,
            lines,
        })
    }

    pub fn encoding(&self) -> &'static Encoding {
        self.lines.encoding()
    }

    /// Empty if there is no header.
    pub fn names(&self) -> Vec<Name> {
        self.header.iter().flatten().map(|name| Name::new(name)).collect()
    }

    /// A column's name, or its number, to show to the user.
    pub fn title(&self, column: usize) -> String {
        let name = self.header.iter().flatten().nth(column).filter(|name| !name.is_empty());
        name.map_or_else(|| format!("column {}", column + 1), |name| excerpt(name))
    }

    /// Visits each line below the heading but the comments. Errors get the line's number.
    #[inline]
    pub fn for_each_line(&mut self, mut visit: impl FnMut(&Cells) -> Result<()>) -> Result<()> {
        let (mut cells, mut last_filled) = (Cells::default(), 0);
        while let Some((number, line)) = self.lines.next_line()? {
            let outcome = if number - last_filled > MAX_IDLE_LINES {
                Err(too_idle())
            } else if number <= self.last_heading_line {
                continue;
            } else if is_comment(line) {
                let is_row = cells.split(line, self.separator).is_ok()
                    && cells.count() == self.width
                    && cells.iter().any(is_number);
                self.row_in_comment = self.row_in_comment.or(is_row.then_some(number));
                continue;
            } else {
                cells.split(line, self.separator).and_then(|()| visit(&cells))
            };
            outcome.map_err(|error| error.at_line(&self.path, number))?;
            if cells.count() > 0 {
                last_filled = number;
            }
        }
        Ok(())
    }

    /// Visits each row of data, and refuses one that does not fit the columns.
    #[inline]
    pub fn for_each_row(&mut self, mut visit: impl FnMut(&Cells) -> Result<()>) -> Result<()> {
        let (header, width) = (self.header.clone().unwrap_or_default(), self.width);
        // With spaces there is no telling which cell of a short row is missing.
        let least = if self.separator == Separator::Spaces { width } else { 1 };
        let separator = self.separator.name();
        self.for_each_line(|cells| {
            let count = cells.count();
            // Joined files repeat their header.
            if count == 0 || (count == header.len() && cells.iter().eq(&header)) {
                Ok(())
            } else if (least..=width).contains(&count) {
                visit(cells)
            } else {
                let row = excerpt(&cells.iter().take(20).collect::<Vec<_>>().join(" | "));
                let cause =
                    format!("the table has {width} columns, but the row `{row}` has {count}");
                let fix =
                    format!("Correct the row, and put quotes around a cell that holds {separator}");
                Err(Error::new(cause, fix))
            }
        })
    }
}

/// Cuts a long line between two cells.
fn shorten(line: &str) -> &str {
    if line.len() <= HEAD_LINE_BYTES {
        return line;
    }
    let start = &line[..line.floor_char_boundary(HEAD_LINE_BYTES)];
    start.rsplit_once([' ', '\t', ';', '|', ',']).map_or(start, |(whole_cells, _)| whole_cells)
}

fn too_idle() -> Error {
    let cause = "there is nothing but blank lines and comments for megabytes";
    Error::new(cause, "Check that it is the right file")
}
