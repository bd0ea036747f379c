//! A recording, learned in one pass in the window.

use firstsight_base::testing::folder;
use firstsight_base::time::SECOND;
use firstsight_engine::network::EventKind;

use super::{Export, Message, Window};
use crate::choices::{Format, Page, Plot, Sheet};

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

    let pattern = window.session().knowledge.patterns[0].clone();
    // A member of two patterns has one row.
    let rows = window.state().view.focus.rows();
    let own = pattern.members.iter().filter_map(|it| rows.row_of[it.input as usize]);
    let own: Vec<_> =
        own.filter(|&row| rows.patterns[row as usize] == Some(pattern.id())).collect();
    assert!(own.len() > 20 && own.windows(2).all(|pair| pair[1] == pair[0] + 1), "{own:?}");
    window.click("Learned pattern 1");
    assert_eq!(window.state().view.focus.selected, Some(pattern.neuron));

    window.send(Message::ShowPage(Page::Patterns));
    assert!(window.shows("Learned live") && window.shows("live 3"));
    assert!(!window.shows("none of the search's"));
    window.send(Message::ShowPage(Page::Live));

    let events = window.events();
    window.send(Message::Seek(pattern.confirmed_ns.unwrap() - SECOND / 100));
    assert!(window.shows("meets this recording cold") && window.learned() == 0);
    window.click("Skip to the end");
    assert_eq!((window.learned(), window.events()), (3, events));
}

#[test]
fn a_slider_branches_the_learner_and_both_runs_are_there_at_the_next_launch() {
    let home = folder();
    let mut window = Window::having_learned_the_example(home.path());
    let (first, usual) = (window.events(), window.occurrences());
    let at_ns = window.session().knowledge.patterns[1].confirmed_ns.unwrap() + SECOND;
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
    let [detections, rows] = [Sheet::Detections, Sheet::Members]
        .map(|sheet| export(Plot::Learned(sheet), Format::Csv).lines().count() - 1);
    assert_eq!((detections, rows), (occurrences, members));
    assert_eq!(export(Plot::Output, Format::Csv).matches(",confirm,").count(), 3);
    assert!(export(Plot::Latency, Format::Csv).lines().count() > 20);
    for plot in [Plot::Input, Plot::Output, Plot::Latency, Plot::Growth] {
        assert!(export(plot, Format::Svg).contains("</svg>"));
    }

    let path = home.path().join("moment.ron");
    window.send(Message::Seek(patterns[0].confirmed_ns.unwrap() - SECOND));
    window.send(Message::Export(Export::Snapshot, path.clone()));
    let other_home = folder();
    let mut reopened = Window::at_home(None, other_home.path());
    reopened.drop_file(&path);
    reopened.send(Message::RunTo(i64::MAX));
    assert_eq!((reopened.events(), &reopened.session().knowledge.patterns), (events, &patterns));
}
