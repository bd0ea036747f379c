//! An experiment's trials so far, and their tables.

use std::collections::BTreeMap;
use std::io::{self, Write};

use firstsight_base::files::csv_text;
use firstsight_engine::history::EpochScores;

use super::design::{Design, Key};
use super::statistics::Estimate;
use super::trial::Trial;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Neurons,
    Constructed,
    Active,
    Successful,
}

impl Metric {
    pub const ALL: [Self; 4] = [Self::Neurons, Self::Constructed, Self::Active, Self::Successful];

    pub fn name(self) -> &'static str {
        ["neurons", "constructed", "active", "successful"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["Neurons alive", "Neurons constructed", "Active neurons", "Successful neurons"]
            [self as usize]
    }

    pub fn of(self, epoch: &EpochScores) -> f64 {
        [epoch.neurons, epoch.constructed, epoch.active, epoch.successful][self as usize].into()
    }
}

/// Kept in order of condition and seed, so that sums do not depend on which trial ended first.
#[derive(Clone)]
pub struct Results {
    pub design: Design,
    conditions: Vec<BTreeMap<u64, Trial>>,
}

impl Results {
    pub fn new(design: Design) -> Self {
        Self { conditions: vec![BTreeMap::new(); design.conditions()], design }
    }

    pub fn add(&mut self, trial: Trial) {
        self.conditions[trial.condition_index].insert(trial.outcome.seed, trial);
    }

    pub fn get(&self, key: Key) -> Option<&Trial> {
        self.conditions[key.condition].get(&key.seed)
    }

    pub fn of(&self, condition: usize) -> impl ExactSizeIterator<Item = &Trial> + Clone {
        self.conditions[condition].values()
    }

    /// In order of seed, then condition.
    pub fn all(&self) -> Vec<&Trial> {
        let mut trials: Vec<&Trial> = self.conditions.iter().flat_map(BTreeMap::values).collect();
        trials.sort_by_key(|trial| trial.key());
        trials
    }

    pub fn epochs(&self, condition: usize) -> &[EpochScores] {
        self.of(condition).next().map_or(&[], |trial| &trial.outcome.epochs)
    }

    /// Each trial's value in an epoch, or in its last.
    pub fn values(
        &self,
        condition: usize,
        metric: Metric,
        epoch: Option<usize>,
    ) -> impl Iterator<Item = f64> {
        let epochs = self.of(condition).map(|trial| &trial.outcome.epochs);
        epochs.filter_map(move |epochs| {
            Some(metric.of(epoch.map_or(epochs.last(), |epoch| epochs.get(epoch))?))
        })
    }

    pub fn mean(&self, condition: usize, metric: Metric, epoch: Option<usize>) -> Option<Estimate> {
        Estimate::mean(self.values(condition, metric, epoch))
    }

    pub fn provenance(&self) -> String {
        let seeds = || self.conditions.iter().flat_map(BTreeMap::keys).copied();
        let (first, last) = (seeds().min().unwrap_or_default(), seeds().max().unwrap_or_default());
        format!(
            "firstsight {} · {} · seeds {first} to {last}",
            env!("CARGO_PKG_VERSION"),
            self.design.description
        )
    }

    /// The condition's name, then a cell for each swept key. With no condition, their headers.
    fn leading_cells(&self, condition: Option<usize>) -> String {
        let name = condition
            .map_or("condition".to_owned(), |condition| self.design.condition_name(condition));
        let values = self.design.values(condition.unwrap_or_default()).into_iter();
        let cells =
            values.map(|(key, value)| csv_text(if condition.is_some() { value } else { key }));
        [csv_text(&name)].into_iter().chain(cells).collect::<Vec<_>>().join(",")
    }

    /// A row for each epoch of each trial.
    pub fn write_trials(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "{},seed,epoch,end_s,{}",
            self.leading_cells(None),
            Metric::ALL.map(Metric::name).join(",")
        )?;
        for trial in self.all() {
            let condition = self.leading_cells(Some(trial.condition_index));
            for (index, epoch) in trial.outcome.epochs.iter().enumerate() {
                let counts = Metric::ALL.map(|metric| metric.of(epoch).to_string()).join(",");
                writeln!(
                    out,
                    "{condition},{},{},{},{counts}",
                    trial.outcome.seed,
                    index + 1,
                    epoch.end_s
                )?;
            }
        }
        Ok(())
    }

    /// A row for each epoch of each condition.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let headers = Metric::ALL.map(|metric| format!("{0}_mean,{0}_se", metric.name())).join(",");
        writeln!(out, "{},trials,epoch,end_s,{headers}", self.leading_cells(None))?;
        for condition in 0..self.conditions.len() {
            for (index, epoch) in self.epochs(condition).iter().enumerate() {
                let cells = Metric::ALL
                    .map(|metric| estimate_cells(self.mean(condition, metric, Some(index))))
                    .join(",");
                let (name, trials) =
                    (self.leading_cells(Some(condition)), self.of(condition).len());
                writeln!(out, "{name},{trials},{},{},{cells}", index + 1, epoch.end_s)?;
            }
        }
        Ok(())
    }
}

/// Two CSV cells: the value and its standard error.
pub fn estimate_cells(estimate: Option<Estimate>) -> String {
    let cell = |value: Option<f64>| value.map(|value| format!("{value:.4}")).unwrap_or_default();
    format!("{},{}", cell(estimate.map(|e| e.value)), cell(estimate.and_then(|e| e.standard_error)))
}
