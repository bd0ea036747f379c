//! Which sliders matter most, and their ranges.

use firstsight_base::preset::{Effect, Kind, PARAMETERS, Parameter, Settings, Trigger};
use firstsight_live::Run;

/// The four sliders that matter most in a run that starts with these settings.
pub fn main_parameters(start: &Settings) -> Vec<&'static Parameter> {
    if start.offers().patterns {
        let is_live = |it: &&Parameter| it.group() == "learner" && it.effect == Effect::AtOnce;
        return PARAMETERS.iter().filter(is_live).collect();
    }
    let has_own_thresholds = start.sparse.threshold_share > 0.0;
    let is_counting = start.construction.trigger == Trigger::Count;
    let keys = [
        if has_own_thresholds { "sparse.threshold_share" } else { "neuron.threshold" },
        if is_counting { "sparse.min_inputs" } else { "construction.total_weight" },
        "construction.inhibition_window_ms",
        "pruning.min_spikes",
    ];
    keys.into_iter().filter_map(|key| Parameter::find(key).ok()).collect()
}

/// The parameter's usual range, fitted to a run that starts far from the paper's value or has few inputs.
pub fn slider_range(parameter: &Parameter, run: &Run) -> [f64; 2] {
    let ((low, high), value) = (parameter.slider, parameter.get(&run.preset.settings));
    let is_far =
        value > high || value > 0.0 && value < parameter.paper_value().min(high / 3.0) / 2.0;
    let fitted = [low.min(value / 10.0), 2.5 * value];
    let fitted = if matches!(parameter.kind, Kind::Real { .. }) {
        fitted
    } else {
        [low, fitted[1].ceil().max(10.0)]
    };
    let is_valid = fitted.iter().all(|&end| end.is_finite() && parameter.check(end).is_ok());
    let [low, high] = if is_far && is_valid { fitted } else { [low, high] };
    let inputs = (run.input.count(&run.preset) as f64).max(low + 1.0);
    [low, if parameter.unit == "inputs" { high.min(inputs) } else { high }]
}
