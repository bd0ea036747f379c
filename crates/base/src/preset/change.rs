//! What the user did while the simulation ran, and when.

use super::{Effect, Example, Parameter};
use crate::error::{Error, Result};
use crate::time::seconds;

/// An action that precedes every input spike at or after `at_ns`.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub at_ns: i64,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Set(&'static Parameter, f64),
    /// Adds a fresh pattern to the generated input.
    NewPattern,
    /// Stops or resumes the occurrences of the generated pattern of this name.
    SwitchPattern {
        name: String,
        on: bool,
    },
    /// Presents the generated pattern of this name a single time.
    Show(String),
    /// Presents each pattern that has come so far, once.
    Quiz,
    /// Teaches the learner with a stretch that it has heard.
    Example(Example),
}

impl Action {
    /// A change of value, if the parameter allows one in mid-run.
    pub fn set(parameter: &'static Parameter, value: f64) -> Result<Self> {
        if parameter.effect == Effect::AtRestart {
            let cause = format!("{} cannot change in the middle of a run", parameter.key);
            return Err(Error::new(
                cause,
                "Set it from the start, in a preset with no saved state",
            ));
        }
        Ok(Self::Set(parameter, parameter.check(value)?))
    }

    pub fn changes_input(&self) -> bool {
        match self {
            Self::Set(parameter, _) => parameter.group() == "input",
            Self::Example(_) => false,
            _ => true,
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Set(parameter, value) => {
                format!("{} → {}", parameter.label, parameter.describe(*value))
            }
            Self::Show(name) => format!("Show {name} once"),
            Self::Quiz => "Quiz".to_owned(),
            Self::Example(it) => {
                let words = if it.is_wrong { "Not" } else { "Learn" };
                format!("{words} {:.1}–{:.1} s", seconds(it.span_ns.start), seconds(it.span_ns.end))
            }
            Self::NewPattern => "New pattern".to_owned(),
            Self::SwitchPattern { name, on } => {
                format!("Pattern {name} {}", if *on { "on" } else { "off" })
            }
        }
    }
}
