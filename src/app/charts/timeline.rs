//! The growth curves behind the rewinding handle, kept from frame to frame.

use std::ops::Range;

use crate::figure::{Chart, shrink_constructed};
use crate::live::Session;
use crate::time::SECOND;

/// While playing, the curves are drawn again once they have grown by one part in this many.
const AXIS_PARTS: i64 = 1000;

#[derive(Default)]
pub struct Timeline {
    pub chart: Chart,
    made_from: Option<(u64, Range<i64>, i64)>,
}

impl Timeline {
    pub fn refresh(&mut self, session: &Session) {
        let history = &session.run.history;
        let axis_ns = history.start_ns()..axis_end_ns(session);
        let part_ns = (axis_ns.end - axis_ns.start) / AXIS_PARTS;
        let grain_ns = if session.pace().is_playing { part_ns.max(1) } else { 1 };
        let reached_ns = history.end_ns() / grain_ns * grain_ns;
        let source = Some((session.revision, axis_ns.clone(), reached_ns));
        if self.made_from != source {
            self.chart = super::growth(&session.run, session.rival.as_ref(), axis_ns);
            shrink_constructed(&mut self.chart);
            self.made_from = source;
        }
    }
}

/// It grows in steps, so that the curves hold still and a drag has something to hold.
fn axis_end_ns(session: &Session) -> i64 {
    let history = &session.run.history;
    let branch = session.rival.as_ref().filter(|rival| !rival.is_static());
    let reached_ns =
        branch.map_or(i64::MIN, |rival| rival.run.history.end_ns()).max(history.end_ns());
    let mut length_ns = 30 * SECOND;
    while history.start_ns().saturating_add(length_ns) < reached_ns {
        length_ns = length_ns.saturating_add(length_ns / 2);
    }
    let end_ns =
        history.start_ns().saturating_add(length_ns).min(session.run.end_ns().unwrap_or(i64::MAX));
    end_ns.max(reached_ns).max(history.start_ns() + 1)
}
