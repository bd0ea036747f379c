//! A table from any container: a first look at its top, then every row.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::Separator;

use super::array::Array;
use super::cells::Cells;
use super::grid::{Grid, Matrix, Sheet, Transposed};
use super::heading::{self, Heading, IsHeader, Row};
use super::lines::{Lines, is_comment};
use crate::values::cell::{Cell, figure};
use crate::values::names::Name;
use crate::values::number::is_number;

pub const HEAD_ROWS: usize = 10_000;
const HEAD_CELLS: usize = 200_000;
const HEAD_ROW_CELLS: usize = 4000;
/// More than a whole spreadsheet of empty rows.
const MAX_IDLE_LINES: usize = 2_000_000;

pub struct Table {
    pub path: PathBuf,
    /// The comments above the first row.
    pub comments: Vec<String>,
    /// The rows above the data, each as one text.
    pub titles: Vec<String>,
    pub header: Option<Vec<String>>,
    /// Of the header's first cells. Empty if there is none.
    pub names: Vec<Name>,
    /// The lines of titles and header end with this one.
    pub last_heading_line: usize,
    /// The first rows of data. Very long ones are cut short.
    pub head: Vec<Row>,
    /// Whether the head has every row.
    pub is_short: bool,
    pub width: usize,
    /// The first line that was passed over as a comment, though it has the shape of a row.
    pub row_in_comment: Option<usize>,
    /// Where it is set, lines that hold one number alone are counted there, and not visited.
    pub marks: Option<Marks>,
    /// Whether it is made of binary arrays, whose names are a programmer's.
    pub is_arrays: bool,
    /// The first cell of the row at which the data end.
    footer: Option<&'static str>,
    body: Body,
}

#[derive(Default)]
pub struct Marks {
    pub count: usize,
    pub first: String,
    pub first_line: usize,
    /// Whether no row follows the last.
    pub is_last: bool,
}

impl Marks {
    /// Whether the line is one.
    #[inline]
    fn take(&mut self, number: usize, line: &str, cells: &Cells) -> bool {
        let is_mark = cells.count() == 1 && is_number(line.trim());
        if is_mark && self.count == 0 {
            (self.first, self.first_line) = (line.trim().to_owned(), number);
        }
        self.count += usize::from(is_mark);
        self.is_last = is_mark || self.is_last && cells.count() == 0;
        is_mark
    }
}

pub enum Body {
    Text(Box<Lines>, Separator),
    Stored(Box<dyn Grid>),
}

/// One row of a table.
#[derive(Clone, Copy)]
pub enum Line<'a> {
    Text(&'a Cells),
    /// The row's number and its width.
    Stored(&'a dyn Grid, usize, usize),
}

impl<'a> Line<'a> {
    #[inline]
    pub fn count(self) -> usize {
        match self {
            Self::Text(cells) => cells.count(),
            Self::Stored(.., width) => width,
        }
    }

    /// Empty past the last cell.
    #[inline]
    pub fn get(self, column: usize) -> Cell<'a> {
        match self {
            Self::Text(cells) => Cell::Text(cells.get(column)),
            Self::Stored(grid, row, width) if column < width => grid.cell(row, column),
            Self::Stored(..) => Cell::EMPTY,
        }
    }

    pub fn iter(self) -> impl Iterator<Item = Cell<'a>> {
        (0..self.count()).map(move |column| self.get(column))
    }
}

impl Table {
    /// `rows` are the first ones, from the heading on.
    pub fn new(path: &Path, mut rows: Vec<Row>, heading: Heading, body: Body) -> Self {
        const MAX_NAMES: usize = 5000;
        let head = rows.split_off(heading.rows);
        let usual_width = || heading::commonest(head.iter().map(|row| row.cells.len()));
        Self {
            path: path.to_owned(),
            comments: Vec::new(),
            titles: rows.iter().map(|row| excerpt(&row.cells.join(" "))).collect(),
            width: heading.header.as_ref().map_or_else(usual_width, Vec::len),
            names: heading
                .header
                .iter()
                .flatten()
                .take(MAX_NAMES)
                .map(|it| Name::new(it))
                .collect(),
            header: heading.header,
            last_heading_line: rows.last().map_or(0, |row| row.line),
            head,
            is_short: false,
            row_in_comment: None,
            marks: None,
            is_arrays: false,
            footer: None,
            body,
        }
    }

