use std::fs;
use std::path::Path;

use egui::{Key, Modifiers, ThemePreference};
use egui_kittest::kittest::Queryable;
use firstsight_base::testing::project_file;
use firstsight_base::testing::{folder, small_preset};
use firstsight_base::time::SECOND;

use super::{Export, Message, Window};
use crate::choices::{Format, Pane, Plot};
use crate::preferences::{Layout, Preferences};

#[test]
fn a_bad_file_is_explained_and_leaves_the_run_alone() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    window.run_to(1.0);
    let before = window.events();
    let snapshot = folder.path().join("whole.ron");
    window.send(Message::Export(Export::Snapshot, snapshot.clone()));
    let whole = fs::read_to_string(snapshot).unwrap();
    let cases = [
        ("typo.ron", "(\n  neuron: (treshold: 5),\n)", "neuron.threshold"),
        ("newer.ron", "(version: 99)", "newer"),
        ("cut.ron", &whole[..whole.len() / 2], "cut.ron"),
        ("empty.csv", "", "empty.csv"),
    ];
    for (name, text, expected) in cases {
        fs::write(folder.path().join(name), text).unwrap();
        window.drop_file(&folder.path().join(name));
        assert!(window.shows(expected), "{name}");
        assert_eq!(window.events(), before);
    }
}

#[test]
fn a_dropped_preset_becomes_the_live_run_and_names_the_window() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    let path = folder.path().join("lower.RON");
    fs::write(&path, "(seed: 7, neuron: (threshold: 500))").unwrap();
    window.drop_file(&path);
    assert_eq!(window.session().settings().neuron.threshold, 500.0);
    assert_eq!(window.app().title, "firstsight – lower");
}

#[test]
fn a_snapshot_is_saved_and_opened_from_the_keyboard_alone() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    let enter = |window: &mut Window, key, name: &str| {
        window.press_with(Modifiers::COMMAND, key);
        window.0.event(egui::Event::Text(folder.path().join(name).display().to_string()));
        window.press(Key::Enter);
    };
    window.run_to(1.0);
    enter(&mut window, Key::S, "moment");
    window.run_to(2.0);
    enter(&mut window, Key::S, "moment");
    assert!(window.shows("exists already"));
    window.press(Key::Escape);
    enter(&mut window, Key::O, "absent.ron");
    assert!(window.shows("Check the file's name"));
    window.press(Key::Escape);
    enter(&mut window, Key::O, "moment.ron");
    assert_eq!(window.session().now_ns, SECOND);
}

#[test]
fn every_plot_exports_in_every_format() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    window.run_to(3.0);
    window.press(Key::ArrowDown);
    let formats = [Format::Svg, Format::Png([640, 400]), Format::Csv];
    for plot in
        Plot::ALL.into_iter().filter(|plot| !matches!(plot, Plot::Recall | Plot::Experiment))
    {
        for (format, is_whole_run) in formats.into_iter().zip([false, true, true]) {
            let export = Export::Plot { plot, format, is_whole_run };
            let path = folder.path().join(plot.name()).with_extension(export.extension());
            window.send(Message::Export(export, path.clone()));
            let bytes = fs::read(&path).unwrap();
            let text = String::from_utf8_lossy(&bytes);
            match format {
                Format::Csv => assert!(text.lines().count() > 10, "{plot:?}"),
                _ => assert!(text.contains("seed 1"), "{plot:?} as {format:?}"),
            }
        }
    }
}

#[test]
fn preferences_come_back_at_the_next_launch() {
    let home = folder();
    let mut window = Window::at_home(Some(small_preset("dense", "")), home.path());
    window.click("View");
    window.click("Light");
    window.press_with(Modifiers::COMMAND, Key::E);
    window.click("CSV");
    window.quit();
    let mut window = Window::at_home(None, home.path());
    assert_eq!(window.0.ctx.theme(), egui::Theme::Light);
    window.click("Export Latency");
    window.click("Save as…");
    assert_eq!(window.0.get_by_label("File name").value().unwrap(), "dense-latency.csv");
}

#[test]
fn preferences_of_the_first_release_open_whole() {
    let home = project_file("tests/formats/v1");
    let expected = Preferences {
        theme: ThemePreference::Light,
        has_seen_tour: true,
        row_order: firstsight_figure::RowOrder::Construction,
        shows_controls: false,
        shows_neurons: false,
        recent_files: vec!["/data/rat.csv".into()],
        ..Preferences::default()
    };
    assert_eq!(Preferences::load(Some(&home)).unwrap(), expected);
}

