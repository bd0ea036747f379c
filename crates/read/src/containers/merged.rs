//! A spreadsheet's cells that are merged down over several rows. Only the first holds the value.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use firstsight_base::error::Result;

use super::grid::{Grid, Sheet};
use crate::values::cell::{Cell, figure};

/// Its column and its rows.
pub type Merge = (usize, RangeInclusive<usize>);

/// Whether any cell could lie under a merged one. Finding out takes a second pass over the file.
pub fn has_holes(sheet: &Sheet) -> bool {
    (1..sheet.height()).any(|row| {
        let width = sheet.width(row);
        width > 0
            && (width < sheet.width(row - 1)
                || (0..width).any(|column| sheet.cell(row, column).is_empty()))
    })
}

/// Rows with no number stay as they are, as merges there belong to titles and headers.
pub fn filled(sheet: &Sheet, mut merges: Vec<Merge>) -> Result<Sheet> {
    let cell = |row: usize, column: usize| {
        if column < sheet.width(row) { sheet.cell(row, column) } else { Cell::EMPTY }
    };
    merges.retain(|(column, rows)| {
        *rows.start() < sheet.height() && *column < sheet.width(*rows.start())
    });
    merges.sort_by_key(|merge| std::cmp::Reverse(*merge.1.start()));
    let (mut filled, mut open) = (Sheet::default(), std::collections::BTreeMap::new());
    for row in 0..sheet.height() {
        while let Some((column, rows)) = merges.pop_if(|merge| *merge.1.start() < row) {
            open.insert(column, rows);
        }
        open.retain(|_, rows| rows.contains(&row));
        let is_number =
            |column| !matches!(cell(row, column), Cell::Text(text) if figure(text).is_none());
        let is_data = (0..sheet.width(row)).any(is_number);
        let reach = open.last_key_value().filter(|_| is_data).map_or(0, |last| last.0 + 1);
        for column in 0..sheet.width(row).max(reach) {
            let source = open.get(&column).filter(|_| is_data).map_or(row, |rows| *rows.start());
            filled.put(row, column, cell(source, column))?;
        }
    }
    Ok(filled)
}

/// The library that reads OpenDocument's cells leaves their merges out.
pub fn in_open_document(path: &Path, sheet: &str) -> Option<Vec<Merge>> {
    const MAX_BYTES: u64 = 256 << 20;
    let (mut archive, mut text) =
        (zip::ZipArchive::new(std::fs::File::open(path).ok()?).ok()?, String::new());
    archive.by_name("content.xml").ok()?.take(MAX_BYTES).read_to_string(&mut text).ok()?;
    let document =
        roxmltree::Document::parse(Some(&text).filter(|it| it.contains("number-rows-spanned"))?)
            .ok()?;
    let count = |node: &roxmltree::Node<'_, '_>, name: &str| {
        node.attributes()
            .find(|it| it.name() == name)
            .and_then(|it| it.value().parse::<u32>().ok())
            .unwrap_or(1) as usize
    };
    let is_sheet = |node: &roxmltree::Node<'_, '_>| {
        node.has_tag_name("table")
            && node.attributes().any(|it| it.name() == "name" && it.value() == sheet)
    };
    let (mut merges, mut row) = (Vec::new(), 0);
    for line in document
        .descendants()
        .find(is_sheet)?
        .descendants()
        .filter(|it| it.has_tag_name("table-row"))
    {
        let mut column = 0;
        for cell in line.children().filter(roxmltree::Node::is_element) {
            let height = count(&cell, "number-rows-spanned");
            merges.extend((height > 1).then(|| (column, row..=row + height - 1)));
            column += count(&cell, "number-columns-repeated");
        }
        row += count(&line, "number-rows-repeated");
    }
    Some(merges)
}
