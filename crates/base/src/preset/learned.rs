//! Neurons that were learned on one input and start a run on another.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::packed;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Learned {
    /// The id of the input that each weight belongs to.
    pub inputs: Vec<String>,
    pub neurons: Vec<LearnedNeuron>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LearnedNeuron {
    pub number: u32,
    /// Its own threshold, in place of `neuron.threshold`.
    #[serde(default)]
    pub threshold: Option<f32>,
    #[serde(with = "packed")]
    pub weights: Arc<[f32]>,
}

impl LearnedNeuron {
    pub fn is_valid(&self, inputs: usize) -> bool {
        (1..u32::MAX / 2).contains(&self.number)
            && self.threshold.is_none_or(|threshold| threshold.is_finite() && threshold > 0.0)
            && self.weights.len() == inputs
            && self.weights.iter().all(|weight| (0.0..=1.0).contains(weight))
    }
}

impl Learned {
    pub(super) fn check(&self) -> Result<()> {
        let mut numbers = std::collections::BTreeSet::new();
        let is_sound =
            |n: &LearnedNeuron| n.is_valid(self.inputs.len()) && numbers.insert(n.number);
        if self.neurons.iter().all(is_sound) {
            return Ok(());
        }
        let cause = "a learned neuron has a bad number, threshold or set of weights";
        Err(Error::new(cause, "Save the file again from the run that made it"))
    }
}
