//! The options for sparse input. They take one spike at a time, so `run` pays nothing for them.

use fearless_simd::{dispatch, prelude::*};
use firstsight_base::preset::Trigger;
use firstsight_base::recording::Spike;

use super::gains::{Decay, Gains};
use super::recent::RecentInputs;
use super::rules::K;
use super::run::Batch;
use super::{Event, Network};

/// What an input's spikes add up to just after its last one, in bumps: slow part, fast part.
pub type Trace = [f32; 2];
const LONE_SPIKE: Trace = [1.0; 2];

impl Network {
    pub(super) fn run_sparse(&mut self, start_ns: i64, spikes: &[Spike], events: &mut Vec<Event>) {
        self.traces.resize(self.last_input_ns.len(), LONE_SPIKE);
        let mut gains = Gains::new();
        dispatch!(self.level, simd => for spike in spikes {
            self.take_sparse(simd, start_ns, spike, &mut gains, events);
        });
    }

    #[inline(always)]
    fn take_sparse<S: Simd>(
        &mut self,
        simd: S,
        start_ns: i64,
        spike: &Spike,
        gains: &mut Gains,
        events: &mut Vec<Event>,
    ) {
        let now_ns = start_ns + i64::from(spike.offset_ns());
        if self.rules.crosses_between_inputs {
            self.cross_until(simd, now_ns, events);
        }
        self.keep_reference_near(now_ns);
        let elapsed_ns = now_ns - self.reference_ns;
        let decay = Decay::over(elapsed_ns, &self.rules);
        self.step(simd, now_ns, decay, events);

        let size = K * self.add_to_trace(spike.input(), now_ns);
        (gains.slow[0], gains.fast[0]) = (size / decay.slow, size / decay.fast);
        if self.rules.depression > 0.0 {
            gains.depression[0] =
                libm::exp(-elapsed_ns as f64 / self.rules.depression_tau_ns) as f32;
        }
        let has_enough_inputs = self.rules.trigger == Trigger::Count
            && self.count_inputs(spike.input(), now_ns) >= self.rules.min_inputs;
        gains.inputs[0] = spike.input() as u32;
        let mut batch = Batch { start_ns, spikes: std::slice::from_ref(spike), gains };
        self.take_spikes(simd, &mut batch, 0..1);
        // The next spike may be far off, so the one that completes the count builds at once.
        if has_enough_inputs && self.may_construct(now_ns) {
            self.construct(now_ns, decay, events);
        }
    }

    /// Gives the size of the spike's bump. Saturating, it only tops the slow part up to 1.
    fn add_to_trace(&mut self, input: usize, now_ns: i64) -> f32 {
        let [slow, fast] = self.trace_at(input, now_ns);
        let size = if self.rules.saturates { (1.0 - slow).max(0.0) } else { 1.0 };
        self.traces[input] = [slow + size, fast + size];
        size
    }

    fn trace_at(&self, input: usize, now_ns: i64) -> Trace {
        let decay = Decay::over(now_ns - self.last_input_ns[input], &self.rules);
        let [slow, fast] = self.traces[input];
        [slow * decay.slow, fast * decay.fast]
    }

    /// The distinct inputs in the count window, with one that is about to be taken.
    fn count_inputs(&mut self, input: usize, now_ns: i64) -> usize {
        let recent = self.recent.get_or_insert_with(|| RecentInputs::new(&self.last_input_ns));
        recent.count_with(input, now_ns, now_ns - self.rules.count_window_ns, &self.last_input_ns)
    }

    pub(super) fn weights_of_inputs_in_window(&self, now_ns: i64) -> Vec<f32> {
        let from_ns = now_ns - self.rules.count_window_ns;
        self.last_input_ns.iter().map(|&time_ns| f32::from(u8::from(time_ns >= from_ns))).collect()
    }

    /// A share of the peak that the spikes so far would give these weights, now or just after.
    pub(super) fn threshold_at_birth(&self, weights: &[f32], now_ns: i64) -> Option<f32> {
        if self.rules.threshold_share == 0.0 || self.traces.is_empty() {
            return None;
        }
        let (mut slow, mut fast) = (0.0, 0.0);
        for input in (0..weights.len()).filter(|&input| weights[input] > 0.0) {
            let trace = self.trace_at(input, now_ns).map(f64::from);
            (slow, fast) = (slow + trace[0], fast + trace[1]);
        }
        let left = libm::cbrt(slow / (4.0 * fast)).min(1.0);
        let peak = f64::from(K) * (slow * left - fast * (left * left) * (left * left));
        Some((self.rules.threshold_share * peak) as f32).filter(|&threshold| threshold > 1e-6)
    }
}
