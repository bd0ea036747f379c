use std::collections::BTreeSet;

use firstsight_base::preset::{Settings, Trigger};
use firstsight_base::time::{NEVER_NS, milliseconds};

use super::memory::PlainMemory;
use super::neuron::{PlainNeuron, Potential};
use crate::network::{Event, EventKind};

pub struct PlainNetwork {
    pub settings: Settings,
    pub neurons: Vec<PlainNeuron>,
    pub memory: PlainMemory,
    pub events: Vec<Event>,
    k: f64,
    now_ns: i64,
    proxy: Potential,
    last_input_ns: Vec<Option<i64>>,
    /// What each input would give through weight 1, as of its last spike.
    traces: Vec<Potential>,
    inhibited_from_ns: i64,
    constructed: u32,
    /// Of the neurons that were not cancelled.
    numbers_taken: BTreeSet<u32>,
}

impl PlainNetwork {
    pub fn new(settings: Settings, inputs: usize, initial_weights: &[Vec<f32>]) -> Self {
        let initial = (1..).zip(initial_weights).map(|(number, weights)| PlainNeuron {
            number,
            weights: weights.iter().map(|&weight| f64::from(weight)).collect(),
            ..PlainNeuron::default()
        });
        let (mut neurons, mut memory): (Vec<_>, _) = (initial.collect(), PlainMemory::default());
        if settings.memory.sleep {
            neurons.drain(..).for_each(|neuron| memory.put_to_sleep(neuron));
        }
        Self {
            settings,
            neurons,
            memory,
            events: Vec::new(),
            k: 4_f64.powf(4.0 / 3.0) / 3.0,
            now_ns: 0,
            proxy: Potential::default(),
            last_input_ns: vec![None; inputs],
            traces: vec![Potential::default(); inputs],
            inhibited_from_ns: NEVER_NS,
            constructed: 0,
            numbers_taken: (1..=initial_weights.len() as u32).collect(),
        }
    }

    pub fn step(&mut self, time_ns: i64, input: usize) {
        self.wait_until(time_ns);
        self.decay_to(time_ns);
        self.prune();
        if self.settings.memory.sleep {
            self.screen();
        }
        self.fire(false);
        if self.is_proxy_due(self.proxy) {
            self.construct();
        }
        self.depress(input);
        let size = self.add_to_trace(input);
        for neuron in &mut self.neurons {
            neuron.potential.add_spike(self.k, size * neuron.weights[input]);
        }
        self.proxy.add_spike(self.k, size * self.settings.construction.proxy_weight);
        self.last_input_ns[input] = Some(time_ns);
        if self.settings.memory.sleep {
            self.memory.heard.push((time_ns, input, size));
        }
        if self.settings.construction.trigger == Trigger::Count
            && self.inputs_in_window().len() >= self.settings.sparse.min_inputs as usize
        {
            self.construct();
        }
    }

    /// With no input, creeps forward and halves its stride wherever something would happen.
    pub fn wait_until(&mut self, until_ns: i64) {
        let longest_stride_ns = self.settings.membrane_tau_ns() / 200;
        let mut stride_ns = longest_stride_ns;
        while self.settings.sparse.cross_between_inputs && self.now_ns + 1 < until_ns {
            let time_ns = (self.now_ns + stride_ns).min(until_ns - 1);
            if !self.has_event_at(time_ns) {
                self.decay_to(time_ns);
            } else if stride_ns > 1 {
                stride_ns /= 2;
            } else {
                self.decay_to(time_ns);
                self.prune();
                self.fire(true);
                if self.proxy.slow > 0.0 && self.is_proxy_due(self.proxy) {
                    self.construct();
                }
                stride_ns = longest_stride_ns;
            }
        }
    }

    fn has_event_at(&self, time_ns: i64) -> bool {
        let later = |potential| self.aged(potential, time_ns - self.now_ns);
        let changes = |neuron: &PlainNeuron| {
            let potential = later(neuron.potential);
            neuron.has_failed(time_ns, &self.settings)
                || potential.slow > 0.0 && neuron.spikes_at(time_ns, potential, &self.settings)
        };
        self.neurons.iter().any(changes)
            || self.proxy.slow > 0.0
                && self.is_proxy_due(later(self.proxy))
                && self.may_construct(time_ns)
    }

    /// Gives the size of the spike's bump.
    fn add_to_trace(&mut self, input: usize) -> f64 {
        let sparse = self.settings.sparse;
        if !sparse.saturate && sparse.threshold_share == 0.0 {
            return 1.0;
        }
        self.traces[input] = self.trace(input);
        let size = if sparse.saturate { 1.0 - self.traces[input].slow / self.k } else { 1.0 };
        self.traces[input].add_spike(self.k, size);
        size
    }

