//! Shows what was not observed, and where trials begin.

use std::ops::Range;

use firstsight_base::recording::Coverage;
use firstsight_base::time::seconds;

use super::chart::{Chart, EDGES, Layer, Shape};
use super::palette::Ink;

/// More would merge into one grey.
const MAX_GAPS: usize = 400;
const MAX_NAMED_TRIALS: usize = 12;

/// Goes under the other layers. `is_keyed` names it in the legend, and names the trials.
pub fn add_gaps(chart: &mut Chart, coverage: &Coverage, span_ns: Range<i64>, is_keyed: bool) {
    let gaps_ns = coverage.gaps_in(span_ns.clone());
    if (1..=MAX_GAPS).contains(&gaps_ns.len()) {
        let boxes =
            gaps_ns.iter().map(|it| [seconds(it.start), seconds(it.end), EDGES[0], EDGES[1]]);
        let name = if is_keyed { "not observed" } else { "" }.to_owned();
        chart.layers.insert(
            0,
            Layer { name, ink: Ink::Faint, opacity: 0.22, shape: Shape::Boxes(boxes.collect()) },
        );
    }
    let first = coverage.trials.partition_point(|trial| trial.span_ns.end <= span_ns.start);
    let shown =
        coverage.trials[first..].iter().take_while(|trial| trial.span_ns.start < span_ns.end);
    if is_keyed
        && (1..=MAX_NAMED_TRIALS).contains(&shown.clone().take(MAX_NAMED_TRIALS + 1).count())
    {
        let top = chart.y.range[1];
        let axis_s = (chart.x.range[1] - chart.x.range[0]).abs();
        let labels = shown.filter_map(|trial| {
            let [from_s, to_s] =
                [trial.span_ns.start.max(span_ns.start), trial.span_ns.end.min(span_ns.end)]
                    .map(seconds);
            let name: String = trial.name.chars().take(12).collect();
            ((to_s - from_s) * 20.0 > axis_s)
                .then(|| ([from_s.midpoint(to_s), top], format!("trial {name}")))
        });
        chart.add("", Ink::Strong, 0.8, Shape::Labels(labels.collect()));
    }
}
