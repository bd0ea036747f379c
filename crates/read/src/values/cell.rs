//! One cell of a table or an array, and the ways in which people type times into one.

use std::fmt::{self, Display};

use firstsight_base::recording::Clock;

use super::names::{NamedUnit, unit_of};
use super::number::{Decimal, Number, is_number};

pub const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Text(&'a str),
    Number(Number),
}

impl Cell<'_> {
    pub const EMPTY: Cell<'static> = Cell::Text("");

    pub fn counting(number: usize) -> Self {
        Self::Number(Number::Whole(number as i128))
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        matches!(self, Self::Text(""))
    }

    /// Arrays fill up their short trains with these.
    #[inline]
    pub fn is_padding(self) -> bool {
        match self {
            Self::Text(text) => is_padding(text),
            Self::Number(Number::Real(real)) => !real.is_finite(),
            Self::Number(Number::Whole(_)) => false,
        }
    }

    #[inline]
    pub fn to_f64(self) -> Option<f64> {
        match self {
            Self::Text("0") => Some(0.0),
            Self::Text(text) => figure(text).map(Decimal::to_f64),
            Self::Number(number) => Some(number.to_f64()),
        }
    }
}

impl Display for Cell<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => formatter.write_str(text),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

#[inline]
pub fn is_padding(text: &str) -> bool {
    text.len() <= 4
        && (text.is_empty()
            || text == "NA"
            || ["nan", "inf", "#N/A"].iter().any(|it| text.eq_ignore_ascii_case(it)))
}

/// A number with its unit typed after it, such as `0.35 s`.
pub fn quantity(text: &str) -> Option<(Decimal, Clock)> {
    let (number, clock) = split_unit(text)?;
    Some((Decimal::parse(number)?, clock))
}

fn split_unit(text: &str) -> Option<(&str, Clock)> {
    let before = text.trim_end_matches(char::is_alphabetic);
    let NamedUnit::Known(clock) = unit_of(&text[before.len()..].to_lowercase())? else {
        return None;
    };
    Some((before.trim_end_matches(|c: char| c.is_whitespace() || c == '*'), clock))
}

/// The number in a cell, whether it is plain, has a unit, or is a truth value.
pub fn figure(text: &str) -> Option<Decimal> {
    Decimal::parse(text).or_else(|| {
        let truth = ["false", "true"].iter().position(|it| text.eq_ignore_ascii_case(it));
        truth.map_or_else(|| Some(quantity(text)?.0), |truth| Decimal::parse(["0", "1"][truth]))
    })
}

/// The unit after a time, or after a list of them.
pub fn typed_unit(text: &str) -> Option<Clock> {
    split_unit(text).filter(|it| is_number(it.0) || is_list(it.0)).map(|it| it.1)
}

pub fn is_bracketed(text: &str) -> bool {
    ["[", "(", "{", "c(", "array(", "np.array("].iter().any(|opening| text.starts_with(opening))
}

/// Whether it holds a list of numbers, as Python, R, MATLAB or a person writes one.
pub fn is_list(text: &str) -> bool {
    const LOOKED_AT: usize = 3;
    let items: Vec<&str> = list_items(text).take(LOOKED_AT).collect();
    let is_enough = is_bracketed(text) || (items.len() > 1 && !is_number(text));
    is_enough && items.iter().all(|item| is_number(item) || is_padding(item))
}

pub fn list_items(text: &str) -> impl Iterator<Item = &str> {
    let text = split_unit(text).map_or(text, |it| it.0);
    let has_decimal_commas = !text.contains('.')
        && !text.contains(", ")
        && text.trim().contains(|c: char| c == ';' || c.is_whitespace());
    let is_between = move |c: char| {
        c.is_whitespace() || "[](){};|'".contains(c) || (c == ',' && !has_decimal_commas)
    };
    let is_wrapper = |item: &str| {
        ["", "c", "array"].contains(&item) || item.starts_with("np.") || item.starts_with("dtype=")
    };
    text.split(is_between).filter(move |item| !is_wrapper(item))
}
