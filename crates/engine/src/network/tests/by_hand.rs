//! Each rule on a case small enough to work out on paper. The plain version must agree on all.

use firstsight_base::recording::Spike;
use firstsight_base::testing::preset;
use firstsight_base::time::{from_milliseconds, milliseconds};

use super::assert_same_events;
use crate::network::{Event, Network};
use crate::plain::PlainNetwork;

const INPUTS: usize = 4;
/// An input that no neuron listens to. Its spikes only make the network take a step.
const TICK: u32 = 3;

struct Case {
    network: Network,
    plain: PlainNetwork,
    events: Vec<Event>,
}

impl Case {
    fn new(overrides: &str, initial: &[[f32; INPUTS]]) -> Self {
        let settings = preset("intermittent", overrides).settings;
        let mut network = Network::new(&settings, INPUTS, 0);
        let initial: Vec<Vec<f32>> = initial.iter().map(|weights| weights.to_vec()).collect();
        for (number, weights) in (1..).zip(&initial) {
            network.add_initial(number, weights.as_slice(), None);
        }
        Self { network, plain: PlainNetwork::new(settings, INPUTS, &initial), events: Vec::new() }
    }

    /// Takes `(ms, input)` and gives the new events as text.
    fn take(&mut self, spikes: &[(f64, u32)]) -> String {
        let before = self.events.len();
        for &(time_ms, input) in spikes {
            self.network.run(from_milliseconds(time_ms), &[Spike::new(0, input)], &mut self.events);
            self.plain.step(from_milliseconds(time_ms), input as usize);
        }
        assert_same_events(&self.events, &self.plain.events, 100);
        let text = |e: &Event| {
            format!("{} {} at {}", e.kind.name(), e.neuron, milliseconds(e.time_ns / 1000 * 1000))
        };
        self.events[before..].iter().map(text).collect::<Vec<_>>().join(", ")
    }

    fn potential(&self, neuron: u32, time_ms: f64) -> f64 {
        self.network.potential(neuron, from_milliseconds(time_ms)).unwrap().into()
    }

    fn weight(&self, neuron: u32, input: usize) -> f64 {
        self.network.weights(neuron).unwrap()[input].into()
    }
}

/// When a bump peaks: τm τs ln 4 / (τm - τs).
const PEAK_MS: f64 = 4.620_981;
const FIXED: &str = "construction.trigger=off plasticity.potentiation=0";
/// One input spike takes the proxy over this threshold from 2.4 ms to 8.6 ms later.
const BUILDING: &str =
    "neuron.threshold=0.42 construction.total_weight=1 plasticity.potentiation=0";

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-5, "{value} is not {expected}");
}

#[test]
fn a_bump_starts_at_zero_and_peaks_at_its_weight() {
    let mut case = Case::new(FIXED, &[[0.8, 0.0, 0.0, 0.0]]);
    case.take(&[(1.0, 0)]);
    assert_near(case.potential(1, 1.0), 0.0);
    assert_near(case.potential(1, 1.0 + PEAK_MS), 0.8);
    assert!(case.potential(1, 0.9 + PEAK_MS).max(case.potential(1, 1.1 + PEAK_MS)) < 0.8);
}

#[test]
fn a_spike_resets_the_neuron_and_inhibits_the_others_once_for_each_spiker() {
    let twin = [1.0, 0.0, 0.0, 0.0];
    let mut case = Case::new(&format!("{FIXED} neuron.threshold=0.8"), &[twin, twin, [0.0; 4]]);
    assert_eq!(case.take(&[(0.0, 0), (1.0, TICK), (4.0, TICK)]), "spike 1 at 4, spike 2 at 4");
    assert_near(case.potential(1, 4.0), 2.0 * 0.8);
    assert_near(case.potential(2, 14.0), 0.8 * (-2.0 * (-1.0_f64).exp() + 4.0 * (-4.0_f64).exp()));
    assert_near(case.potential(3, 4.0 + PEAK_MS), 2.0 * -0.8 / 4.0);
}

