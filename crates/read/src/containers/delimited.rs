//! Delimited text as a table: its separator, its comments and its heading.

use firstsight_base::error::Result;
use firstsight_base::preset::ReadOptions;

use super::cells;
use super::heading::{self, IsHeader, Row};
use super::lines::{Lines, is_comment};
use super::source::SourceFile;
use super::table::{Body, HEAD_ROWS, Table, too_idle};

const HEAD_BYTES: usize = 4 << 20;
const HEAD_LINE_BYTES: usize = 64 << 10;
/// So many rows are looked at, however long they are.
const LEAST_ROWS: usize = 5;
const SEPARATOR_ROWS: usize = 100;

pub fn open(source: SourceFile, options: &ReadOptions, is_header: IsHeader) -> Result<Table> {
    let path = source.path.clone();
    let mut lines = Lines::new(source, options.encoding.as_deref())?;
    let (mut comments, mut top, mut first_line) = (Vec::new(), Vec::new(), String::new());
    let (mut bytes, mut idle_bytes, mut is_short) = (0, 0, false);
    while top.len() < HEAD_ROWS
        && (bytes < HEAD_BYTES || top.len() < LEAST_ROWS)
        && idle_bytes < HEAD_BYTES
    {
        let Some((number, line)) = lines.next_line()? else {
            is_short = true;
            break;
        };
        bytes += line.len() + 1;
        if is_comment(line) || line.trim().is_empty() {
            idle_bytes += line.len() + 1;
            comments.extend(
                (top.is_empty() && is_comment(line)).then(|| shorten(line).trim().to_owned()),
            );
        } else {
            if top.is_empty() {
                line.clone_into(&mut first_line);
            }
            top.push((number, shorten(line)));
        }
    }
    if top.is_empty() && !is_short {
        return Err(too_idle().in_file(&path));
    }
    lines.rewind();

    let has_content = |line: &&str| line.contains(char::is_alphanumeric);
    let filled: Vec<&str> = top.iter().map(|line| line.1.as_str()).filter(has_content).collect();
    let last = &filled[filled.len().saturating_sub(SEPARATOR_ROWS)..];
    let separator = options
        .separator
        .or_else(|| heading::separator_of_header(&filled, last, is_header))
        .unwrap_or_else(|| cells::detect_separator(last));
    let rows =
        top.iter().map(|(line, text)| Row { line: *line, cells: cells::split(text, separator) });
    let rows: Vec<Row> = rows.filter(|row| !row.cells.is_empty()).collect();
    let mut heading =
        heading::find(&rows, comments.last().map(String::as_str), separator, is_header);
    if heading.rows == 1 && first_line.len() > HEAD_LINE_BYTES {
        heading.header = heading.header.map(|_| cells::split(&first_line, separator));
    }
    let mut table = Table::new(&path, rows, heading, Body::Text(Box::new(lines), separator));
    (table.comments, table.is_short) = (comments, is_short);
    Ok(table)
}

/// Cuts a long line between two cells, or two items of a list.
fn shorten(line: &str) -> String {
    if line.len() <= HEAD_LINE_BYTES {
        return line.to_owned();
    }
    let start = &line[..line.floor_char_boundary(HEAD_LINE_BYTES)];
    let start = start.rsplit_once([' ', '\t', ';', '|', ',']).map_or(start, |(whole, _)| whole);
    let is_in_quotes = start.matches('"').count() % 2 == 1;
    format!("{start}{}", if is_in_quotes { "\"" } else { "" })
}
