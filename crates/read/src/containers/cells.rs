//! Splitting a line into cells, and finding what separates them.

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::Separator;

use crate::values::cell::{figure, is_bracketed, is_list, list_items};
use crate::values::number::is_number;

/// One line's cells, trimmed and unquoted, without the empty ones at its end.
#[derive(Default)]
pub struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// Empty past the last cell.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|column| self.get(column))
    }

    #[inline]
    pub fn split(&mut self, line: &str, separator: Separator) -> Result<()> {
        self.text.clear();
        self.ends.clear();
        let (one, other) = match separator {
            Separator::Tab => (b'\t', b'\t'),
            Separator::Semicolon => (b';', b';'),
            Separator::Bar => (b'|', b'|'),
            Separator::Comma => (b',', b','),
            Separator::Spaces => (b' ', b'\t'),
        };
        let cell_end = |rest: &str| rest.bytes().position(|b| b == one || b == other);
        let (mut rest, mut filled) = (line, 0);
        if separator == Separator::Spaces {
            // A spreadsheet saves such a line as one cell, and may add empty ones.
            rest = rest.trim_end_matches([',', ';']);
        }
        loop {
            if separator == Separator::Spaces {
                rest = rest.trim_ascii_start();
            }
            let mut end = cell_end(rest);
            let cell = trim(&rest[..end.unwrap_or(rest.len())]);
            if cell.starts_with('"') {
                rest = self.push_quoted(rest)?;
                end = cell_end(rest);
                if !trim(&rest[..end.unwrap_or(rest.len())]).is_empty() {
                    return Err(stray_quote());
                }
            } else {
                self.text.push_str(cell);
            }
            let is_empty = self.text.len() == self.ends.last().copied().unwrap_or_default();
            self.ends.push(self.text.len());
            filled = if is_empty { filled } else { self.ends.len() };
            let Some(end) = end else { break };
            rest = &rest[end + 1..];
        }
        self.ends.truncate(filled);
        Ok(())
    }

    /// Returns what follows the closing quote.
    fn push_quoted<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let mut rest = text.split_once('"').ok_or_else(stray_quote)?.1;
        let mut cell = String::new();
        loop {
            let (part, after) = rest.split_once('"').ok_or_else(stray_quote)?;
            cell.push_str(part);
            let Some(more) = after.strip_prefix('"') else {
                self.text.push_str(trim(&cell));
                return Ok(after);
            };
            cell.push('"');
            rest = more;
        }
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    // Joined files leave byte-order marks within the text.
    cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

fn stray_quote() -> Error {
    Error::new("a quotation mark does not enclose a whole cell", "Close or remove it")
}

/// For a first look: a line that cannot be split is one cell.
pub fn split(line: &str, separator: Separator) -> Vec<String> {
    let mut cells = Cells::default();
    match cells.split(line, separator) {
        Ok(()) => cells.iter().map(str::to_owned).collect(),
        Err(_) => vec![line.to_owned()],
    }
}

/// The separator that sets numbers apart in `lines`. Those that rarely occur within a cell go first.
pub fn detect_separator(lines: &[&str]) -> Separator {
    use Separator::{Bar, Comma, Semicolon, Spaces, Tab};
    let count = |separator, is_fit: &dyn Fn(&[String]) -> bool| {
        let rows = lines.iter().map(|line| split(line, separator));
        rows.filter(|cells| cells.len() > 1 && is_fit(cells)).count()
    };
    let is_data = |cell: &String| figure(cell).is_some() || (is_bracketed(cell) && is_list(cell));
    let has_number = |cells: &[String]| cells.iter().any(is_data);
    let is_id_and_list = |cells: &[String]| matches!(cells, [_, list] if is_list(list) && list_items(list).nth(2).is_some());
    let is_pair = |line: &&str| {
        let mut cells = line.split(' ').filter(|cell| !cell.is_empty());
        !cells.next().unwrap_or_default().contains([',', ';', '|', '\t']) && cells.count() <= 1
    };
    if count(Spaces, &is_id_and_list) > 0 && lines.iter().all(is_pair) {
        return Spaces;
    }
    let candidates = [Tab, Semicolon, Bar, Comma, Spaces];
    let mut counts = candidates.map(|separator| count(separator, &has_number));
    if counts == [0; 5] {
        counts = candidates.map(|separator| count(separator, &|_| true));
    }
    let most = counts.into_iter().max().unwrap_or_default();
    // Titles can outnumber the rows of a short file.
    let best = counts.iter().position(|&count| count > 0 && count * 3 >= most);
    let commas_are_decimal = |cells: &[String]| {
        let mut with_comma = cells.iter().filter(|cell| cell.contains(',')).peekable();
        with_comma.peek().is_some() && with_comma.all(|cell| is_number(cell))
    };
    match best.map(|best| (candidates[best], counts[best])) {
        Some((Comma, rows)) if count(Spaces, &commas_are_decimal) * 2 > rows => Spaces,
        Some((separator, _)) => separator,
        None => Comma,
    }
}
