//! Rows of cells that are in memory: a matrix, arrays side by side, or a sheet.

use std::rc::Rc;

use firstsight_base::error::Result;

use super::array::Values;
use super::limits::{self, MAX_SPIKES, over_limit};
use crate::values::cell::Cell;
use crate::values::number::Number;

pub trait Grid {
    fn height(&self) -> usize;
    fn width(&self, row: usize) -> usize;
    /// `column` is within the row's width.
    fn cell(&self, row: usize, column: usize) -> Cell<'_>;
}

pub struct Matrix {
    pub values: Rc<Values>,
    pub height: usize,
    pub width: usize,
    pub is_column_major: bool,
}

impl Grid for Matrix {
    fn height(&self) -> usize {
        self.height
    }

    fn width(&self, _: usize) -> usize {
        self.width
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let at = if self.is_column_major {
            column * self.height + row
        } else {
            row * self.width + column
        };
        self.values.cell(at)
    }
}

/// Each is a column, and all are of one length.
impl Grid for Vec<Rc<Values>> {
    fn height(&self) -> usize {
        self.first().map_or(0, |column| column.len())
    }

    fn width(&self, _: usize) -> usize {
        self.len()
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self[column].cell(row)
    }
}

/// Its rows are another grid's columns, from this one on.
pub struct Transposed(pub Box<dyn Grid>, pub usize);

impl Grid for Transposed {
    fn height(&self) -> usize {
        let widest = (0..self.0.height()).map(|row| self.0.width(row)).max();
        widest.unwrap_or(0).saturating_sub(self.1)
    }

    fn width(&self, _: usize) -> usize {
        self.0.height()
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let row = row + self.1;
        if row < self.0.width(column) { self.0.cell(column, row) } else { Cell::EMPTY }
    }
}

#[derive(Clone, Copy)]
enum Slot {
    Whole(i64),
    Real(f64),
    /// Where it starts in the sheet's text, and its length.
    Text(usize, u32),
}

/// Rows of any length, of numbers and texts.
#[derive(Default)]
pub struct Sheet {
    slots: Vec<Slot>,
    row_starts: Vec<u32>,
    text: String,
}

impl Sheet {
    /// Cells come in the order of reading. Those that are passed over are empty.
    pub fn put(&mut self, row: usize, column: usize, cell: Cell<'_>) -> Result<()> {
        if row.saturating_add(column).saturating_add(self.slots.len()) as u64 > 2 * MAX_SPIKES {
            return Err(over_limit(format_args!("{} million cells", 2 * MAX_SPIKES / 1_000_000)));
        }
        while self.row_starts.len() <= row {
            limits::push(&mut self.row_starts, self.slots.len() as u32)?;
        }
        if cell.is_empty() {
            return Ok(());
        }
        while self.width(self.row_starts.len() - 1) < column {
            limits::push(&mut self.slots, Slot::Text(0, 0))?;
        }
        let slot = match cell {
            Cell::Number(Number::Whole(whole)) if whole <= i64::MAX.into() => {
                Slot::Whole(whole as i64)
            }
            Cell::Number(number) => Slot::Real(number.to_f64()),
            Cell::Text(text) => {
                limits::check_unpacked(self.text.len() as u64)?;
                self.text.try_reserve(text.len()).map_err(|_| limits::out_of_memory())?;
                self.text.push_str(text);
                Slot::Text(self.text.len() - text.len(), text.len() as u32)
            }
        };
        limits::push(&mut self.slots, slot)
    }
}

impl Grid for Sheet {
    fn height(&self) -> usize {
        self.row_starts.len()
    }

    fn width(&self, row: usize) -> usize {
        let end = self.row_starts.get(row + 1).map_or(self.slots.len(), |&end| end as usize);
        end - self.row_starts[row] as usize
    }

    fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match self.slots[self.row_starts[row] as usize + column] {
            Slot::Whole(whole) => Cell::Number(Number::Whole(whole.into())),
            Slot::Real(real) => Cell::Number(Number::Real(real)),
            Slot::Text(start, length) => Cell::Text(&self.text[start..start + length as usize]),
        }
    }
}
