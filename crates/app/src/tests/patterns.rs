use firstsight_base::testing::folder;
use firstsight_pattern::PatternList;

use super::*;
use crate::choices::{Exhibit, Format, Page, Plot};

impl Window {
    fn on_the_example(home: &Path) -> Self {
        let mut window = Self::at_home(None, home);
        window.click("Patterns");
        window.click("Open the example");
        window.send(Message::Seek(0));
        assert!(window.shows("3 patterns beyond chance"));
        window
    }

    fn listed(&self) -> PatternList {
        PatternList::clone(&self.state().workspace.listed)
    }

    fn exported(&mut self, exhibit: Exhibit, format: Format, folder: &Path) -> String {
        let (plot, path) = (Plot::Found(exhibit), folder.join("export"));
        self.send(Message::Export(
            Export::Plot { plot, format, is_whole_run: false },
            path.clone(),
        ));
        std::fs::read_to_string(path).unwrap()
    }
}

#[test]
fn patterns_are_browsed_judged_exported_and_kept() {
    let home = folder();
    let mut window = Window::on_the_example(home.path());
    window.click("Next occurrence");
    window.press(Key::ArrowRight);
    assert!(window.shows("Occurrence 3 of 20") && window.shows("scrambled copies"));
    let plain = window.exported(Exhibit::Detections, Format::Csv, home.path());
    assert!(
        plain.starts_with("time_s,pattern,start_s,trial,speed,score\n")
            && plain.lines().count() == 61
    );

    window.type_in("Pattern name", "=<out>");
    window.click("Pattern 2");
    window.click("Reject");
    let curated = window.exported(Exhibit::Detections, Format::Csv, home.path());
    assert!(curated.starts_with("time_s,pattern,start_s,trial,speed,name,curation,score\n"));
    assert_eq!((curated.lines().count(), curated.matches("'=<out>").count()), (41, 20));
    window.press(Key::ArrowUp);
    for exhibit in &Exhibit::ALL[2..] {
        let svg = window.exported(*exhibit, Format::Svg, home.path());
        assert!(
            svg.contains("1 rejected") && svg.contains("1 =&lt;out&gt;") && !svg.contains("<out>"),
            "{exhibit:?}"
        );
    }

    window.click("Pattern 3");
    window.click("Merge into");
    window.click("1 =<out>");
    assert_eq!(window.listed()[0].occurrences.len(), 40);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.listed().standing().count(), 2);
    window.press_with(Modifiers::COMMAND, Key::Y);
    let judged = window.listed();
    window.quit();

    let mut window = Window::at_home(None, home.path());
    window.press(Key::D);
    assert_eq!((window.state().view.page, window.listed()), (Page::Patterns, judged));
    window.click("Pattern 3");
    window.click("Restore");
    assert_eq!(window.listed()[0].occurrences.len(), 20);
}

#[test]
fn a_search_without_some_neurons_keeps_the_names_and_can_be_undone() {
    let home = folder();
    let mut window = Window::on_the_example(home.path());
    window.type_in("Pattern name", "first");
    window.type_in("Least length", "soon");
    assert!(window.shows("is not a length"));
    window.type_in("Neurons to leave out", "0-29");
    let before = window.listed();
    window.click("Search again");
    let after = window.listed();
    let lowest =
        |list: &PatternList| list.iter().flat_map(|it| &it.members).map(|it| it.input).min();
    assert!(lowest(&before) < Some(30) && lowest(&after) >= Some(30));
    assert_eq!(
        after.iter().map(|it| it.title()).collect::<Vec<_>>(),
        ["1 first", "pattern 2", "pattern 3"]
    );
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.listed(), before);
}
