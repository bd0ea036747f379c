//! Which of the sleepers that the input resembles are woken.

use std::cmp::Reverse;

use super::rules::MemoryRules;
use super::screen::Recent;
use super::sleeper::Sleeper;

/// One screening's choice. The order in which it meets the sleepers has no effect.
pub struct Call<'a> {
    recent: &'a Recent,
    rules: &'a MemoryRules,
    now_ns: i64,
    /// Whether some neuron has just spiked, so that this input needs no new one.
    is_answered: bool,
    tried: Vec<u32>,
    /// Of those that have never spiked, the one that shares most, and of equals the first.
    /// Many may be copies of one moment of a pattern, and each would be kept.
    untried: Option<(u32, Reverse<u32>)>,
}

impl<'a> Call<'a> {
    pub fn new(recent: &'a Recent, rules: &'a MemoryRules, now_ns: i64, answered_ns: i64) -> Self {
        let is_answered = now_ns - answered_ns < rules.answered_ns;
        Self { recent, rules, now_ns, is_answered, tried: Vec::new(), untried: None }
    }

    #[inline(always)]
    pub fn consider(&mut self, Sleeper { neuron, key, key_size, .. }: &Sleeper) {
        let is_young =
            neuron.built_ns.is_some_and(|built_ns| self.now_ns - built_ns < self.rules.quiet_ns);
        let is_proven = neuron.built_ns.is_none() || neuron.spikes >= self.rules.proven_spikes;
        if is_young || self.is_answered && !is_proven {
            return;
        }
        let shared = self.recent.shared_with(key);
        if f64::from(shared)
            <= self.recent.count_to_pass(
                *key_size,
                self.rules.wake_deviations,
                self.rules.wake_share,
            )
        {
            return;
        }
        if neuron.has_own_weights() {
            self.tried.push(neuron.number);
        } else {
            self.untried = self.untried.max(Some((shared, Reverse(neuron.number))));
        }
    }

    /// In order.
    pub fn into_numbers(mut self) -> Vec<u32> {
        self.tried.extend(self.untried.map(|(_, Reverse(number))| number));
        self.tried.sort_unstable();
        self.tried
    }
}
