//! The memory as a snapshot holds it. Thousands of sleepers share a few packed arrays.

use firstsight_base::packed;
use firstsight_base::time::NEVER_NS;
use serde::{Deserialize, Serialize};

use super::birth::BirthWeights;
use super::memory::Memory;
use super::population::{Neuron, Potential};
use super::rules::Rules;
use super::sleeper::Sleeper;

/// Keeps each array well under what a packed one may hold.
const BATCH_WEIGHTS: usize = 8 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedMemory {
    screened_ns: i64,
    answered_ns: i64,
    crowded_out: u64,
    inhibition: Potential,
    #[serde(with = "packed")]
    drive: Vec<f32>,
    sleepers: Vec<Batch>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Batch {
    #[serde(with = "packed")]
    numbers: Vec<u32>,
    /// [`NEVER_NS`] for one that was there from the start.
    #[serde(with = "packed")]
    built_ns: Vec<i64>,
    #[serde(with = "packed")]
    last_spike_ns: Vec<i64>,
    #[serde(with = "packed")]
    spikes: Vec<u32>,
    /// 0 for the common one.
    #[serde(with = "packed")]
    thresholds: Vec<f32>,
    #[serde(with = "packed")]
    birth_bits: Vec<i64>,
    /// Of those that have weights of their own.
    #[serde(with = "packed")]
    levels: Vec<u8>,
}

impl Memory {
    pub fn to_saved(&self) -> SavedMemory {
        let all: Vec<&Sleeper> = self.store.all().collect();
        let batch = |sleepers: &[&Sleeper]| {
            let mut batch = Batch::default();
            for Sleeper { neuron, levels, .. } in sleepers {
                batch.numbers.push(neuron.number);
                batch.built_ns.push(neuron.built_ns.unwrap_or(NEVER_NS));
                batch.last_spike_ns.push(neuron.last_spike_ns);
                batch.spikes.push(neuron.spikes);
                batch.thresholds.push(neuron.threshold.unwrap_or(0.0));
                if let BirthWeights::Binary { words, .. } = &neuron.birth_weights {
                    batch.birth_bits.extend(words.iter().map(|&word| word as i64));
                }
                batch.levels.extend_from_slice(levels.as_deref().unwrap_or_default());
            }
            batch
        };
        SavedMemory {
            screened_ns: self.screened_ns,
            answered_ns: self.answered_ns,
            crowded_out: self.crowded_out,
            inhibition: self.inhibition,
            drive: self.drive.iter().flat_map(|drive| [drive.slow, drive.fast]).collect(),
            sleepers: all
                .chunks((BATCH_WEIGHTS / self.drive.len().max(64)).max(1))
                .map(batch)
                .collect(),
        }
    }
}

impl SavedMemory {
    pub fn numbers(&self) -> impl Iterator<Item = u32> {
        self.sleepers.iter().flat_map(|batch| batch.numbers.iter().copied())
    }

    /// `None` if no run on this many inputs could be in this state at `now_ns`.
    pub fn restore(self, inputs: usize, now_ns: i64, rules: &Rules) -> Option<Memory> {
        let Self { screened_ns, answered_ns, crowded_out, inhibition, drive, sleepers } = self;
        let is_possible =
            [screened_ns, answered_ns].iter().all(|time_ns| (NEVER_NS..=now_ns).contains(time_ns))
                && crowded_out < u64::MAX / 2
                && drive.len() == 2 * inputs
                && drive
                    .iter()
                    .chain([&inhibition.slow, &inhibition.fast])
                    .all(|part| part.is_finite());
        let drive =
            drive.as_chunks().0.iter().map(|&[slow, fast]| Potential { slow, fast }).collect();
        let mut memory = is_possible.then(|| Memory {
            screened_ns,
            answered_ns,
            crowded_out,
            inhibition,
            drive,
            ..Memory::new(inputs)
        })?;
        for batch in sleepers {
            batch
                .restore(inputs, now_ns)?
                .into_iter()
                .for_each(|sleeper| memory.store.insert(sleeper, rules));
        }
        Some(memory)
    }
}

impl Batch {
    fn restore(self, inputs: usize, now_ns: i64) -> Option<Vec<Sleeper>> {
        let (mut bits, mut levels) = (
            self.birth_bits.chunks_exact(inputs.div_ceil(64).max(1)),
            self.levels.chunks_exact(inputs.max(1)),
        );
        let past = |time_ns: Option<&i64>| {
            time_ns.copied().filter(|time_ns| (NEVER_NS..=now_ns).contains(time_ns))
        };
        let sleeper = |(index, &number)| {
            let threshold =
                *self.thresholds.get(index).filter(|it: &&f32| it.is_finite() && **it >= 0.0)?;
            let words: std::sync::Arc<[u64]> =
                bits.next()?.iter().map(|&word| word as u64).collect();
            if !inputs.is_multiple_of(64) && words.last()? >> (inputs % 64) != 0 {
                return None;
            }
            let neuron = Neuron {
                number,
                built_ns: Some(past(self.built_ns.get(index))?)
                    .filter(|&built_ns| built_ns != NEVER_NS),
                last_spike_ns: past(self.last_spike_ns.get(index))?,
                woken_ns: NEVER_NS,
                spikes: *self.spikes.get(index)?,
                threshold: (threshold > 0.0).then_some(threshold),
                birth_weights: BirthWeights::Binary { inputs, words },
            };
            let levels = if neuron.has_own_weights() { Some(levels.next()?.into()) } else { None };
            Some(Sleeper::new(neuron, levels))
        };
        self.numbers.iter().enumerate().map(sleeper).collect()
    }
}
