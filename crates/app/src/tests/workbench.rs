use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use firstsight_base::testing::project_file;
use firstsight_base::testing::{folder, preset, small_preset};
use firstsight_base::time::SECOND;
use firstsight_engine::history::Verdict;

use super::{Message, Window};
use crate::choices::{LatencyStyle, Pane};
use crate::preferences::Layout;

impl Window {
    fn drag(&mut self, from: egui::Pos2, to: egui::Pos2) {
        let (button, modifiers) = (egui::PointerButton::Primary, Modifiers::NONE);
        self.0.event(egui::Event::PointerMoved(from));
        self.0.event(egui::Event::PointerButton { pos: from, button, pressed: true, modifiers });
        for step in 1..=8 {
            self.0.event(egui::Event::PointerMoved(from.lerp(to, step as f32 / 8.0)));
            self.0.run_steps(2);
        }
        self.0.event(egui::Event::PointerButton { pos: to, button, pressed: false, modifiers });
        self.settle();
    }
}

#[test]
fn it_opens_on_continual() {
    let window = Window::launch(None, None, |_| {});
    assert_eq!(window.titles(), ["A continual"]);
    assert_eq!(window.session().settings().construction.limit, None);
}

#[test]
fn branches_are_named_compared_deleted_restored_and_there_at_the_next_launch() {
    let home = folder();
    let mut window = Window::at_home(Some(small_preset("continual", "")), home.path());
    for (at_s, threshold) in [(4, "100"), (3, "105"), (2, "120")] {
        window.run_to(6.0);
        window.send(Message::Seek(at_s * SECOND));
        window.type_in("Threshold value", threshold);
    }
    window.press(Key::F2);
    window.0.event(egui::Event::Text("stern".to_owned()));
    window.press(Key::Enter);
    let titles = ["A continual", "B Threshold 100", "C Threshold 105", "D stern"];
    assert_eq!(window.titles(), titles);

    window.run_to(6.0);
    window.click("Compare with B");
    assert!(window.shows("Output of B Threshold 100") && window.shows("What differs"));
    assert!(window.0.query_by_label("120").is_some() && window.0.query_by_label("100").is_some());
    let frames =
        ["Output raster", "Compared raster", "Latency over time", "Compared latency over time"];
    let frames = frames.map(|name| window.0.get_by_label(name).rect().x_range());
    assert!(
        frames.iter().all(|frame| (frame.min - frames[0].min).abs()
            + (frame.max - frames[0].max).abs()
            < 0.5),
        "{frames:?}"
    );

    window.0.get_by_label("Run C Threshold 105").hover();
    window.settle();
    window.click("Delete run C");
    assert_eq!(window.titles().len(), 3);
    window.press_with(Modifiers::COMMAND, Key::Z);
    let events = window.events();
    window.quit();

    let window = Window::at_home(None, home.path());
    assert_eq!((window.titles(), window.events()), (titles.map(String::from).to_vec(), events));
    assert!(window.shows("Output of B Threshold 100") && window.session().now_ns == 6 * SECOND);
}

#[test]
fn a_branch_tells_of_the_changes_that_it_inherits_and_they_can_be_edited() {
    let mut window = Window::paused(small_preset("continual", ""));
    for (at_s, field, value) in
        [(2.0, "Total weight value", "70"), (3.0, "Inhibition window value", "20")]
    {
        window.run_to(at_s);
        window.type_in(field, value);
    }
    window.run_to(4.0);
    window.send(Message::Seek(SECOND));
    window.type_in("Threshold value", "100");
    assert!(window.shows("inherits its 2 later changes"));
    window.click("Show");
    window.type_in("Value of change 2", "75");
    window.type_in("Time of change 3", "2,5");
    let settings = window.session().run.preset.settings_at(2500 * firstsight_base::time::MS);
    assert_eq!(
        (settings.construction.total_weight, settings.construction.inhibition_window_ms),
        (75, 20.0)
    );
    window.click("Remove change 3");
    window.click("Drop inherited changes");
    assert_eq!((window.session().run.preset.changes.len(), window.titles().len()), (1, 2));
}

