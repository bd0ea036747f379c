//! Neurons that were learned on one input and start a run on another.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Example;
use crate::checksum::Checksum;
use crate::error::{Error, Result};
use crate::packed;
use crate::vector::LANES;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Learned {
    /// The id of the input that each weight belongs to.
    pub inputs: Vec<String>,
    pub neurons: Vec<LearnedNeuron>,
    /// Those of the one-pass learner.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub patterns: Vec<LearnedPattern>,
    /// All of that learner, where the new input goes on from the old one.
    #[serde(default, with = "packed", skip_serializing_if = "Vec::is_empty")]
    pub learner: Vec<u8>,
    /// Its patterns that were shown by example.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shown: Vec<LearnedShown>,
    /// The names of those that are still to be shown. They take the first free numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expected: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LearnedShown {
    pub number: u32,
    /// What its examples call it.
    pub key: String,
    pub verdict: Verdict,
    pub is_confirmed: bool,
    /// Whether it is looked for only at the starts of trials.
    pub is_locked: bool,
    pub length_ns: i64,
    pub examples: Vec<LearnedSample>,
    pub counterexamples: Vec<LearnedSample>,
    /// Its own occurrences that it has learned from.
    pub sure: Vec<LearnedSample>,
}

/// For each spike: an index into the ids, and in which of 32 parts it came.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LearnedSample {
    pub length_ns: i64,
    #[serde(with = "packed")]
    pub inputs: Vec<u32>,
    #[serde(with = "packed")]
    pub parts: Vec<u8>,
}

impl LearnedShown {
    fn samples(&self) -> impl Iterator<Item = &LearnedSample> {
        self.examples.iter().chain(&self.counterexamples).chain(&self.sure)
    }

    fn is_valid(&self, inputs: usize) -> bool {
        let is_length = |length_ns| (1..2 * Example::LENGTHS_NS.end).contains(&length_ns);
        let is_sample = |it: &LearnedSample| {
            is_length(it.length_ns)
                && it.inputs.len() == it.parts.len()
                && it.inputs.iter().all(|&it| (it as usize) < inputs)
        };
        is_length(self.length_ns)
            && self.length_ns >= Example::LENGTHS_NS.start / 2
            && !self.examples.is_empty()
            && self.samples().count() <= 3 * Example::MAX_PER_PATTERN
            && self.samples().all(is_sample)
    }
}

/// Times are seconds from the moment of a detection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LearnedPattern {
    pub number: u32,
    /// The later numbers that proved to be this pattern.
    pub also: Vec<u32>,
    /// How far a member's spike usually strays.
    pub width_s: f32,
    /// The potential that its occurrences usually reach.
    pub usual_nats: f32,
    /// The log of each speed's chance.
    pub speed_nats: [f32; LANES],
    pub members: Vec<LearnedMember>,
    #[serde(default)]
    pub origin: Origin,
    #[serde(default)]
    pub verdict: Verdict,
}

/// How a pattern first came to be known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// The learner noticed that it repeats.
    #[default]
    Repeat,
    Search,
    /// A person showed it.
    Example,
}

/// What a person has made of a pattern.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Verdict {
    pub name: Option<String>,
    pub is_rejected: bool,
    /// The number of a pattern that is not itself merged into another.
    pub merged_into: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LearnedMember {
    /// An index into the ids.
    pub input: u32,
    /// Whether it takes a long burst, and not just a spike.
    pub is_burst: bool,
    pub offset_s: f32,
    pub width_s: f32,
    pub hit_share: f32,
    pub nats: f32,
    pub is_sure: bool,
}

impl LearnedPattern {
    fn is_valid(&self, inputs: usize) -> bool {
        let is_width = |width_s: f32| (1e-5..=60.0).contains(&width_s);
        let is_member = |it: &LearnedMember| {
            (it.input as usize) < inputs
                && it.offset_s.abs() <= 600.0
                && is_width(it.width_s)
                && it.hit_share > 0.0
                && it.hit_share <= 1.0
                && it.nats.is_finite()
        };
        is_width(self.width_s)
            && self.usual_nats.is_finite()
            && self.speed_nats.iter().all(|nats| (-100.0..=0.0).contains(nats))
            && !self.members.is_empty()
            && self.members.iter().all(is_member)
    }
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
    pub(super) fn add_patterns_to(&self, sum: Checksum) -> Checksum {
        let add = |sum: Checksum, value: f32| sum.number(value.to_bits().into());
        let sum = self.patterns.iter().fold(sum, |sum, it| {
            let values = it.speed_nats.into_iter().chain([it.width_s, it.usual_nats]);
            it.members.iter().fold(values.fold(sum.number(it.number.into()), add), |sum, it| {
                let sum = sum.text(&self.inputs[it.input as usize]).number(it.is_burst.into());
                [it.offset_s, it.width_s, it.hit_share, it.nats].into_iter().fold(sum, add)
            })
        });
        let sum = self.expected.iter().fold(sum, |sum, name| sum.text(name));
        let sum = self.shown.iter().fold(sum, |sum, it| {
            let spikes = it.samples().flat_map(|it| it.inputs.iter().zip(&it.parts));
            let sum = sum
                .number(it.number.into())
                .number(it.length_ns as u64)
                .number(it.is_locked.into());
            spikes.fold(sum, |sum, (&input, &part)| {
                sum.text(&self.inputs[input as usize]).number(part.into())
            })
        });
        self.learner.iter().fold(sum, |sum, &byte| sum.number(byte.into()))
    }

    pub fn check(&self) -> Result<()> {
        let mut numbers = std::collections::BTreeSet::new();
        let is_sound =
            |n: &LearnedNeuron| n.is_valid(self.inputs.len()) && numbers.insert(n.number);
        let mut taken = std::collections::BTreeSet::new();
        let is_pattern = |it: &LearnedPattern| {
            let mut numbers = it.also.iter().chain([&it.number]);
            it.is_valid(self.inputs.len())
                && numbers.all(|&it| (1..1 << 29).contains(&it) && taken.insert(it))
        };
        let are_sound = self.neurons.iter().all(is_sound) && self.patterns.iter().all(is_pattern);
        let is_shown = |it: &LearnedShown| {
            it.is_valid(self.inputs.len())
                && (1..1 << 29).contains(&it.number)
                && taken.insert(it.number)
        };
        if are_sound && self.shown.len() <= Example::MAX_PATTERNS && self.shown.iter().all(is_shown)
        {
            return Ok(());
        }
        let cause = "a learned neuron has a bad number, threshold or set of weights";
        Err(Error::new(cause, "Save the file again from the run that made it"))
    }
}
