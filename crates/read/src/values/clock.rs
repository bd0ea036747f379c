//! A file's times as nanoseconds.

use std::fmt::Display;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::Clock;
use firstsight_base::time::MAX_NS;

use super::number::{Decimal, Number};

pub trait ToNanoseconds: Copy {
    /// Exact to the nanosecond for a unit, however late the clock starts.
    fn decimal_ns(self, value: Decimal) -> Result<i64>;
    fn number_ns(self, value: Number) -> Result<i64>;
}

impl ToNanoseconds for Clock {
    #[inline]
    fn decimal_ns(self, value: Decimal) -> Result<i64> {
        match self {
            Self::Unit(unit) => value
                .shifted(unit.nanosecond_digits())
                .filter(|time_ns| time_ns.abs() < MAX_NS)
                .ok_or_else(|| out_of_range(self, value.to_f64())),
            _ => real_ns(self, value.to_f64()),
        }
    }

    #[inline]
    fn number_ns(self, value: Number) -> Result<i64> {
        real_ns(self, value.to_f64())
    }
}

#[inline]
fn real_ns(clock: Clock, value: f64) -> Result<i64> {
    let time_ns = (value * clock.nanoseconds_each()).round();
    if time_ns.abs() < MAX_NS as f64 { Ok(time_ns as i64) } else { Err(out_of_range(clock, value)) }
}

#[cold]
fn out_of_range(clock: Clock, value: f64) -> Error {
    if value.is_nan() {
        return Error::new("a time is NaN", "Remove the spikes that have no time");
    }
    if (value / 2_f64.powi(64) - 1.0).abs() < 1e-9 {
        let cause = format!("a time of {value:e} is a negative one that was stored as unsigned");
        return Error::new(cause, "Save the times as signed numbers, or remove this one");
    }
    let cause = format!("a time of {value:e} {clock} is more than 126 years from zero");
    Error::new(cause, "Correct it, or give the right unit with --time-unit")
}

pub fn check_rate(rate_hz: f64) -> Result<()> {
    if (1e-6..=1e12).contains(&rate_hz) {
        return Ok(());
    }
    let fix = "Give the samples per second, from 1e-6 to 1e12, such as 30000";
    Err(Error::new(format_args!("{rate_hz:?} is not a sample rate"), fix))
}

/// `what` is followed by "and the file does not give their rate".
pub fn no_rate(what: impl Display) -> Error {
    Error::new(
        format_args!("{what}, and the file does not give their rate"),
        "Give the number per second with --sample-rate",
    )
}
