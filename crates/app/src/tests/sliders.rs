use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;
use firstsight_base::preset::Preset;
use firstsight_base::testing::{preset, small_preset};
use firstsight_engine::network::EventKind;

use super::Window;

/// The paper's network run untouched, and run after a click at this share of a slider's length.
fn before_and_after(slider: &str, share: f32, until_s: f64) -> [Window; 2] {
    let mut windows = [(); 2].map(|()| Window::paused(Preset::default()));
    windows[1].click_in(Role::Slider, slider, [share, 0.5]);
    assert_eq!(windows[1].session().run.preset.changes.len(), 1);
    windows.iter_mut().for_each(|window| window.run_to(until_s));
    windows
}

#[test]
fn a_high_threshold_silences_the_proxy() {
    let [usual, moved] = before_and_after("Threshold", 0.99, 1.0);
    assert!(usual.count(EventKind::Construct) > 10);
    assert_eq!(moved.events(), []);
}

#[test]
fn a_small_total_weight_builds_neurons_that_never_spike() {
    let [usual, moved] = before_and_after("Total weight", 0.1, 2.0);
    assert!(usual.count(EventKind::Spike) > 3 && moved.count(EventKind::Construct) > 10);
    assert_eq!(moved.count(EventKind::Spike), 0);
}

#[test]
fn a_long_inhibition_window_spaces_constructions_out() {
    let [usual, moved] = before_and_after("Inhibition window", 0.9, 2.0);
    let window_ns = moved.session().settings().inhibition_window_ns();
    let shortest_gap_ns = |window: &Window| {
        let mut built = window.events();
        built.retain(|event| event.kind == EventKind::Construct);
        built.windows(2).map(|pair| pair[1].time_ns - pair[0].time_ns).min().unwrap()
    };
    assert!(shortest_gap_ns(&usual) < window_ns / 2 && shortest_gap_ns(&moved) >= window_ns);
}

#[test]
fn the_pruning_rule_decides_when_and_whether_neurons_go() {
    let [usual, sooner] = before_and_after("Trial window", 0.05, 3.0);
    assert!(usual.count(EventKind::Prune) == 0 && sooner.count(EventKind::Prune) > 10);

    let [usual, stricter] = before_and_after("Spikes to survive", 0.99, 7.0);
    assert!(stricter.count(EventKind::Prune) > usual.count(EventKind::Prune));

    let mut off = Window::paused(Preset::default());
    off.click("Pruning");
    off.run_to(7.0);
    assert_eq!(off.count(EventKind::Prune), 0);
}

#[test]
fn values_are_typed_refused_undone_and_reset() {
    let mut window = Window::paused(Preset::default());
    let threshold = |window: &Window| window.session().settings().neuron.threshold;
    window.type_in("Threshold value", "512,5");
    assert_eq!(threshold(&window), 512.5);
    window.type_in("Total weight value", "2001");
    assert!(window.shows("above the generator's 2000 inputs"));
    assert_eq!(window.session().settings().construction.total_weight, 450);

    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(threshold(&window), 550.0);
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(threshold(&window), 512.5);
    window.click("Reset Threshold");
    assert_eq!(threshold(&window), 550.0);
}

#[test]
fn a_spent_limit_is_explained_and_can_be_lifted() {
    let mut window = Window::paused(small_preset("intermittent", "construction.limit=5"));
    let constructed = |window: &Window| window.state().digest.ours.growth.constructed;
    window.run_to(1.0);
    assert_eq!(constructed(&window), 5);
    window.0.get_by_role_and_label(Role::Slider, "Total weight").hover();
    window.wait_until(|window| window.shows("No effect now: the construction limit is spent"));
    window.click("Lift the limit");
    window.run_to(2.0);
    assert!(constructed(&window) > 10 && !window.shows("Lift the limit"));
}

#[test]
fn construction_waits_at_the_cap_and_the_window_says_so() {
    let overrides = "network.max_neurons=20 pruning.min_spikes=0";
    let mut window = Window::paused(preset("continual", overrides));
    window.run_to(3.0);
    assert_eq!(window.state().digest.ours.growth.alive, 20);
    assert!(window.shows("Turn pruning on"));
}

#[test]
fn a_change_that_needs_a_restart_waits_for_it() {
    let mut window = Window::paused(small_preset("intermittent", ""));
    window.send(super::Message::set("input.patterns", 5.0).unwrap());
    assert_eq!(window.session().settings().input.patterns, 3);
    window.click("Restart with them");
    assert_eq!(window.session().settings().input.patterns, 5);
}

#[test]
fn pruning_comes_back_with_the_value_that_it_had() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.type_in("Spikes to survive value", "8");
    window.click("Pruning");
    assert_eq!(window.session().settings().pruning.min_spikes, 0);
    window.click("Pruning");
    assert_eq!(window.session().settings().pruning.min_spikes, 8);
}

#[test]
fn times_are_shown_and_typed_as_they_are_after_scaling() {
    let mut window = Window::paused(small_preset("dense", "sparse.time_scale=20"));
    assert!(window.0.get_by_label("Inhibition window value").value().unwrap().starts_with("300"));
    window.type_in("Inhibition window value", "400");
    assert_eq!(window.session().settings().inhibition_window_ns(), 400 * firstsight_base::time::MS);
}

#[test]
fn a_click_on_an_outcome_curve_sets_a_value_that_it_simulated() {
    let mut window = Window::paused(small_preset("dense", "input.epoch_s=7"));
    window.click("Outcome curves");
    window.wait_until(|window| {
        window.state().workspace.curves.as_ref().is_some_and(|it| it.are_finished())
    });
    let points = window.state().workspace.curves.as_ref().unwrap().all[0].points.clone();
    let pos = window.0.get_by_label("Outcomes of Threshold").rect().lerp_inside([0.8, 0.5]);
    window.click_at(pos);
    let threshold = window.session().settings().neuron.threshold;
    assert!(threshold > 150.0 && points.iter().any(|point| point.0 == threshold), "{threshold}");
    window.click("Outcome curves");
    assert!(!window.shows("Outcomes of") && window.state().workspace.curves.is_none());
}

#[test]
fn a_broken_network_is_not_praised_for_its_past() {
    let mut window = Window::paused(firstsight_base::testing::preset("continual", ""));
    window.run_to(30.0);
    let before = window.state().digest.ours.successful().count();
    assert!(
        before >= 7 && window.shows(&format!("{before} successful")) && !window.shows("Since:")
    );
    window.type_in("Threshold value", "450");
    window.run_to(30.2);
    assert!(
        window.shows("Too early to tell") && window.shows(&format!("Before: {before} successful"))
    );
    window.run_to(33.0);
    assert!(window.shows("Firing on noise") && window.shows("in the 3.0 s since the change"));
    assert!(2 * window.state().digest.ours.successful().count() <= before);
    window.click("Set to 550");
    assert_eq!(window.session().settings().neuron.threshold, 550.0);
}
