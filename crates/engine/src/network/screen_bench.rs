//! The screening kernel by itself, for the benchmark.

use fearless_simd::{Level, dispatch};

use super::Network;
use super::call::Call;

impl Network {
    /// The sleepers that the recent input calls. With no `level`, a plain loop counts each key whole.
    pub fn called_sleepers(&mut self, level: Option<Level>, now_ns: i64) -> Vec<u32> {
        let (Some(memory), rules) = (&mut self.memory, &self.rules) else { return Vec::new() };
        if let Some(level) = level {
            return dispatch!(level, simd => memory.called(simd, &self.last_input_ns, now_ns, rules));
        }
        // The dispatch gives this loop the processor's own instruction for counting bits.
        dispatch!(self.level, _simd => {
            memory.recent.gather(&self.last_input_ns, now_ns - rules.memory.recent_ns);
            let mut call = Call::new(&memory.recent, &rules.memory, now_ns, memory.answered_ns);
            for sleeper in memory.store.all() {
                call.consider(sleeper);
            }
            call.into_numbers()
        })
    }
}
