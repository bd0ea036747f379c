//! Carrying a learner on: all of it where the spikes follow, or else its patterns alone.

use firstsight_base::preset::{Learned, LearnedMember, LearnedPattern, LearnerSettings, Verdict};
use firstsight_pattern::Pattern;

use super::Learner;
use crate::background::channel_of;
use crate::neuron::Neuron;
use crate::teach::as_learned;
use crate::template::{Synapse, Template};

impl Learner {
    /// By its patterns' numbers.
    pub fn set_verdicts<'a>(&mut self, verdict_of: impl Fn(u32) -> Option<&'a Verdict>) {
        for neuron in &mut self.population.neurons {
            if let Some(verdict) = neuron.pattern().and_then(&verdict_of) {
                neuron.verdict = verdict.clone();
            }
        }
        for neuron in &mut self.shown.neurons {
            verdict_of(neuron.pattern).into_iter().for_each(|it| neuron.verdict = it.clone());
        }
    }

    /// Takes the numbers and verdicts that all of its patterns have in a list.
    pub fn renumber(&mut self, listed: &[Pattern]) {
        let population = &mut self.population;
        population.merged.clear();
        for it in listed {
            let Some(learning) = &it.learning else { continue };
            population.merged.extend(learning.also.iter().map(|&later| (later, it.number)));
            population.confirmed = population.confirmed.max(it.number);
            for neuron in
                population.neurons.iter_mut().filter(|it| learning.neurons.contains(&it.number))
            {
                neuron.confirmation.iter_mut().for_each(|own| own.pattern = it.number);
                neuron.verdict = it.verdict.clone();
            }
            for neuron in
                self.shown.neurons.iter_mut().filter(|it| learning.neurons.contains(&it.number))
            {
                neuron.confirmation.iter_mut().for_each(|own| own.pattern = it.number);
                (neuron.pattern, neuron.verdict) = (it.number, it.verdict.clone());
            }
        }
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
                also: self.population.absorbed_by(number),
                origin: neuron.origin,
                verdict: self.verdict_of(neuron),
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
        let mut learner = whole.unwrap_or_else(|| {
            let mut learner = Self::with_patterns(settings, &learned.patterns);
            learned.shown.iter().for_each(|it| learner.add_shown(it));
            learner.shown.restore_weights();
            learner
        });
        learned.expected.iter().for_each(|name| _ = learner.expect(name));
        learner.set_settings(settings);
        // A person may have edited these in the file.
        learner.set_verdicts(|number| {
            let shown = learned.shown.iter().map(|it| (it.number, &it.verdict));
            let mut all = learned.patterns.iter().map(|it| (it.number, &it.verdict)).chain(shown);
            Some(all.find(|it| it.0 == number)?.1)
        });
        learner
    }

    /// Whether a spike at this time comes after all that it has heard, or with the last.
    pub fn is_followed_by(&self, time_ns: i64) -> bool {
        time_ns.saturating_add(1) >= self.now_ns
    }

    /// All of it, to carry on. `inputs` names its ids.
    pub fn as_learned(&self, inputs: Vec<String>) -> Learned {
        let (patterns, learner) = (self.learned_patterns(), self.to_bytes());
        Learned { inputs, patterns, learner, shown: self.learned_shown(), ..Learned::default() }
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
            let mut neuron = Neuron::given(pattern.number, template, pattern.speed_nats);
            (neuron.usual_nats, neuron.origin) = (pattern.usual_nats, pattern.origin);
            neuron.verdict = pattern.verdict.clone();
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
