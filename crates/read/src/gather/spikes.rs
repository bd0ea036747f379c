//! Spikes as a reader meets them, and what the file says of their neurons and their time.

use std::collections::HashMap;
use std::ops::Range;

use firstsight_base::error::{Error, Result};
use firstsight_base::time::{self, MAX_NS};

use super::ids::Ids;
use crate::containers::limits::{self, MAX_SPIKES};

pub const NO_TRIAL: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Met {
    pub time_ns: i64,
    pub neuron: u32,
    pub trial: u32,
}

#[derive(Default)]
pub struct Spikes {
    pub ids: Ids,
    pub trials: Ids,
    /// That of the spikes that are pushed now.
    pub trial: u32,
    /// The format says that each trial's clock starts again.
    pub has_own_clocks: bool,
    /// By neuron, in lower case.
    pub qualities: HashMap<u32, String>,
    /// The format marks noise in a way that can be relied on.
    pub leaves_out_noise: bool,
    /// They were counts in bins, so times repeat.
    pub is_binned: bool,
    /// As the file states them. They may overlap.
    pub observed_ns: Vec<Range<i64>>,
    pub invalid_ns: Vec<Range<i64>>,
    pub wanted_ns: Range<i64>,
    pub kept: Vec<Met>,
    seen: u64,
}

impl Spikes {
    pub fn between(from_s: Option<f64>, to_s: Option<f64>) -> Self {
        let wanted_ns =
            from_s.map_or(-MAX_NS, time::from_seconds)..to_s.map_or(MAX_NS, time::from_seconds);
        Self { wanted_ns, trial: NO_TRIAL, ..Self::default() }
    }

    /// Refuses, before they are read, more spikes than the limit.
    #[inline]
    pub fn check_room(&self, more: u64) -> Result<()> {
        if more <= MAX_SPIKES - self.seen {
            return Ok(());
        }
        let cause =
            format!("there are more than the limit of {} million spikes", MAX_SPIKES / 1_000_000);
        Err(Error::new(cause, "Split the recording, or keep fewer neurons"))
    }

    #[inline]
    pub fn push(&mut self, time_ns: i64, neuron: u32) -> Result<()> {
        self.check_room(1)?;
        self.seen += 1;
        if self.wanted_ns.contains(&time_ns) {
            limits::push(&mut self.kept, Met { time_ns, neuron, trial: self.trial })?;
        }
        Ok(())
    }

    pub fn mark(&mut self, neuron: u32, quality: &str) {
        if !quality.is_empty() {
            self.qualities.entry(neuron).or_insert_with(|| quality.to_lowercase());
        }
    }

    pub fn check_not_empty(&self) -> Result<()> {
        match (self.kept.len(), self.seen) {
            (_, 0) => Err(Error::new("there are no spikes", "Choose another file")),
            (0, seen) => Err(Error::new(
                format_args!("none of its {seen} spikes lies between --from and --to"),
                "Widen the range, which is in seconds on the recording's clock",
            )),
            _ => Ok(()),
        }
    }

    /// By index.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.ids.count()];
        self.kept.iter().for_each(|spike| counts[spike.neuron as usize] += 1);
        counts
    }
}

pub fn sort_by_time(spikes: &mut [Met]) {
    if !spikes.is_sorted_by_key(|spike| spike.time_ns) {
        spikes.sort_unstable_by_key(|spike| spike.time_ns);
    }
}
