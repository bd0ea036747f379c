//! The charts that only the window has, as they need what is simulated again for the view.

mod input;
mod potential;
mod timeline;
mod weights;

use std::ops::Range;

pub use timeline::Timeline;
pub use weights::{weight_change, weight_histogram};

use super::view::View;
use crate::figure::{Chart, add_growth, growth_chart};
use crate::history::within;
use crate::live::{Detail, Inspected, Rival, Run, Sample};

/// A stretch of a run, as the user has chosen to see it.
pub struct Moment<'a> {
    pub run: &'a Run,
    pub view: &'a View,
    pub detail: &'a Detail,
    pub inspected: Option<&'a Inspected>,
    pub axis_ns: Range<i64>,
    pub now_ns: i64,
}

impl Moment<'_> {
    fn shown_ns(&self) -> Range<i64> {
        self.axis_ns.start..self.axis_ns.end.min(self.now_ns)
    }

    fn samples(&self) -> &[Sample] {
        within(&self.detail.samples, self.axis_ns.start..self.shown_ns().end + 1, |sample| {
            sample.time_ns
        })
    }
}

pub fn growth(run: &Run, rival: Option<&Rival>, axis_ns: Range<i64>) -> Chart {
    let mut chart = growth_chart(&run.history, &run.preset, axis_ns.clone());
    if let Some(rival) = rival {
        add_growth(&mut chart, &rival.run.history, axis_ns, Some(&rival.name));
    }
    chart
}
