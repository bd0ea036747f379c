use std::collections::BTreeSet;

use crate::network::{Event, EventKind};
use crate::preset::{Settings, Trigger};
use crate::time::{self, NEVER_NS, from_milliseconds, milliseconds};

#[derive(Clone, Copy, Default)]
struct Potential {
    slow: f64,
    fast: f64,
}

impl Potential {
    fn total(self) -> f64 {
        self.slow + self.fast
    }

    fn decay(&mut self, slow: f64, fast: f64) {
        *self = Self { slow: self.slow * slow, fast: self.fast * fast };
    }

    fn add_spike(&mut self, k: f64, weight: f64) {
        self.slow += k * weight;
        self.fast -= k * weight;
    }
}

pub struct PlainNeuron {
    pub number: u32,
    pub weights: Vec<f64>,
    potential: Potential,
    built_ns: Option<i64>,
    last_spike_ns: Option<i64>,
    spikes: u32,
}

pub struct PlainNetwork {
    pub settings: Settings,
    pub neurons: Vec<PlainNeuron>,
    pub events: Vec<Event>,
    k: f64,
    now_ns: i64,
    proxy: Potential,
    last_input_ns: Vec<Option<i64>>,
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
            potential: Potential::default(),
            built_ns: None,
            last_spike_ns: None,
            spikes: 0,
        });
        Self {
            settings,
            neurons: initial.collect(),
            events: Vec::new(),
            k: 4_f64.powf(4.0 / 3.0) / 3.0,
            now_ns: 0,
            proxy: Potential::default(),
            last_input_ns: vec![None; inputs],
            inhibited_from_ns: NEVER_NS,
            constructed: 0,
            numbers_taken: (1..=initial_weights.len() as u32).collect(),
        }
    }

    pub fn step(&mut self, time_ns: i64, input: usize) {
        self.decay_to(time_ns);
        self.prune();
        self.fire();
        self.construct();
        self.depress(input);
        for neuron in &mut self.neurons {
            neuron.potential.add_spike(self.k, neuron.weights[input]);
        }
        self.proxy.add_spike(self.k, self.settings.construction.proxy_weight);
        self.last_input_ns[input] = Some(time_ns);
    }

    fn decay_to(&mut self, time_ns: i64) {
        let elapsed_ms = milliseconds(time_ns - self.now_ns);
        let tau_ms = self.settings.neuron.membrane_tau_ms;
        let (slow, fast) = ((-elapsed_ms / tau_ms).exp(), (-elapsed_ms / (tau_ms / 4.0)).exp());
        self.neurons.iter_mut().for_each(|neuron| neuron.potential.decay(slow, fast));
        self.proxy.decay(slow, fast);
        self.now_ns = time_ns;
    }

    fn prune(&mut self) {
        let (now_ns, pruning) = (self.now_ns, self.settings.pruning);
        let window_ns = time::from_seconds(pruning.window_s);
        self.remove(EventKind::Prune, |neuron| {
            neuron.spikes < pruning.min_spikes
                && neuron.built_ns.is_some_and(|built| now_ns > built + window_ns)
        });
    }

    fn fire(&mut self) {
        let (now_ns, Settings { neuron: model, plasticity, construction, .. }) =
            (self.now_ns, self.settings);
        let spikes = |neuron: &&PlainNeuron| {
            neuron.potential.total() > model.threshold
                && neuron
                    .last_spike_ns
                    .is_none_or(|last| now_ns - last >= from_milliseconds(model.refractory_ms))
        };
        let spiking: Vec<u32> =
            self.neurons.iter().filter(spikes).map(|neuron| neuron.number).collect();
        if spiking.is_empty() {
            return;
        }
        let window_ns = from_milliseconds(construction.cancel_window_ms);
        let cancelled = self.remove(EventKind::Cancel, |neuron| {
            neuron.built_ns.is_some_and(|built| now_ns - built < window_ns)
                && spiking != [neuron.number]
        });
        for number in cancelled {
            self.numbers_taken.remove(&number);
            self.constructed -= 1;
        }
        let spike_values = self.spike_values();
        for neuron in &mut self.neurons {
            if !spiking.contains(&neuron.number) {
                for _ in &spiking {
                    neuron.potential.add_spike(self.k, -model.lateral_inhibition * model.threshold);
                }
                continue;
            }
            for (weight, &last_input_ns) in neuron.weights.iter_mut().zip(&self.last_input_ns) {
                if let Some(input_ns) =
                    last_input_ns.filter(|_| last_input_ns >= neuron.last_spike_ns)
                {
                    let fade =
                        (milliseconds(input_ns - now_ns) / plasticity.potentiation_tau_ms).exp();
                    *weight = (*weight + plasticity.potentiation * fade).min(1.0);
                }
            }
            neuron.potential = spike_values;
            neuron.last_spike_ns = Some(now_ns);
            neuron.spikes += 1;
            self.events.push(Event {
                time_ns: now_ns,
                kind: EventKind::Spike,
                neuron: neuron.number,
            });
        }
        self.inhibited_from_ns = now_ns;
    }

    fn construct(&mut self) {
        let construction = self.settings.construction;
        let is_due = construction.trigger == Trigger::Proxy
            && self.proxy.total() > self.settings.neuron.threshold
            && self.now_ns
                > self.inhibited_from_ns + from_milliseconds(construction.inhibition_window_ms)
            && construction.limit.is_none_or(|limit| self.constructed < limit)
            && self.neurons.len() < self.settings.network.max_neurons as usize;
        if !is_due {
            return;
        }
        let mut latest: Vec<(i64, usize)> = self
            .last_input_ns
            .iter()
            .enumerate()
            .filter_map(|(input, &last)| Some((last?, input)))
            .collect();
        latest.sort_unstable();
        let mut weights = vec![0.0; self.last_input_ns.len()];
        for &(_, input) in latest.iter().rev().take(construction.total_weight as usize) {
            weights[input] = 1.0;
        }
        let number = (1..).find(|&number| self.numbers_taken.insert(number)).unwrap_or_default();
        let now = Some(self.now_ns);
        let potential = Potential::default();
        self.neurons.push(PlainNeuron {
            number,
            weights,
            potential,
            built_ns: now,
            last_spike_ns: now,
            spikes: 0,
        });
        self.neurons.sort_by_key(|neuron| neuron.number);
        self.events.push(Event {
            time_ns: self.now_ns,
            kind: EventKind::Construct,
            neuron: number,
        });
        self.constructed += 1;
        self.proxy = self.spike_values();
        self.inhibited_from_ns = self.now_ns;
    }

    fn depress(&mut self, input: usize) {
        let plasticity = self.settings.plasticity;
        for neuron in &mut self.neurons {
            if let Some(spike_ns) =
                neuron.last_spike_ns.filter(|&spike| Some(spike) > self.last_input_ns[input])
            {
                let fade =
                    (milliseconds(spike_ns - self.now_ns) / plasticity.depression_tau_ms).exp();
                let loss = plasticity.depression_ratio * plasticity.potentiation * fade;
                neuron.weights[input] = (neuron.weights[input] - loss).max(0.0);
            }
        }
    }

    fn spike_values(&self) -> Potential {
        let model = self.settings.neuron;
        Potential {
            slow: model.reset_slow * model.threshold,
            fast: model.reset_fast * model.threshold,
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
