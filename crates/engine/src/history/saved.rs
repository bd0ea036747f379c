//! The history as a snapshot holds it: how it began, and the records since.

use firstsight_base::packed;
use firstsight_base::recording::{Occurrence, PatternId};
use firstsight_base::time::{MAX_NS, seconds};
use serde::{Deserialize, Serialize};

use super::{EpochScores, History, Life};
use crate::network::{Event, EventKind};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedHistory {
    start_ns: i64,
    constructed_before: u32,
    neurons_before: Vec<Life>,
    #[serde(with = "packed")]
    event_times_ns: Vec<i64>,
    #[serde(with = "packed")]
    event_kinds: Vec<u8>,
    #[serde(with = "packed")]
    event_neurons: Vec<u32>,
    /// Generated occurrences only; labels are read from their file.
    #[serde(with = "packed")]
    occurrence_starts_ns: Vec<i64>,
    #[serde(with = "packed")]
    occurrence_patterns: Vec<u32>,
    /// Only where they cannot be drawn from the records.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    epochs: Vec<EpochScores>,
}

impl History {
    /// What happened before `end_ns`.
    pub fn to_saved(&self, end_ns: i64) -> SavedHistory {
        let events = self.events(i64::MIN..end_ns);
        let generated =
            || self.occurrences(i64::MIN..end_ns).filter(|_| self.label_names.is_none());
        SavedHistory {
            start_ns: self.start_ns,
            constructed_before: self.growth(self.start_ns).constructed,
            neurons_before: self.lives_entering(self.start_ns),
            event_times_ns: events.iter().map(|event| event.time_ns).collect(),
            event_kinds: events.iter().map(|event| event.kind as u8).collect(),
            event_neurons: events.iter().map(|event| event.neuron).collect(),
            occurrence_starts_ns: generated().map(|occurrence| occurrence.start_ns).collect(),
            occurrence_patterns: generated().map(|occurrence| occurrence.pattern.0).collect(),
            epochs: if self.start_ns > 0 || self.is_lifelong {
                self.epochs_until(end_ns)
            } else {
                Vec::new()
            },
        }
    }
}

impl SavedHistory {
    /// `None` if the records cannot be a history that ends at `end_ns`.
    pub fn restore(self, end_ns: i64, segment_ns: i64) -> Option<History> {
        let are_in_order = |times_ns: &[i64], from_ns: i64| {
            times_ns.is_sorted()
                && times_ns.iter().all(|time_ns| (from_ns..end_ns).contains(time_ns))
        };
        let began_before = |life: &Life| {
            life.forgotten_spikes < usize::MAX / 2
                && life.built_ns.is_none_or(|built_ns| (-MAX_NS..self.start_ns).contains(&built_ns))
        };
        let is_possible = (-MAX_NS..=end_ns).contains(&self.start_ns)
            && [self.event_kinds.len(), self.event_neurons.len()] == [self.event_times_ns.len(); 2]
            && self.occurrence_patterns.len() == self.occurrence_starts_ns.len()
            && are_in_order(&self.event_times_ns, self.start_ns)
            && are_in_order(&self.occurrence_starts_ns, self.start_ns - segment_ns)
            && self.neurons_before.iter().all(began_before)
            && self.epochs.is_sorted_by(|a, b| a.end_s < b.end_s)
            && self.epochs.iter().all(|epoch| (0.0..=seconds(end_ns)).contains(&epoch.end_s));
        if !is_possible {
            return None;
        }
        let mut history =
            History::starting_with(self.start_ns, self.neurons_before, self.constructed_before);
        for (start_ns, pattern) in
            self.occurrence_starts_ns.into_iter().zip(self.occurrence_patterns)
        {
            history.add_occurrences(&[Occurrence {
                start_ns,
                end_ns: start_ns + segment_ns,
                pattern: PatternId(pattern),
            }]);
        }
        for ((time_ns, kind), neuron) in
            self.event_times_ns.into_iter().zip(self.event_kinds).zip(self.event_neurons)
        {
            let kind = *EventKind::ALL.get(usize::from(kind))?;
            if history.survivors.contains(&neuron) == (kind == EventKind::Construct) {
                return None;
            }
            history.add(Event { time_ns, kind, neuron });
        }
        (history.end_ns, history.epochs) = (end_ns, self.epochs);
        Some(history)
    }
}
