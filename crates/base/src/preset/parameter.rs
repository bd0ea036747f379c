//! One description of a parameter, which sliders, `--set`, files and errors all draw on.

use super::{PARAMETERS, Settings};
use crate::error::{Error, Result, excerpt};

/// How an optional count holds "no limit".
pub const NONE: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Real {
        min: f64,
        max: f64,
    },
    Count {
        min: f64,
        max: f64,
    },
    CountOrNone {
        min: f64,
        max: f64,
    },
    /// The value is an index into these words.
    Choice(&'static [&'static str]),
}

pub const FLAG: Kind = Kind::Choice(&["false", "true"]);

/// When a change reaches a running simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    AtOnce,
    AtRestart,
}

#[derive(Debug)]
pub struct Parameter {
    /// The field's path, such as `neuron.threshold`.
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    /// One sentence.
    pub help: &'static str,
    pub kind: Kind,
    /// The useful part of the valid range.
    pub slider: (f64, f64),
    pub effect: Effect,
    pub(super) read: fn(&Settings) -> f64,
    pub(super) write: fn(&mut Settings, f64),
}

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Parameter {
    /// Finds a parameter by its key in any letter case, or suggests the nearest.
    pub fn find(key: &str) -> Result<&'static Self> {
        let found = PARAMETERS.iter().find(|parameter| parameter.key.eq_ignore_ascii_case(key));
        found.ok_or_else(|| unknown("key", key, PARAMETERS.iter().map(|parameter| parameter.key)))
    }

    pub fn group(&self) -> &'static str {
        self.key.split_once('.').map_or("", |(group, _)| group)
    }

    pub fn field(&self) -> &'static str {
        self.key.split_once('.').map_or(self.key, |(_, field)| field)
    }

    pub fn get(&self, settings: &Settings) -> f64 {
        (self.read)(settings)
    }

    /// `value` must come from [`Self::parse`] or pass [`Self::check`].
    pub fn set(&self, settings: &mut Settings, value: f64) {
        (self.write)(settings, value);
    }

    /// What `sparse.time_scale` multiplies it by.
    pub fn stretch(&self, settings: &Settings) -> f64 {
        let is_stretched = matches!(self.unit, "ms" | "s")
            && !matches!(self.group(), "input" | "scoring" | "learner");
        if is_stretched { settings.sparse.time_scale } else { 1.0 }
    }

    pub fn paper_value(&self) -> f64 {
        self.get(&Settings::default())
    }

    pub fn parse(&self, text: &str) -> Result<f64> {
        let text = text.trim();
        let inner = text.strip_prefix("Some(").and_then(|rest| rest.strip_suffix(')'));
        let word = inner.unwrap_or(text).trim().trim_matches('"');
        let value = match self.kind {
            Kind::Choice(words) => {
                words.iter().position(|w| w.eq_ignore_ascii_case(word)).map(|index| index as f64)
            }
            Kind::CountOrNone { .. } if word.eq_ignore_ascii_case("none") => Some(NONE),
            _ => word.replace('_', "").parse().ok().filter(|value: &f64| value.is_finite()),
        };
        value.filter(|&value| self.allows(value)).ok_or_else(|| self.refusal(text))
    }

    pub fn check(&self, value: f64) -> Result<f64> {
        if self.allows(value) { Ok(value) } else { Err(self.refusal(&value.to_string())) }
    }

    fn allows(&self, value: f64) -> bool {
        let is_count = |min, max| (min..=max).contains(&value) && value.fract() == 0.0;
        match self.kind {
            Kind::Real { min, max } => (min..=max).contains(&value),
            Kind::Count { min, max } => is_count(min, max),
            Kind::CountOrNone { min, max } => value == NONE || is_count(min, max),
            Kind::Choice(words) => is_count(0.0, words.len() as f64 - 1.0),
        }
    }

    fn refusal(&self, text: &str) -> Error {
        let cause = format!("{} cannot be `{}`", self.key, excerpt(text));
        Error::new(cause, format_args!("Use {}", self.valid_range()))
    }

    pub fn valid_range(&self) -> String {
        let unit = self.unit_suffix();
        match self.kind {
            Kind::Real { min, max } => format!("a number from {min} to {max}{unit}"),
            Kind::Count { min, max } => format!("a whole number from {min} to {max}{unit}"),
            Kind::CountOrNone { min, max } => {
                format!("a whole number from {min} to {max}{unit}, or none")
            }
            Kind::Choice(words) => format!("one of {}", words.join(", ")),
        }
    }

    /// The unit with a space before it, or nothing.
    pub fn unit_suffix(&self) -> String {
        if self.unit.is_empty() { String::new() } else { format!(" {}", self.unit) }
    }

    /// The same, in the singular after a 1.
    pub fn unit_suffix_of(&self, value: f64) -> String {
        let is_singular = value == 1.0 && !matches!(self.kind, Kind::Real { .. });
        let suffix = self.unit_suffix();
        suffix.strip_suffix('s').filter(|_| is_singular).unwrap_or(&suffix).to_owned()
    }

    /// The text that [`Self::parse`] reads back exactly.
    pub fn format(&self, value: f64) -> String {
        match self.kind {
            Kind::Choice(words) => words[value as usize].to_owned(),
            _ if value == NONE => "none".to_owned(),
            _ => value.to_string(),
        }
    }

    /// A rounded value with its unit, for people.
    pub fn describe(&self, value: f64) -> String {
        if value == NONE {
            return self.format(value);
        }
        self.format((value * 1e5).round() / 1e5) + &self.unit_suffix_of(value)
    }
}

/// The error for a misspelt name, with the nearest of the `known` ones.
pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let name = excerpt(name);
    let typed = name.to_lowercase();
    let last_part = |key: &str| key.rsplit('.').next().unwrap_or(key).to_owned();
    let likeness = |key: &str| {
        let of_field = strsim::jaro_winkler(&last_part(&typed), &last_part(key));
        strsim::normalized_damerau_levenshtein(&typed, key) + of_field
    };
    let nearest = known.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
    Error::new(
        format_args!("there is no {what} `{name}`"),
        format_args!("The nearest is `{nearest}`"),
    )
}

/// A type that a setting can have. All pass through `f64`, so that one slider serves them all.
pub trait Field {
    fn to_value(&self) -> f64;
    fn from_value(value: f64) -> Self;
}

impl Field for f64 {
    fn to_value(&self) -> f64 {
        *self
    }
    fn from_value(value: f64) -> Self {
        value
    }
}

impl Field for u32 {
    fn to_value(&self) -> f64 {
        f64::from(*self)
    }
    fn from_value(value: f64) -> Self {
        value as u32
    }
}

impl Field for Option<u32> {
    fn to_value(&self) -> f64 {
        self.map_or(NONE, f64::from)
    }
    fn from_value(value: f64) -> Self {
        (value != NONE).then_some(value as u32)
    }
}

impl Field for bool {
    fn to_value(&self) -> f64 {
        f64::from(u8::from(*self))
    }
    fn from_value(value: f64) -> Self {
        value != 0.0
    }
}
