//! A recording, learned in one pass in the window.

use firstsight_base::testing::folder;
use firstsight_base::testing::project_file;
use firstsight_base::time::{MS, SECOND};
use firstsight_engine::network::EventKind;
use firstsight_pattern::{Learning, Pattern};

use super::{Export, Message, Window};
use crate::choices::{Exhibit, FileUse, Format, Page, Plot};

fn learning(pattern: &Pattern) -> &Learning {
    pattern.learning.as_ref().unwrap()
}

impl Window {
    fn having_learned_the_example(home: &std::path::Path) -> Self {
        let mut window = Self::at_home(None, home);
        window.click("Learn a recording");
        window.send(Message::RunTo(i64::MAX));
        window
    }

    fn occurrences(&self) -> usize {
        self.session().knowledge.patterns.iter().map(|it| it.occurrences.len()).sum()
    }

    fn learned(&self) -> usize {
        self.session().knowledge.patterns.len()
    }
}

#[test]
fn one_click_learns_the_example_and_a_rewind_takes_its_patterns_back() {
    let home = folder();
    let mut window = Window::having_learned_the_example(home.path());
    assert!(window.shows("3 patterns confirmed"));
    assert_eq!(window.count(EventKind::Confirm), 3);
    assert!(window.count(EventKind::Construct) > 3 && window.count(EventKind::Spike) > 20);

    let learned = window.session().run.history.patterns().clone();
    let pattern = learned.iter().min_by_key(|it| learning(it).confirmed_ns).unwrap();
    // A member of two patterns has one row.
    let rows = window.state().view.focus.rows();
    let own = pattern.members.iter().filter_map(|it| rows.row_of[it.input as usize]);
    let own: Vec<_> =
        own.filter(|&row| rows.patterns[row as usize] == Some(pattern.id())).collect();
    assert!(own.len() > 20 && own.windows(2).all(|pair| pair[1] == pair[0] + 1), "{own:?}");
    window.click(&format!("Learned pattern {}", pattern.number));
    assert_eq!(window.state().view.focus.selected, Some(pattern.neurons()[0]));

    window.send(Message::ShowPage(Page::Patterns));
    let listed = &window.state().workspace.listed;
    assert!(listed.len() == 3 && window.shows("3 patterns beyond chance"));
    for (entry, own) in listed.iter().zip(learned.iter()) {
        assert!(entry.significance.is_some() && entry.learning == own.learning);
        assert!(own.occurrences.iter().all(|it| entry.is_occurring(it.time_ns)));
    }
    window.send(Message::ShowPage(Page::Live));

    let events = window.events();
    window.send(Message::Seek(learning(pattern).confirmed_ns.unwrap() - SECOND / 100));
    assert!(window.shows("meets this recording cold") && window.learned() == 0);
    window.click("Skip to the end");
    assert_eq!((window.learned(), window.events()), (3, events));
}

#[test]
fn a_slider_branches_the_learner_and_both_runs_are_there_at_the_next_launch() {
    let home = folder();
    let mut window = Window::having_learned_the_example(home.path());
    let (first, usual) = (window.events(), window.occurrences());
    let at_ns = learning(&window.session().knowledge.patterns[1]).confirmed_ns.unwrap() + SECOND;
    window.send(Message::Seek(at_ns));
    window.type_in("Threshold value", "500");
    window.send(Message::RunTo(i64::MAX));
    let second = window.events();
    let shared = first.partition_point(|event| event.time_ns < at_ns);
    assert_eq!(second[..shared], first[..shared]);
    assert!(window.occurrences() < usual / 2, "{} of {usual}", window.occurrences());
    window.click("Compare");
    assert!(window.shows("What differs"));
    let (titles, knowledge) = (window.titles(), window.session().knowledge.clone());
    window.quit();

    let window = Window::at_home(None, home.path());
    assert_eq!((window.titles(), window.events()), (titles, second));
    assert_eq!(window.session().knowledge.patterns, knowledge.patterns);
}