    fn trace(&self, input: usize) -> Potential {
        self.aged(
            self.traces[input],
            self.now_ns - self.last_input_ns[input].unwrap_or(self.now_ns),
        )
    }

    fn aged(&self, mut potential: Potential, elapsed_ns: i64) -> Potential {
        let (slow, fast) = self.decay_over(elapsed_ns);
        potential.decay(slow, fast);
        potential
    }

    fn decay_over(&self, elapsed_ns: i64) -> (f64, f64) {
        let elapsed_ms = milliseconds(elapsed_ns);
        let tau_ms = self.settings.neuron.membrane_tau_ms * self.settings.sparse.time_scale;
        ((-elapsed_ms / tau_ms).exp(), (-elapsed_ms / (tau_ms / 4.0)).exp())
    }

    fn decay_to(&mut self, time_ns: i64) {
        let (slow, fast) = self.decay_over(time_ns - self.now_ns);
        self.neurons.iter_mut().for_each(|neuron| neuron.potential.decay(slow, fast));
        self.proxy.decay(slow, fast);
        self.now_ns = time_ns;
    }

    fn prune(&mut self) {
        let (now_ns, settings) = (self.now_ns, self.settings);
        self.remove(EventKind::Prune, |neuron| neuron.has_failed(now_ns, &settings));
    }

    fn screen(&mut self) {
        let (now_ns, settings) = (self.now_ns, self.settings);
        if !self.memory.takes_turn(now_ns, &settings) {
            return;
        }
        self.memory.take_tired(&mut self.neurons, now_ns, &settings);
        let forgotten = self.memory.forget(now_ns, &settings).into_iter();
        self.events.extend(forgotten.map(|neuron| Event {
            time_ns: now_ns,
            kind: EventKind::Prune,
            neuron,
        }));
        let room = (settings.network.max_neurons as usize).saturating_sub(self.neurons.len());
        for mut neuron in self.memory.take_called(&self.last_input_ns, room, now_ns, &settings) {
            (neuron.potential, neuron.woken_ns) = (self.potential_on_waking(&neuron), Some(now_ns));
            self.neurons.push(neuron);
        }
        self.neurons.sort_by_key(|neuron| neuron.number);
    }

    /// Adds up each input spike and each inhibition that it slept through.
    fn potential_on_waking(&self, neuron: &PlainNeuron) -> Potential {
        let inhibition =
            -self.settings.neuron.lateral_inhibition * neuron.threshold(&self.settings);
        let inputs = self
            .memory
            .heard
            .iter()
            .map(|&(time_ns, input, size)| (time_ns, size * neuron.weights[input]));
        let outputs =
            self.memory.answers_ns.iter().filter(|_| !neuron.is_consolidated(&self.settings));
        let mut potential = Potential::default();
        for (time_ns, weight) in inputs.chain(outputs.map(|&time_ns| (time_ns, inhibition))) {
            let (slow, fast) = self.decay_over(self.now_ns - time_ns);
            potential.slow += self.k * weight * slow;
            potential.fast -= self.k * weight * fast;
        }
        potential
    }

    fn fire(&mut self, is_between_inputs: bool) {
        let (now_ns, settings) = (self.now_ns, &self.settings);
        let spikes = |neuron: &&PlainNeuron| {
            neuron.spikes_at(now_ns, neuron.potential, settings)
                && (!is_between_inputs || neuron.potential.slow > 0.0)
        };
        let spiking: Vec<u32> =
            self.neurons.iter().filter(spikes).map(|neuron| neuron.number).collect();
        if spiking.is_empty() {
            return;
        }
        let settings = self.settings;
        let Settings { neuron: model, plasticity, construction, sparse, .. } = settings;
        let window_ns = settings.stretched_ns(construction.cancel_window_ms);
        let cancelled = self.remove(EventKind::Cancel, |neuron| {
            neuron.built_ns.is_some_and(|built| now_ns - built < window_ns)
                && spiking != [neuron.number]
        });
        for number in cancelled {
            self.numbers_taken.remove(&number);
            self.constructed -= 1;
        }
        for neuron in &mut self.neurons {
            let threshold = neuron.threshold(&settings);
            let is_plastic = !neuron.is_consolidated(&settings);
            if !spiking.contains(&neuron.number) {
                for _ in spiking.iter().filter(|_| is_plastic) {
                    neuron.potential.add_spike(self.k, -model.lateral_inhibition * threshold);
                }
                continue;
            }
            for (weight, &last_input_ns) in neuron.weights.iter_mut().zip(&self.last_input_ns) {
                if let Some(input_ns) =
                    last_input_ns.filter(|_| is_plastic && last_input_ns >= neuron.last_spike_ns)
                {
                    let fade = (milliseconds(input_ns - now_ns)
                        / (plasticity.potentiation_tau_ms * sparse.time_scale))
                        .exp();
                    *weight = (*weight + plasticity.potentiation * fade).min(1.0);
                }
            }
            neuron.potential = Potential::after_spike(threshold, &settings);
            neuron.last_spike_ns = Some(now_ns);
            neuron.spikes += 1;
            self.events.push(Event {
                time_ns: now_ns,
                kind: EventKind::Spike,
                neuron: neuron.number,
            });
        }
        self.inhibited_from_ns = now_ns;
        if settings.memory.sleep {
            self.memory.answers_ns.extend(spiking.iter().map(|_| now_ns));
        }
    }

