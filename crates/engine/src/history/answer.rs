//! How many occurrences of a pattern passed before a neuron answered it.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::preset::{Action, Preset, Trigger};
use firstsight_base::recording::{Occurrence, PatternId};
use firstsight_base::time;

use super::History;
use super::recall::debuts_ns;
use crate::network::EventKind;

/// A neuron that spikes at random hits a few occurrences too, so an answer is this many hits
/// running, with no spike in between.
pub const ANSWER_STREAK: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Learning {
    pub occurrences: usize,
    /// The neuron that answered first.
    pub answered_by: Option<u32>,
    /// The occurrences before its answer, or so far, in which a neuron could be built.
    pub chances: usize,
    /// The others: those that came while a limit had stopped construction.
    pub while_stopped: usize,
    /// Whether it may have come before the history's start, so that its first answer is unknown.
    pub is_cut: bool,
}

impl History {
    /// `inputs` is how many the network has.
    pub fn learning(
        &self,
        pattern: PatternId,
        now_ns: i64,
        preset: &Preset,
        inputs: usize,
    ) -> Learning {
        self.learnings(now_ns, preset, inputs)(pattern)
    }

    /// [`Self::learning`] for many patterns.
    pub fn learnings(
        &self,
        now_ns: i64,
        preset: &Preset,
        inputs: usize,
    ) -> impl Fn(PatternId) -> Learning {
        let debut_ns = debuts_ns(preset);
        let grace_ns = time::from_milliseconds(preset.settings_at(now_ns).scoring.grace_ms);
        move |pattern| {
            let occurrences = self.occurrences_of(pattern, i64::MIN..now_ns);
            let answer = self.first_streak(&occurrences, now_ns, grace_ns, |_| true);
            let before = &occurrences[..answer.map_or(occurrences.len(), |(_, first)| first)];
            let while_stopped = self.count_while_stopped(before, preset, inputs);
            Learning {
                occurrences: occurrences.len(),
                answered_by: answer.map(|(neuron, _)| neuron),
                chances: before.len() - while_stopped,
                while_stopped,
                is_cut: self.may_predate(pattern, debut_ns(pattern)),
            }
        }
    }

    /// Whether one of the neurons that `counts` answers the pattern within the span.
    pub fn is_answered(
        &self,
        pattern: PatternId,
        span_ns: Range<i64>,
        grace_ns: i64,
        counts: impl Fn(u32) -> bool,
    ) -> bool {
        let occurrences = self.occurrences_of(pattern, span_ns.clone());
        self.first_streak(&occurrences, span_ns.end, grace_ns, counts).is_some()
    }

    fn occurrences_of(&self, pattern: PatternId, span_ns: Range<i64>) -> Vec<&Occurrence> {
        let span_ns = span_ns.start.max(self.start_ns)..span_ns.end;
        self.occurrences(span_ns).filter(|occurrence| occurrence.pattern == pattern).collect()
    }

    /// The neuron, and the index of the first occurrence of its streak.
    fn first_streak(
        &self,
        occurrences: &[&Occurrence],
        now_ns: i64,
        grace_ns: i64,
        counts: impl Fn(u32) -> bool,
    ) -> Option<(u32, usize)> {
        let (first, last) = (occurrences.first()?, occurrences.last()?);
        // For each neuron, the first and the last occurrence of its present streak.
        let mut streaks: BTreeMap<u32, (usize, usize)> = BTreeMap::new();
        let mut index = 0;
        for event in self.events(first.start_ns..now_ns.min(last.end_ns + grace_ns)) {
            while occurrences.get(index + 1).is_some_and(|next| next.start_ns <= event.time_ns) {
                index += 1;
            }
            if event.kind != EventKind::Spike
                || event.time_ns >= occurrences[index].end_ns + grace_ns
            {
                streaks.remove(&event.neuron);
                continue;
            }
            let streak = streaks.entry(event.neuron).or_insert((index, index));
            *streak = (if index > streak.1 + 1 { index } else { streak.0 }, index);
            if index + 1 - streak.0 >= ANSWER_STREAK && counts(event.neuron) {
                return Some((event.neuron, streak.0));
            }
        }
        None
    }

    fn count_while_stopped(
        &self,
        occurrences: &[&Occurrence],
        preset: &Preset,
        inputs: usize,
    ) -> usize {
        let (mut settings, mut changes) = (preset.settings, preset.changes.iter().peekable());
        let is_stopped = |occurrence: &&&Occurrence| {
            while let Some(change) = changes.next_if(|change| change.at_ns < occurrence.end_ns) {
                if let Action::Set(parameter, value) = change.action {
                    parameter.set(&mut settings, value);
                }
            }
            let growth = self.growth(occurrence.start_ns);
            let is_full =
                settings.construction.limit.is_some_and(|limit| growth.constructed >= limit)
                    || settings.is_at_cap(growth.alive, inputs);
            // At the cap, each pruning makes room for one more.
            let during = self.events(occurrence.start_ns..occurrence.end_ns);
            settings.construction.trigger != Trigger::Off
                && is_full
                && during.iter().all(|event| event.kind != EventKind::Construct)
        };
        occurrences.iter().filter(is_stopped).count()
    }

    fn may_predate(&self, pattern: PatternId, debut_ns: i64) -> bool {
        if self.label_names.is_some() {
            let mut earlier = self.occurrences(i64::MIN..self.start_ns);
            return self.growth(self.start_ns).constructed > 0
                && earlier.any(|it| it.pattern == pattern);
        }
        debut_ns < self.start_ns
    }
}