    /// Its titles and header are among its rows.
    pub fn of_sheet(path: &Path, sheet: Sheet, is_header: IsHeader) -> Self {
        let (mut rows, is_short) = first_rows(&sheet);
        rows.retain(|row| !row.cells.is_empty());
        let heading = heading::find(&rows, None, Separator::Comma, is_header);
        Self { is_short, ..Self::new(path, rows, heading, Body::Stored(Box::new(sheet))) }
    }

    /// Every row is data.
    pub fn of_grid(path: &Path, header: Option<Vec<String>>, grid: Box<dyn Grid>) -> Self {
        let (rows, is_short) = first_rows(&*grid);
        let width =
            if rows.is_empty() { header.as_ref().map_or(0, Vec::len) } else { grid.width(0) };
        let table = Self::new(path, rows, Heading { header, rows: 0 }, Body::Stored(grid));
        Self { is_short, width, is_arrays: true, ..table }
    }

    /// `array` has two sides.
    pub fn of_matrix(path: &Path, array: &Array) -> Result<Self> {
        let (sides, values) = (array.sides(), array.values()?);
        let [height, width] = [sides[0], sides[1]].map(|side| side as usize);
        let matrix = Matrix { values, height, width, is_column_major: array.is_column_major };
        Ok(Self::of_grid(path, None, Box::new(matrix)))
    }

    /// Its rows become columns. Words at their starts become the header.
    pub fn transposed(mut self) -> Result<Self> {
        let has_names = self.head.iter().all(|row| figure(row.cell(0)).is_none());
        let header =
            has_names.then(|| self.head.iter().map(|row| row.cell(0).to_owned()).collect());
        let is_index = self.names.first().is_some_and(Name::is_index);
        let grid: Box<dyn Grid> = match self.body {
            Body::Stored(grid) if self.is_arrays => grid,
            _ => {
                let mut sheet = Sheet::default();
                self.for_each_line(|line| {
                    let row = sheet.height();
                    line.iter()
                        .enumerate()
                        .try_for_each(|(column, cell)| sheet.put(row, column, cell))
                })?;
                Box::new(sheet)
            }
        };
        let turned = Transposed(grid, usize::from(has_names || is_index));
        Ok(Self {
            comments: self.comments,
            titles: self.titles,
            ..Self::of_grid(&self.path, header, Box::new(turned))
        })
    }

    pub fn end_at(&mut self, footer: &'static str) {
        let end = self.head.iter().position(|row| row.cell(0).eq_ignore_ascii_case(footer));
        self.head.truncate(end.unwrap_or(self.head.len()));
        self.footer = Some(footer);
    }

    /// This and the encoding are for text only.
    pub fn separator(&self) -> Option<Separator> {
        match self.body {
            Body::Text(_, separator) => Some(separator),
            Body::Stored(_) => None,
        }
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        match &self.body {
            Body::Text(lines, _) => Some(lines.encoding()),
            Body::Stored(_) => None,
        }
    }

    /// Empty if it has none.
    pub fn heading_of(&self, column: usize) -> &str {
        self.header.as_ref().and_then(|header| header.get(column)).map_or("", String::as_str)
    }

    /// A column's name, or its number, to show to the user.
    pub fn title(&self, column: usize) -> String {
        match self.heading_of(column) {
            "" => format!("column {}", column + 1),
            name => excerpt(name),
        }
    }

