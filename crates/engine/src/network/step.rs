//! What may happen at an input spike, before the spike itself is taken.

use fearless_simd::prelude::*;
use firstsight_base::preset::Trigger;
use firstsight_base::time::NEVER_NS;
use firstsight_base::vector::LANES;

use super::birth::BirthWeights;
use super::gains::Decay;
use super::population::Potential;
use super::rules::K;
use super::{Event, EventKind, Network, Neuron};

impl Network {
    /// Steps 2 to 4. Step 1 is `decay`, and steps 5 and 6 are `take_spikes`.
    #[inline(always)]
    pub(super) fn step<S: Simd>(
        &mut self,
        simd: S,
        now_ns: i64,
        decay: Decay,
        events: &mut Vec<Event>,
    ) {
        if now_ns >= self.due_ns {
            self.prune(now_ns, events);
        }
        if now_ns >= self.screening_ns {
            self.screen(simd, now_ns, events);
        }

        let mut firing = Vec::new();
        for (index, block) in self.population.blocks.iter().enumerate() {
            let mut lanes = block.firing(simd, decay);
            while lanes != 0 {
                firing.push(index * LANES + lanes.trailing_zeros() as usize);
                lanes &= lanes - 1;
            }
        }
        if !firing.is_empty() {
            self.potentiate_and_fire(simd, &firing, now_ns, decay, events);
        }

        let is_triggered = match self.rules.trigger {
            Trigger::Proxy => self.proxy.at(decay) > self.rules.threshold,
            Trigger::Clock => true,
            Trigger::Count | Trigger::Off => false,
        };
        if is_triggered && self.may_construct(now_ns) {
            self.construct(now_ns, decay, events);
        }
    }

    #[inline(always)]
    pub(super) fn potentiate_and_fire<S: Simd>(
        &mut self,
        simd: S,
        firing: &[usize],
        now_ns: i64,
        decay: Decay,
        events: &mut Vec<Event>,
    ) {
        for &place in firing {
            self.population.potentiate(simd, place, now_ns, &self.last_input_ns, &self.rules);
        }
        self.fire(firing, now_ns, decay, events);
    }

    pub(super) fn prune(&mut self, now_ns: i64, events: &mut Vec<Event>) {
        let rules = &self.rules;
        let has_failed =
            |neuron: &&Neuron| neuron.pruned_from_ns(rules).is_some_and(|from| now_ns >= from);
        let failed = self.neurons().iter().filter(has_failed).map(|neuron| neuron.number).collect();
        self.remove(failed, EventKind::Prune, now_ns, events);
    }

    /// `firing` holds places, in order.
    fn fire(&mut self, firing: &[usize], now_ns: i64, decay: Decay, events: &mut Vec<Event>) {
        let mut spiking = Vec::with_capacity(firing.len());
        let mut cancelled = Vec::new();
        for place in 0..self.neurons().len() {
            let neuron = &self.population.neurons[place];
            let threshold = neuron.threshold(&self.rules);
            let is_new = neuron
                .built_ns
                .is_some_and(|built_ns| now_ns - built_ns < self.rules.cancel_window_ns);
            if is_new && firing != [place] {
                cancelled.push(neuron.number);
            } else if firing.binary_search(&place).is_ok() {
                spiking.push(neuron.number);
                let neuron = &mut self.population.neurons[place];
                (neuron.last_spike_ns, neuron.spikes) = (now_ns, neuron.spikes.saturating_add(1));
                self.population
                    .set_potential(place, Potential::reset(threshold, decay, &self.rules));
                self.population.refresh_lane(place, self.reference_ns, &self.rules);
            } else if !neuron.is_consolidated(&self.rules) {
                let bump = -K * self.rules.lateral_inhibition * threshold * firing.len() as f32;
                let Potential { slow, fast } = self.population.potential(place);
                let inhibited =
                    Potential { slow: slow + bump / decay.slow, fast: fast - bump / decay.fast };
                self.population.set_potential(place, inhibited);
            }
        }
        if let Some(memory) = &mut self.memory {
            let bump = -K * self.rules.lateral_inhibition * firing.len() as f32;
            memory.answered_ns = now_ns;
            memory.inhibition.slow += bump / decay.slow;
            memory.inhibition.fast -= bump / decay.fast;
        }
        self.constructed -= cancelled.len() as u32;
        self.free_numbers.extend(&cancelled);
        self.remove(cancelled, EventKind::Cancel, now_ns, events);
        spiking.sort_unstable();
        events.extend(spiking.into_iter().map(|neuron| Event {
            time_ns: now_ns,
            kind: EventKind::Spike,
            neuron,
        }));
        self.last_answer_ns = now_ns;
    }