#[test]
fn a_neuron_is_refractory_for_5_ms() {
    let mut case = Case::new(&format!("{FIXED} neuron.threshold=0.1"), &[[1.0, 0.0, 0.0, 0.0]]);
    let spikes = [(0.0, 0), (1.0, 0), (2.0, TICK), (5.999, TICK), (6.0, TICK)];
    assert_eq!(case.take(&spikes), "spike 1 at 1, spike 1 at 6");
}

#[test]
fn stdp_pairs_nearest_neighbours_only_and_clamps() {
    let mut case =
        Case::new("construction.trigger=off neuron.threshold=1.9", &[[1.0, 0.5, 0.0, 0.0]]);
    assert_eq!(case.take(&[(0.0, 1), (1.0, 1), (1.0, 0), (5.0, TICK)]), "spike 1 at 5");
    let raised = 0.5 + 0.03125 * (-4.0 / 16.8_f64).exp();
    assert_near(case.weight(1, 1), raised);
    assert_eq!((case.weight(1, 0), case.weight(1, 2), case.weight(1, 3)), (1.0, 0.0, 0.0));
    case.take(&[(15.0, 1), (16.0, 1)]);
    let lowered = raised - 0.85 * 0.03125 * (-10.0 / 33.7_f64).exp();
    assert_near(case.weight(1, 1), lowered);
    // Input 1 has spiked since the first output spike but not since the second.
    assert_eq!(case.take(&[(99.0, 0), (99.1, 0), (99.2, 0), (104.0, TICK)]), "spike 1 at 104");
    let after_second = case.weight(1, 1);
    assert_near(after_second, lowered + 0.03125 * (-88.0 / 16.8_f64).exp());
    assert_eq!(case.take(&[(139.0, 0), (139.1, 0), (139.2, 0), (144.0, TICK)]), "spike 1 at 144");
    assert_eq!(case.weight(1, 1), after_second);
}

#[test]
fn a_new_neuron_listens_to_the_latest_inputs_but_not_the_present_one() {
    for (total_weight, expected) in
        [(1, [0.0, 0.0, 1.0, 0.0]), (2, [0.0, 1.0, 1.0, 0.0]), (9, [1.0, 1.0, 1.0, 0.0])]
    {
        let mut case =
            Case::new(&format!("{BUILDING} construction.total_weight={total_weight}"), &[]);
        assert_eq!(case.take(&[(0.0, 0), (0.1, 1), (0.1, 2), (4.0, TICK)]), "construct 1 at 4");
        assert_eq!(case.network.weights(1).unwrap(), expected);
        assert_near(case.potential(1, 5.0), 0.0);
        assert_near(case.network.proxy_potential(from_milliseconds(4.0)).into(), 2.0 * 0.42);
    }
}

#[test]
fn construction_counts_as_a_spike_for_depression_and_refractory_time() {
    let mut case = Case::new("neuron.threshold=0.42 construction.total_weight=1", &[]);
    let spikes = [(0.0, 0), (4.0, TICK), (5.0, 0), (8.9, TICK)];
    assert_eq!(case.take(&spikes), "construct 1 at 4");
    assert_near(case.weight(1, 0), 1.0 - 0.85 * 0.03125 * (-1.0 / 33.7_f64).exp());
    // Alone in its own cancel window, it stays.
    assert_eq!(case.take(&[(9.0, TICK)]), "spike 1 at 9");
}

#[test]
fn the_proxy_waits_out_the_inhibition_window_and_keeps_integrating() {
    let mut case = Case::new(BUILDING, &[]);
    let spikes = [(0.0, 0), (4.0, TICK), (14.0, 1), (14.0, 2), (19.0, TICK), (19.001, TICK)];
    assert_eq!(case.take(&spikes), "construct 1 at 4, construct 2 at 19.001");
}

#[test]
fn a_spike_cancels_a_new_neuron_whose_number_and_place_in_the_limit_are_freed() {
    let mut case = Case::new(&format!("{BUILDING} construction.limit=1"), &[[0.0, 1.0, 0.0, 0.0]]);
    assert_eq!(case.take(&[(0.0, 0), (4.0, TICK)]), "construct 2 at 4");
    assert_eq!(case.take(&[(15.0, 1), (18.9, TICK)]), "cancel 2 at 18.9, spike 1 at 18.9");
    assert_eq!(case.take(&[(200.0, 0), (204.0, TICK)]), "construct 2 at 204");
    assert_eq!(case.take(&[(215.0, 1), (219.0, TICK)]), "spike 1 at 219");
}