    fn is_proxy_due(&self, proxy: Potential) -> bool {
        self.settings.construction.trigger == Trigger::Proxy
            && proxy.total() > self.settings.neuron.threshold
    }

    fn may_construct(&self, time_ns: i64) -> bool {
        time_ns > self.inhibited_from_ns + self.settings.inhibition_window_ns()
            && self.settings.construction.limit.is_none_or(|limit| self.constructed < limit)
            && self.neurons.len() < self.settings.network.max_neurons as usize
    }

    fn inputs_in_window(&self) -> Vec<usize> {
        let from_ns =
            self.now_ns - self.settings.stretched_ns(self.settings.sparse.count_window_ms);
        (0..self.last_input_ns.len())
            .filter(|&input| self.last_input_ns[input] >= Some(from_ns))
            .collect()
    }

    fn latest_inputs(&self) -> Vec<usize> {
        let mut latest: Vec<(i64, usize)> = self
            .last_input_ns
            .iter()
            .enumerate()
            .filter_map(|(input, &last)| Some((last?, input)))
            .collect();
        latest.sort_unstable();
        let total_weight = self.settings.construction.total_weight as usize;
        latest.iter().rev().take(total_weight).map(|spike| spike.1).collect()
    }

    /// The highest potential that these inputs' spikes so far give through weight 1, from now on.
    fn potential_at_birth(&self, inputs: &[usize]) -> f64 {
        let slow: f64 = inputs.iter().map(|&input| self.trace(input).slow).sum();
        let fast: f64 = inputs.iter().map(|&input| self.trace(input).fast).sum();
        let left_at_peak = (slow / (-4.0 * fast)).cbrt().min(1.0);
        slow * left_at_peak + fast * left_at_peak.powi(4)
    }

    fn construct(&mut self) {
        if !self.may_construct(self.now_ns) {
            return;
        }
        let is_counting = self.settings.construction.trigger == Trigger::Count;
        let inputs = if is_counting { self.inputs_in_window() } else { self.latest_inputs() };
        let mut weights = vec![0.0; self.last_input_ns.len()];
        for &input in &inputs {
            weights[input] = 1.0;
        }
        let share = self.settings.sparse.threshold_share;
        let own_threshold = (share > 0.0).then(|| share * self.potential_at_birth(&inputs));
        let number = (1..).find(|&number| self.numbers_taken.insert(number)).unwrap_or_default();
        let now = Some(self.now_ns);
        self.neurons.push(PlainNeuron {
            number,
            birth_weights: weights.clone(),
            weights,
            built_ns: now,
            last_spike_ns: now,
            own_threshold,
            ..PlainNeuron::default()
        });
        self.neurons.sort_by_key(|neuron| neuron.number);
        self.events.push(Event {
            time_ns: self.now_ns,
            kind: EventKind::Construct,
            neuron: number,
        });
        self.constructed += 1;
        self.proxy = Potential::after_spike(self.settings.neuron.threshold, &self.settings);
        self.inhibited_from_ns = self.now_ns;
    }

    fn depress(&mut self, input: usize) {
        let plasticity = self.settings.plasticity;
        for neuron in self.neurons.iter_mut().filter(|it| !it.is_consolidated(&self.settings)) {
            if let Some(spike_ns) =
                neuron.last_spike_ns.filter(|&spike| Some(spike) > self.last_input_ns[input])
            {
                let fade = (milliseconds(spike_ns - self.now_ns)
                    / (plasticity.depression_tau_ms * self.settings.sparse.time_scale))
                    .exp();
                let loss = plasticity.depression_ratio * plasticity.potentiation * fade;
                neuron.weights[input] = (neuron.weights[input] - loss).max(0.0);
            }
        }
    }

    fn remove(&mut self, kind: EventKind, goes: impl Fn(&PlainNeuron) -> bool) -> Vec<u32> {
        if !self.neurons.iter().any(&goes) {
            return Vec::new();
        }
        let gone: Vec<u32> =
            self.neurons.extract_if(.., |neuron| goes(neuron)).map(|n| n.number).collect();
        self.events.extend(gone.iter().map(|&neuron| Event { time_ns: self.now_ns, kind, neuron }));
        gone
    }
}
