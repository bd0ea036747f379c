//! The weights that a neuron began with. Checkpoints keep them for neurons long since pruned, so
//! those of a built neuron take one bit each.

use std::sync::Arc;

use firstsight_base::packed;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const WORD_BITS: usize = u64::BITS as usize;
const ONE: u32 = 1_f32.to_bits();

#[derive(Clone, Debug, PartialEq)]
pub enum BirthWeights {
    Binary { inputs: usize, words: Arc<[u64]> },
    Graded(Arc<[f32]>),
}

impl BirthWeights {
    pub fn new(weights: &[f32]) -> Self {
        let is_binary = |weight: &f32| (weight.to_bits() == 0) | (weight.to_bits() == ONE);
        // With no early exit, this compiles to vector instructions.
        if !weights.iter().fold(true, |so_far, weight| so_far & is_binary(weight)) {
            return Self::Graded(weights.into());
        }
        let word = |weights: &[f32]| {
            let bits = weights.iter().map(|weight| u64::from(weight.to_bits() == ONE));
            bits.enumerate().fold(0, |word, (place, bit)| word | bit << place)
        };
        Self::Binary { inputs: weights.len(), words: weights.chunks(WORD_BITS).map(word).collect() }
    }

    pub fn unpacked(&self) -> Arc<[f32]> {
        match self {
            Self::Binary { inputs, words } => (0..*inputs)
                .map(|input| (words[input / WORD_BITS] >> (input % WORD_BITS) & 1) as f32)
                .collect(),
            Self::Graded(weights) => weights.clone(),
        }
    }
}

impl Serialize for BirthWeights {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        packed::serialize(&self.unpacked(), serializer)
    }
}

impl<'de> Deserialize<'de> for BirthWeights {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        packed::deserialize(deserializer).map(|weights: Vec<f32>| Self::new(&weights))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(firstsight_base::testing::seeded(200))]

        #[test]
        fn every_bit_comes_back_and_only_zeros_and_ones_are_packed(
            bits in prop::collection::vec(any::<bool>(), 0..200),
            other in prop::option::of(prop_oneof![Just(-0.0), 0.01..0.99_f32]),
        ) {
            let weights: Vec<f32> = bits.into_iter().map(f32::from).chain(other).collect();
            let kept = BirthWeights::new(&weights);
            prop_assert_eq!(matches!(kept, BirthWeights::Graded(_)), other.is_some());
            let exact = |weights: &[f32]| weights.iter().map(|w| w.to_bits()).collect::<Vec<_>>();
            prop_assert_eq!(exact(&kept.unpacked()), exact(&weights));
        }
    }
}
