//! Time is whole nanoseconds, so that order and equality are exact on every clock.

pub const MS: i64 = 1_000_000;
pub const SECOND: i64 = 1_000_000_000;
/// Times lie within this distance of zero (126 years), so that no difference overflows.
pub const MAX_NS: i64 = 4_000_000_000 * SECOND;
/// Earlier than any real time.
pub const NEVER_NS: i64 = -MAX_NS - MAX_NS / 10;

pub fn seconds(time_ns: i64) -> f64 {
    time_ns as f64 / SECOND as f64
}

pub fn milliseconds(time_ns: i64) -> f64 {
    time_ns as f64 / MS as f64
}

pub fn from_seconds(time_s: f64) -> i64 {
    ((time_s * SECOND as f64).round() as i64).clamp(-MAX_NS, MAX_NS)
}

pub fn from_milliseconds(time_ms: f64) -> i64 {
    from_seconds(time_ms / 1000.0)
}

/// Whether it runs forwards between two real times.
pub fn is_span(span_ns: &std::ops::Range<i64>) -> bool {
    -MAX_NS <= span_ns.start && span_ns.start <= span_ns.end && span_ns.end <= MAX_NS
}

/// Displays a time as seconds with all nine decimals.
pub struct ExactSeconds(pub i64);

impl std::fmt::Display for ExactSeconds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let (whole, fraction) = ((self.0 / SECOND).abs(), (self.0 % SECOND).abs());
        write!(formatter, "{sign}{whole}.{fraction:09}")
    }
}

/// Reads seconds. Plain decimals skip `f64`, which loses nanoseconds after 104 days.
pub fn parse_seconds(text: &str) -> Option<i64> {
    let rounded_s = text.parse::<f64>().ok().filter(|s| s.abs() < seconds(MAX_NS))?;
    let exact = text.split_once('.').and_then(|(whole, fraction)| {
        let is_plain = fraction.len() <= 9 && fraction.bytes().all(|b| b.is_ascii_digit());
        is_plain.then(|| format!("{whole}{fraction:0<9}").parse().ok())?
    });
    Some(exact.unwrap_or_else(|| from_seconds(rounded_s)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]
        #[test]
        fn seconds_survive_text(time_ns in 1 - MAX_NS + SECOND..MAX_NS - SECOND) {
            prop_assert_eq!(parse_seconds(&ExactSeconds(time_ns).to_string()), Some(time_ns));
        }
    }

    #[test]
    fn other_spellings_are_read_and_non_numbers_are_not() {
        assert_eq!(parse_seconds("-.5"), Some(-SECOND / 2));
        assert_eq!(parse_seconds("1.5e-3"), Some(1_500_000));
        assert_eq!(parse_seconds("12"), Some(12 * SECOND));
        for text in ["NaN", "inf", "1e30", "", "1.2.3"] {
            assert_eq!(parse_seconds(text), None, "{text}");
        }
    }
}
