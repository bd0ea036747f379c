//! A stretch of a run, as the user has chosen to see it.

use std::ops::Range;

use firstsight_engine::history::within;
use firstsight_live::{Detail, Inspected, Run, Sample};

use crate::view::Focus;

pub struct Moment<'a> {
    pub run: &'a Run,
    pub focus: &'a Focus,
    pub detail: &'a Detail,
    pub inspected: Option<&'a Inspected>,
    pub axis_ns: Range<i64>,
    pub now_ns: i64,
}

impl Moment<'_> {
    pub(super) fn shown_ns(&self) -> Range<i64> {
        self.axis_ns.start..self.axis_ns.end.min(self.now_ns)
    }

    pub(super) fn samples(&self) -> &[Sample] {
        within(&self.detail.samples, self.axis_ns.start..self.shown_ns().end + 1, |sample| {
            sample.time_ns
        })
    }
}
