//! How well detections mark labels. Every such score comes from here.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::{self, PatternId};
use firstsight_base::time;

use crate::pattern::Pattern;

/// A label is hit once at most, and a detection hits one label at most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Agreement {
    pub hits: usize,
    pub labels: usize,
    pub detections: usize,
}

impl Agreement {
    /// The times are in order. Each span is widened by `slack_ns` at both ends.
    pub fn new(times_ns: &[i64], spans_ns: &[Range<i64>], slack_ns: i64) -> Self {
        let mut spans_ns: Vec<&Range<i64>> = spans_ns.iter().collect();
        // Serving first the span that ends first gives the most hits.
        spans_ns.sort_by_key(|it| it.end);
        let (mut is_used, mut hits) = (vec![false; times_ns.len()], 0);
        for span_ns in &spans_ns {
            let mut inside = places_in(times_ns, span_ns, slack_ns);
            hits += usize::from(inside.any(|at| !std::mem::replace(&mut is_used[at], true)));
        }
        Self { hits, labels: spans_ns.len(), detections: times_ns.len() }
    }

    pub fn recall(&self) -> f64 {
        self.hits as f64 / self.labels.max(1) as f64
    }

    pub fn precision(&self) -> f64 {
        self.hits as f64 / self.detections.max(1) as f64
    }

    pub fn f_score(&self) -> f64 {
        2.0 * self.hits as f64 / (self.labels + self.detections).max(1) as f64
    }

    /// Of equals, the first.
    pub fn best<T>(scored: impl IntoIterator<Item = (T, Self)>) -> Option<(T, Self)> {
        scored.into_iter().min_by(|one, other| other.1.f_score().total_cmp(&one.1.f_score()))
    }
}

/// Reads seconds, as nanoseconds.
pub fn parse_slack(text: &str) -> Result<i64> {
    let slack_ns =
        time::parse_seconds(text.trim()).filter(|it| (0..=time::MAX_NS / 8).contains(it));
    let cause = format!("`{}` is no slack", excerpt(text));
    slack_ns.ok_or_else(|| Error::new(cause, "Use 0 or more seconds, such as 0.5"))
}

fn places_in(times_ns: &[i64], span_ns: &Range<i64>, slack_ns: i64) -> Range<usize> {
    let first_at = |limit_ns: i64| times_ns.partition_point(|&time_ns| time_ns < limit_ns);
    first_at(span_ns.start.saturating_sub(slack_ns))..first_at(span_ns.end.saturating_add(slack_ns))
}

impl Pattern {
    /// Its runs in the span against each label. One that the span cuts can be hit, but not missed.
    /// Its examples do not count.
    pub fn agreements<'a>(
        &self,
        labels: impl IntoIterator<Item = &'a recording::Occurrence>,
        span_ns: Range<i64>,
        slack_ns: i64,
    ) -> BTreeMap<PatternId, Agreement> {
        let mut times_ns = self.detections_ns();
        times_ns.retain(|it| span_ns.contains(it) && !self.is_example(*it));
        let examples_ns = self.showing().map_or(&[][..], |it| &it.examples_ns);
        let was_shown = |it: &recording::Occurrence| {
            let is_inside =
                |own: &Range<i64>| (it.start_ns..it.end_ns).contains(&own.start.midpoint(own.end));
            examples_ns.iter().any(is_inside) || self.is_example(it.start_ns.midpoint(it.end_ns))
        };
        let mut spans_ns = BTreeMap::<_, Vec<_>>::new();
        for label in labels.into_iter().filter(|it| !was_shown(it)) {
            let own_ns = label.start_ns..label.end_ns;
            let is_whole = span_ns.start <= own_ns.start && own_ns.end <= span_ns.end;
            if is_whole || !places_in(&times_ns, &own_ns, slack_ns).is_empty() {
                spans_ns.entry(label.pattern).or_default().push(own_ns);
            }
        }
        spans_ns
            .into_iter()
            .map(|(id, it)| (id, Agreement::new(&times_ns, &it, slack_ns)))
            .collect()
    }
}
