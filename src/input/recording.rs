//! Spikes from a file, held in memory.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::{Segment, Spike};
use crate::checksum::Checksum;
use crate::error::{Error, Result, excerpt};
use crate::preset::ReadOptions;
use crate::time::{self, SECOND};

/// At least one spike, sorted by time and then by input.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    /// On the recording's own clock.
    pub times_ns: Vec<i64>,
    /// For each spike, an index into `names`.
    pub inputs: Vec<u32>,
    /// The ids of the neurons that have a spike, as the file gave them, in natural order.
    pub names: Vec<String>,
    /// What the user should know about how it was read.
    pub warnings: Vec<String>,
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
            warnings: Vec::new(),
        }
    }

    /// Reads `time_s,neuron`, plain or gzipped.
    pub fn read(path: &Path, _options: &ReadOptions) -> Result<Self> {
        let failed = |error| Error::reading(path, &error);
        let mut file = BufReader::new(std::fs::File::open(path).map_err(failed)?);
        let reader: Box<dyn Read> = if file.fill_buf().map_err(failed)?.starts_with(&[0x1f, 0x8b]) {
            Box::new(flate2::bufread::MultiGzDecoder::new(file))
        } else {
            Box::new(file)
        };
        let mut spikes = Vec::new();
        for (index, line) in BufReader::new(reader).lines().enumerate().skip(1) {
            let line = line.map_err(failed)?;
            let spike = line.split_once(',').and_then(|(time_s, id)| {
                Some((time::parse_seconds(time_s)?, id.trim().parse().ok()?))
            });
            spikes.push(spike.ok_or_else(|| {
                let cause = format!("`{}` is not a spike", excerpt(&line));
                Error::new(cause, "Write time_s,neuron").at_line(path, index + 1)
            })?);
        }
        if spikes.is_empty() {
            return Err(Error::new("there are no spikes", "Choose another file").in_file(path));
        }
        Ok(Self::from_spikes(spikes))
    }

    pub fn first_ns(&self) -> i64 {
        self.times_ns.first().copied().unwrap_or_default()
    }

    pub fn last_ns(&self) -> i64 {
        self.times_ns.last().copied().unwrap_or_default()
    }

    /// Zero if the spikes start near it; otherwise the first spike's whole second.
    pub fn start_ns(&self) -> i64 {
        let first_ns = self.first_ns();
        let is_near_zero = (0..=(self.last_ns() - first_ns) / 10).contains(&first_ns);
        if is_near_zero { 0 } else { first_ns.div_euclid(SECOND) * SECOND }
    }

    /// Just after the last spike.
    pub fn end_ns(&self) -> i64 {
        self.last_ns() + 1
    }

    /// The spikes of all inputs together, per second.
    pub fn total_rate_hz(&self) -> f64 {
        self.times_ns.len() as f64 / time::seconds(self.end_ns() - self.start_ns())
    }

    /// Tells whether a snapshot was made on these very spikes.
    pub fn fingerprint(&self) -> u64 {
        let spikes = self.times_ns.iter().zip(&self.inputs);
        let add = |sum: Checksum, (&time_ns, &input): (&i64, &u32)| {
            sum.number(time_ns as u64).number(input.into())
        };
        spikes.fold(Checksum::new(), add).value()
    }

    pub(super) fn fill_segment(&self, start_ns: i64, segment: &mut Segment) {
        const USUAL_SPIKES: usize = 8192;
        /// Offsets within a segment are 32 bits.
        const MAX_LENGTH_NS: i64 = 4 * SECOND;
        let first_at = |time_ns| self.times_ns.partition_point(|&other| other < time_ns);
        let first = first_at(start_ns);
        let end_ns = match self.times_ns.get(first) {
            None => time::MAX_NS + 1,
            // A long silence is one empty segment.
            Some(&next_ns) if next_ns - start_ns >= MAX_LENGTH_NS => next_ns,
            Some(_) => {
                let full_ns = self.times_ns.get(first + USUAL_SPIKES).copied().unwrap_or(i64::MAX);
                full_ns.clamp(start_ns + 1, start_ns + MAX_LENGTH_NS)
            }
        };
        (segment.start_ns, segment.end_ns, segment.patterns) = (start_ns, end_ns, [None; 3]);
        segment.spikes.clear();
        let within = first..first_at(end_ns);
        let spikes = self.times_ns[within.clone()].iter().zip(&self.inputs[within]);
        segment.spikes.extend(spikes.map(|(t, &input)| Spike::new((t - start_ns) as u32, input)));
    }
}
