//! A learner as bytes, to go on exactly, and its patterns alone, to start on another recording.

use firstsight_base::preset::{Learned, LearnedMember, LearnedPattern, LearnerSettings};

use super::Learner;
use crate::background::channel_of;
use crate::echo::Layer;
use crate::neuron::Neuron;
use crate::teach::as_learned;
use crate::template::{Synapse, Template};

const VERSION: u8 = 1;

impl Learner {
    /// Whoever keeps the bytes guards them against damage.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut tidy = self.clone();
        tidy.layers.iter_mut().for_each(Layer::tidy);
        let mut bytes = vec![VERSION];
        // Writing plain data to memory cannot fail.
        rmp_serde::encode::write(&mut bytes, &tidy).ok();
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        rmp_serde::from_slice(bytes.strip_prefix(&[VERSION])?).ok()
    }

    /// Whether all of its inputs' ids lie below this.
    pub fn has_ids_below(&self, count: usize) -> bool {
        self.ids.iter().all(|&id| (id as usize) < count)
    }

    /// No two inputs may get the same id.
    pub fn rename_inputs(&mut self, new_id: impl Fn(u32) -> u32) {
        self.ids.iter_mut().for_each(|id| *id = new_id(*id));
        self.numbers = self.ids.iter().copied().zip(0..).collect();
    }

    pub fn learned_patterns(&self) -> Vec<LearnedPattern> {
        let carry = |neuron: &Neuron| {
            let (number, id_of) = (neuron.pattern()?, |input: u32| self.ids[input as usize]);
            let learned = as_learned(number, &neuron.template, &neuron.speed_nats, id_of);
            Some(LearnedPattern {
                also: self.merged_into(number),
                usual_nats: neuron.usual_nats,
                ..learned
            })
        };
        let mut patterns: Vec<_> = self.population.neurons.iter().filter_map(carry).collect();
        patterns.sort_by_key(|it| it.number);
        patterns
    }

    /// All of it if the spikes from `first_ns` on follow those that it heard, and else its patterns.
    pub fn carried_on(
        settings: &LearnerSettings,
        learned: &Learned,
        first_ns: Option<i64>,
    ) -> Self {
        let goes_on = |it: &Self| {
            it.has_ids_below(learned.inputs.len())
                && first_ns.is_some_and(|ns| it.is_followed_by(ns))
        };
        let whole = Self::from_bytes(&learned.learner).filter(goes_on);
        let mut learner = whole.unwrap_or_else(|| Self::with_patterns(settings, &learned.patterns));
        learner.set_settings(settings);
        learner
    }

    /// Whether a spike at this time comes after all that it has heard, or with the last.
    pub fn is_followed_by(&self, time_ns: i64) -> bool {
        time_ns.saturating_add(1) >= self.now_ns
    }

    /// All of it, to carry on. `inputs` names its ids.
    pub fn as_learned(&self, inputs: Vec<String>) -> Learned {
        let (patterns, learner) = (self.learned_patterns(), self.to_bytes());
        Learned { inputs, neurons: Vec::new(), patterns, learner }
    }

    /// Each pattern is valid, and gets a neuron of its own number.
    pub fn with_patterns(settings: &LearnerSettings, patterns: &[LearnedPattern]) -> Self {
        let mut learner = Self::new(settings);
        for pattern in patterns {
            let synapse = |it: &LearnedMember| Synapse {
                channel: channel_of(learner.number_of(it.input), it.is_burst),
                offset_s: it.offset_s,
                width_s: it.width_s,
                hit_share: it.hit_share,
                nats: it.nats,
                is_sure: it.is_sure,
            };
            let template =
                Template::new(pattern.members.iter().map(synapse).collect(), pattern.width_s);
            let mut neuron =
                Neuron::given(pattern.number, pattern.number, template, pattern.speed_nats);
            neuron.usual_nats = pattern.usual_nats;
            let population = &mut learner.population;
            population.neurons.push(neuron);
            population.merged.extend(pattern.also.iter().map(|&later| (later, pattern.number)));
            population.confirmed = pattern
                .also
                .iter()
                .fold(population.confirmed.max(pattern.number), |a, &b| a.max(b));
            population.built = population.confirmed;
        }
        learner.population.neurons.sort_by_key(|it| it.number);
        learner
    }
}
