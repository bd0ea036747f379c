//! How many occurrences of a pattern passed before a neuron answered it.

use std::collections::BTreeMap;

use super::History;
use crate::input::{Occurrence, PatternId};
use crate::network::EventKind;

/// A neuron that spikes at random hits a few occurrences too, so an answer is this many hits
/// running, with no spike in between.
pub const ANSWER_STREAK: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Learning {
    pub occurrences: usize,
    pub answer: Option<Answer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer {
    pub neuron: u32,
    /// The first of the streak, counted from 1.
    pub occurrence: usize,
}

impl History {
    pub fn first_answer(&self, pattern: PatternId, now_ns: i64, grace_ns: i64) -> Learning {
        let occurrences: Vec<&Occurrence> =
            self.occurrences(i64::MIN..now_ns).filter(|o| o.pattern == pattern).collect();
        let mut learning = Learning { occurrences: occurrences.len(), answer: None };
        let (Some(first), Some(last)) = (occurrences.first(), occurrences.last()) else {
            return learning;
        };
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
            if index + 1 - streak.0 >= ANSWER_STREAK {
                learning.answer = Some(Answer { neuron: event.neuron, occurrence: streak.0 + 1 });
                break;
            }
        }
        learning
    }
}