    /// Removes neurons, and brings the timers of those that stay up to date.
    fn remove(
        &mut self,
        mut numbers: Vec<u32>,
        kind: EventKind,
        now_ns: i64,
        events: &mut Vec<Event>,
    ) {
        numbers.sort_unstable();
        for neuron in numbers {
            if let Some(place) = self.population.place_of(neuron) {
                self.population.remove(place);
                events.push(Event { time_ns: now_ns, kind, neuron });
            }
        }
        self.due_ns = self.population.refresh_thresholds(now_ns, &self.rules);
    }

    /// Whether all but the proxy or the count allows a construction. It only turns true with time.
    #[inline(always)]
    pub(super) fn may_construct(&self, now_ns: i64) -> bool {
        let rules = &self.rules;
        let has_room = self.constructed < rules.limit && self.neurons().len() < rules.neuron_cap;
        has_room
            && match rules.trigger {
                Trigger::Proxy | Trigger::Count => {
                    now_ns - self.last_answer_ns > rules.inhibition_window_ns
                }
                Trigger::Clock => {
                    let tick = |time_ns: i64| {
                        (time_ns - rules.clock_start_ns).div_euclid(rules.clock_period_ns)
                    };
                    now_ns >= rules.clock_start_ns && tick(now_ns) > tick(self.last_construction_ns)
                }
                Trigger::Off => false,
            }
    }

    pub(super) fn construct(&mut self, now_ns: i64, decay: Decay, events: &mut Vec<Event>) {
        let number = self.free_numbers.pop_first().unwrap_or(self.highest_number + 1);
        self.highest_number = self.highest_number.max(number);
        let weights = match self.rules.trigger {
            Trigger::Count => self.weights_of_inputs_in_window(now_ns),
            _ => self.weights_of_latest_inputs(),
        };
        let neuron = Neuron {
            number,
            built_ns: Some(now_ns),
            last_spike_ns: now_ns,
            woken_ns: NEVER_NS,
            spikes: 0,
            threshold: self.threshold_at_birth(&weights, now_ns),
            birth_weights: BirthWeights::new(&weights),
        };
        let place = self.population.push(neuron, &weights, Potential::default());
        self.population.refresh_lane(place, self.reference_ns, &self.rules);
        self.due_ns = self.population.refresh_thresholds(now_ns, &self.rules);
        self.proxy = Potential::reset(self.rules.threshold, decay, &self.rules);
        (self.last_answer_ns, self.last_construction_ns) = (now_ns, now_ns);
        self.constructed += 1;
        events.push(Event { time_ns: now_ns, kind: EventKind::Construct, neuron: number });
    }

    /// The guess at where STDP would end up: 1 for the inputs that spiked last, 0 for the rest.
    fn weights_of_latest_inputs(&self) -> Vec<f32> {
        let mut times_ns = self.last_input_ns.clone();
        let left_out = times_ns.len().saturating_sub(self.rules.total_weight);
        let (earlier, &mut cut_ns, _) = times_ns.select_nth_unstable(left_out);
        let from_ns = cut_ns.max(NEVER_NS + 1);
        // The sign as a mask, since a comparison compiles to a branch that cannot be predicted.
        let weight = |&time_ns: &i64| {
            f32::from_bits(1_f32.to_bits() & ((from_ns - 1 - time_ns) >> 63) as u32)
        };
        let mut weights: Vec<f32> = self.last_input_ns.iter().map(weight).collect();
        // Of simultaneous spikes, the lower inputs' count as earlier.
        let ties_left_out = earlier.iter().filter(|&&time_ns| time_ns == cut_ns).count();
        let ties = weights.iter_mut().zip(&self.last_input_ns).filter(|tie| *tie.1 == cut_ns);
        ties.take(ties_left_out).for_each(|(weight, _)| *weight = 0.0);
        weights
    }
}