#[test]
fn a_neuron_cancelled_as_it_spikes_still_inhibits() {
    let mut case = Case::new(BUILDING, &[[0.0, 1.0, 0.0, 0.0], [0.0; 4]]);
    let spikes = [(0.0, 0), (4.0, TICK), (10.0, 0), (10.0, 1), (14.0, TICK)];
    assert_eq!(case.take(&spikes), "construct 3 at 4, cancel 3 at 14, spike 1 at 14");
    assert_near(case.potential(2, 14.0 + PEAK_MS), 2.0 * -0.42 / 4.0);
}

#[test]
fn a_neuron_is_pruned_unless_it_spikes_enough_and_then_counts_towards_the_limit() {
    for (answers, expected) in [(4, "prune 1 at 5004.001"), (5, "")] {
        let mut case = Case::new(&format!("{BUILDING} construction.limit=1"), &[]);
        case.take(&[(0.0, 0), (4.0, TICK)]);
        for start_ms in (1..=answers).map(|answer| f64::from(answer) * 200.0) {
            assert!(case.take(&[(start_ms, 0), (start_ms + 4.0, TICK)]).starts_with("spike 1"));
        }
        assert_eq!(case.take(&[(5004.0, TICK), (5004.001, TICK)]), expected);
        assert_eq!(case.take(&[(6000.0, 1), (6004.0, TICK)]), "");
    }
}

#[test]
fn construction_waits_at_the_cap_until_a_neuron_is_pruned() {
    let mut case = Case::new(&format!("{BUILDING} network.max_neurons=1"), &[]);
    assert_eq!(case.take(&[(0.0, 0), (4.0, TICK), (500.0, 1), (504.0, TICK)]), "construct 1 at 4");
    assert_eq!(case.take(&[(6000.0, 1), (6004.0, TICK)]), "prune 1 at 6000, construct 2 at 6004");
}

const CROSSING: &str = "sparse.cross_between_inputs=true";
const COUNTING: &str = "construction.trigger=count sparse.min_inputs=2 plasticity.potentiation=0";
/// A bump is K (1/√2)(1 - 1/√8) high at τm ln √2 = 3.4657 ms.
const HEIGHT_AT_3_465_MS: f64 = 0.967_482;

#[test]
fn a_neuron_spikes_between_inputs_at_the_moment_it_crosses() {
    for (option, expected) in [("", ""), (CROSSING, "spike 1 at 3.465")] {
        let overrides = format!("{FIXED} {option} neuron.threshold={HEIGHT_AT_3_465_MS}");
        let mut case = Case::new(&overrides, &[[1.0, 0.0, 0.0, 0.0], [0.9, 0.0, 0.0, 0.0]]);
        assert_eq!(case.take(&[(0.0, 0), (100.0, TICK)]), expected);
    }
}

#[test]
fn the_proxy_crosses_and_a_trial_ends_between_inputs() {
    let threshold = HEIGHT_AT_3_465_MS / 2.0;
    let mut case = Case::new(&format!("{BUILDING} {CROSSING} neuron.threshold={threshold}"), &[]);
    assert_eq!(case.take(&[(0.0, 0), (6000.0, TICK)]), "construct 1 at 3.465, prune 1 at 5003.465");
}

#[test]
fn a_reset_above_the_threshold_does_not_spike_for_ever_without_input() {
    let overrides = format!(
        "{FIXED} {CROSSING} neuron.refractory_ms=0.1 neuron.threshold={HEIGHT_AT_3_465_MS}"
    );
    let mut case = Case::new(&overrides, &[[1.0, 0.0, 0.0, 0.0]]);
    assert_eq!(case.take(&[(0.0, 0), (100.0, TICK)]), "spike 1 at 3.465");
}

