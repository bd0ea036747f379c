//! Telling a table's titles and header from its data.

use std::collections::BTreeMap;

use firstsight_base::preset::Separator;

use super::cells::split;
use crate::values::cell::{figure, is_list, is_padding};
use crate::values::names::Name;
use crate::values::number::Decimal;

/// Whether these names are surely the header of the kind of table that is expected.
pub type IsHeader = fn(&[Name]) -> bool;

const MAX_TITLE_ROWS: usize = 100;

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Empty past the last cell.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| figure(cell).is_some() || is_list(cell)).count()
    }

    fn words(&self) -> usize {
        self.cells.iter().filter(|cell| !is_padding(cell)).count().saturating_sub(self.numbers())
    }

    /// Units, or dashes in their place.
    fn is_units(&self) -> bool {
        let is_dashes = |cell: &String| cell.chars().all(|c| "-–—=:".contains(c));
        let has_unit = self.cells.iter().any(|cell| Name::new(cell).is_only_unit());
        self.numbers() == 0 && (has_unit || self.cells.iter().all(is_dashes))
    }
}

pub struct Heading {
    pub header: Option<Vec<String>>,
    /// How many rows come before the data.
    pub rows: usize,
}

/// `comment` is the last one above the rows, where NumPy puts the header.
pub fn find(
    rows: &[Row],
    comment: Option<&str>,
    separator: Separator,
    is_header: IsHeader,
) -> Heading {
    if separator != Separator::Spaces && starts_with_numbered_header(rows) {
        return Heading { header: Some(rows[0].cells.clone()), rows: 1 };
    }
    let is_known = |cells: &[String]| is_header(&names_of(cells));
    let mut top =
        rows.iter().take(MAX_TITLE_ROWS).take_while(|row| row.words() > 0 || row.numbers() < 2);
    let known = top.position(|row| row.numbers() == 0 && is_known(&row.cells));

    let last_rows = &rows[rows.len().saturating_sub(MAX_TITLE_ROWS)..];
    let data = || last_rows.iter().filter(|row| row.numbers() > 0);
    let (width, words) =
        (commonest(data().map(|row| row.cells.len())), commonest(data().map(Row::words)));
    let first_clean = rows.iter().position(|row| row.numbers() > 0 && row.words() <= words);
    let above = &rows[..first_clean.unwrap_or(0)];

    let could_be_header = |row: &Row| row.numbers() == 0 && row.cells.len() >= width.min(2);
    let unknown = above.iter().rposition(could_be_header).map(|last| {
        let has_names_above = last > 0 && could_be_header(&above[last - 1]);
        last - usize::from(has_names_above && above[last].is_units())
    });
    // A title may use the same words as the header below it.
    let is_wide_enough = |&at: &usize| fit(rows[at].cells.clone(), width, separator).is_some();
    let header_row = known.filter(is_wide_enough).or(unknown.filter(is_wide_enough)).or(known);
    if let Some(at) = header_row {
        let cells = &rows[at].cells;
        let mut header = fit(cells.clone(), width, separator).unwrap_or_else(|| cells.clone());
        let units = rows.get(at + 1).filter(|row| row.is_units());
        for (name, unit) in header.iter_mut().zip(units.iter().flat_map(|row| &row.cells)) {
            if Name::new(unit).is_only_unit() {
                *name = format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
        let skipped = at + 1 + usize::from(units.is_some());
        // R leaves its row numbers out of the header. With commas, a decimal one is more likely.
        if separator != Separator::Comma
            && header.len() + 1 == width
            && counts_up(&rows[skipped..], 0)
        {
            header.insert(0, String::new());
        }
        return Heading { header: Some(header), rows: skipped };
    }
    let in_comment = comment.into_iter().flat_map(|comment| {
        let text = comment.trim_start_matches(['#', '%', '/', ' ']);
        [separator, Separator::Comma, Separator::Spaces]
            .into_iter()
            .filter_map(move |separator| fit(split(text, separator), width, separator))
    });
    let header = in_comment.into_iter().find(|cells| cells.len() == width && is_known(cells));
    // A damaged first row is to be reported, not passed over as a title.
    let is_damaged =
        |row: &Row| row.numbers() > row.words() || (row.numbers() > 0 && row.cells.len() == width);
    Heading { header, rows: above.iter().position(is_damaged).unwrap_or(above.len()) }
}

/// pandas names columns by numbers: `,0,1,2` with its index, and `0,1,2` without.
fn starts_with_numbered_header(rows: &[Row]) -> bool {
    let [first, below @ ..] = rows else { return false };
    let Some(next) = below.first() else { return false };
    let below = &below[..below.len().min(MAX_TITLE_ROWS)];
    let counts = |cells: &[String], from: usize| {
        cells.iter().zip(from..).all(|(cell, number)| cell.parse() == Ok(number))
    };
    let (corner, rest) = (Name::new(first.cell(0)), &first.cells[1..]);
    if rest.is_empty() || !rest.iter().all(|cell| Decimal::parse(cell).is_some()) {
        return false;
    }
    if first.cell(0).is_empty() {
        return below.iter().all(|row| !row.cell(0).is_empty()) && next.numbers() > 0;
    }
    if figure(first.cell(0)).is_none() {
        let is_title = corner.id_rank() > 0 || corner.time_rank() > 0 || corner.is_index();
        let is_wide =
            rest.len() > 2 && below.iter().all(|row| row.cells.len() <= first.cells.len());
        let is_counted = (counts(rest, 0) || counts(rest, 1)) && figure(next.cell(0)).is_some();
        return is_wide && (is_counted || (is_title && next.cell(0) != first.cell(0)));
    }
    // A short row of whole numbers may as well be a spike, unless all below it are floats.
    let is_float = |cell: &String| Decimal::parse(cell).is_none_or(|number| number.mark.is_some());
    counts(&first.cells, 0)
        && (first.cells.len() > 4 || below.iter().all(|row| row.cells.iter().all(is_float)))
}

/// The separator under which one of the `first` lines is a header that fits the `last` lines.
pub fn separator_of_header(
    first: &[&str],
    last: &[&str],
    is_header: IsHeader,
) -> Option<Separator> {
    use Separator::{Bar, Comma, Semicolon, Tab};
    [Tab, Semicolon, Bar, Comma].into_iter().find(|&separator| {
        let rows = last.iter().map(|line| Row { line: 0, cells: split(line, separator) });
        let width = commonest(rows.filter(|row| row.numbers() > 0).map(|row| row.cells.len()));
        let mut titles = first.iter().take(MAX_TITLE_ROWS).map(|line| split(line, separator));
        width > 1 && titles.any(|cells| cells.len() == width && is_header(&names_of(&cells)))
    })
}

fn names_of(cells: &[String]) -> Vec<Name> {
    cells.iter().map(|cell| Name::new(cell)).collect()
}

/// The names, if they suit rows of `width` cells. Spaces also split names such as `time (ms)`.
fn fit(cells: Vec<String>, width: usize, separator: Separator) -> Option<Vec<String>> {
    if separator != Separator::Spaces || cells.len() <= width || width == 0 {
        return (cells.len() + 1 >= width).then_some(cells);
    }
    let mut names: Vec<String> = Vec::new();
    for cell in cells {
        let word = Name::new(&cell);
        let continues = |name: &str| {
            let name = Name::new(name);
            word.is_only_unit()
                || word.is("in")
                || name.is("spike")
                || (word.has_only("id index number") && name.id_rank() > 0)
        };
        match names.last_mut() {
            Some(name) if continues(name) => *name = format!("{name} {cell}"),
            _ => names.push(cell),
        }
    }
    (names.len() == width).then_some(names)
}

/// The smallest of the values that occur most; 0 if there are none.
pub fn commonest(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0_usize) += 1);
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map_or(0, |(value, _)| value)
}

/// Whether a column numbers the rows, from 0 or 1.
pub fn counts_up(rows: &[Row], column: usize) -> bool {
    let counts_from = |first: usize| {
        rows.iter().zip(first..).all(|(row, number)| row.cell(column).parse() == Ok(number))
    };
    rows.len() > 1 && (counts_from(0) || counts_from(1))
}
