mod against_plain;
mod by_hand;
mod memory;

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

/// Overrides with which neurons sleep, often with too little room awake or asleep.
pub fn memory_overrides() -> impl Strategy<Value = String> {
    let plastic = prop::sample::select(&["none", "0", "2", "7"][..]);
    let (budget_mb, cap) = (prop_oneof![Just(32.0), 0.02..0.03], prop_oneof![Just(1000), 2..6]);
    (plastic, budget_mb, cap, 1.5..7.0, 1.0..6.0, [0.0..80.0, 0.0..80.0, 0.0..80.0]).prop_map(
        |(plastic, budget_mb, cap, deviations, screen_ms, [linger_ms, quiet_ms, answered_ms])| {
            format!(
                "memory.sleep=true memory.plastic_spikes={plastic} memory.budget_mb={budget_mb} \
                 network.max_neurons={cap} memory.wake_deviations={deviations} memory.screen_ms={screen_ms} \
                 memory.linger_ms={linger_ms} memory.quiet_ms={quiet_ms} memory.answered_ms={answered_ms} \
                 construction.limit=none construction.inhibition_window_ms=15 pruning.min_spikes=1 pruning.window_s=0.5"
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