    /// Visits each line below the heading but the comments. Errors get the line's number.
    #[inline]
    pub fn for_each_line(&mut self, mut visit: impl FnMut(Line<'_>) -> Result<()>) -> Result<()> {
        let footer = self.footer;
        let is_footer = |line: Line<'_>| {
            footer.is_some_and(
                |it| matches!(line.get(0), Cell::Text(text) if text.eq_ignore_ascii_case(it)),
            )
        };
        let (lines, separator) = match &mut self.body {
            Body::Text(lines, separator) => (lines, *separator),
            Body::Stored(grid) => {
                for row in self.last_heading_line..grid.height() {
                    let line = Line::Stored(&**grid, row, grid.width(row));
                    if is_footer(line) {
                        break;
                    }
                    let place = |error: Error| {
                        error.at(format_args!("{}, row {}", self.path.display(), row + 1))
                    };
                    visit(line).map_err(place)?;
                }
                return Ok(());
            }
        };
        let (mut cells, mut last_filled) = (Cells::default(), 0);
        while let Some((number, line)) = lines.next_line()? {
            let outcome = if number - last_filled > MAX_IDLE_LINES {
                Err(too_idle())
            } else if number <= self.last_heading_line {
                continue;
            } else if is_comment(line) {
                let is_row = cells.split(line, separator).is_ok()
                    && cells.count() == self.width
                    && cells.iter().any(is_number);
                self.row_in_comment = self.row_in_comment.or(is_row.then_some(number));
                continue;
            } else {
                match cells.split(line, separator) {
                    Ok(()) if is_footer(Line::Text(&cells)) => break,
                    Ok(())
                        if self.marks.as_mut().is_some_and(|it| it.take(number, line, &cells)) =>
                    {
                        Ok(())
                    }
                    split => split.and_then(|()| visit(Line::Text(&cells))),
                }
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
    pub fn for_each_row(
        &mut self,
        may_be_short: bool,
        mut visit: impl FnMut(Line<'_>) -> Result<()>,
    ) -> Result<()> {
        let (header, width) = (self.header.clone().unwrap_or_default(), self.width);
        // With spaces there is no telling which cell of a short row is missing.
        let is_strict = self.separator() == Some(Separator::Spaces) && !may_be_short;
        let least = if is_strict { width } else { 1 };
        let quoting = self
            .separator()
            .map(|it| format!(", and put quotes around a cell that holds {}", it.name()));
        let is_header = |line: Line<'_>| line.iter().eq(header.iter().map(|name| Cell::Text(name)));
        // Joined files repeat their header, but one of numbers may equal a row by chance.
        let may_repeat =
            !self.is_arrays && header.iter().any(|name| !name.is_empty() && !is_number(name));
        self.for_each_line(|line| {
            let count = line.count();
            if count == 0 || (may_repeat && count == header.len() && is_header(line)) {
                Ok(())
            } else if (least..=width).contains(&count) {
                visit(line)
            } else {
                let cells: Vec<String> =
                    line.iter().take(20).map(|cell| cell.to_string()).collect();
                let row = excerpt(&cells.join(" | "));
                let cause =
                    format!("the table has {width} columns, but the row `{row}` has {count}");
                Err(Error::new(
                    cause,
                    format_args!("Correct the row{}", quoting.as_deref().unwrap_or("")),
                ))
            }
        })
    }
}

/// And whether those are all.
fn first_rows(grid: &dyn Grid) -> (Vec<Row>, bool) {
    let (mut rows, mut cells, height) = (Vec::new(), 0, grid.height());
    while rows.len() < height.min(HEAD_ROWS) && cells < HEAD_CELLS {
        let (row, width) = (rows.len(), grid.width(rows.len()).min(HEAD_ROW_CELLS));
        let texts = (0..width).map(|column| grid.cell(row, column).to_string());
        rows.push(Row { line: row + 1, cells: texts.collect() });
        cells += width;
    }
    let is_all = rows.len() == height;
    (rows, is_all)
}

pub fn too_idle() -> Error {
    let cause = "there is nothing but blank lines and comments for megabytes";
    Error::new(cause, "Check that it is the right file")
}
