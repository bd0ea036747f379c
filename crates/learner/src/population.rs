//! The neurons together: which are built, confirmed, joined and pruned.

use std::collections::BTreeMap;

use firstsight_base::time::seconds;

use crate::constants::{CONFIRMING_NATS, MAX_ON_TRIAL};
use crate::echo::Echo;
use crate::memory::Spike;
use crate::neuron::{Confirmation, Moment, Neuron};
use crate::report::{Event, EventKind};
use crate::rivals;

pub const MAX_PATTERNS: usize = 256;
/// Of the spikes that neurons keep around their sights.
const MAX_VIEWED_SPIKES: usize = 1 << 19;

#[derive(Clone, Default)]
pub struct Population {
    /// In order of their numbers.
    pub neurons: Vec<Neuron>,
    /// The highest numbers that neurons and patterns have had.
    pub built: u32,
    pub confirmed: u32,
    /// The earlier pattern that each of these proved to be.
    pub merged: BTreeMap<u32, u32>,
    /// For each channel, its neurons and their synapses, by place.
    pub wiring: Vec<Vec<(usize, usize)>>,
    pub is_wired: bool,
}

fn event(neuron: &Neuron, kind: EventKind, time_ns: i64) -> Event {
    Event { time_ns, kind, neuron: neuron.number, pattern: neuron.pattern() }
}

impl Population {
    pub fn patterns(&self) -> impl Iterator<Item = &Neuron> {
        self.neurons.iter().filter(|it| it.confirmation.is_some())
    }

    /// The pattern that a person has merged this neuron's into, under the number that it has now.
    pub fn host_of(&self, neuron: &Neuron) -> Option<&Neuron> {
        let host = neuron.verdict.merged_into?;
        let host = self.merged.get(&host).copied().unwrap_or(host);
        self.patterns().find(|it| it.pattern() == Some(host) && it.verdict.merged_into.is_none())
    }

    /// The later numbers that proved to be this pattern.
    pub fn absorbed_by(&self, pattern: u32) -> Vec<u32> {
        self.merged.iter().filter(|it| *it.1 == pattern).map(|it| *it.0).collect()
    }

    fn rewire(&mut self) {
        self.wiring.iter_mut().for_each(Vec::clear);
        for (place, neuron) in self.neurons.iter().enumerate() {
            for (at, synapse) in neuron.template.synapses.iter().enumerate() {
                let channel = synapse.channel as usize;
                self.wiring.resize_with(self.wiring.len().max(channel + 1), Vec::new);
                self.wiring[channel].push((place, at));
            }
        }
    }

    /// The neurons that [`Self::excite`] has just given a spike of this channel.
    pub fn wired_to(&self, channel: u32) -> impl Iterator<Item = &Neuron> {
        self.wiring.get(channel as usize).into_iter().flatten().map(|it| &self.neurons[it.0])
    }

    /// Gives when the first of the neurons that fire will settle.
    pub fn excite(&mut self, spike: &Spike, moment: Moment<'_>, events: &mut Vec<Event>) -> i64 {
        if !std::mem::replace(&mut self.is_wired, true) {
            self.rewire();
        }
        let mut due_ns = i64::MAX;
        for &(place, synapse) in self.wiring.get(spike.channel as usize).into_iter().flatten() {
            let neuron = &mut self.neurons[place];
            if neuron.hear(spike, synapse, moment) {
                events.push(event(neuron, EventKind::Fired, spike.time_ns));
                due_ns = neuron.firing.map_or(due_ns, |it| it.due_ns.min(due_ns));
            }
        }
        due_ns
    }

    pub fn build(&mut self, echo: &Echo, moment: Moment<'_>, events: &mut Vec<Event>) {
        let Some(mut neuron) = Neuron::build(self.built + 1, echo, moment) else { return };
        let has_seen_both = |other: &Neuron| {
            rivals::share_members(&neuron, other)
                && rivals::share_with(&neuron, &[other]) == 1.0
                && (other.sights.len() > 2
                    || other.template.expected_spikes * 1.3 > neuron.template.expected_spikes)
        };
        if self.neurons.iter().any(has_seen_both) {
            return;
        }
        neuron.recall(moment);
        let on_trial = || self.neurons.iter().enumerate().filter(|it| it.1.confirmation.is_none());
        let idleness = |it: &Neuron| {
            seconds(moment.now_ns - it.last_ns) as f32
                / (1.0 + it.evidence_nats.min(CONFIRMING_NATS))
        };
        if on_trial().count() >= MAX_ON_TRIAL
            && let Some((place, _)) =
                on_trial().max_by(|a, b| idleness(a.1).total_cmp(&idleness(b.1)))
        {
            self.remove(place, moment.now_ns, events);
        }
        events.extend(
            [EventKind::Built, EventKind::Fired].map(|kind| event(&neuron, kind, moment.now_ns)),
        );
        self.built += 1;
        self.neurons.push(neuron);
        self.is_wired = false;
    }