#[test]
fn plots_are_moved_and_closed_and_stay_so() {
    let home = folder();
    let mut window = Window::at_home(Some(small_preset("dense", "")), home.path());
    let title = window.0.get_all_by_label("Latency").map(|node| node.rect()).next().unwrap();
    let output = window.0.get_by_label("Output raster").rect();
    window.drag(title.center(), output.lerp_inside([0.9, 0.4]));
    window.click("Close Input");
    let layout = window.state().view.preferences.layout.clone();
    assert!(format!("{layout:?}").contains("Row") && layout.is_whole(), "{layout:?}");
    window.quit();

    let mut window = Window::at_home(None, home.path());
    assert!(!window.shows("Input raster"));
    assert!(window.0.get_by_label("Output raster").rect().width() < 0.6 * output.width());
    window.click("View");
    window.click("Usual layout");
    assert!(
        window.shows("Input raster") && window.state().view.preferences.layout == Layout::default()
    );
}

#[test]
fn the_table_and_the_grid_agree_and_the_grid_shows_those_at_work() {
    let mut window = Window::paused(preset("dense", "input.epoch_s=12 scoring.window_s=4"));
    window.run_to(22.0);
    assert!(window.shows("over the last 4.0 s"));
    let at_work = window.state().digest.ours.latency.clone();
    window.send(Message::ShowLatency(LatencyStyle::All));
    let standings = &window.state().digest.ours;
    let row_of = |number| standings.neurons.iter().find(|row| row.number == number).unwrap();
    assert!(
        standings.latency.columns.iter().all(|column| column.score == row_of(column.number).score)
    );
    let is_silent = |number| row_of(number).verdict == Some(Verdict::Silent);
    assert!(standings.latency.columns.iter().any(|column| is_silent(column.number)));
    assert!(
        !at_work.columns.is_empty()
            && !at_work.columns.iter().any(|column| is_silent(column.number))
    );
    assert_eq!((at_work.rows.len(), standings.latency.rows.len()), (4, 8));
}

#[test]
fn selecting_a_neuron_leaves_the_grid_on_view() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.run_to(3.0);
    window.press(Key::ArrowDown);
    assert!(window.state().view.is_open(Pane::Potential, &window.state().workspace));
    assert!(window.shows("Potential plot") && window.shows("Latencies of neuron"));
}

#[test]
fn escape_closes_a_menu_and_nothing_else() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.run_to(1.0);
    window.press(Key::ArrowDown);
    window.click("File");
    assert!(window.shows("Save the workspace…"));
    window.press(Key::Escape);
    assert!(!window.shows("Save the workspace…") && window.state().view.focus.selected.is_some());
}

#[test]
fn a_recording_opens_at_its_first_spike() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    let path = folder.path().join("late.csv");
    std::fs::write(&path, "time_s,neuron\n90,1\n500,2\n1000,1\n").unwrap();
    window.drop_file(&path);
    assert_eq!(window.session().run.history.start_ns(), 0);
    assert!(window.session().now_ns >= 90 * SECOND);
    assert_eq!(window.state().view.focus.window_ns(window.session()).start, 90 * SECOND);
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_recording_keeps_its_findings_and_labels_across_launches() {
    let (home, shared) = (folder(), project_file("../shared/recordings"));
    let mut window = Window::at_home(None, home.path());
    window.drop_file(&shared.join("ca1.csv"));
    window.drop_file(&shared.join("ca1_laps.csv"));
    window.quit();
    let mut window = Window::at_home(None, home.path());
    window.click("Patterns");
    let first = window.shows("of “up”");
    window.click("Pattern 2");
    assert!(first != window.shows("of “up”") && first == window.shows("of “down”"));
    window.click("Live");
    window.click("Labels");
    assert!(window.shows("Findings and labels"));
    window.click("Unload ca1_laps.csv");
    assert!(window.shows("Found in the spikes") && !window.shows("Findings and labels"));
}
