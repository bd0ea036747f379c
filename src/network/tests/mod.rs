mod against_plain;
mod by_hand;

use proptest::prelude::*;

use super::Event;

/// Overrides that make a small generator sparse and turn on some of the options for it.
pub fn sparse_overrides() -> impl Strategy<Value = String> {
    let triggers = prop::sample::select(&["count", "proxy"][..]);
    let shares = prop_oneof![Just(0.0), 0.5..0.9];
    (triggers, shares, any::<[bool; 2]>(), prop::bool::weighted(0.8), 0.7..2.0).prop_map(
        |(trigger, share, [saturate, renew], cross, scale)| {
            format!(
                "input.count=40 input.max_rate_hz=15 input.noise_hz=1 input.max_silence_ms=1000 \
                 neuron.threshold=3 construction.total_weight=6 construction.trigger={trigger} \
                 pruning.window_s=0.15 pruning.min_spikes=3 sparse.min_inputs=5 \
                 sparse.threshold_share={share} sparse.saturate={saturate} sparse.time_scale={scale} \
                 sparse.spikes_renew_trial={renew} sparse.cross_between_inputs={cross}"
            )
        },
    )
}

/// A crossing between inputs is computed from rounded potentials, so its time may differ a little.
#[track_caller]
fn assert_same_events(ours: &[Event], theirs: &[Event], tolerance_ns: i64) {
    for (ours, theirs) in ours.iter().zip(theirs) {
        let is_near = (ours.time_ns - theirs.time_ns).abs() <= tolerance_ns;
        assert!(
            is_near && (ours.kind, ours.neuron) == (theirs.kind, theirs.neuron),
            "{ours:?} is not {theirs:?}"
        );
    }
    assert_eq!(ours.len(), theirs.len());
}
