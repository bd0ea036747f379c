//! The two scores in scalar `f64`, as `docs/learning.md` gives them, with no shortcuts.

use crate::memory::Spike;
use crate::template::{Place, Template};

/// The log odds that the spikes hold the pattern at this place.
pub fn potential(template: &Template, place: Place, spikes: &[Spike], background_hz: f64) -> f64 {
    let stretch = f64::from(place.stretch());
    let mut nats = 0.0;
    for spike in spikes {
        let offset_s = (spike.time_ns - place.anchor_ns) as f64 * 1e-9 / stretch;
        let (mut own_hz, mut all_hz) = (0.0, 0.0);
        for synapse in &template.synapses {
            let width_s = f64::from(synapse.width_s);
            let widths = (offset_s - f64::from(synapse.offset_s)) / width_s;
            let bump = (1.0 - widths * widths / 9.0).max(0.0).powi(3) * 35.0 / 96.0;
            let rate_hz = f64::from(synapse.hit_share) * bump / (width_s * stretch);
            all_hz += rate_hz;
            own_hz += if synapse.channel == spike.channel { rate_hz } else { 0.0 };
        }
        let gain = (1.0 + own_hz / (f64::from(spike.share) * background_hz)).min(400.0);
        nats += (gain / (1.0 + all_hz / background_hz)).ln();
    }
    nats
}

/// The log odds that a share of `present` are copies of the spikes one lag earlier.
pub fn echo(all: &[Spike], present: &[Spike], lag_ns: i64, tolerance_ns: i64, copied: f64) -> f64 {
    let near =
        |time_ns: i64| all.iter().filter(move |it| (it.time_ns - time_ns).abs() <= tolerance_ns);
    let odds = |spike: &Spike| {
        let twin = near(spike.time_ns - lag_ns).find(|it| it.channel == spike.channel);
        let chance =
            twin.map(|it| (f64::from(spike.share) * near(it.time_ns).count() as f64).max(0.004));
        1.0 - copied + chance.map_or(0.0, |chance| copied / chance)
    };
    present.iter().map(|spike| odds(spike).ln()).sum()
}
