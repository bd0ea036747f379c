//! A run's lanes of learned patterns.

use std::ops::Range;

use firstsight_figure::add_gaps;
use firstsight_figure::learned::Lanes;
use firstsight_learner::Knowledge;
use firstsight_live::Run;

pub fn lanes(
    run: &Run,
    knowledge: &Knowledge,
    axis_ns: Range<i64>,
    now_ns: i64,
    selected: Option<u32>,
) -> Lanes {
    let spans_ns = [axis_ns.clone(), axis_ns.start..axis_ns.end.min(now_ns).max(axis_ns.start)];
    let mut lanes = Lanes::new(&run.history, knowledge, spans_ns, selected, !run.is_self_scored());
    add_gaps(&mut lanes.chart, run.input.coverage(), axis_ns, false);
    lanes
}
