//! Says once in each occurrence that a confirmed pattern is under way. It changes nothing that is learned.

use std::collections::BTreeMap;

use super::Learner;
use crate::report::{Announcement, Event, EventKind};

#[derive(Default)]
pub struct Announcer {
    /// How far above its threshold for firing a neuron's potential must be. It may be negative.
    pub certainty_nats: f32,
    /// For each pattern, the end of the occurrence that was announced last.
    told_until_ns: BTreeMap<u32, i64>,
}

impl Announcer {
    /// In place of [`Learner::hear`].
    pub fn hear(
        &mut self,
        learner: &mut Learner,
        (time_ns, id): (i64, u32),
        events: &mut Vec<Event>,
        announcements: &mut Vec<Announcement>,
    ) {
        let before = events.len();
        let spike = learner.take_in(time_ns, id, events);
        learner.announce_shown(&events[before..], announcements);
        let Some(spike) = spike else { return };
        let moment = learner.rules.moment(&learner.memory, learner.now_ns, learner.level);
        for neuron in learner.population.wired_to(spike.channel) {
            let host = learner.population.host_of(neuron).unwrap_or(neuron);
            let stands = !neuron.verdict.is_rejected && !host.verdict.is_rejected;
            let Some(pattern) = host.pattern().filter(|_| stands) else { continue };
            let firing_end_ns = neuron.firing.map_or(i64::MIN, |it| it.due_ns);
            let told_ns = self.told_until_ns.entry(pattern).or_insert(i64::MIN);
            if neuron.firing.map_or(time_ns, |it| it.fired_ns) <= *told_ns {
                *told_ns = firing_end_ns.max(*told_ns);
            } else if let Some(best) = neuron.foresee(moment, self.certainty_nats) {
                // So early, its speed is a guess.
                let least_ns = time_ns + neuron.length_ns() / 2;
                *told_ns = neuron.span_ns(best.place).end.max(least_ns).max(firing_end_ns);
                let also = learner.other_numbers(pattern);
                announcements.push(Announcement {
                    time_ns,
                    pattern,
                    also,
                    nats: best.nats,
                    is_confirmed: true,
                });
            }
        }
    }
}

impl Learner {
    /// A shown pattern is announced as it fires, which may be between two spikes.
    pub fn announce_shown(&self, events: &[Event], announcements: &mut Vec<Announcement>) {
        for event in events.iter().filter(|it| it.kind == EventKind::Fired) {
            let own = self
                .shown_neurons()
                .find(|it| it.number == event.neuron && !it.verdict.is_rejected);
            announcements.extend(own.map(|it| Announcement {
                time_ns: event.time_ns,
                pattern: it.verdict.merged_into.unwrap_or(it.pattern),
                also: it.verdict.merged_into.map(|_| it.pattern).into_iter().collect(),
                nats: it.nats(it.fired_score),
                is_confirmed: it.confirmation.is_some(),
            }));
        }
    }
}
