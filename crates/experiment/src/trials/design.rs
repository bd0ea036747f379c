//! Which simulations an experiment has. Every result carries it, so results can be pooled alone.

use firstsight_base::error::{Error, Result};
use serde::{Deserialize, Serialize};

use super::sweep::SweepAxis;

pub const MAX_SIMULATIONS: u64 = 100_000;
/// The first four conditions of [`Command::Reproduce`], in pairs that share their input.
pub const PAPER_PRESETS: [&str; 4] = ["intermittent", "static", "dense", "static-dense"];
pub const APPENDIX_WEIGHTS: [u32; 11] = [300, 350, 400, 450, 500, 550, 600, 650, 700, 750, 800];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Trials,
    Sweep,
    Reproduce,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Design {
    pub command: Command,
    /// The settings in words.
    pub description: String,
    /// Equal for experiments that differ at most in their seeds.
    pub fingerprint: String,
    pub first_seed: u64,
    pub count: u64,
    pub with_static: bool,
    pub axes: Vec<SweepAxis>,
}

/// One simulation of an experiment. Its order is the order of the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub seed: u64,
    pub condition: usize,
}

impl Design {
    pub fn check(&self) -> Result<()> {
        let mut points = self.axes.iter().map(|axis| axis.values.len() as u64);
        let points = points
            .try_fold(1, u64::checked_mul)
            .filter(|points| (1..=MAX_SIMULATIONS).contains(points));
        let most = points.map_or(0, |_| MAX_SIMULATIONS / self.repeated_conditions() as u64);
        if most == 0 {
            let cause = format!("the sweep has no combinations, or over {MAX_SIMULATIONS}");
            return Err(Error::new(cause, "Sweep fewer values or fewer keys"));
        }
        if !(1..=most).contains(&self.count) {
            let fix =
                format!("Use 1 to {most}: an experiment has at most {MAX_SIMULATIONS} simulations");
            return Err(Error::new(format_args!("there cannot be {} trials", self.count), fix)
                .at("--count"));
        }
        if self.first_seed.checked_add(self.count - 1).is_none() {
            return Err(Error::new(
                "the trials' seeds pass the largest there is",
                "Use a smaller seed",
            )
            .at("--seed"));
        }
        Ok(())
    }

    /// The conditions that are run with every seed. They come first.
    pub fn repeated_conditions(&self) -> usize {
        match self.command {
            Command::Trials => 1 + usize::from(self.with_static),
            Command::Sweep => self.axes.iter().map(|axis| axis.values.len()).product(),
            Command::Reproduce => PAPER_PRESETS.len(),
        }
    }

    pub fn conditions(&self) -> usize {
        self.repeated_conditions()
            + if self.command == Command::Reproduce { APPENDIX_WEIGHTS.len() } else { 0 }
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> + '_ {
        (0..self.count).flat_map(move |trial| {
            let conditions =
                if trial == 0 { self.conditions() } else { self.repeated_conditions() };
            (0..conditions).map(move |condition| Key { seed: self.first_seed + trial, condition })
        })
    }

    /// For each axis, the index of a condition's value. The last axis varies fastest.
    pub fn places(&self, mut condition: usize) -> Vec<usize> {
        let mut places = vec![0; self.axes.len()];
        for (place, axis) in places.iter_mut().zip(&self.axes).rev() {
            (*place, condition) = (condition % axis.values.len(), condition / axis.values.len());
        }
        places
    }

    /// A sweep's keys, each with its value in this condition.
    pub fn values(&self, condition: usize) -> Vec<(&str, &str)> {
        let axes = self.axes.iter().zip(self.places(condition));
        axes.map(|(axis, place)| (axis.key.as_str(), axis.values[place].as_str())).collect()
    }

    pub fn condition_name(&self, condition: usize) -> String {
        match self.command {
            Command::Trials => ["preset", "static"][condition].to_owned(),
            Command::Sweep => {
                let pairs =
                    self.values(condition).into_iter().map(|(key, value)| format!("{key}={value}"));
                pairs.collect::<Vec<_>>().join(" ")
            }
            Command::Reproduce => match condition.checked_sub(PAPER_PRESETS.len()) {
                None => PAPER_PRESETS[condition].to_owned(),
                Some(index) => format!("appendix-a-{}", APPENDIX_WEIGHTS[index]),
            },
        }
    }
}
