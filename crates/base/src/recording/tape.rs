//! A recording that is still growing. A copy is cheap, and stays as it was.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::coverage::Coverage;
use super::order::in_natural_order;
use super::reading::Reading;
use super::segment::{Segment, Spike};
use super::spikes::{Recording, playing_span_ns};
use crate::time::{MAX_NS, SECOND, seconds};

/// The next stretch of a stream.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Passage {
    /// The ids that are new. An input is a place in all of them, in the order in which they came.
    pub names: Vec<String>,
    /// From the end of the last passage to the first spike of this one.
    pub gap_ns: Option<Range<i64>>,
    /// Times and inputs, by time and then in the natural order of the ids.
    pub spikes: Vec<(i64, u32)>,
    /// Those that belong in a passage that has gone.
    pub late: Vec<(i64, u32)>,
    /// Every spike before this has been given, or will be late.
    pub until_ns: i64,
}

#[derive(Clone, Debug)]
pub struct Tape {
    /// In the order in which they came.
    pub names: Arc<Vec<String>>,
    pub coverage: Arc<Coverage>,
    /// From the first spike, even if that is no longer held.
    pub span_ns: Range<i64>,
    /// Whether more may come.
    pub is_open: bool,
    /// All that came, the late ones and those that are no longer held too.
    pub spikes: u64,
    gaps_ns: Arc<Vec<Range<i64>>>,
    late: Arc<Vec<(i64, u32)>>,
    /// In order. Each has a spike, and the last may grow.
    segments: VecDeque<Arc<Segment>>,
    held: usize,
    budget_spikes: usize,
}

impl Tape {
    /// Sixteen million spikes.
    pub const BUDGET_BYTES: usize = 128_000_000;

    /// `names` are the ids that are known before any spike.
    pub fn new(names: Vec<String>, budget_bytes: usize) -> Self {
        Self {
            names: Arc::new(names),
            coverage: Arc::default(),
            span_ns: 0..0,
            is_open: true,
            spikes: 0,
            gaps_ns: Arc::default(),
            late: Arc::default(),
            segments: VecDeque::new(),
            held: 0,
            budget_spikes: budget_bytes / size_of::<Spike>(),
        }
    }

    pub fn first_ns(&self) -> Option<i64> {
        (!self.span_ns.is_empty()).then_some(self.span_ns.start)
    }

    /// Past its budget, the oldest spikes go.
    pub fn append(&mut self, passage: &Passage) {
        if !passage.names.is_empty() {
            Arc::make_mut(&mut self.names).extend_from_slice(&passage.names);
        }
        if let Some(first_ns) = self.first_ns().or(passage.spikes.first().map(|it| it.0)) {
            self.span_ns = first_ns..passage.until_ns;
        }
        if let Some(gap_ns) = &passage.gap_ns {
            Arc::make_mut(&mut self.gaps_ns).push(gap_ns.clone());
            let whole_ns = self.span_ns.start..MAX_NS;
            self.coverage = Arc::new(Coverage::of_stream(whole_ns, &self.gaps_ns, Vec::new()));
        }
        if !passage.late.is_empty() && self.late.len() < self.budget_spikes / 64 {
            Arc::make_mut(&mut self.late).extend_from_slice(&passage.late);
        }
        passage.spikes.iter().for_each(|&(time_ns, input)| self.push(time_ns, input));
        self.spikes += (passage.spikes.len() + passage.late.len()) as u64;
        while self.held > self.budget_spikes
            && let Some(oldest) = self.segments.pop_front()
        {
            self.held -= oldest.spikes.len();
        }
    }

    fn push(&mut self, time_ns: i64, input: u32) {
        // Spikes of one instant stay together.
        let is_full = |last: &Arc<Segment>| {
            time_ns - last.start_ns >= Segment::MAX_LENGTH_NS
                || last.spikes.len() >= Segment::USUAL_SPIKES && time_ns >= last.end_ns
        };
        if self.segments.back().is_none_or(is_full) {
            self.segments
                .back_mut()
                .into_iter()
                .for_each(|it| Arc::make_mut(it).spikes.shrink_to_fit());
            self.segments.push_back(Arc::new(Segment { start_ns: time_ns, ..Segment::default() }));
        }
        if let Some(last) = self.segments.back_mut().map(Arc::make_mut) {
            last.spikes.push(Spike::new((time_ns - last.start_ns) as u32, input));
            (last.end_ns, self.held) = (time_ns + 1, self.held + 1);
        }
    }

    /// It holds every spike from here on that was not late.
    pub fn held_from_ns(&self) -> i64 {
        self.segments.front().map_or(self.span_ns.start, |first| first.start_ns)
    }

    pub fn is_whole(&self) -> bool {
        (self.held + self.late.len()) as u64 == self.spikes
    }

    /// Of all inputs together.
    pub fn total_rate_hz(&self) -> f64 {
        self.spikes.max(1) as f64 / seconds((self.span_ns.end - self.span_ns.start).max(SECOND))
    }

    /// With the segment that holds this time, or with the silence from it on.
    pub fn fill_segment(&self, start_ns: i64, segment: &mut Segment) {
        match self.segments.get(self.segments.partition_point(|it| it.end_ns <= start_ns)) {
            Some(next) if next.start_ns <= start_ns => segment.clone_from(next),
            next => {
                let end_ns = next.map_or(MAX_NS + 1, |it| it.start_ns);
                *segment = Segment { start_ns, end_ns, ..Segment::default() };
            }
        }
    }

    /// As its spike file reads. `None` unless it is whole, and has a spike.
    pub fn to_recording(&self) -> Option<Recording> {
        self.first_ns().filter(|_| self.is_whole())?;
        let mut spikes = Vec::with_capacity(self.spikes as usize);
        for segment in &self.segments {
            spikes
                .extend(segment.spikes.iter().map(|&it| (segment.time_ns(it), it.input() as u32)));
        }
        spikes.extend_from_slice(&self.late);
        let mut has_spiked = vec![false; self.names.len()];
        spikes.iter().for_each(|it| has_spiked[it.1 as usize] = true);
        let (mut order, mut new_inputs) =
            (in_natural_order(&self.names), vec![0; self.names.len()]);
        order.retain(|&input| has_spiked[input as usize]);
        order.iter().zip(0..).for_each(|(&old, new)| new_inputs[old as usize] = new);
        spikes.iter_mut().for_each(|it| it.1 = new_inputs[it.1 as usize]);
        let unheard = spikes[self.held..].to_vec();
        spikes.sort();
        let playing_ns = playing_span_ns(spikes.first()?.0, spikes.last()?.0);
        let (times_ns, inputs) = spikes.into_iter().unzip();
        Some(Recording {
            times_ns,
            inputs,
            names: order.iter().map(|&input| self.names[input as usize].clone()).collect(),
            coverage: Coverage::of_stream(playing_ns, &self.gaps_ns, unheard),
            warnings: Vec::new(),
            reading: Reading::default(),
        })
    }
}
