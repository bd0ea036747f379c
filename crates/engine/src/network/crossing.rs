//! What happens between input spikes: threshold crossings and pruning, each at its own time.

use fearless_simd::{dispatch, prelude::*};
use firstsight_base::preset::Trigger;
use firstsight_base::vector::LANES;

use super::gains::Decay;
use super::population::Potential;
use super::{Event, Network};

impl Network {
    /// Appends what happens before `until_ns`, given that no input spike comes before then.
    pub fn wait_until(&mut self, until_ns: i64, events: &mut Vec<Event>) {
        if self.rules.crosses_between_inputs {
            dispatch!(self.level, simd => self.cross_until(simd, until_ns, events));
        }
        self.settled_ns = until_ns;
    }

    #[inline(always)]
    pub(super) fn cross_until<S: Simd>(&mut self, simd: S, until_ns: i64, events: &mut Vec<Event>) {
        while self.settled_ns < until_ns {
            if self.settled_ns >= self.due_ns {
                self.prune(self.settled_ns, events);
            }
            // The lanes' thresholds hold until then.
            let end_ns = until_ns.min(self.due_ns);
            let (spike_ns, firing) = self.first_spikes(simd, end_ns);
            let proxy_ns = self.proxy_crossing_ns(spike_ns);
            self.settled_ns = proxy_ns.unwrap_or(spike_ns);
            if self.settled_ns == end_ns {
                continue;
            }
            let now_ns = self.settled_ns;
            self.keep_reference_near(now_ns);
            let decay = Decay::over(now_ns - self.reference_ns, &self.rules);
            if proxy_ns.is_some() {
                self.construct(now_ns, decay, events);
            } else {
                self.potentiate_and_fire(simd, &firing, now_ns, decay, events);
            }
        }
    }

    /// The time of the first spikes before `end_ns` and their places, or `end_ns` and none.
    #[inline(always)]
    fn first_spikes<S: Simd>(&self, simd: S, end_ns: i64) -> (i64, Vec<usize>) {
        let first = Decay::over(self.settled_ns - self.reference_ns, &self.rules);
        // At least this much of the slow part is left at the end, as e^-x ≥ 1 - x.
        let left = (1.0 - (end_ns - self.settled_ns) as f64 / self.rules.membrane_tau_ns).max(0.0);
        let fallen = 1.0 - left as f32;
        let (mut spike_ns, mut firing) = (end_ns, Vec::new());
        for (index, block) in self.population.blocks.iter().enumerate() {
            let (slow, fast) =
                (block.slow.load(simd) * first.slow, block.fast.load(simd) * first.fast);
            // A rising potential stays under its first tangent, and under its slow part.
            let rise = ((slow + fast * 4.0) * -fallen).max(0.0).min(fast.abs());
            let ceiling = slow + fast + rise + (slow.abs() + fast.abs()) * 1e-4;
            let mut lanes = ceiling.simd_gt(block.threshold.load(simd)).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                let (place, threshold) = (index * LANES + lane, block.threshold.0[lane]);
                let potential = self.population.potential(place);
                match self.crossing_ns(potential, threshold, self.settled_ns, end_ns) {
                    Some(time_ns) if time_ns < spike_ns => {
                        (spike_ns, firing) = (time_ns, vec![place])
                    }
                    Some(time_ns) if time_ns == spike_ns => firing.push(place),
                    _ => {}
                }
            }
        }
        (spike_ns, firing)
    }

    fn proxy_crossing_ns(&self, end_ns: i64) -> Option<i64> {
        if self.rules.trigger != Trigger::Proxy || !self.may_construct(end_ns) {
            return None;
        }
        let free_ns = self.last_answer_ns + self.rules.inhibition_window_ns + 1;
        self.crossing_ns(self.proxy, self.rules.threshold, self.settled_ns.max(free_ns), end_ns)
    }

    /// The first nanosecond from `from_ns` and before `end_ns` that is above the threshold.
    fn crossing_ns(
        &self,
        potential: Potential,
        threshold: f32,
        from_ns: i64,
        end_ns: i64,
    ) -> Option<i64> {
        let (slow, fast) = (f64::from(potential.slow), f64::from(potential.fast));
        // A reset leaves no positive slow part, so nothing can go on spiking without input.
        if slow <= 0.0 || from_ns >= end_ns {
            return None;
        }
        let tau_ns = self.rules.membrane_tau_ns;
        let is_above = |time_ns: i64| {
            let left = libm::exp((self.reference_ns - time_ns) as f64 / tau_ns);
            slow * left + fast * (left * left) * (left * left) > f64::from(threshold)
        };
        if is_above(from_ns) {
            return Some(from_ns);
        }
        let peak_after_ns = libm::log((-4.0 * fast / slow).max(1.0)) * tau_ns / 3.0;
        let (mut below_ns, mut above_ns) =
            (from_ns, (self.reference_ns + peak_after_ns as i64).min(end_ns - 1));
        if above_ns <= below_ns || !is_above(above_ns) {
            return None;
        }
        while above_ns - below_ns > 1 {
            let middle_ns = below_ns.midpoint(above_ns);
            *(if is_above(middle_ns) { &mut above_ns } else { &mut below_ns }) = middle_ns;
        }
        Some(above_ns)
    }
}