    pub fn remove(&mut self, place: usize, now_ns: i64, events: &mut Vec<Event>) -> Neuron {
        events.push(event(&self.neurons[place], EventKind::Pruned, now_ns));
        self.is_wired = false;
        self.neurons.remove(place)
    }

    /// Gives its place, if it is a pattern now.
    pub fn refine(
        &mut self,
        place: usize,
        moment: Moment<'_>,
        events: &mut Vec<Event>,
    ) -> Option<usize> {
        self.neurons[place].refine(moment);
        self.is_wired = false;
        while self.neurons.iter().map(Neuron::viewed_spikes).sum::<usize>() > MAX_VIEWED_SPIKES {
            let viewing = self.neurons.iter_mut().filter(|it| it.viewed_spikes() > 0);
            viewing.min_by_key(|it| it.last_ns).into_iter().for_each(Neuron::drop_views);
        }
        let place = self.meet_rivals(place, moment, events)?;
        let (has_room, neuron) = (self.patterns().count() < MAX_PATTERNS, &mut self.neurons[place]);
        let (template, memory) = (&neuron.template, moment.memory);
        let needed = rivals::needed_members(
            memory.inputs(),
            template.length_s(),
            memory.observed_ns(moment.now_ns),
        );
        let is_proven =
            neuron.evidence_nats >= CONFIRMING_NATS && template.sure_members() >= needed;
        if neuron.confirmation.is_none() && is_proven && has_room {
            self.confirmed += 1;
            neuron.confirmation =
                Some(Confirmation { pattern: self.confirmed, time_ns: Some(moment.now_ns) });
            events.push(event(neuron, EventKind::Confirmed, moment.now_ns));
        }
        neuron.confirmation.map(|_| place)
    }

    /// Gives the neuron's place, unless it has gone.
    fn meet_rivals(
        &mut self,
        place: usize,
        moment: Moment<'_>,
        events: &mut Vec<Event>,
    ) -> Option<usize> {
        let neuron = &self.neurons[place];
        let rank = |it: &Neuron| {
            (
                it.confirmation.is_some(),
                it.evidence_nats.min(CONFIRMING_NATS) + it.usual_nats + it.template.expected_spikes,
            )
        };
        let is_one = |&other: &usize| {
            let rival = &self.neurons[other];
            other != place
                && if rank(rival) > rank(neuron) {
                    rivals::are_one(neuron, rival)
                } else {
                    rivals::are_one(rival, neuron)
                }
        };
        let Some(other) = (0..self.neurons.len()).find(is_one) else {
            let confirmed: Vec<&Neuron> = self.patterns().collect();
            if neuron.confirmation.is_none() && rivals::is_explained(neuron, &confirmed) {
                self.remove(place, moment.now_ns, events);
                return None;
            }
            return Some(place);
        };
        let (winner, loser) =
            if rank(&self.neurons[other]) > rank(neuron) { (other, place) } else { (place, other) };
        let (has_won, winner) = (winner == place, winner - usize::from(loser < winner));
        let loser = self.remove(loser, moment.now_ns, events);
        let neuron = &mut self.neurons[winner];
        rivals::inherit(neuron, &loser, moment);
        if let Some((own, theirs)) = neuron.confirmation.zip(loser.confirmation) {
            let [earlier, later] =
                if own.pattern < theirs.pattern { [own, theirs] } else { [theirs, own] };
            neuron.confirmation = Some(earlier);
            self.merged
                .values_mut()
                .filter(|it| **it == later.pattern)
                .for_each(|it| *it = earlier.pattern);
            self.merged.insert(later.pattern, earlier.pattern);
            // A rejected piece must not take a good pattern with it.
            neuron.verdict.is_rejected &= loser.verdict.is_rejected;
            neuron.verdict.name = neuron.verdict.name.take().or(loser.verdict.name);
        }
        if has_won { self.meet_rivals(winner, moment, events) } else { None }
    }
}
