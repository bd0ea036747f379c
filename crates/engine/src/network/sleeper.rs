//! A neuron in memory. It is not simulated and never changes, so checkpoints share it.

use std::sync::Arc;

use firstsight_base::preset::MemorySettings;

use super::birth::BirthWeights;
use super::population::Neuron;

const TOP_LEVEL: f32 = u8::MAX as f32;

pub struct Sleeper {
    /// Its birth weights are zeros and ones.
    pub neuron: Neuron,
    /// Its weights in 255ths, unless they are still those of its birth.
    pub levels: Option<Box<[u8]>>,
    pub key: Arc<[u64]>,
    /// How many of the key's bits are set.
    pub key_size: usize,
}

impl Sleeper {
    /// One that was built and has never spiked goes back to the weights of its birth.
    pub fn of(neuron: Neuron, weights: impl FnOnce() -> Vec<f32>) -> Self {
        let levels = neuron
            .has_own_weights()
            .then(|| weights().iter().map(|weight| (weight * TOP_LEVEL + 0.5) as u8).collect());
        Self::new(neuron, levels)
    }

    pub fn new(mut neuron: Neuron, levels: Option<Box<[u8]>>) -> Self {
        let strong = |levels: &[u8]| {
            levels
                .iter()
                .enumerate()
                .fold(0, |word, (bit, &level)| word | u64::from(level >> 7) << bit)
        };
        let key: Arc<[u64]> = match (&levels, &neuron.birth_weights) {
            (None, BirthWeights::Binary { words, .. }) => words.clone(),
            (levels, _) => levels.as_deref().unwrap_or_default().chunks(64).map(strong).collect(),
        };
        if let BirthWeights::Graded(weights) = &neuron.birth_weights {
            neuron.birth_weights =
                BirthWeights::Binary { inputs: weights.len(), words: key.clone() };
        }
        Self {
            neuron,
            levels,
            key_size: key.iter().map(|word| word.count_ones() as usize).sum(),
            key,
        }
    }

    pub fn weights(&self) -> Vec<f32> {
        match &self.levels {
            Some(levels) => levels.iter().map(|&level| f32::from(level) / TOP_LEVEL).collect(),
            None => self.neuron.birth_weights.unpacked().to_vec(),
        }
    }

    pub fn size_bytes(&self, inputs: usize) -> usize {
        MemorySettings::sleeper_bytes(inputs, self.levels.is_some())
    }
}