#[test]
fn a_snapshot_goes_on_exactly_and_everything_exports() {
    let home = folder();
    let mut window = Window::having_learned_the_example(home.path());
    let (events, patterns) = (window.events(), window.session().knowledge.patterns.clone());
    let occurrences = window.occurrences();
    let mut export = |plot, format| {
        let path = home.path().join("export");
        let export = Export::Plot { plot, format, is_whole_run: true };
        window.send(Message::Export(export, path.clone()));
        let text = std::fs::read_to_string(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        text
    };
    let members: usize = patterns.iter().map(|it| it.members.len()).sum();
    let [detections, rows] = [Exhibit::Detections, Exhibit::Members]
        .map(|sheet| export(Plot::Learned(sheet), Format::Csv).lines().count() - 1);
    assert_eq!((detections, rows), (occurrences, members));
    assert_eq!(export(Plot::Output, Format::Csv).matches(",confirm,").count(), 3);
    assert!(export(Plot::Latency, Format::Csv).lines().count() > 20);
    for plot in [Plot::Input, Plot::Output, Plot::Latency, Plot::Growth] {
        assert!(export(plot, Format::Svg).contains("</svg>"));
    }

    let path = home.path().join("moment.ron");
    window.send(Message::Seek(learning(&patterns[0]).confirmed_ns.unwrap() - SECOND));
    window.send(Message::Export(Export::Snapshot, path.clone()));
    let other_home = folder();
    let mut reopened = Window::at_home(None, other_home.path());
    reopened.drop_file(&path);
    reopened.send(Message::RunTo(i64::MAX));
    assert_eq!((reopened.events(), &reopened.session().knowledge.patterns), (events, &patterns));
}

#[test]
fn a_stretch_that_is_shown_lights_up_its_like_and_is_corrected_undone_and_kept() {
    let home = folder();
    let mut window = Window::at_home(None, home.path());
    window.click("Learn a recording");
    window.send(Message::RunTo(15 * SECOND));
    let shown = |window: &Window| {
        window.session().knowledge.patterns.iter().find(|it| it.showing().is_some()).cloned()
    };
    window.send(Message::ChooseSpan(Some(12_190 * MS..12_710 * MS)));
    window.click("Learn this");
    assert!(
        window.shows("shown once") && window.shows("not confirmed") && window.titles().len() == 1
    );
    assert!(shown(&window).unwrap().is_occurring(13 * SECOND), "the next has been heard already");
    window.press_with(egui::Modifiers::COMMAND, egui::Key::Z);
    assert!(shown(&window).is_none() && window.titles().len() == 1);
    window.press_with(egui::Modifiers::COMMAND | egui::Modifiers::SHIFT, egui::Key::Z);

    window.send(Message::RunTo(i64::MAX));
    let pattern = shown(&window).unwrap();
    assert!(
        pattern.is_confirmed() && (19..=21).contains(&pattern.occurrences.len()),
        "{pattern:?}"
    );
    let listed = &window.state().workspace.listed;
    assert!(
        listed.len() == 3
            && listed.iter().any(|it| it.showing().is_some() && it.significance.is_some())
    );
    let last = pattern.occurrences.last().unwrap().clone();
    window.send(Message::ChooseSpan(Some(last.span_ns.clone())));
    window.click("Not this");
    assert!(!shown(&window).unwrap().is_occurring(last.time_ns));
    window.send(Message::ChooseSpan(Some(last.span_ns.clone())));
    window.click("This too");
    assert!(window.shows("shown 2 times") && shown(&window).unwrap().is_example(last.time_ns));

    let (events, known) = (window.events(), shown(&window));
    window.quit();
    let mut window = Window::at_home(None, home.path());
    assert_eq!((window.events(), shown(&window)), (events, known));

    let path = project_file("tests/formats/learner-1/second.csv");
    window.send(Message::TakeFile { purpose: FileUse::Apply, path, may_replace: false });
    assert!(window.shows("members were matched by id") && window.state().workspace.rival.is_some());
    window.send(Message::RunTo(i64::MAX));
    assert_eq!(shown(&window).unwrap().occurrences.len(), 3);
}

#[test]
fn a_cards_verdicts_reach_the_list_the_tables_and_both_saved_files() {
    let home = folder();
    let mut window = Window::having_learned_the_example(home.path());
    for gone in ["Seed", "Compare with static", "Grace", "Discover"] {
        assert!(!window.shows(gone), "{gone}");
    }
    let members = window.session().run.history.patterns()[1].inputs();
    window.click("Learned pattern 2");
    window.type_in("Pattern name", "out");
    window.click("Learned pattern 1");
    window.click("Reject");
    window.click("Learned pattern 3");
    window.click("Merge into");
    window.click("2 out");
    assert!(window.shows("1 pattern confirmed") && window.shows("pattern 3: part of 2"));
    window.press_with(egui::Modifiers::COMMAND, egui::Key::Z);
    assert!(window.shows("2 patterns confirmed") && window.shows("pattern 1: rejected"));

    let [table, learner, findings] =
        ["a.csv", "learner.ron", "findings.json"].map(|it| home.path().join(it));
    let plot = Plot::Learned(Exhibit::Detections);
    window.send(Message::Export(
        Export::Plot { plot, format: Format::Csv, is_whole_run: true },
        table.clone(),
    ));
    let text = std::fs::read_to_string(table).unwrap();
    assert_eq!((text.matches(",out,kept,").count(), text.lines().count()), (20, 41));
    window.send(Message::Export(Export::Learner, learner.clone()));
    window.send(Message::Export(Export::Findings, findings.clone()));
    let request = firstsight_workspace::Request::for_file(&project_file("assets/example.csv"));
    for start in [learner, findings] {
        let setup = firstsight_workspace::learning_setup(&request, Some(&start), None).unwrap();
        let carried = setup.checkpoint.runner.model.learner().unwrap().knowledge().patterns;
        assert_eq!(
            carried.standing().map(Pattern::title).collect::<Vec<_>>(),
            ["2 out", "pattern 3"]
        );
        let own = carried.numbered(2).unwrap().inputs();
        assert!(own.iter().filter(|it| members.contains(it)).count() >= 35, "{start:?}");
    }

    window.quit();
    let mut window = Window::at_home(None, home.path());
    window.click("Restore");
    assert!(window.shows("3 patterns confirmed") && window.shows("out"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_cards_and_the_latency_plot_agree_on_ca1_though_it_fires_before_its_labels() {
    let (home, shared) = (folder(), project_file("../shared/recordings"));
    let mut window = Window::at_home(None, home.path());
    window.drop_file(&shared.join("ca1.csv"));
    window.drop_file(&shared.join("ca1_laps.csv"));
    window.send(Message::RunTo(i64::MAX));
    let (history, grid) = (&window.session().run.history, &window.state().digest.ours.latency);
    for column in &grid.columns[..2] {
        let (share, label) =
            (column.score.hit_share(), history.pattern_name(column.score.pattern.unwrap()));
        assert!(
            share > 0.85 && window.shows(&format!("hits {} of “{label}”", column.heading()[1]))
        );
    }
    assert!(grid.rows.iter().any(|it| it.range_ms[0] < 0.0));
}
