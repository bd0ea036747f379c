//! The values that a sweep gives one parameter.

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::{self, Kind, Parameter};
use serde::{Deserialize, Serialize};

const MAX_VALUES: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepAxis {
    pub key: String,
    /// As `--set` reads them.
    pub values: Vec<String>,
}

impl SweepAxis {
    /// Reads `KEY=A,B,C` or `KEY=FROM:TO:STEP`.
    pub fn parse(text: &str) -> Result<Self> {
        let read = || {
            let (key, list) = preset::split_assignment(text)?;
            let parameter = Parameter::find(key)?;
            let values = match list.split(':').collect::<Vec<_>>()[..] {
                [""] => {
                    return Err(Error::new(
                        "the range is empty",
                        "List values as A,B,C or FROM:TO:STEP",
                    ));
                }
                [_] => {
                    list.split(',').map(|value| parameter.parse(value)).collect::<Result<_>>()?
                }
                [from, to, step] => steps(parameter.parse(from)?, parameter.parse(to)?, step)?,
                _ => return Err(Error::new("a range has three parts", "Write KEY=FROM:TO:STEP")),
            };
            Self::new(parameter, &values)
        };
        read().map_err(|error| error.at(excerpt(text)))
    }

    /// `count` values from `from` to `to`, rounded if the parameter is a count.
    pub fn spaced(parameter: &Parameter, [from, to]: [f64; 2], count: usize) -> Result<Self> {
        let value = |index: usize| {
            let value = tidy(from + (to - from) * index as f64 / (count - 1).max(1) as f64, 4);
            if matches!(parameter.kind, Kind::Real { .. }) { value } else { value.round() }
        };
        let mut values: Vec<f64> = (0..count).map(value).collect();
        values.dedup();
        if values.len() < 2 {
            return Err(Error::new(
                format_args!("the range of {} is empty", parameter.key),
                "Set its two ends apart",
            ));
        }
        Self::new(parameter, &values)
    }

    fn new(parameter: &Parameter, values: &[f64]) -> Result<Self> {
        if values.len() > MAX_VALUES {
            return Err(too_many());
        }
        let mut texts = Vec::new();
        for &value in values {
            let text = parameter.format(parameter.check(value)?);
            if texts.contains(&text) {
                return Err(Error::new(
                    format_args!("the value {text} is there twice"),
                    "Use --count for more trials",
                ));
            }
            texts.push(text);
        }
        Ok(Self { key: parameter.key.to_owned(), values: texts })
    }

    /// With its unit.
    pub fn title(&self) -> String {
        Parameter::find(&self.key).map_or(self.key.clone(), |parameter| match parameter.unit {
            "" => parameter.label.to_owned(),
            unit => format!("{} ({unit})", parameter.label),
        })
    }

    /// The values, if they are all numbers.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.values.iter().map(|value| value.parse().ok()).collect()
    }
}

fn too_many() -> Error {
    Error::new(format_args!("the range has over {MAX_VALUES} values"), "Take larger steps")
}

fn steps(from: f64, to: f64, step: &str) -> Result<Vec<f64>> {
    let size =
        step.trim().parse::<f64>().ok().filter(|size| size.is_normal()).ok_or_else(|| {
            Error::new(
                format_args!("the step cannot be `{}`", excerpt(step)),
                "Use a number other than 0",
            )
        })?;
    let last = ((to - from) / size + 1e-9).floor();
    if last < 0.0 {
        let cause = format!("the range is empty, as steps of {size} never get from {from} to {to}");
        return Err(Error::new(cause, "Swap the two ends"));
    }
    if !(0.0..MAX_VALUES as f64).contains(&last) {
        return Err(too_many());
    }
    Ok((0..=last as u32).map(|index| tidy(from + f64::from(index) * size, 12)).collect())
}

/// Rounds to this many significant digits, so that 0.1 + 0.2 is 0.3.
fn tidy(value: f64, digits: usize) -> f64 {
    let rounded = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value.abs() < 1e-12 { 0.0 } else { rounded }
}
