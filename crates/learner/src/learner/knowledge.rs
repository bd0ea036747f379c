//! What a learner knows.

use firstsight_base::preset::Verdict;
use firstsight_base::time::from_seconds;
use firstsight_pattern::{Identity, Kind, Learning, Member, Occurrence, Pattern, PatternList};

use super::Learner;
use crate::background::input_of;
use crate::memory::Spike;
use crate::neuron::{Confirmation, Neuron};
use crate::population::MAX_PATTERNS;
use crate::report::Knowledge;
use crate::template::{Place, Synapse};

impl Learner {
    pub fn now_ns(&self) -> i64 {
        self.now_ns
    }

    /// It stays the same for as long as [`Self::knowledge`] does.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn knowledge(&self) -> Knowledge {
        let mut patterns: Vec<Pattern> =
            self.population.neurons.iter().filter_map(|it| self.describe(it)).collect();
        let (on_trial, is_full) =
            (self.population.neurons.len() - patterns.len(), patterns.len() >= MAX_PATTERNS);
        patterns.extend(self.shown_neurons().map(|it| self.describe_shown(it)));
        patterns.sort_by_key(|it| it.number);
        Knowledge { is_full, patterns: PatternList(patterns), on_trial }
    }

    /// Each living neuron's number, and whether it is confirmed.
    pub fn neurons(&self) -> impl Iterator<Item = (u32, bool)> {
        let shown = self.shown_neurons().map(|it| (it.number, it.confirmation.is_some()));
        let own = self.population.neurons.iter().map(|it| (it.number, it.confirmation.is_some()));
        let mut all: Vec<_> = own.chain(shown).collect();
        all.sort_unstable();
        all.into_iter()
    }

    /// Roughly.
    pub fn size_bytes(&self) -> usize {
        let of_neuron = |it: &Neuron| it.size_bytes() + it.viewed_spikes() * size_of::<Spike>();
        self.background.size_bytes()
            + self.memory.size_bytes()
            + self.log.size_bytes()
            + self.shown_neurons().map(|it| it.size_bytes()).sum::<usize>()
            + self.layers.iter().map(|it| it.size_bytes()).sum::<usize>()
            + self.population.neurons.iter().map(of_neuron).sum::<usize>()
    }

    /// Those that proved to be this pattern, and those that a person has merged into it.
    pub(super) fn other_numbers(&self, pattern: u32) -> Vec<u32> {
        let population = &self.population;
        let is_part = |it: &&Neuron| {
            !it.verdict.is_rejected
                && population.host_of(it).and_then(Neuron::pattern) == Some(pattern)
        };
        let parts: Vec<u32> =
            population.patterns().filter(is_part).filter_map(Neuron::pattern).collect();
        let absorbed =
            [pattern].into_iter().chain(parts.clone()).flat_map(|it| population.absorbed_by(it));
        absorbed.chain(parts).collect()
    }

    pub(super) fn verdict_of(&self, neuron: &Neuron) -> Verdict {
        let shown = neuron
            .verdict
            .merged_into
            .filter(|&host| self.shown_neurons().any(|it| it.pattern == host));
        let merged_into = self.population.host_of(neuron).and_then(Neuron::pattern).or(shown);
        Verdict { merged_into, ..neuron.verdict.clone() }
    }

    fn describe(&self, neuron: &Neuron) -> Option<Pattern> {
        /// Members that lie within so many widths of each other fire together.
        const ASSEMBLY_WIDTHS: f32 = 6.0;
        let (Confirmation { pattern, time_ns }, template) =
            (neuron.confirmation?, &neuron.template);
        let start_s = template.core_s[0] - template.width_s;
        let member = |it: &Synapse| Member {
            input: self.ids[input_of(it.channel) as usize],
            offset_ns: from_seconds((it.offset_s - start_s).into()),
            hit_share: it.hit_share,
            weight: it.nats / it.hit_share,
        };
        let mut members: Vec<Member> =
            template.synapses.iter().filter(|it| it.is_sure).map(member).collect();
        members.sort_by_key(|it| it.offset_ns);
        let occurrence = |(place, nats): (Place, f32)| Occurrence {
            time_ns: place.anchor_ns,
            span_ns: neuron.span_ns(place),
            speed: 1.0 / place.stretch(),
            nats: Some(nats).filter(|&it| it > 0.0),
        };
        let under_way = neuron.firing.map(|it| (it.best.place, it.best.nats));
        let sights = neuron.sights.iter().map(|it| (it.place, it.nats));
        let mut occurrences: Vec<Occurrence> = sights.chain(under_way).map(occurrence).collect();
        occurrences.sort_by_key(|it| it.time_ns);
        let is_sequence = template.length_s() > ASSEMBLY_WIDTHS * template.width_s;
        Some(Pattern {
            number: pattern,
            origin: neuron.origin,
            verdict: self.verdict_of(neuron),
            kind: Some(if is_sequence { Kind::Sequence } else { Kind::Assembly }),
            members,
            length_ns: neuron.length_ns(),
            core_ns: 0..neuron.length_ns(),
            learning: Some(Learning {
                number: pattern,
                also: self.population.absorbed_by(pattern),
                neurons: vec![neuron.number],
                first_sight_ns: time_ns.and(occurrences.first()).map(|first| first.time_ns),
                confirmed_ns: time_ns,
                usual_nats: neuron.usual_nats,
                showing: None,
            }),
            occurrences: occurrences.into(),
            identities: vec![time_ns.map_or(Identity::Carried(pattern), Identity::ConfirmedAtNs)],
            ..Pattern::default()
        })
    }
}
