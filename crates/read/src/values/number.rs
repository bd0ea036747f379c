//! Numbers as people write them, and as arrays store them.

use std::fmt::{self, Display};

use firstsight_base::error::{Error, Result, excerpt};

/// An element of a binary array.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Whole(i128),
    Real(f64),
}

impl Number {
    pub fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(real) => (real.fract() == 0.0).then_some(real as i128),
        }
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            // The narrower conversion is several times as fast.
            Self::Whole(whole) => {
                i64::try_from(whole).map_or_else(|_| whole as f64, |it| it as f64)
            }
            Self::Real(real) => real,
        }
    }
}

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(whole) => write!(formatter, "{whole}"),
            Self::Real(real) => write!(formatter, "{real:?}"),
        }
    }
}

/// A number from text, `digits × 10^exponent`, to 19 significant digits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decimal {
    is_negative: bool,
    digits: u64,
    exponent: i32,
    /// The decimal mark that its spelling shows or implies.
    pub mark: Option<u8>,
}

impl Decimal {
    #[inline]
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_plain(text).or_else(|| Self::parse_typeset(text))
    }

    #[inline]
    fn parse_plain(text: &str) -> Option<Self> {
        const MAX_BYTES: usize = 400;
        const FULL: u64 = 10_u64.pow(18);
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        if unsigned.len() > MAX_BYTES {
            return None;
        }
        let mut number = Self { is_negative: text.starts_with('-'), ..Self::default() };
        let mut has_digits = false;
        for (at, byte) in unsigned.bytes().enumerate() {
            match byte {
                b'0'..=b'9' if number.digits < FULL => {
                    number.digits = number.digits * 10 + u64::from(byte - b'0');
                    number.exponent -= i32::from(number.mark.is_some());
                    has_digits = true;
                }
                b'0'..=b'9' => number.exponent += i32::from(number.mark.is_none()),
                b'.' if number.mark.is_none() => number.mark = Some(byte),
                // A comma at either end is a separator.
                b',' if number.mark.is_none() && has_digits && at + 1 < unsigned.len() => {
                    number.mark = Some(byte);
                }
                b'e' | b'E' => {
                    number.exponent += i32::from(unsigned[at + 1..].parse::<i16>().ok()?);
                    break;
                }
                _ => return None,
            }
        }
        has_digits.then_some(number)
    }

    /// With a true minus sign, or with its thousands set apart: `−1,234.5`, `1.234,5`, `1 234`.
    #[cold]
    fn parse_typeset(text: &str) -> Option<Self> {
        const GAPS: [char; 6] = [',', '.', '\'', '’', '\u{a0}', '\u{202f}'];
        let unsigned = text.strip_prefix(['-', '−']).unwrap_or(text);
        let is_negative = unsigned.len() < text.len();
        if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        if let Some(plain) = Self::parse_plain(unsigned) {
            return Some(Self { is_negative, ..plain });
        }
        let gap = unsigned.chars().find(|c| !c.is_ascii_digit()).filter(|c| GAPS.contains(c))?;
        let whole = unsigned.split(|c: char| c != gap && !c.is_ascii_digit()).next()?;
        let mut groups = whole.split(gap);
        if groups.next()?.len() > 3 || groups.any(|group| group.len() != 3) {
            return None;
        }
        let plain = Self::parse_plain(&(whole.replace(gap, "") + &unsigned[whole.len()..]))?;
        let implied =
            [(',', b'.'), ('.', b',')].iter().find(|pair| pair.0 == gap).map(|pair| pair.1);
        Some(Self { is_negative, mark: plain.mark.or(implied), ..plain })
    }

    /// Times `10^places`, to the nearest whole number.
    #[inline]
    pub fn shifted(self, places: u32) -> Option<i64> {
        let exponent = self.exponent + places as i32;
        let size = match 10_u64.checked_pow(exponent.unsigned_abs()) {
            Some(power) if exponent >= 0 => self.digits.checked_mul(power)?,
            Some(power) => (self.digits + power / 2) / power,
            None if exponent < 0 || self.digits == 0 => 0,
            None => return None,
        };
        let size = i64::try_from(size).ok()?;
        Some(if self.is_negative { -size } else { size })
    }

    pub fn is_whole(self) -> bool {
        let power = 10_u64.checked_pow(self.exponent.min(0).unsigned_abs());
        power.map_or(self.digits == 0, |power| self.digits.is_multiple_of(power))
    }

    /// How many of its last whole digits the spelling leaves out, as `7.2E+17` does 16.
    pub fn unwritten_digits(self) -> i32 {
        self.exponent.max(0)
    }

    pub fn to_f64(self) -> f64 {
        let power = libm::pow(10.0, self.exponent.abs().min(308).into());
        let digits = if self.is_negative { -(self.digits as f64) } else { self.digits as f64 };
        if self.exponent < 0 { digits / power } else { digits * power }
    }
}

pub fn is_number(text: &str) -> bool {
    Decimal::parse(text).is_some()
}

/// Reads the times of one file, which must agree on their decimal mark: `1,234` among `0.5`s is
/// more likely a thousand than a second.
#[derive(Default)]
pub struct TimeCells {
    mark: Option<u8>,
    has_certain_comma: bool,
}

impl TimeCells {
    #[inline]
    pub fn admit(&mut self, number: Decimal, cell: &str) -> Result<Decimal> {
        if let Some(mark) = number.mark {
            if *self.mark.get_or_insert(mark) != mark {
                let cause = format!(
                    "`{}` uses points and commas in another way than the times before it",
                    excerpt(cell)
                );
                return Err(Error::new(cause, "Use one decimal mark, and no thousands separators"));
            }
            if mark == b',' && !self.has_certain_comma {
                let could_be_thousands =
                    number.exponent == -3 && (1000..1_000_000).contains(&number.digits);
                self.has_certain_comma = !could_be_thousands;
            }
        }
        Ok(number)
    }

    pub fn doubt(&self) -> Option<&'static str> {
        (self.mark == Some(b',') && !self.has_certain_comma).then_some(
            "The commas in the times are taken as decimal marks. \
             If they separate thousands, save the file without them.",
        )
    }
}

#[cold]
pub fn not_a_time(cell: &str) -> Error {
    if cell.is_empty() {
        return Error::new("the time is missing", "Fill it in, or remove the row");
    }
    let cause = format!("`{}` is not a time", excerpt(cell));
    Error::new(cause, "Write a plain number such as 12.5, or remove it")
}
