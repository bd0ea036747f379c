//! From cells to nanoseconds, with an eye on counters that have wrapped round.

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::TimeUnit;
use firstsight_base::recording::Clock;

use crate::values::cell::{Cell, is_padding, list_items, quantity, typed_unit};
use crate::values::clock::ToNanoseconds;
use crate::values::number::{Decimal, Number, TimeCells, not_a_time};

const TWO_TO_32: f64 = (1_u64 << 32) as f64;

pub struct Times {
    clock: Clock,
    /// A unit typed in a cell holds, unless the user has given one.
    obeys_cells: bool,
    marks: TimeCells,
    /// The span of a 32-bit counter, and the least fall that means it has wrapped.
    range_ns: i64,
    fall_ns: i64,
    previous_ns: i64,
    falls: u64,
    least_ns: i64,
    greatest_ns: i64,
    negatives: u64,
    singles: Singles,
}

/// Whether every number so far is a 32-bit float, whatever it was stored as since.
#[derive(Default)]
struct Singles {
    are_ruled_out: bool,
    largest: f32,
    /// How many need the last of their bits, as half of real ones do and no round number does.
    odd: u32,
}

impl Times {
    pub fn new(clock: Clock, obeys_cells: bool) -> Self {
        let range_ns = (TWO_TO_32 * clock.nanoseconds_each()) as i64;
        Self {
            clock,
            obeys_cells,
            marks: TimeCells::default(),
            range_ns,
            fall_ns: range_ns / 100 * 99,
            previous_ns: 0,
            falls: 0,
            least_ns: 0,
            greatest_ns: 0,
            negatives: 0,
            singles: Singles::default(),
        }
    }

    #[inline]
    pub fn ns(&mut self, cell: Cell<'_>) -> Result<i64> {
        let time_ns = match cell {
            Cell::Text(text) => self.text_ns(text, self.clock)?,
            // Kilosort shifts its first spikes to before zero, and stores them as unsigned.
            Cell::Number(Number::Whole(whole)) if whole > i64::MAX.into() => {
                self.negatives += 1;
                self.clock.number_ns(Number::Whole((whole as i64).into()))?
            }
            Cell::Number(number) => {
                if !self.singles.are_ruled_out {
                    let (Singles { are_ruled_out, largest, odd }, single) =
                        (&mut self.singles, number.to_f64() as f32);
                    *are_ruled_out = f64::from(single) != number.to_f64();
                    (*largest, *odd) =
                        (largest.max(single.abs()), odd.saturating_add(single.to_bits() & 1));
                }
                self.clock.number_ns(number)?
            }
        };
        self.falls += u64::from(self.previous_ns - time_ns > self.fall_ns);
        (self.least_ns, self.greatest_ns) =
            (self.least_ns.min(time_ns), self.greatest_ns.max(time_ns));
        self.previous_ns = time_ns;
        Ok(time_ns)
    }

    #[inline]
    fn text_ns(&mut self, text: &str, clock: Clock) -> Result<i64> {
        let (number, clock) = match Decimal::parse(text) {
            Some(number) => (number, clock),
            None => {
                let (number, typed) = quantity(text).ok_or_else(|| not_a_time(text))?;
                (number, if self.obeys_cells { typed } else { clock })
            }
        };
        clock.decimal_ns(self.marks.admit(number, text)?)
    }

    /// A cell that holds any number of times.
    pub fn each_listed(
        &mut self,
        cell: Cell<'_>,
        mut visit: impl FnMut(i64) -> Result<()>,
    ) -> Result<()> {
        let Cell::Text(text) = cell else {
            return if cell.is_padding() { Ok(()) } else { visit(self.ns(cell)?) };
        };
        let clock = typed_unit(text).filter(|_| self.obeys_cells).unwrap_or(self.clock);
        list_items(text).filter(|item| !is_padding(item)).try_for_each(|item| match item {
            "..." | "…" => Err(Error::new(
                "the list was cut short with `...` when it was printed, so its spikes are lost",
                "Save it again with `.tolist()` on each array",
            )),
            _ => visit(self.text_ns(item, clock)?),
        })
    }

    /// Tells of 32-bit times on a clock so late that they cannot place a spike.
    pub fn coarseness(&self) -> Option<String> {
        const COARSE_MS: f64 = 0.4;
        let Singles { are_ruled_out, largest, odd } = self.singles;
        let step = f64::from(largest.next_up() - largest);
        let step_ms = step * self.clock.nanoseconds_each() / 1e6;
        // With steps of 1 they are plain whole numbers.
        (!are_ruled_out && odd >= 3 && step != 1.0 && step_ms > COARSE_MS).then(|| {
            format!(
                "The times are 32-bit floats, which so late on the clock come in steps of {step_ms:.*} ms, \
                 so their precision is lost. Save them again from their source as 64-bit numbers.",
                usize::from(step_ms < 10.0)
            )
        })
    }

    pub fn doubts(&self) -> Vec<String> {
        let mut doubts: Vec<String> = self.marks.doubt().map(str::to_owned).into_iter().collect();
        let is_counter = matches!(self.clock, Clock::Ticks { .. } | Clock::Unit(TimeUnit::Us));
        let fills_range =
            self.least_ns < -self.range_ns / 4 && self.greatest_ns > self.range_ns / 4;
        if is_counter && (self.falls > 0 || fills_range) && self.greatest_ns <= self.range_ns {
            doubts.push(
                "The times jump by 2³² samples, as they do when 32-bit numbers overflow, or when \
                 negative ones are stored as unsigned. So some spikes are out of place. \
                 Save the times as signed 64-bit numbers, or keep one part with --from or --to."
                    .to_owned(),
            );
        }
        if self.negatives > 0 {
            doubts.push(format!(
                "{} times are negative ones that overflow an unsigned number, and are read as \
                 negative. --from 0 leaves them out.",
                self.negatives
            ));
        }
        doubts
    }
}
