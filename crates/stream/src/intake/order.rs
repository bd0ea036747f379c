//! Puts spikes in time order, after a wait on the stream's clock.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Past this many, they wait no longer.
const MAX_WAITING: usize = 1 << 20;

pub struct Order {
    wait_ns: i64,
    waiting: BinaryHeap<Reverse<(i64, u32)>>,
    /// A spike before this is late.
    pub frontier_ns: i64,
}

impl Order {
    pub fn new(wait_ns: i64) -> Self {
        Self { wait_ns, waiting: BinaryHeap::new(), frontier_ns: i64::MIN }
    }

    /// Whether it came in time.
    pub fn add(&mut self, time_ns: i64, input: u32) -> bool {
        let is_in_time = time_ns >= self.frontier_ns;
        self.waiting.extend(is_in_time.then_some(Reverse((time_ns, input))));
        if self.waiting.len() >= MAX_WAITING {
            self.release_up_to(i64::MAX);
        }
        is_in_time
    }

    /// The stream has got this far.
    pub fn reach(&mut self, time_ns: i64) {
        self.release_before(time_ns - self.wait_ns);
    }

    pub fn release_before(&mut self, time_ns: i64) {
        self.frontier_ns = self.frontier_ns.max(time_ns);
    }

    /// Those that wait and are no later than this, and no time beyond the last of them.
    pub fn release_up_to(&mut self, time_ns: i64) {
        let last_ns = self.waiting.iter().map(|it| it.0.0).filter(|&it| it <= time_ns).max();
        last_ns.into_iter().for_each(|last_ns| self.release_before(last_ns + 1));
    }

    /// Those that wait no longer, in order.
    pub fn take(&mut self) -> Vec<(i64, u32)> {
        let mut due = Vec::new();
        while let Some(&Reverse(spike)) = self.waiting.peek().filter(|it| it.0.0 < self.frontier_ns)
        {
            self.waiting.pop();
            due.push(spike);
        }
        due
    }
}
