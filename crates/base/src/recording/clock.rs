//! The unit of a file's times.

use std::fmt::{self, Display};

use crate::preset::TimeUnit;
use crate::time::SECOND;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    Unit(TimeUnit),
    Minutes,
    Days,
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
            Self::Unit(unit) => 10_i32.pow(unit.nanosecond_digits()).into(),
            Self::Days => 86_400.0 * SECOND as f64,
            Self::Minutes => 60.0 * SECOND as f64,
            Self::Ticks { rate_hz } => SECOND as f64 / rate_hz,
        }
    }
}

impl Display for Clock {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit(unit) => formatter.write_str(unit.name()),
            Self::Days => formatter.write_str("days"),
            Self::Minutes => formatter.write_str("minutes"),
            Self::Ticks { rate_hz } => write!(formatter, "samples at {rate_hz} Hz"),
        }
    }
}
