//! The latest spikes as they came, bursts and all, so that any of them can become an example.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use firstsight_base::preset::Example;

/// A time, and an input.
pub type Row = (i64, u32);

/// The log holds so many, and more where a pattern's window needs them.
const LOGGED_SPIKES: usize = Example::HELD_SPIKES;
const MOST_SPIKES: usize = 1 << 22;
const CHUNK: usize = 1 << 11;

#[derive(Clone, Default)]
pub struct Log {
    /// Copies of a learner share them.
    pub chunks: VecDeque<Arc<[Row]>>,
    pub tail: Vec<Row>,
    /// The edges of trials and gaps.
    pub pauses_ns: VecDeque<i64>,
    /// The time of the last spike that has gone.
    pub dropped_ns: Option<i64>,
}

impl Log {
    /// `longest_ns` is the length of the longest shown pattern.
    pub fn add(&mut self, row: Row, longest_ns: impl FnOnce() -> i64) {
        self.tail.push(row);
        if self.tail.len() < CHUNK {
            return;
        }
        self.chunks.push_back(std::mem::take(&mut self.tail).into());
        // A window needs its spikes, and the test against chance does better with many lengths.
        let longest_ns = longest_ns();
        let [needed_from_ns, wanted_from_ns] =
            [3 * longest_ns, Example::HELD_NS.max(512 * longest_ns)].map(|it| row.0 - it);
        while let Some(&(last_ns, _)) = self.chunks.front().and_then(|it| it.last())
            && let spikes = (self.chunks.len() - 1) * CHUNK
            && (spikes >= MOST_SPIKES
                || last_ns < wanted_from_ns
                || spikes >= LOGGED_SPIKES && last_ns < needed_from_ns)
        {
            self.chunks.pop_front();
            self.dropped_ns = Some(last_ns);
            self.pauses_ns.drain(..self.pauses_ns.partition_point(|&it| it <= last_ns));
        }
    }

    pub fn size_bytes(&self) -> usize {
        (self.chunks.len() * CHUNK + self.tail.len()) * size_of::<Row>()
            + self.pauses_ns.len() * size_of::<i64>()
    }

    pub fn pause(&mut self, time_ns: i64) {
        if self.pauses_ns.len() >= LOGGED_SPIKES {
            self.pauses_ns.pop_front();
        }
        if self.pauses_ns.back() != Some(&time_ns) {
            self.pauses_ns.push_back(time_ns);
        }
    }

    pub fn slices(&self, span_ns: Range<i64>) -> impl Iterator<Item = &[Row]> {
        let is_over = |it: &Arc<[Row]>| it.last().is_none_or(|it| it.0 < span_ns.start);
        let later = self.chunks.range(self.chunks.partition_point(is_over)..).map(|it| &**it);
        let has_begun = move |it: &&[Row]| it.first().is_some_and(|it| it.0 < span_ns.end);
        later.chain([&*self.tail]).take_while(has_begun).map(move |rows| {
            let rows = &rows[rows.partition_point(|it| it.0 < span_ns.start)..];
            &rows[..rows.partition_point(|it| it.0 < span_ns.end)]
        })
    }

    pub fn within(&self, span_ns: Range<i64>) -> impl Iterator<Item = Row> {
        self.slices(span_ns).flatten().copied()
    }

    pub fn pauses_in(&self, span_ns: Range<i64>) -> impl Iterator<Item = i64> {
        let later =
            self.pauses_ns.range(self.pauses_ns.partition_point(|&it| it < span_ns.start)..);
        later.copied().take_while(move |&it| it < span_ns.end)
    }

    /// The last one up to this time.
    pub fn pause_before(&self, time_ns: i64) -> Option<i64> {
        let count = self.pauses_ns.partition_point(|&it| it <= time_ns);
        self.pauses_ns.get(count.checked_sub(1)?).copied()
    }

    /// The part of this span that no pause parts from its middle.
    pub fn unbroken(&self, span_ns: Range<i64>) -> Range<i64> {
        let middle_ns = span_ns.start.midpoint(span_ns.end);
        let start_ns =
            self.pause_before(middle_ns).map_or(span_ns.start, |it| it.max(span_ns.start));
        start_ns..self.pauses_in(middle_ns + 1..span_ns.end).next().unwrap_or(span_ns.end)
    }
}
