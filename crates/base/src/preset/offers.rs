//! What a run's model has to show and to act on, so that nothing else need ask which model it is.

use super::{Parameter, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offers {
    /// It confirms patterns of its own, which is how a neuron passes its trial. It can hear a stream.
    pub patterns: bool,
    /// Its neurons have weights and a potential to look into, and a static network to compare with.
    pub weights: bool,
    /// A few seconds tell how its settings do, so it has curves, advice and settings to suit a search.
    pub tuning: bool,
}

impl Settings {
    pub fn offers(&self) -> Offers {
        let is_learner = self.learner.on;
        Offers { patterns: is_learner, weights: !is_learner, tuning: !is_learner }
    }
}

impl Offers {
    /// Whether it can change the run's events or scores.
    pub fn parameter(self, parameter: &Parameter) -> bool {
        match parameter.key {
            "learner.on" => false,
            "scoring.min_hit_share" | "scoring.max_false_alarm_hz" => true,
            _ => (parameter.group() == "learner") == self.patterns,
        }
    }
}
