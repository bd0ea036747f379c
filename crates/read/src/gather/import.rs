//! A recording being read: what every layout and format fills in.

use std::ops::Range;

use firstsight_base::error::{Result, excerpt};
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::{Clock, Reading, UnitChoice};

use super::conditions::Condition;
use super::spikes::Spikes;
use super::times::Times;
use crate::containers::array::Values;
use crate::values::cell::Cell;
use crate::values::clock::ToNanoseconds;

pub struct Import {
    pub options: ReadOptions,
    pub reading: Reading,
    pub warnings: Vec<String>,
    pub spikes: Spikes,
    pub times: Times,
    /// What the file says of its unit outside the table that is being read.
    pub unit_nearby: Option<Result<UnitChoice>>,
    /// The same, of its samples per second.
    pub rate_nearby: Option<UnitChoice>,
    /// What unnamed neurons count from: 1 in MATLAB.
    pub first_number: usize,
    /// How many times in trains were NaN.
    pub padding: u64,
    /// The same for zeros in trains, and for bins that were empty or NaN.
    pub zeros: u64,
    pub blank_bins: u64,
    /// Spikes of a sorter's cluster for the unsorted.
    pub left_out: u64,
    pub conditions: Vec<Condition>,
    pub wants_outline: bool,
}

impl Import {
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            options: options.clone(),
            reading: Reading::default(),
            warnings: Vec::new(),
            spikes: Spikes::between(options.from_s, options.to_s),
            times: Times::new(Clock::SECONDS, true),
            unit_nearby: None,
            rate_nearby: None,
            first_number: 0,
            padding: 0,
            zeros: 0,
            blank_bins: 0,
            left_out: 0,
            conditions: Vec::new(),
            wants_outline: false,
        }
    }

    /// Several files, cells or trials of one recording may each give the same warning, but for its figures.
    pub fn warn(&mut self, warning: impl Into<String>) {
        const MAX_WARNINGS: usize = 30;
        let warning = warning.into();
        let gist = |text: &str| -> String {
            let is_figure =
                |at: usize, letter: char| at.is_multiple_of(2) && letter.is_ascii_digit();
            text.split('`')
                .enumerate()
                .flat_map(|(at, part)| part.chars().filter(move |&it| !is_figure(at, it)))
                .collect()
        };
        if self.warnings.len() < MAX_WARNINGS
            && self.warnings.iter().all(|old| gist(old) != gist(&warning))
        {
            self.warnings.push(warning);
        }
    }

    pub fn warn_of_all(&mut self, warnings: impl IntoIterator<Item = String>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    /// Sets how the times that follow are read. The user's word comes before the file's, which
    /// may then be an error.
    pub fn choose_clock(&mut self, found: Result<UnitChoice>) -> Result<Clock> {
        let found = found.or_else(|error| self.rate_nearby.clone().ok_or(error));
        let given = match (self.options.time_unit, self.options.sample_rate_hz) {
            (Some(unit), _) => Some((Clock::Unit(unit), "--time-unit")),
            (_, Some(rate_hz)) => Some((Clock::Ticks { rate_hz }, "--sample-rate")),
            _ => None,
        };
        let choice = match given {
            None => found?,
            Some((clock, flag)) => {
                if let Some(found) = found.ok().filter(|it| !it.is_assumed && it.clock != clock) {
                    self.warn(format!(
                        "{} But as {flag} asks, they are read as {clock}.",
                        found.reason
                    ));
                }
                UnitChoice::stated(clock, format!("It was set with {flag}."))
            }
        };
        if choice.is_assumed {
            let fix = match choice.clock {
                Clock::SECONDS => "give --time-unit ms or us, or --sample-rate",
                _ => "give --time-unit, or the steps per second with --sample-rate",
            };
            self.warn(format!("{} If that is wrong, {fix}.", choice.reason));
        }
        self.warn_of_all(self.times.doubts().into_iter().chain(self.times.coarseness()));
        self.times = Times::new(choice.clock, given.is_none());
        Ok(self.reading.unit.insert(choice).clock)
    }

    /// For times whose own name gives no unit.
    pub fn unnamed_unit(&self, are_whole: bool) -> Result<UnitChoice> {
        let as_samples = |rate: &UnitChoice| {
            let reason =
                format!("The times are whole numbers, so they are taken as {}.", rate.clock);
            UnitChoice::assumed(rate.clock, &reason)
        };
        let by_rate = || self.rate_nearby.as_ref().filter(|_| are_whole).map(as_samples);
        self.unit_nearby
            .clone()
            .unwrap_or_else(|| Ok(by_rate().unwrap_or_else(UnitChoice::unstated)))
    }

    #[inline]
    pub fn add(&mut self, time: Cell<'_>, neuron: u32) -> Result<()> {
        let time_ns = self.times.ns(time)?;
        self.spikes.push(time_ns, neuron)
    }

    /// One neuron's times, from an array. A silent neuron is not listed, and gives `None`.
    pub fn add_train(
        &mut self,
        id: &str,
        times: &Values,
        places: impl Iterator<Item = usize>,
    ) -> Result<Option<u32>> {
        let mut neuron = None;
        for time in places.map(|at| times.cell(at)) {
            if time.is_padding() {
                self.padding += 1;
                continue;
            }
            let index = match neuron {
                Some(index) => index,
                None => *neuron.insert(self.spikes.ids.of(Cell::Text(id))?),
            };
            self.reading.offer_sample(|| vec![time.to_string(), excerpt(id)]);
            self.add(time, index)?;
        }
        Ok(neuron)
    }

    /// The spikes that follow are of this trial, unless the user wants no trials.
    pub fn enter_trial(&mut self, name: &str) -> Result<()> {
        if !self.options.has_no_trials() {
            self.spikes.trial = self.spikes.trials.of(Cell::Text(name))?;
        }
        Ok(())
    }

    /// On the clock of the spikes. `None` if either end is no time.
    pub fn span_ns(&self, start: Cell<'_>, end: Cell<'_>) -> Option<Range<i64>> {
        let clock = self.reading.unit.as_ref()?.clock;
        let ns = |cell: Cell<'_>| match cell {
            Cell::Number(number) => clock.number_ns(number).ok(),
            Cell::Text(_) => None,
        };
        // Files include the ends of their intervals.
        Some(ns(start)?..ns(end)? + 1)
    }
}