#[test]
fn preferences_of_format_2_open_whole() {
    let home = project_file("tests/formats/v2");
    let rasters = Layout::Row(vec![
        (1.5, Layout::Pane(Pane::Output)),
        (0.5, Layout::Pane(Pane::ComparedOutput)),
    ]);
    let others =
        Layout::Tabs([Pane::Input, Pane::Potential, Pane::Latency].map(Layout::Pane).to_vec());
    let expected = Preferences {
        theme: ThemePreference::Dark,
        shows_curves: false,
        export_format: Format::Png([800, 600]),
        layout: Layout::Column(vec![(1.0, rasters), (2.0, others)]),
        closed_panes: vec![Pane::Input],
        ..Preferences::default()
    };
    assert_eq!(Preferences::load(Some(&home)).unwrap(), expected);
}

#[test]
fn an_export_never_replaces_the_spike_file() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    let (path, rows) = (folder.path().join("spikes.csv"), "time_s,neuron\n0.5,1\n1.5,2\n");
    fs::write(&path, rows).unwrap();
    window.drop_file(&path);
    window.send(Message::Export(
        Export::Plot { plot: Plot::Output, format: Format::Csv, is_whole_run: true },
        path.clone(),
    ));
    assert!(window.shows("would replace the input"));
    assert_eq!(fs::read_to_string(&path).unwrap(), rows);
}

#[test]
fn an_unstated_unit_is_warned_of_and_can_be_overruled() {
    let (mut window, folder) = (Window::paused(small_preset("dense", "")), folder());
    let path = folder.path().join("spikes.txt");
    let rows: String = (0..200).map(|row| format!("{}.5 {}\n", 10 * row, row * 7 % 5)).collect();
    fs::write(&path, rows).unwrap();
    window.drop_file(&path);
    let end_s = |window: &Window| window.session().run.end_ns().unwrap() / SECOND;
    assert!(window.shows("--time-unit"));
    assert_eq!(end_s(&window), 1990);

    window.click("File");
    window.click("How the spike file was read…");
    window.wait_until(|window| window.shows("200 spikes"));
    window.click("Choose time unit");
    window.click(firstsight_base::preset::TimeUnit::Ms.name());
    window.wait_until(|window| window.shows("200 spikes") && !window.shows("Reading…"));
    window.click("Open");
    assert_eq!(end_s(&window), 1);
}

#[test]
#[ignore = "needs ../shared"]
fn real_recordings_open_when_dropped() {
    let folder = project_file("../shared/recordings");
    let table = fs::read_to_string(folder.join("expected.csv")).unwrap();
    let mut window = Window::paused(small_preset("dense", ""));
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        window.hand_over(&folder.join(cells[0]));
        window.wait_until(|window| window.app().title.ends_with(cells[0]));
        let recording = window.session().run.input.recording().unwrap();
        assert_eq!(recording.times_ns.len().to_string(), cells[2], "{row}");
    }
}

#[test]
fn an_ambiguous_file_opens_the_preview_which_settles_it() {
    let (mut window, place) = (Window::paused(small_preset("dense", "")), folder());
    let row = |neuron: usize| {
        let counts =
            (0..200).map(|bin| if (bin + 3 * neuron).is_multiple_of(11) { "1" } else { "0" });
        counts.collect::<Vec<_>>().join(",") + "\n"
    };
    let path = place.path().join("counts.csv");
    fs::write(&path, (0..12).map(row).collect::<String>()).unwrap();
    window.drop_file(&path);
    window.wait_until(|window| window.shows("--sample-rate"));
    let options =
        firstsight_base::preset::ReadOptions { sample_rate_hz: Some(20.0), ..Default::default() };
    window.send(Message::SetReadOptions(Box::new(options)));
    window.wait_until(|window| window.shows("of 12 neurons"));
    window.click("Open");
    let recording = window.session().run.input.recording().unwrap();
    assert_eq!(recording.last_ns(), 995 * SECOND / 100);
}

#[test]
fn arrays_are_given_their_roles_and_the_reading_is_offered_again() {
    let (mut window, place) = (Window::paused(small_preset("dense", "")), folder());
    let sample =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../read/src/tests/files/pointed/lists.npz");
    let [first, second] = ["monday.npz", "tuesday.npz"].map(|name| place.path().join(name));
    for path in [&first, &second] {
        fs::copy(&sample, path).unwrap();
    }
    window.drop_file(&first);
    window.wait_until(|window| window.shows("Role of when"));
    for (variable, role) in [("when", "times"), ("who", "ids")] {
        window.click(&format!("Role of {variable}"));
        window.click(role);
    }
    window.wait_until(|window| window.shows("53 spikes of 5 neurons") && !window.shows("Reading…"));
    window.click("Open");
    window.wait_until(|window| window.app().title.ends_with("monday.npz"));
    assert_eq!(window.session().run.input.recording().unwrap().spike_counts(), [9, 14, 7, 11, 12]);
    window.drop_file(&second);
    window.wait_until(|window| window.shows("As last time"));
    window.click("As last time: --id-column who --time-column when");
    window.wait_until(|window| window.shows("53 spikes of 5 neurons"));
}
