//! Spikes from a file, held in memory.

use std::ops::Range;

use super::coverage::{Coverage, total_ns};
use super::reading::Reading;
use super::segment::{Segment, Spike};
use crate::checksum::Checksum;
use crate::time::{self, SECOND};

/// At least one spike, sorted by time and then by input.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    /// On the file's clock. Trials with clocks of their own are put one after another.
    pub times_ns: Vec<i64>,
    /// For each spike, an index into `names`.
    pub inputs: Vec<u32>,
    /// The ids of the neurons that have a spike, as the file gave them, in natural order.
    pub names: Vec<String>,
    pub coverage: Coverage,
    /// What the user should know about how it was read.
    pub warnings: Vec<String>,
    pub reading: Reading,
}

/// A recording's counts, and its rates over the time that was observed.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Rates {
    pub spikes: usize,
    pub neurons: usize,
    pub observed_s: f64,
    /// Of all neurons together. The other rates are of single neurons.
    pub total_hz: f64,
    pub min_hz: f64,
    pub median_hz: f64,
    pub max_hz: f64,
}

/// It starts at zero if the spikes start near it, and otherwise at the first one's whole second.
pub fn playing_span_ns(first_ns: i64, last_ns: i64) -> Range<i64> {
    let is_near_zero = (0..=(last_ns - first_ns) / 10).contains(&first_ns);
    (if is_near_zero { 0 } else { first_ns.div_euclid(SECOND) * SECOND })..last_ns + 1
}

impl Recording {
    /// From at least one `(time_ns, input)` in any order; an input's id is its number.
    pub fn from_spikes(mut spikes: Vec<(i64, u32)>) -> Self {
        spikes.sort_unstable();
        let ids: std::collections::BTreeSet<u32> = spikes.iter().map(|spike| spike.1).collect();
        let ids: Vec<u32> = ids.into_iter().collect();
        Self {
            times_ns: spikes.iter().map(|spike| spike.0).collect(),
            inputs: spikes
                .iter()
                .map(|spike| ids.partition_point(|&id| id < spike.1) as u32)
                .collect(),
            names: ids.iter().map(u32::to_string).collect(),
            coverage: Coverage::default(),
            warnings: Vec::new(),
            reading: Reading::default(),
        }
    }

    /// For each input, its number of spikes.
    pub fn spike_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.names.len()];
        self.inputs.iter().for_each(|&input| counts[input as usize] += 1);
        counts
    }

    pub fn rates(&self) -> Rates {
        let observed_s = self.observed_s();
        let mut counts = self.spike_counts();
        counts.sort_unstable();
        let rate_hz = |rank: usize| counts.get(rank).map_or(0.0, |&n| n as f64 / observed_s);
        let last = counts.len().saturating_sub(1);
        Rates {
            spikes: self.times_ns.len(),
            neurons: counts.len(),
            observed_s,
            total_hz: self.total_rate_hz(),
            min_hz: rate_hz(0),
            median_hz: rate_hz(last / 2).midpoint(rate_hz(counts.len() / 2)),
            max_hz: rate_hz(last),
        }
    }

    pub fn first_ns(&self) -> i64 {
        self.times_ns.first().copied().unwrap_or_default()
    }

    pub fn last_ns(&self) -> i64 {
        self.times_ns.last().copied().unwrap_or_default()
    }

    pub fn start_ns(&self) -> i64 {
        playing_span_ns(self.first_ns(), self.last_ns()).start
    }

    /// Just after the last spike.
    pub fn end_ns(&self) -> i64 {
        self.last_ns() + 1
    }

    /// All the time that it plays for, unless it has gaps or says when it was observed.
    pub fn observed_s(&self) -> f64 {
        time::seconds(match &self.coverage.observed_ns[..] {
            [] => self.end_ns() - self.start_ns(),
            observed_ns => total_ns(observed_ns),
        })
    }

    /// The spikes of all inputs together, per observed second.
    pub fn total_rate_hz(&self) -> f64 {
        self.times_ns.len() as f64 / self.observed_s()
    }

    /// Tells whether a snapshot was made on these very spikes.
    pub fn fingerprint(&self) -> u64 {
        let spikes = self.times_ns.iter().zip(&self.inputs);
        let add = |sum: Checksum, (&time_ns, &input): (&i64, &u32)| {
            sum.number(time_ns as u64).number(input.into())
        };
        spikes.fold(Checksum::new(), add).value()
    }

    pub fn fill_segment(&self, start_ns: i64, segment: &mut Segment) {
        let first_at = |time_ns| self.times_ns.partition_point(|&other| other < time_ns);
        let first = first_at(start_ns);
        let end_ns = match self.times_ns.get(first) {
            None => time::MAX_NS + 1,
            // A long silence is one empty segment.
            Some(&next_ns) if next_ns - start_ns >= Segment::MAX_LENGTH_NS => next_ns,
            Some(_) => {
                let full_ns =
                    self.times_ns.get(first + Segment::USUAL_SPIKES).copied().unwrap_or(i64::MAX);
                full_ns.clamp(start_ns + 1, start_ns + Segment::MAX_LENGTH_NS)
            }
        };
        (segment.start_ns, segment.end_ns, segment.patterns) = (start_ns, end_ns, [None; 3]);
        segment.spikes.clear();
        let within = first..first_at(end_ns);
        let spikes = self.times_ns[within.clone()].iter().zip(&self.inputs[within]);
        segment.spikes.extend(spikes.map(|(t, &input)| Spike::new((t - start_ns) as u32, input)));
    }
}
