//! The learner's patterns in a history. A pattern often fires before its label begins, so its neuron
//! is scored by the occurrences that it detects, as the commands score it.

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::recording::{Occurrence, PatternId};
use firstsight_base::time::seconds;
use firstsight_pattern::{Agreement, Pattern, PatternList};

use super::{History, Life, Score};

impl History {
    pub fn patterns(&self) -> &Arc<PatternList> {
        &self.patterns
    }

    /// Their merges are made. With no slack, they become the labels.
    pub fn set_patterns(&mut self, patterns: PatternList, slack_ns: Option<i64>) {
        if slack_ns.is_none() {
            self.set_labels(&patterns.as_labels());
        }
        if patterns != *self.patterns {
            self.patterns = Arc::new(patterns);
        }
        self.slack_ns = slack_ns;
    }

    /// The standing one that it fires for.
    pub fn pattern_of(&self, neuron: u32) -> Option<&Pattern> {
        self.patterns.standing().find(|it| it.neurons().contains(&neuron))
    }

    /// The label at the detection that this firing led to.
    pub(super) fn label_marked(&self, neuron: u32, fired_ns: i64) -> Option<&Occurrence> {
        let pattern = self.pattern_of(neuron)?;
        // So early in an occurrence, where it starts is still a guess.
        let own = pattern
            .occurrence_from(fired_ns)
            .filter(|it| it.span_ns.start - pattern.length_ns / 2 <= fired_ns)?;
        let slack_ns = self.slack_ns.unwrap_or(0);
        let near = self.occurrences(own.time_ns - slack_ns..own.time_ns + slack_ns + 1).rev();
        near.min_by_key(|it| {
            (it.pattern != pattern.id(), !(it.start_ns..it.end_ns).contains(&own.time_ns))
        })
    }

    /// The label that the pattern marks best in the span. `None` where there are no labels.
    pub fn best_label(
        &self,
        pattern: &Pattern,
        span_ns: Range<i64>,
    ) -> Option<(PatternId, Agreement)> {
        let slack_ns = self.slack_ns?;
        let labels = self.occurrences(span_ns.start - slack_ns..span_ns.end + slack_ns);
        Agreement::best(pattern.agreements(labels, span_ns, slack_ns))
    }

    pub(super) fn score_of_pattern(&self, life: &Life, span_ns: Range<i64>) -> Option<Score> {
        let (label, agreement) = self.best_label(self.pattern_of(life.number)?, span_ns.clone())?;
        let spikes_ns = life.spikes_in(span_ns.clone());
        let latencies = spikes_ns.iter().filter_map(|&it| self.latency_ms(life.number, it, 0));
        let own_ms: Vec<f64> = latencies.filter(|it| it.0 == label).map(|it| it.1).collect();
        Some(Score {
            pattern: (agreement.hits > 0).then_some(label),
            hits: agreement.hits as u32,
            occurrences: agreement.labels as u32,
            spikes: spikes_ns.len(),
            false_alarm_hz: (agreement.detections - agreement.hits) as f64
                / seconds((span_ns.end - span_ns.start).max(1)),
            latency_ms: (!own_ms.is_empty())
                .then(|| own_ms.iter().sum::<f64>() / own_ms.len() as f64),
        })
    }
}
