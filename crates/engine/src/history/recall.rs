//! Whether a pattern is remembered: its own neurons answer it when it comes back.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use firstsight_base::preset::{Action, Preset};
use firstsight_base::recording::{Occurrence, PatternId};

use super::{History, Life};
use crate::network::{Event, EventKind};

impl History {
    /// The pattern during which it was built.
    pub fn cradle(&self, life: &Life) -> Option<PatternId> {
        life.pattern.or_else(|| Some(self.birth_occurrence(life)?.pattern))
    }

    /// The occurrence during which it was built, while the history holds it.
    pub fn birth_occurrence(&self, life: &Life) -> Option<&Occurrence> {
        self.occurrence_at(life.built_ns?)
    }

    /// Of overlapping ones, the one that began first.
    pub fn occurrence_at(&self, time_ns: i64) -> Option<&Occurrence> {
        self.occurrences_at(time_ns, 0).next()
    }

    /// The first spike in the occurrence by a neuron that was built during an earlier one of its pattern.
    pub fn recall(&self, occurrence: &Occurrence) -> Option<&Event> {
        let is_own = |life: &Life| {
            life.built_ns.is_some_and(|built_ns| built_ns < occurrence.start_ns)
                && self.cradle(life) == Some(occurrence.pattern)
        };
        let mut events = self.events(occurrence.start_ns..occurrence.end_ns).iter();
        events.find(|event| {
            event.kind == EventKind::Spike && self.life(event.neuron).is_some_and(is_own)
        })
    }

    /// Those that spiked in the span: in their own pattern, or more often than a stray does.
    /// Of thousands of sleepers, these are the few that matter.
    pub fn called(&self, span_ns: Range<i64>) -> Vec<&Life> {
        const STRAY_SPIKES: usize = 2;
        let spikes =
            self.events(span_ns.clone()).iter().filter(|event| event.kind == EventKind::Spike);
        let numbers: BTreeSet<u32> = spikes.map(|spike| spike.neuron).collect();
        let matters = |life: &&Life| {
            let (spikes_ns, own) = (life.spikes_in(span_ns.clone()), self.cradle(life));
            let is_answer =
                |&time_ns: &i64| self.occurrences_at(time_ns, 0).any(|it| Some(it.pattern) == own);
            spikes_ns.len() > STRAY_SPIKES || spikes_ns.iter().any(is_answer)
        };
        numbers.into_iter().filter_map(|number| self.life(number)).filter(matters).collect()
    }
}

/// When each generated pattern is first on offer.
pub fn debuts_ns(preset: &Preset) -> impl Fn(PatternId) -> i64 + use<> {
    let (input, mut added, mut asked_ns) = (preset.settings.input, 0.., BTreeMap::new());
    for change in &preset.changes {
        let pattern = match &change.action {
            Action::NewPattern => added.next().map(PatternId::added),
            Action::Show(name) => PatternId::named(name),
            _ => None,
        };
        pattern.map(|pattern| asked_ns.entry(pattern).or_insert(change.at_ns.max(0)));
    }
    move |pattern| {
        let asked_ns = asked_ns.get(&pattern).copied();
        if pattern.added_index().or(pattern.shown_index()).is_some() {
            return asked_ns.unwrap_or(0);
        }
        let epoch = if input.fresh_epochs { pattern.0 / input.patterns.max(1) } else { 0 };
        i64::from(epoch).saturating_mul(input.epoch_ns()).min(asked_ns.unwrap_or(i64::MAX))
    }
}
