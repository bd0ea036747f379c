//! Shown patterns as others see them: in what the learner knows, and on their way to another recording.

use firstsight_base::preset::{LearnedSample, LearnedShown, Origin};
use firstsight_base::time::NEVER_NS;
use firstsight_pattern::{Identity, Kind, Learning, Member, Occurrence, Pattern, Showing};

use super::Learner;
use crate::neuron::Confirmation;
use crate::shown::bank::Bank;
use crate::shown::counts::{PARTS, TICKS};
use crate::shown::neuron::{Peak, ShownNeuron};
use crate::shown::weights::Sample;

/// Every input has weights. Those with the strongest, up to this share of all, are called its members.
const MEMBERS_SHARE: f32 = 0.85;
const MAX_MEMBERS: usize = 256;
/// The level whose parts give the members' offsets.
const OFFSET_LEVEL: usize = 2;

impl Learner {
    /// Those that have had an example.
    pub(super) fn shown_neurons(&self) -> impl Iterator<Item = &ShownNeuron> {
        self.shown.neurons.iter().filter(|it| it.number > 0)
    }

    fn shown_members(&self, neuron: &ShownNeuron) -> Vec<Member> {
        let parts = PARTS[OFFSET_LEVEL];
        let member = |(input, row): (usize, &[f32])| {
            let near = |part: usize| {
                row[part.saturating_sub(1)..(part + 2).min(parts)].iter().sum::<f32>() + row[part]
            };
            let peak = (0..parts).max_by(|&a, &b| near(a).total_cmp(&near(b)))?;
            let offset_ns = neuron.length_ns() * (2 * peak as i64 + 1) / (2 * parts as i64);
            let member =
                Member { input: input as u32, offset_ns, hit_share: 1.0, weight: near(peak) };
            Some(member).filter(|it| it.weight > 0.0)
        };
        let mut members: Vec<Member> = neuron.weights.rows[OFFSET_LEVEL]
            .chunks(parts)
            .enumerate()
            .filter_map(member)
            .collect();
        members.sort_by(|one, other| other.weight.total_cmp(&one.weight));
        let mut left = MEMBERS_SHARE * members.iter().map(|it| it.weight * it.weight).sum::<f32>();
        members.truncate(MAX_MEMBERS);
        members.retain(|it| {
            let rest = left - it.weight * it.weight;
            std::mem::replace(&mut left, rest) > 0.0
        });
        let mut examples_of = vec![(0_u32, usize::MAX); self.ids.len()];
        for (at, example) in neuron.examples.iter().enumerate() {
            for &(input, _) in &*example.spikes {
                examples_of
                    .get_mut(input as usize)
                    .filter(|it| it.1 != at)
                    .into_iter()
                    .for_each(|it| *it = (it.0 + 1, at));
            }
        }
        for it in &mut members {
            it.hit_share = examples_of[it.input as usize].0 as f32 / neuron.examples.len() as f32;
            it.input = self.ids[it.input as usize];
        }
        members.sort_by_key(|it| it.offset_ns);
        members
    }

    pub(super) fn describe_shown(&self, neuron: &ShownNeuron) -> Pattern {
        let length_ns = neuron.length_ns();
        let occurrence = |it: &Peak| Occurrence {
            time_ns: it.middle_ns(),
            span_ns: it.span_ns.clone(),
            // Any faster would pass for a replay.
            speed: (length_ns as f32 / (it.span_ns.end - it.span_ns.start).max(1) as f32)
                .clamp(0.01, 2.5),
            nats: (!neuron.is_example(it.middle_ns())).then(|| neuron.nats(it.score)),
        };
        let [rates, timing @ ..] = neuron.weights.level_scores;
        let kind =
            if timing.iter().any(|&it| it > rates) { Kind::Sequence } else { Kind::Assembly };
        let examples_ns: Vec<_> = neuron.examples.iter().map(|it| it.span_ns.clone()).collect();
        Pattern {
            number: neuron.pattern,
            origin: Origin::Example,
            verdict: neuron.verdict.clone(),
            // In one example alone, chance has an order too.
            kind: (!neuron.weights.left_out_scores.is_empty()).then_some(kind),
            members: self.shown_members(neuron),
            length_ns,
            core_ns: 0..length_ns,
            occurrences: neuron.occurrences.iter().map(occurrence).collect(),
            learning: Some(Learning {
                number: neuron.pattern,
                also: Vec::new(),
                neurons: vec![neuron.number],
                first_sight_ns: neuron
                    .shown_ns
                    .and(examples_ns.first())
                    .map(|it| it.start.midpoint(it.end)),
                confirmed_ns: neuron.confirmation.and_then(|it| it.time_ns),
                usual_nats: neuron.nats(neuron.usual_score),
                showing: Some(Showing {
                    key: neuron.key.clone(),
                    examples_ns,
                    is_confirmed: neuron.confirmation.is_some(),
                }),
            }),
            identities: vec![
                neuron.shown_ns.map_or(Identity::Carried(neuron.pattern), Identity::ShownAtNs),
            ],
            ..Pattern::default()
        }
    }

    pub fn learned_shown(&self) -> Vec<LearnedShown> {
        let sample = |it: &Sample| LearnedSample {
            length_ns: it.length_ns(),
            inputs: it.spikes.iter().map(|it| self.ids[it.0 as usize]).collect(),
            parts: it.spikes.iter().map(|it| it.1).collect(),
        };
        let carry = |it: &ShownNeuron| LearnedShown {
            number: it.pattern,
            key: it.key.clone(),
            verdict: it.verdict.clone(),
            is_confirmed: it.confirmation.is_some(),
            is_locked: it.is_locked,
            length_ns: it.length_ns(),
            examples: it.examples.iter().map(sample).collect(),
            counterexamples: it.counterexamples.iter().map(sample).collect(),
            sure: it.sure.iter().map(sample).collect(),
        };
        self.shown_neurons().map(carry).collect()
    }

    /// It is valid, and gets a neuron of its own number. What is usual for each input is learned afresh.
    pub(super) fn add_shown(&mut self, shown: &LearnedShown) {
        let mut samples = |all: &[LearnedSample]| -> Vec<Sample> {
            let sample = |it: &LearnedSample| Sample {
                span_ns: NEVER_NS..NEVER_NS + it.length_ns,
                spikes: it
                    .inputs
                    .iter()
                    .map(|&id| self.number_of(id))
                    .zip(it.parts.iter().copied())
                    .collect(),
            };
            all.iter().map(sample).collect()
        };
        let neuron = ShownNeuron {
            number: shown.number,
            pattern: shown.number,
            key: shown.key.clone(),
            verdict: shown.verdict.clone(),
            confirmation: shown
                .is_confirmed
                .then_some(Confirmation { pattern: shown.number, time_ns: None }),
            examples: samples(&shown.examples),
            counterexamples: samples(&shown.counterexamples),
            sure: samples(&shown.sure),
            is_locked: shown.is_locked,
            tick_ns: (shown.length_ns / TICKS).max(1),
            fired_until_ns: i64::MIN,
            ..ShownNeuron::default()
        };
        let banks = &mut self.shown.banks;
        banks.retain(|it| it.tick_ns != neuron.tick_ns);
        banks.push(Bank::unheard(neuron.tick_ns, self.ids.len()));
        self.shown.neurons.push(neuron);
        self.population.confirmed = self.population.confirmed.max(shown.number);
        self.population.built = self.population.confirmed;
    }
}
