//! A screening: neurons fall asleep, sleepers are forgotten, and those that the input calls wake.

use fearless_simd::Simd;

use super::memory::Memory;
use super::sleeper::Sleeper;
use super::{Event, EventKind, Network, Neuron};

impl Network {
    #[inline(always)]
    pub(super) fn screen<S: Simd>(&mut self, simd: S, now_ns: i64, events: &mut Vec<Event>) {
        let Some(mut memory) = self.memory.take() else { return };
        self.put_to_sleep(&mut memory, now_ns);
        self.forget(&mut memory, now_ns, events);
        let called = memory.called(simd, &self.last_input_ns, now_ns, &self.rules);
        let room = self.rules.neuron_cap.saturating_sub(self.population.neurons.len());
        called.into_iter().take(room).for_each(|number| self.wake(&mut memory, number, now_ns));
        memory.screened_ns = now_ns;
        self.screening_ns = memory.due_ns(&self.rules);
        self.due_ns = self.population.refresh_thresholds(now_ns, &self.rules);
        self.memory = Some(memory);
    }

    fn put_to_sleep(&mut self, memory: &mut Memory, now_ns: i64) {
        let rules = &self.rules;
        for place in (0..self.population.neurons.len()).rev() {
            let neuron = &self.population.neurons[place];
            // A new neuron is awake only for as long as it can be cancelled.
            let stay_ns =
                if neuron.spikes == 0 { rules.cancel_window_ns } else { rules.memory.linger_ns };
            if now_ns - neuron.last_spike_ns >= stay_ns
                && now_ns - neuron.woken_ns >= rules.memory.wake_ns
            {
                memory
                    .store
                    .insert(Sleeper::of(neuron.clone(), || self.population.weights(place)), rules);
                self.population.remove(place);
            }
        }
    }

    fn forget(&self, memory: &mut Memory, now_ns: i64, events: &mut Vec<Event>) {
        let (store, mut gone) = (&mut memory.store, Vec::new());
        while let Some(number) = store.failed(now_ns, &self.rules) {
            gone.extend(store.remove(number, &self.rules).map(|_| number));
        }
        while let Some(number) = store.surplus(&self.rules) {
            gone.extend(store.remove(number, &self.rules).map(|_| number));
            memory.crowded_out += 1;
        }
        gone.sort_unstable();
        events.extend(gone.into_iter().map(|neuron| Event {
            time_ns: now_ns,
            kind: EventKind::Prune,
            neuron,
        }));
    }

    fn wake(&mut self, memory: &mut Memory, number: u32, now_ns: i64) {
        let Some(sleeper) = memory.store.remove(number, &self.rules) else { return };
        let (neuron, weights) =
            (Neuron { woken_ns: now_ns, ..sleeper.neuron.clone() }, sleeper.weights());
        let inhibited =
            if neuron.is_consolidated(&self.rules) { 0.0 } else { neuron.threshold(&self.rules) };
        let place =
            self.population.push(neuron, &weights, memory.potential_of(&weights, inhibited));
        self.population.refresh_lane(place, self.reference_ns, &self.rules);
    }
}
