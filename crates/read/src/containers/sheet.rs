//! Spreadsheets: Excel's and OpenDocument's.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{Data, Ods, Reader, Sheets, Xls, Xlsb, Xlsx, open_workbook};
use firstsight_base::error::{Error, Result};

use super::grid::{Grid, Sheet};
use super::guard::{damaged, guarded};
use crate::values::cell::Cell;
use crate::values::number::Number;

const KIND: &str = "spreadsheet";

/// The sheets that are not empty, by name. `is_wanted` spares reading the others.
pub fn open(path: &Path, is_wanted: impl Fn(&str) -> bool + Send) -> Result<Vec<(String, Sheet)>> {
    guarded(KIND, move || {
        let mut workbook = open_any(path)?;
        let mut sheets = Vec::new();
        for name in workbook.sheet_names() {
            let sheet =
                if is_wanted(&name) { read_sheet(&mut workbook, &name)? } else { Sheet::default() };
            if sheet.height() > 0 || !is_wanted(&name) {
                sheets.push((name, sheet));
            }
        }
        Ok(sheets)
    })
}

/// By its contents, whatever its extension.
fn open_any(path: &Path) -> Result<Sheets<BufReader<File>>> {
    open_workbook::<Xlsx<_>, _>(path).map(Sheets::Xlsx).or_else(|error| {
        let other = (open_workbook::<Xls<_>, _>(path).map(Sheets::Xls).ok())
            .or_else(|| open_workbook::<Xlsb<_>, _>(path).map(Sheets::Xlsb).ok())
            .or_else(|| open_workbook::<Ods<_>, _>(path).map(Sheets::Ods).ok());
        other.ok_or_else(|| damaged(KIND, error))
    })
}

fn read_sheet(workbook: &mut Sheets<BufReader<File>>, name: &str) -> Result<Sheet> {
    let (mut sheet, mut last) = (Sheet::default(), None);
    let mut put = |place: (usize, usize), data: &Data| {
        if last.replace(place) >= Some(place) {
            return Err(damaged(KIND, "its cells are out of order"));
        }
        let text;
        let cell = match data {
            Data::Empty => return Ok(()),
            Data::Int(whole) => Cell::Number(Number::Whole((*whole).into())),
            Data::Float(real) if real.fract() == 0.0 && real.abs() < 1e15 => {
                Cell::Number(Number::Whole(*real as i128))
            }
            Data::Float(real) => Cell::Number(Number::Real(*real)),
            Data::String(text) => Cell::Text(text.trim()),
            // A time of day is stored in days, which must not pass for seconds.
            Data::DateTime(moment) => {
                text = format!("{:.6} s", moment.as_f64() * 86_400.0);
                Cell::Text(&text)
            }
            other => {
                text = other.to_string();
                Cell::Text(&text)
            }
        };
        sheet.put(place.0, place.1, cell)
    };
    let failed = |error: &dyn ToString| -> Error { damaged(KIND, error.to_string()) };
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell takes a fraction of the memory. A chart has no cells.
        let mut cells = match workbook.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Sheet::default()),
            cells => cells.map_err(|error| failed(&error))?,
        };
        while let Some(cell) = cells.next_cell().map_err(|error| failed(&error))? {
            let (row, column) = cell.get_position();
            put((row as usize, column as usize), &cell.get_value().clone().into())?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(|error| failed(&error))?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            put((top as usize + row, left as usize + column), data)?;
        }
    }
    Ok(sheet)
}
