//! When a recording was observed, and how its trials lie on the clock that it plays on.

use std::collections::HashSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::time;

/// Empty for a recording that was observed throughout, with no trials.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Coverage {
    /// In order, and apart. Every spike lies in one. Empty if there are no gaps.
    pub observed_ns: Vec<Range<i64>>,
    /// In order, and apart. A trial that another interrupts is here twice.
    pub trials: Vec<Trial>,
    /// The time and input of each spike that came too late for a live learner, in order. The
    /// learner skips them, so that it fires as it did then.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unheard: Vec<(i64, u32)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    /// As the file wrote it.
    pub name: String,
    pub span_ns: Range<i64>,
    /// When its own clock reads zero. That is 0 if the trials share a clock.
    pub zero_ns: i64,
}

impl Coverage {
    /// Of a stream whose spikes play for `playing_ns`. The gaps are in order and apart.
    pub fn of_stream(
        playing_ns: Range<i64>,
        gaps_ns: &[Range<i64>],
        mut unheard: Vec<(i64, u32)>,
    ) -> Self {
        unheard.sort_unstable();
        let mut observed_ns = Vec::new();
        if !gaps_ns.is_empty() {
            observed_ns = without(&[playing_ns], gaps_ns);
            observed_ns.extend(unheard.iter().map(|it| it.0..it.0 + 1));
        }
        Self { observed_ns: joined(observed_ns), trials: Vec::new(), unheard }
    }

    pub fn trial_count(&self) -> usize {
        self.trials.iter().map(|trial| &trial.name).collect::<HashSet<_>>().len()
    }

    pub fn has_own_clocks(&self) -> bool {
        self.trials.iter().any(|trial| trial.zero_ns != 0)
    }

    /// The pause after a trial on its own clock counts as that trial's, as answers come late.
    pub fn trial_at(&self, time_ns: i64) -> Option<&Trial> {
        let begun = self.trials.partition_point(|trial| trial.span_ns.start <= time_ns);
        let trial = self.trials.get(begun.saturating_sub(1))?;
        let is_moved = self.trials.last().is_some_and(|last| last.zero_ns != 0);
        (is_moved || trial.span_ns.contains(&time_ns)).then_some(trial)
    }

    /// The parts of a span that were observed.
    pub fn observed_in(&self, span_ns: Range<i64>) -> Vec<Range<i64>> {
        if self.observed_ns.is_empty() {
            return vec![span_ns];
        }
        let first = self.observed_ns.partition_point(|observed| observed.end <= span_ns.start);
        let within = self.observed_ns[first..].iter().take_while(|it| it.start < span_ns.end);
        within.map(|it| it.start.max(span_ns.start)..it.end.min(span_ns.end)).collect()
    }

    pub fn gaps_in(&self, span_ns: Range<i64>) -> Vec<Range<i64>> {
        without(std::slice::from_ref(&span_ns), &self.observed_in(span_ns.clone()))
    }

    /// Whether one that was read from a file can be used.
    pub fn is_sound(&self) -> bool {
        let are_sound = |spans: Vec<&Range<i64>>| {
            spans.iter().all(|span| time::is_span(span) && !span.is_empty())
                && spans.is_sorted_by(|one, next| one.end <= next.start)
        };
        are_sound(self.observed_ns.iter().collect())
            && self.unheard.is_sorted()
            && are_sound(self.trials.iter().map(|trial| &trial.span_ns).collect())
            && self.trials.iter().all(|trial| time::is_span(&(trial.zero_ns..trial.zero_ns)))
    }
}

pub fn total_ns(spans: &[Range<i64>]) -> i64 {
    spans.iter().map(|span| span.end - span.start).sum()
}

/// In order, with those that touch joined.
pub fn joined(mut spans: Vec<Range<i64>>) -> Vec<Range<i64>> {
    spans.retain(|span| !span.is_empty());
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    spans
}

/// Both lists are in order and apart.
pub fn without(spans: &[Range<i64>], holes: &[Range<i64>]) -> Vec<Range<i64>> {
    let mut left = Vec::new();
    for span in spans {
        let first = holes.partition_point(|hole| hole.end <= span.start);
        let mut start = span.start;
        for hole in holes[first..].iter().take_while(|hole| hole.start < span.end) {
            left.push(start..hole.start);
            start = hole.end;
        }
        left.push(start..span.end);
    }
    left.retain(|span| !span.is_empty());
    left
}

/// The spans are in order and apart.
pub fn holds(spans: &[Range<i64>], time_ns: i64) -> bool {
    spans
        .get(spans.partition_point(|span| span.end <= time_ns))
        .is_some_and(|it| it.start <= time_ns)
}
