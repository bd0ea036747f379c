//! The unit of a file's times, and their conversion to nanoseconds.

use std::fmt::{self, Display};

use super::number::{Decimal, Number};
use crate::error::{Error, Result};
use crate::preset::TimeUnit;
use crate::time::{MAX_NS, SECOND};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Unit(TimeUnit),
    Minutes,
    /// Samples, frames or steps.
    Ticks {
        rate_hz: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct UnitChoice {
    pub clock: Clock,
    /// One sentence.
    pub reason: String,
    /// Neither the file, its format nor the user stated it.
    pub is_assumed: bool,
}

impl UnitChoice {
    pub fn stated(clock: Clock, reason: impl Into<String>) -> Self {
        Self { clock, reason: reason.into(), is_assumed: false }
    }

    pub fn assumed(clock: Clock, reason: &str) -> Self {
        Self { clock, reason: reason.to_owned(), is_assumed: true }
    }

    pub fn unstated() -> Self {
        let reason = "The file does not state its unit, so the times are taken as seconds.";
        Self::assumed(Clock::SECONDS, reason)
    }

    pub fn of_format(format: &str, clock: Clock) -> Self {
        Self::stated(clock, format!("{format} files have their times in {clock}."))
    }
}

impl Clock {
    pub const SECONDS: Self = Self::Unit(TimeUnit::S);
    pub const MILLISECONDS: Self = Self::Unit(TimeUnit::Ms);

    #[inline]
    pub fn nanoseconds_each(self) -> f64 {
        match self {
            Self::Unit(unit) => 10_i32.pow(nanosecond_digits(unit)).into(),
            Self::Minutes => 60.0 * SECOND as f64,
            Self::Ticks { rate_hz } => SECOND as f64 / rate_hz,
        }
    }

    /// Exact to the nanosecond for a unit, however late the clock starts.
    #[inline]
    pub fn decimal_ns(self, value: Decimal) -> Result<i64> {
        match self {
            Self::Unit(unit) => value
                .shifted(nanosecond_digits(unit))
                .filter(|time_ns| time_ns.abs() < MAX_NS)
                .ok_or_else(|| self.out_of_range(value.to_f64())),
            _ => self.real_ns(value.to_f64()),
        }
    }

    #[inline]
    pub fn number_ns(self, value: Number) -> Result<i64> {
        self.real_ns(value.to_f64())
    }

    #[inline]
    fn real_ns(self, value: f64) -> Result<i64> {
        let time_ns = (value * self.nanoseconds_each()).round();
        if time_ns.abs() < MAX_NS as f64 {
            Ok(time_ns as i64)
        } else {
            Err(self.out_of_range(value))
        }
    }

    #[cold]
    fn out_of_range(self, value: f64) -> Error {
        if value.is_nan() {
            return Error::new("a time is NaN", "Remove the spikes that have no time");
        }
        if (value / 2_f64.powi(64) - 1.0).abs() < 1e-9 {
            let cause =
                format!("a time of {value:e} is a negative one that was stored as unsigned");
            return Error::new(cause, "Save the times as signed numbers, or remove this one");
        }
        let cause = format!("a time of {value:e} {self} is more than 126 years from zero");
        Error::new(cause, "Correct it, or give the right unit with --time-unit")
    }
}

fn nanosecond_digits(unit: TimeUnit) -> u32 {
    match unit {
        TimeUnit::S => 9,
        TimeUnit::Ms => 6,
        TimeUnit::Us => 3,
        TimeUnit::Ns => 0,
    }
}

impl Display for Clock {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit(unit) => formatter.write_str(unit.name()),
            Self::Minutes => formatter.write_str("minutes"),
            Self::Ticks { rate_hz } => write!(formatter, "samples at {rate_hz} Hz"),
        }
    }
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
