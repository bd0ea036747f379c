//! Spreadsheets: Excel's and OpenDocument's.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{Data, Ods, Reader, Sheets, Xls, Xlsb, Xlsx, open_workbook};
use firstsight_base::error::{Error, Result};
use firstsight_base::time::{MAX_NS, seconds};

use super::grid::{Grid, Sheet};
use super::guard::{damaged, guarded};
use super::merged::{self, Merge};
use crate::values::calendar::{date_s, iso_duration_s, iso_moment_s};
use crate::values::cell::Cell;
use crate::values::number::Number;

pub const KIND: &str = "spreadsheet";

/// The sheets that are not empty, by name. `is_wanted` spares reading the others.
pub fn open(
    path: &Path,
    fills_merges: bool,
    is_wanted: impl Fn(&str) -> bool + Send,
) -> Result<Vec<(String, Sheet)>> {
    guarded(KIND, move || {
        let mut workbook = open_any(path)?;
        let mut sheets = Vec::new();
        for name in workbook.sheet_names() {
            let mut sheet = Sheet::default();
            if is_wanted(&name) {
                sheet = read_sheet(&mut workbook, &name, false)?;
            }
            if fills_merges
                && merged::has_holes(&sheet)
                && let Some(merges) = merges_of(&mut workbook, path, &name)
            {
                sheet = merged::filled(&sheet, merges)?;
            }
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

fn merges_of(
    workbook: &mut Sheets<BufReader<File>>,
    path: &Path,
    name: &str,
) -> Option<Vec<Merge>> {
    let areas = match workbook {
        Sheets::Xlsx(it) => it.merge_cells_by_sheet_name(name).ok()?,
        Sheets::Xlsb(it) => it.merge_cells_by_sheet_name(name).ok()?,
        Sheets::Xls(it) => it.merge_cells_by_sheet_name(name).ok()?,
        Sheets::Ods(_) => return merged::in_open_document(path, name),
    };
    let tall = areas.into_iter().filter(|it| it.end.0 > it.start.0);
    Some(tall.map(|it| (it.start.1 as usize, it.start.0 as usize..=it.end.0 as usize)).collect())
        .filter(|it: &Vec<_>| !it.is_empty())
}

/// Dates count from the spreadsheet's own origin, or with `from_1970` from then. The first is out
/// of a clock's range from October 2026 on, and the sheet is then read again.
fn read_sheet(
    workbook: &mut Sheets<BufReader<File>>,
    name: &str,
    from_1970: bool,
) -> Result<Sheet> {
    let (mut sheet, mut last, mut is_late) = (Sheet::default(), None, false);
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
            Data::DateTime(moment)
                if from_1970 && moment.is_datetime() && moment.as_f64() > 366.0 =>
            {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                let day_s = moment.as_f64().fract() * 86_400.0;
                // Its date is rounded to the millisecond, and so may be the next day's.
                let day_s = if day_s >= 86_399.999_5 { day_s - 86_400.0 } else { day_s };
                text = format!("{:.5} s", date_s([year.into(), month.into(), day.into()]) + day_s);
                Cell::Text(&text)
            }
            Data::DateTime(moment) => {
                is_late |= moment.as_f64() * 86_400.0 >= seconds(MAX_NS);
                text = format!("{:.6} s", moment.as_f64() * 86_400.0);
                Cell::Text(&text)
            }
            Data::DurationIso(iso) | Data::DateTimeIso(iso) => {
                text = iso_duration_s(iso)
                    .or_else(|| iso_moment_s(iso))
                    .map_or(iso.clone(), |it| format!("{it:.6} s"));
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
    if is_late && !from_1970 { read_sheet(workbook, name, true) } else { Ok(sheet) }
}
