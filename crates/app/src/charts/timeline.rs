//! The growth curves behind the rewinding handle, kept from frame to frame.

use std::ops::Range;

use firstsight_base::time::SECOND;
use firstsight_figure::{Chart, add_growth, growth_chart, shrink_constructed};
use firstsight_live::Run;
use firstsight_workspace::{RunId, Workspace};

/// While playing, the curves are drawn again once they have grown by one part in this many.
const AXIS_PARTS: i64 = 1000;

#[derive(Default)]
pub struct Timeline {
    pub chart: Chart,
    made_from: Option<TimelineKey>,
}

#[derive(PartialEq)]
struct TimelineKey {
    serial: u64,
    revision: u64,
    axis_ns: Range<i64>,
    reached_ns: i64,
    rival: Option<(RunId, i64)>,
}

impl Timeline {
    pub fn refresh(&mut self, workspace: &Workspace) {
        let (session, rival) = (&workspace.session, workspace.rival.as_ref());
        let axis_ns = session.run.history.start_ns()..axis_end_ns(workspace);
        let part_ns = (axis_ns.end - axis_ns.start) / AXIS_PARTS;
        let grain_ns = if session.pace().is_playing { part_ns.max(1) } else { 1 };
        let reached_ns = |run: &Run| run.history.end_ns() / grain_ns * grain_ns;
        let key = Some(TimelineKey {
            serial: workspace.serial,
            revision: session.revision,
            axis_ns: axis_ns.clone(),
            reached_ns: reached_ns(&session.run),
            rival: rival.map(|rival| (rival.id, reached_ns(&rival.session.run))),
        });
        if self.made_from != key {
            self.chart =
                growth(&session.run, rival.map(|rival| (rival.id, &rival.session.run)), axis_ns);
            shrink_constructed(&mut self.chart);
            self.made_from = key;
        }
    }
}

pub fn growth(run: &Run, rival: Option<(RunId, &Run)>, axis_ns: Range<i64>) -> Chart {
    let mut chart = growth_chart(&run.history, &run.preset, axis_ns.clone());
    if let Some((id, rival)) = rival {
        add_growth(&mut chart, &rival.history, &rival.preset, axis_ns, Some(&id.to_string()));
    }
    chart
}

/// It grows in steps, so that the curves hold still and a drag has something to hold.
fn axis_end_ns(workspace: &Workspace) -> i64 {
    let (session, history) = (&workspace.session, &workspace.session.run.history);
    let rival_end_ns =
        workspace.rival.as_ref().map_or(i64::MIN, |rival| rival.session.run.history.end_ns());
    let reached_ns =
        rival_end_ns.min(session.run.end_ns().unwrap_or(i64::MAX)).max(history.end_ns());
    let mut length_ns = 30 * SECOND;
    while history.start_ns().saturating_add(length_ns) < reached_ns {
        length_ns = length_ns.saturating_add(length_ns / 2);
    }
    let last_ns = session.run.end_ns().filter(|_| !session.run.input.is_growing());
    let end_ns = history.start_ns().saturating_add(length_ns).min(last_ns.unwrap_or(i64::MAX));
    end_ns.max(reached_ns).max(history.start_ns() + 1)
}
