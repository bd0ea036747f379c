//! How well a list of times marks a list of occurrences.

use std::ops::Range;

use firstsight_base::recording::{Labels, PatternId};

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Agreement {
    /// The share of the occurrences that hold one of the times.
    pub recall: f64,
    /// The share of the times that lie in an occurrence.
    pub precision: f64,
}

impl Agreement {
    /// Both lists are in order. Each occurrence is widened by `margin_ns` at both ends.
    pub fn new(times_ns: &[i64], occurrences_ns: &[Range<i64>], margin_ns: i64) -> Self {
        let first_at = |limit_ns: i64| times_ns.partition_point(|&time_ns| time_ns < limit_ns);
        let (mut hit, mut inside, mut counted_to) = (0, 0, 0);
        for occurrence in occurrences_ns {
            let (first, end) = (
                first_at(occurrence.start.saturating_sub(margin_ns)),
                first_at(occurrence.end.saturating_add(margin_ns)),
            );
            hit += usize::from(end > first);
            inside += end.saturating_sub(first.max(counted_to));
            counted_to = counted_to.max(end);
        }
        let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        Self { recall: share(hit, occurrences_ns.len()), precision: share(inside, times_ns.len()) }
    }

    /// The label whose occurrences the times mark best.
    pub fn with_best_label<'a>(
        times_ns: &[i64],
        labels: &'a Labels,
        margin_ns: i64,
    ) -> Option<(&'a str, Self)> {
        let compare = |(name, id): (&'a String, u32)| {
            let own = labels.occurrences.iter().filter(|known| known.pattern == PatternId(id));
            let spans_ns: Vec<_> = own.map(|known| known.start_ns..known.end_ns).collect();
            (name.as_str(), Self::new(times_ns, &spans_ns, margin_ns))
        };
        labels
            .names
            .iter()
            .zip(0..)
            .map(compare)
            .max_by(|a, b| a.1.f_score().total_cmp(&b.1.f_score()))
    }

    pub fn f_score(&self) -> f64 {
        2.0 * self.recall * self.precision / (self.recall + self.precision).max(f64::MIN_POSITIVE)
    }
}
