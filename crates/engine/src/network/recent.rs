//! Counts the distinct inputs in a sliding window. All of it follows from their last spikes.

use std::collections::VecDeque;

use firstsight_base::time::NEVER_NS;

#[derive(Clone)]
pub struct RecentInputs {
    /// In time order. One that is no longer its input's last counts for nothing.
    spikes: VecDeque<(i64, usize)>,
    count: usize,
}

impl RecentInputs {
    pub fn new(last_input_ns: &[i64]) -> Self {
        let heard = last_input_ns.iter().copied().zip(0..).filter(|spike| spike.0 != NEVER_NS);
        let mut spikes: Vec<_> = heard.collect();
        spikes.sort_unstable();
        Self { count: spikes.len(), spikes: spikes.into() }
    }

    /// Adds a spike that `last_input_ns` does not hold yet, and counts from `from_ns` on.
    pub fn count_with(
        &mut self,
        input: usize,
        now_ns: i64,
        from_ns: i64,
        last_input_ns: &[i64],
    ) -> usize {
        let is_last = |&(time_ns, input): &(i64, usize)| last_input_ns[input] == time_ns;
        while let Some(old) = self.spikes.pop_front_if(|spike| spike.0 < from_ns) {
            self.count -= usize::from(is_last(&old));
        }
        if self.spikes.len() > 4 * last_input_ns.len() {
            self.spikes.retain(is_last);
        }
        let previous_ns = last_input_ns[input];
        if previous_ns != now_ns {
            self.spikes.push_back((now_ns, input));
            self.count += usize::from(previous_ns < from_ns);
        }
        self.count
    }
}
