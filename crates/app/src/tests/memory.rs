use egui::Key;
use firstsight_base::preset::Action;
use firstsight_base::testing::{folder, preset, small_preset};
use firstsight_base::time::{SECOND, seconds};
use firstsight_engine::simulation::Simulation;

use super::{Message, Window};
use crate::choices::{Export, Format, Plot, Tab};

impl Window {
    /// Clicks, pauses, and lets two more seconds pass.
    fn present(&mut self, button: &str) {
        self.click(button);
        self.press(Key::Space);
        self.run_to(seconds(self.session().now_ns) + 2.0);
    }
}

#[test]
fn a_pattern_that_is_shown_once_is_answered_90_s_later() {
    let mut window = Window::paused(preset("lifelong", ""));
    window.run_to(1.0);
    window.present("Show once");
    assert!(window.shows("Pattern S1 came at") && window.shows("It built"));
    window.click("Wait 90 s");
    let (now_ns, awake) =
        (window.session().now_ns, window.session().census.as_ref().unwrap().awake.len());
    let asleep = window.session().run.history.growth(now_ns).alive as usize - awake;
    assert!(now_ns > 92 * SECOND && asleep > 1000, "{now_ns}");
    assert!(window.shows(&asleep.to_string()));
    window.present("Show S1 again");
    assert!(window.shows("woke and answered"));
    window.click("Look at that moment");
    assert!(window.state().view.focus.selected.is_some() && !window.session().pace().is_playing);
}

#[test]
fn a_quiz_is_plotted_exported_and_replayed() {
    let (mut window, folder) = (Window::paused(preset("lifelong", "input.epoch_s=3")), folder());
    window.run_to(8.0);
    window.present("Quiz");
    let quiz = window.state().digest.remembered.quiz.clone().unwrap();
    assert!(quiz.answers.len() >= 9 && quiz.answered() >= 8, "{quiz:?}");
    assert!(window.shows(&format!("{} of {} answered", quiz.answered(), quiz.answers.len())));
    let [table, saved] = ["recall.csv", "preset.ron"].map(|name| folder.path().join(name));
    window.send(Message::Export(
        Export::Plot { plot: Plot::Recall, format: Format::Csv, is_whole_run: false },
        table.clone(),
    ));
    assert_eq!(std::fs::read_to_string(table).unwrap().lines().count(), 1 + quiz.answers.len());

    window.send(Message::Export(Export::Preset, saved.clone()));
    let mut replay = Simulation::open_generated(&saved).unwrap();
    replay.run_until(seconds(window.session().run.history.end_ns()));
    assert!(
        replay.preset().changes[0].action == Action::Quiz && replay.events().eq(window.events())
    );
    window.send(Message::Seek(5 * SECOND));
    assert!(window.state().digest.remembered.quiz.is_none());
}

#[test]
fn two_quick_presses_show_two_patterns() {
    let mut window = Window::paused(small_preset("lifelong", ""));
    let ctx = window.0.ctx.clone();
    (0..2).for_each(|_| window.app_mut().state.update(&ctx, Message::ShowOnce(None)));
    window.settle();
    assert!(window.session().actions().eq(&["S1", "S2"].map(|name| Action::Show(name.to_owned()))));
}

#[test]
fn a_full_continual_run_offers_lifelong() {
    let mut window = Window::paused(small_preset("continual", "seed=5 network.max_neurons=8"));
    window.run_to(3.0);
    window.click("Open lifelong");
    let preset = &window.session().run.preset;
    assert!(
        preset.settings.memory.sleep && preset.seed == 5 && window.state().view.tab == Tab::Memory
    );
}

#[test]
fn a_full_memory_says_so() {
    let tight = "input.epoch_s=2 pruning.window_s=0.5 memory.budget_mb=0.015";
    let mut window = Window::paused(small_preset("lifelong", tight));
    window.run_to(40.0);
    assert!(window.shows("unused for longest") && window.shows("forgotten to fit"));
}

#[test]
fn a_quiz_does_not_count_patterns_that_have_not_come_yet() {
    let mut window = Window::paused(preset("lifelong", "input.epoch_s=3"));
    window.run_to(2.95);
    window.send(Message::Act(Action::Quiz));
    window.send(Message::ShowTab(Tab::Memory));
    window.run_to(5.0);
    let quiz = window.state().digest.remembered.quiz.clone().unwrap();
    assert!(quiz.to_come == 0 && (3..=4).contains(&quiz.answers.len()), "{quiz:?}");
}

#[test]
fn pausing_a_wait_stops_at_the_present() {
    let mut window = Window::paused(small_preset("lifelong", ""));
    let ctx = window.0.ctx.clone();
    window.app_mut().state.update(&ctx, Message::RunTo(9000 * SECOND));
    window.wait_until(|window| window.session().now_ns > SECOND);
    window.press(Key::Space);
    assert_eq!(window.session().now_ns, window.session().run.history.end_ns());
}
