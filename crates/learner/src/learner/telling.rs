//! What a learner knows.

use firstsight_base::time::from_seconds;

use super::Learner;
use crate::background::input_of;
use crate::memory::Spike;
use crate::neuron::{Confirmation, Neuron};
use crate::population::MAX_PATTERNS;
use crate::report::{Knowledge, Member, Occurrence, Pattern};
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
        patterns.sort_by_key(|it| it.number);
        let on_trial = self.population.neurons.len() - patterns.len();
        Knowledge { is_full: patterns.len() >= MAX_PATTERNS, patterns, on_trial }
    }

    /// Each living neuron's number, and whether it is confirmed.
    pub fn neurons(&self) -> impl Iterator<Item = (u32, bool)> {
        self.population.neurons.iter().map(|it| (it.number, it.confirmation.is_some()))
    }

    /// Roughly.
    pub fn size_bytes(&self) -> usize {
        let of_neuron = |it: &Neuron| it.size_bytes() + it.viewed_spikes() * size_of::<Spike>();
        self.background.size_bytes()
            + self.memory.size_bytes()
            + self.layers.iter().map(|it| it.size_bytes()).sum::<usize>()
            + self.population.neurons.iter().map(of_neuron).sum::<usize>()
    }

    pub(super) fn merged_into(&self, pattern: u32) -> Vec<u32> {
        self.population.merged.iter().filter(|it| *it.1 == pattern).map(|it| *it.0).collect()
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
            nats: it.nats,
        };
        let mut members: Vec<Member> =
            template.synapses.iter().filter(|it| it.is_sure).map(member).collect();
        members.sort_by_key(|it| it.offset_ns);
        let occurrence = |place: Place| Occurrence {
            time_ns: place.anchor_ns,
            span_ns: neuron.span_ns(place),
            speed: 1.0 / place.stretch(),
        };
        let under_way = neuron.firing.map(|it| it.best.place);
        let mut occurrences: Vec<Occurrence> =
            neuron.sights.iter().map(|it| it.place).chain(under_way).map(occurrence).collect();
        occurrences.sort_by_key(|it| it.time_ns);
        Some(Pattern {
            number: pattern,
            neuron: neuron.number,
            also: self.merged_into(pattern),
            members,
            length_ns: neuron.length_ns(),
            is_sequence: template.length_s() > ASSEMBLY_WIDTHS * template.width_s,
            confirmed_ns: time_ns,
            occurrences,
            usual_nats: neuron.usual_nats,
        })
    }
}