#[test]
fn the_count_trigger_needs_distinct_inputs_and_listens_to_those_in_its_window() {
    let mut case = Case::new(COUNTING, &[]);
    assert_eq!(case.take(&[(0.0, 0), (1.0, 0), (1.0, 0), (11.001, 1)]), "");
    assert_eq!(case.take(&[(21.001, 2)]), "construct 1 at 21.001");
    assert_eq!(case.network.weights(1).unwrap(), [0.0, 1.0, 1.0, 0.0]);
    assert_eq!(case.take(&[(30.0, 0), (36.001, 1), (36.002, 2)]), "construct 2 at 36.002");
    assert_eq!(case.network.weights(2).unwrap(), [1.0, 1.0, 1.0, 0.0]);
}

#[test]
fn a_neurons_own_threshold_is_a_share_of_its_peak_at_birth() {
    let mut case = Case::new(&format!("{COUNTING} sparse.threshold_share=0.75"), &[]);
    assert_eq!(case.take(&[(0.0, 0), (0.0, 1)]), "construct 1 at 0");
    assert_near(case.network.neuron(1).unwrap().threshold.unwrap().into(), 0.75 * 2.0);
    assert_eq!(case.take(&[(200.0, 0), (204.0, 0), (204.5, 0)]), "");
    assert_eq!(
        case.take(&[(400.0, 0), (400.0, 1), (404.0, TICK)]),
        "construct 2 at 400, cancel 2 at 404, spike 1 at 404"
    );
}

#[test]
fn a_saturating_input_only_tops_its_trace_up() {
    let mut case = Case::new(&format!("{FIXED} sparse.saturate=true"), &[[1.0, 0.0, 0.0, 0.0]]);
    case.take(&[(0.0, 0), (0.0, 0), (0.0, 0)]);
    assert_near(case.potential(1, PEAK_MS), 1.0);
    let first_bump = case.potential(1, 10.0 + PEAK_MS);
    case.take(&[(10.0, 0)]);
    assert_near(case.potential(1, 10.0 + PEAK_MS), first_bump + 1.0 - (-1.0_f64).exp());
}

#[test]
fn the_time_scale_stretches_every_event_and_leaves_the_weights() {
    let spikes = [
        (0.0, 0),
        (4.0, TICK),
        (5.0, 0),
        (8.9, TICK),
        (9.0, TICK),
        (20.0, 1),
        (24.001, TICK),
        (30.0, 0),
        (34.0, TICK),
        (5004.0, TICK),
        (5004.001, TICK),
    ];
    let outcome = |scale: i64| {
        let overrides =
            format!("neuron.threshold=0.42 construction.total_weight=1 sparse.time_scale={scale}");
        let mut case = Case::new(&overrides, &[]);
        case.take(
            &spikes[..9].iter().map(|&(ms, input)| (ms * scale as f64, input)).collect::<Vec<_>>(),
        );
        let weight = case.weight(1, 0);
        case.take(
            &spikes[9..].iter().map(|&(ms, input)| (ms * scale as f64, input)).collect::<Vec<_>>(),
        );
        (case.events.iter().map(|e| (e.time_ns / scale, e.kind)).collect::<Vec<_>>(), weight)
    };
    let (plain, stretched) = (outcome(1), outcome(100));
    assert!(
        crate::network::EventKind::OF_PAPER
            .iter()
            .all(|&kind| plain.0.iter().any(|event| event.1 == kind))
    );
    assert_eq!(plain.0, stretched.0);
    assert_near(plain.1, stretched.1);
}

#[test]
fn each_spike_renews_a_trial_until_the_neuron_has_passed() {
    for (answers, expected) in [(4, "prune 1 at 160004.001"), (5, "")] {
        let overrides = format!(
            "{BUILDING} construction.limit=1 pruning.window_s=40 sparse.spikes_renew_trial=true"
        );
        let mut case = Case::new(&overrides, &[]);
        case.take(&[(0.0, 0), (4.0, TICK)]);
        for start_ms in (1..=answers).map(|answer| f64::from(answer) * 30_000.0) {
            assert!(case.take(&[(start_ms, 0), (start_ms + 4.0, TICK)]).starts_with("spike 1"));
        }
        assert_eq!(case.take(&[(160_004.0, TICK), (160_004.001, TICK), (9e5, TICK)]), expected);
    }
}
