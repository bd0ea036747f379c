//! Why nothing is being learned, in words that the terminal and the window share.

use firstsight_base::preset::{Preset, Settings, Trigger};
use firstsight_base::time;

use crate::history::Growth;
use crate::input::Input;

/// What keeps neurons from being built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    LimitSpent(u32),
    AtCap(usize),
    /// The input cannot take the proxy to the threshold.
    TooSparse {
        proxy_peak: f64,
        threshold: f64,
    },
}

impl Obstacle {
    /// `proxy_peak` is from [`proxy_peak`].
    pub fn find(
        settings: &Settings,
        growth: Growth,
        inputs: usize,
        proxy_peak: f64,
    ) -> Option<Self> {
        let (construction, threshold) = (settings.construction, settings.neuron.threshold);
        let proxy_peak = proxy_peak * construction.proxy_weight;
        let cap = settings.neuron_cap(inputs);
        if construction.trigger == Trigger::Off || !settings.offers().tuning {
            None
        } else if construction.trigger == Trigger::Proxy && proxy_peak < threshold {
            Some(Self::TooSparse { proxy_peak, threshold })
        } else if let Some(limit) = construction.limit.filter(|&limit| growth.constructed >= limit)
        {
            Some(Self::LimitSpent(limit))
        } else {
            settings.is_at_cap(growth.alive, inputs).then_some(Self::AtCap(cap))
        }
    }

    pub fn explain(&self) -> String {
        match self {
            Self::LimitSpent(limit) => {
                format!(
                    "The limit of {limit} constructions is spent, so no new pattern can be learned."
                )
            }
            Self::AtCap(cap) => {
                format!(
                    "The cap of {cap} simulated neurons is reached, so construction waits for one to be pruned."
                )
            }
            Self::TooSparse { proxy_peak, threshold } => format!(
                "The input is too sparse to reach the threshold of {threshold}: the proxy's potential peaks near {proxy_peak:.1}, so no neuron is built."
            ),
        }
    }
}

pub fn explain_crowding(forgotten: u64) -> String {
    format!(
        "The memory has reached its budget, so the neurons unused for longest are forgotten: {forgotten} so far."
    )
}

/// About the highest potential that this input gives a neuron whose weights are all 1.
pub fn proxy_peak(input: &Input, preset: &Preset) -> f64 {
    const K: f64 = 2.1165;
    const PEAK_AGE_TAUS: f64 = 0.4621;
    let tau_s = time::seconds(preset.settings.membrane_tau_ns());
    let Some(recording) = input.recording() else {
        // Generated rates are limited by settings that can change live, so claim no ceiling.
        return f64::INFINITY;
    };
    let (mut slow, mut fast, mut peak) = (0.0, 0.0, 0.0_f64);
    let mut last_ns = recording.first_ns();
    let at_peak_age = (-PEAK_AGE_TAUS).exp();
    for &time_ns in &recording.times_ns {
        let left = (-time::seconds(time_ns - last_ns) / tau_s).exp();
        (slow, fast) = (slow * left + K, fast * left.powi(4) - K);
        peak = peak.max(slow + fast).max(slow * at_peak_age + fast * at_peak_age.powi(4));
        last_ns = time_ns;
    }
    peak
}
