//! The settings in the units that the network computes with.

use firstsight_base::preset::{Settings, Trigger};
use firstsight_base::time::MS;

/// 4^(4/3) / 3, which makes an input's bump peak at its weight when τs = τm / 4.
pub const K: f32 = 2.116_534_7;

#[derive(Clone, Debug)]
pub struct Rules {
    pub threshold: f32,
    pub membrane_tau_ns: f64,
    pub refractory_ns: i64,
    /// In thresholds, as are the resets.
    pub lateral_inhibition: f32,
    pub reset_slow: f32,
    pub reset_fast: f32,
    pub potentiation: f32,
    pub potentiation_tau_ns: f64,
    pub depression: f64,
    pub depression_tau_ns: f64,
    pub trigger: Trigger,
    pub total_weight: usize,
    pub inhibition_window_ns: i64,
    pub cancel_window_ns: i64,
    pub limit: u32,
    pub neuron_cap: usize,
    pub proxy_weight: f32,
    pub clock_start_ns: i64,
    pub clock_period_ns: i64,
    pub min_spikes: u32,
    pub trial_ns: i64,
    pub spikes_renew_trial: bool,
    pub crosses_between_inputs: bool,
    pub saturates: bool,
    pub threshold_share: f64,
    pub min_inputs: usize,
    pub count_window_ns: i64,
    /// How long one reference instant serves. Gains stay under e^20, well within `f32`.
    pub reference_span_ns: i64,
    pub memory: MemoryRules,
}

#[derive(Clone, Debug)]
pub struct MemoryRules {
    pub wake_deviations: f64,
    pub wake_share: f64,
    pub screen_ns: i64,
    pub recent_ns: i64,
    pub wake_ns: i64,
    pub linger_ns: i64,
    pub quiet_ns: i64,
    pub answered_ns: i64,
    pub proven_spikes: u32,
    pub budget_bytes: usize,
    pub plastic_spikes: Option<u32>,
}

impl Rules {
    pub fn new(settings: &Settings, inputs: usize) -> Self {
        let Settings { neuron, construction, plasticity, pruning, sparse, memory, .. } = settings;
        let stretched_ns = |time_ms: f64| time_ms * sparse.time_scale * MS as f64;
        let membrane_tau_ns = stretched_ns(neuron.membrane_tau_ms);
        let depression_tau_ns = stretched_ns(plasticity.depression_tau_ms);
        Self {
            threshold: neuron.threshold as f32,
            membrane_tau_ns,
            refractory_ns: settings.stretched_ns(neuron.refractory_ms),
            lateral_inhibition: neuron.lateral_inhibition as f32,
            reset_slow: neuron.reset_slow as f32,
            reset_fast: neuron.reset_fast as f32,
            potentiation: plasticity.potentiation as f32,
            potentiation_tau_ns: stretched_ns(plasticity.potentiation_tau_ms),
            depression: plasticity.potentiation * plasticity.depression_ratio,
            depression_tau_ns,
            trigger: construction.trigger,
            total_weight: construction.total_weight as usize,
            inhibition_window_ns: settings.inhibition_window_ns(),
            cancel_window_ns: settings.stretched_ns(construction.cancel_window_ms),
            limit: construction.limit.unwrap_or(u32::MAX / 2),
            neuron_cap: settings.neuron_cap(inputs),
            proxy_weight: construction.proxy_weight as f32,
            clock_start_ns: settings.stretched_ns(construction.clock_start_ms),
            clock_period_ns: settings.stretched_ns(construction.clock_period_ms),
            min_spikes: pruning.min_spikes,
            trial_ns: settings.trial_ns(),
            spikes_renew_trial: sparse.spikes_renew_trial,
            crosses_between_inputs: sparse.cross_between_inputs,
            saturates: sparse.saturate,
            threshold_share: sparse.threshold_share,
            min_inputs: sparse.min_inputs as usize,
            count_window_ns: settings.stretched_ns(sparse.count_window_ms),
            reference_span_ns: (5.0 * membrane_tau_ns).min(20.0 * depression_tau_ns) as i64,
            memory: MemoryRules {
                wake_deviations: memory.wake_deviations,
                wake_share: memory.wake_share,
                proven_spikes: memory.proven_spikes,
                screen_ns: settings.stretched_ns(memory.screen_ms),
                recent_ns: settings.stretched_ns(memory.recent_ms),
                wake_ns: settings.stretched_ns(memory.wake_ms),
                linger_ns: settings.stretched_ns(memory.linger_ms),
                quiet_ns: settings.stretched_ns(memory.quiet_ms),
                answered_ns: settings.stretched_ns(memory.answered_ms),
                budget_bytes: (memory.budget_mb * 1e6) as usize,
                plastic_spikes: memory.plastic_spikes,
            },
        }
    }

    /// Whether any option is on that needs the spikes one at a time.
    pub fn is_sparse(&self) -> bool {
        self.crosses_between_inputs
            || self.saturates
            || self.threshold_share > 0.0
            || self.trigger == Trigger::Count
    }
}
