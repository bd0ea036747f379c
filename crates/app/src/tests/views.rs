use egui::Key;
use egui_kittest::kittest::Queryable;
use firstsight_base::preset::Preset;
use firstsight_base::testing::{folder, preset, small_preset, wait_until};
use firstsight_base::time;
use firstsight_engine::network::EventKind;

use super::{Message, Window};
use crate::App;

#[test]
fn it_opens_running_and_is_idle_once_paused() {
    let mut window = Window::launch(Some(small_preset("dense", "")), None, |_| {});
    window.wait_until(|window| window.count(EventKind::Construct) > 0);
    window.press(Key::Space);
    window.wait_until(|window| !window.0.ctx.has_requested_repaint());
    let paused_ns = window.session().now_ns;
    window.click("Step");
    assert_eq!(window.session().now_ns - paused_ns, 50 * time::MS);
}

#[test]
fn a_new_seed_gives_another_run() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.run_to(0.5);
    let first = window.events()[0];
    window.click("New seed");
    window.wait_until(|window| !window.events().is_empty());
    assert!(window.session().run.preset.seed == 2 && window.events()[0] != first);
}

#[test]
fn the_tour_tells_of_a_real_neuron_and_is_shown_once() {
    let home = folder();
    let launch = || Window::launch(Some(Preset::default()), Some(home.path()), |_: &mut App| {});
    let mut window = launch();
    assert!(
        window.shows("The input looks like noise") && !window.state().view.focus.shows_patterns
    );
    window.run_to(3.0);
    (0..4).for_each(|_| window.click("Next"));
    let number = window.state().view.focus.selected.unwrap();
    let history = &window.session().run.history;
    let life = history.life(number).unwrap();
    let [cradle, answered] = [life.built_ns.unwrap(), life.spikes_ns[0]]
        .map(|time_ns| history.latency_ms(0, time_ns, 0).unwrap().0);
    assert!(window.shows("It answers the next occurrence") && cradle == answered);
    window.click("Next");
    assert!(
        window.shows("has passed once it has spiked 5 times") && window.shows("it is cancelled")
    );
    window.click("Skip tour");
    window.quit();
    assert!(!launch().shows("The input looks like noise"));
}

#[test]
fn reveal_reorders_the_input_for_the_selected_neuron() {
    let mut window = Window::paused(Preset::default());
    window.run_to(8.0);
    let number = window.state().digest.ours.neurons[0].number;
    window.click(&format!("Neuron {number}"));
    let chosen = window.state().view.focus.rows().inputs.clone();
    window.click("Reveal");
    window.wait_until(|window| window.shows(&format!("revealed by neuron {number}")));
    assert_ne!(window.state().view.focus.rows().inputs, chosen);
    window.press(Key::Escape);
    assert_eq!(window.state().view.focus.rows().inputs, chosen);
}

#[test]
fn one_key_compares_with_the_static_network() {
    let mut window = Window::paused(preset("dense", "input.epoch_s=8 input.epochs=1"));
    window.run_to(8.0);
    window.press(Key::C);
    let digest = &window.state().digest;
    let theirs = digest.rival.as_ref().unwrap();
    assert_eq!(theirs.growth.alive, 9);
    assert!(digest.ours.successful().count() > theirs.successful().count());
}

#[test]
fn a_sweep_fills_in_and_a_point_opens_its_trial() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.click("Experiments");
    for (field, value) in [("From", "100"), ("To", "120"), ("Values", "3"), ("Trials of each", "1")]
    {
        window.type_in(field, value);
    }
    window.type_in("Trial length", "2");
    window.click("Run");
    window.wait_until(|window| window.shows("3 of 3 trials, done"));
    window.click("A second parameter");
    window.click("Run");
    window.wait_until(|window| window.shows("21 of 21 trials, done"));
    let pos = window.0.get_by_label("Sweep").rect().lerp_inside([0.2, 0.5]);
    window.click_at(pos);
    assert!(
        window.state().view.page == crate::choices::Page::Live
            && window.state().workspace.sweeps.len() == 2
    );
    assert_eq!(window.session().settings().neuron.threshold, 100.0);
}

#[test]
fn a_sweep_can_be_stopped() {
    let mut window = Window::paused(Preset::default());
    window.press(Key::E);
    window.type_in("Trial length", "10000");
    window.click("Run");
    window.click("Stop");
    window.wait_until(|window| window.shows("of 35 trials, stopped"));
}

#[test]
fn help_lists_the_shortcuts_and_escape_closes_it() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.press(Key::F1);
    assert!(crate::shortcuts::all().iter().all(|it| window.shows(it.description)));
    window.press(Key::Escape);
    assert!(window.state().view.dialog.is_none());
}

#[test]
#[ignore = "slow"]
fn the_example_recording_is_discovered_and_learned_live() {
    let home = folder();
    let mut window = Window::launch(Some(small_preset("dense", "")), Some(home.path()), |_| {});
    window.send(Message::OpenExample);
    window.send(Message::AddSuitedNetwork);
    assert!(window.shows("beat chance"));
    window.send(Message::RunTo(i64::MAX));
    let mut learned: Vec<_> =
        window.state().digest.ours.active().map(|it| it.score.pattern).collect();
    learned.sort();
    learned.dedup();
    assert!(learned.len() >= 2, "{learned:?}");

    let (path, speed) = (home.path().join("learning.ron"), window.session().pace().speed);
    window.session().run.preset.save(&path).unwrap();
    window.drop_file(&path);
    assert!(window.shows("beat chance") && !window.shows("Add a run with settings to suit"));
    assert_eq!(window.session().pace().speed, speed);
}

#[test]
fn a_paused_window_asks_for_no_frames() {
    let is_at_rest = |window: &mut Window| {
        wait_until(|| {
            window.0.step();
            let output = &window.0.output().viewport_output[&egui::ViewportId::ROOT];
            output.repaint_delay == std::time::Duration::MAX && window.state().is_settled()
        })
    };
    let mut window = Window::paused(firstsight_base::testing::preset("lifelong", ""));
    window.click("Outcome curves");
    window.run_to(1.0);
    window.0.get_by_label("Seed").focus();
    is_at_rest(&mut window);
    window.send(Message::CompareWithStatic);
    window.send(Message::Seek(time::SECOND / 2));
    is_at_rest(&mut window);
}
