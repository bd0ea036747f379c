use firstsight_base::preset::Settings;

#[derive(Clone, Copy, Default)]
pub struct Potential {
    pub slow: f64,
    pub fast: f64,
}

impl Potential {
    pub fn after_spike(threshold: f64, settings: &Settings) -> Self {
        let model = settings.neuron;
        Self { slow: model.reset_slow * threshold, fast: model.reset_fast * threshold }
    }

    pub fn total(self) -> f64 {
        self.slow + self.fast
    }

    pub fn decay(&mut self, slow: f64, fast: f64) {
        *self = Self { slow: self.slow * slow, fast: self.fast * fast };
    }

    pub fn add_spike(&mut self, k: f64, weight: f64) {
        self.slow += k * weight;
        self.fast -= k * weight;
    }
}

#[derive(Default)]
pub struct PlainNeuron {
    pub number: u32,
    pub weights: Vec<f64>,
    pub birth_weights: Vec<f64>,
    pub potential: Potential,
    pub built_ns: Option<i64>,
    pub last_spike_ns: Option<i64>,
    pub woken_ns: Option<i64>,
    pub spikes: u32,
    pub own_threshold: Option<f64>,
}

impl PlainNeuron {
    pub fn threshold(&self, settings: &Settings) -> f64 {
        self.own_threshold.unwrap_or(settings.neuron.threshold)
    }

    pub fn is_consolidated(&self, settings: &Settings) -> bool {
        settings.memory.plastic_spikes.is_some_and(|spikes| self.spikes >= spikes)
    }

    pub fn spikes_at(&self, time_ns: i64, potential: Potential, settings: &Settings) -> bool {
        potential.total() > self.threshold(settings)
            && self.last_spike_ns.is_none_or(|last| {
                time_ns - last >= settings.stretched_ns(settings.neuron.refractory_ms)
            })
    }

    pub fn has_failed(&self, time_ns: i64, settings: &Settings) -> bool {
        let trial_start_ns = self.built_ns.and(if settings.sparse.spikes_renew_trial {
            self.last_spike_ns
        } else {
            self.built_ns
        });
        self.spikes < settings.pruning.min_spikes
            && trial_start_ns.is_some_and(|start| time_ns > start + settings.trial_ns())
    }
}
