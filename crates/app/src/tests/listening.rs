//! File → Listen, a trigger on a card, and the run afterwards.

use egui::Key;
use firstsight_base::bundled::EXAMPLE_CSV;
use firstsight_base::testing::folder;
use firstsight_stream::mock::{self, Broadcaster, NetworkEvents};

use super::{Export, Message, Window};
use crate::choices::{Format, Plot};

impl Window {
    fn open_the_form(&mut self) {
        self.click("File");
        self.click("Listen…");
    }

    fn spikes_heard(&self) -> u64 {
        self.session().run.input.tape().map_or(0, |tape| tape.spikes)
    }
}

#[test]
fn a_pattern_from_a_rig_is_armed_on_its_card_and_never_restored_as_armed() {
    let (home, events, (server, port)) = (folder(), NetworkEvents::handling(), mock::server(0));
    let mut window = Window::at_home(None, home.path());
    window.open_the_form();
    window.type_in("Event Broadcaster value", "no such:port");
    assert!(window.shows("is not a host and a port"));
    window.type_in("Event Broadcaster value", &format!("127.0.0.1:{port}"));
    window.type_in("Network Events value", &format!("127.0.0.1:{}", events.port));
    window.type_in("Greatest age value", "600000");
    window.click("Listen");
    assert!(window.shows("Its run begins with the first spike"));
    let mut rig = Broadcaster::accept(&server);
    let rows: Vec<(&str, &str)> =
        EXAMPLE_CSV.lines().skip(1).filter_map(|it| it.split_once(',')).collect();
    let mut send = |window: &mut Window, rows: &[(&str, &str)]| {
        let count = window.spikes_heard() + rows.len() as u64;
        rig.ttl(rows[0].0.parse().unwrap(), 0, count > rows.len() as u64);
        rows.iter().for_each(|row| rig.spike(row.0.parse().unwrap(), &format!("<{}>", row.1)));
        window.wait_until(|it| {
            it.spikes_heard() == count && it.session().now_ns == it.session().run.history.end_ns()
        });
    };
    let (first, second) = rows.split_at(rows.len() / 2);
    send(&mut window, first);
    assert!(
        window.shows("3 patterns confirmed")
            && window.shows("spikes/s") | window.shows("but quiet")
    );
    assert!(events.requests().is_empty());

    window.type_in("Line of pattern 1", "7");
    window.click("Trigger on pattern 1");
    window.click("Hold learning");
    window.wait_until(|it| it.session().run.preset.changes.len() == 1);
    window.press(Key::Home);
    assert!(window.shows("Go live") && window.shows("Disarm 1"));
    window.click("Go live");
    let before = window.session().knowledge.clone();
    send(&mut window, second);
    assert_eq!(window.session().knowledge.patterns[0].members, before.patterns[0].members);
    window.wait_until(|it| it.shows("pulses, the last at"));
    let figure = home.path().join("input.svg");
    window.send(Message::Export(
        Export::Plot { plot: Plot::Input, format: Format::Svg, is_whole_run: false },
        figure.clone(),
    ));
    assert!(std::fs::read_to_string(figure).unwrap().contains("&gt;/0"));

    window.click("Learned pattern 1");
    window.type_in("Pattern name", "armed");
    rig.ttl(120.0, 0, false);
    window.wait_until(|it| it.state().workspace.shown_labels().is_some());
    window.click("Labels");
    window.type_in("Slack value", "0.25");
    window.send(Message::ShowTab(crate::choices::Tab::Learned));
    assert!(window.shows("0.25 s of slack"));
    window.click("Stop");
    assert!(window.shows("Listening has ended") && window.shows("Run the paper's network"));
    assert_eq!(window.state().workspace.slack_ns(), 250_000_000);
    let listed = window.state().workspace.listed.clone();
    assert!(
        listed.len() == 3 && listed[0].title() == "1 armed" && listed[0].significance.is_some()
    );
    let saved = window.state().workspace.input_files()[0].with_file_name("learner.ron");
    assert!(std::fs::read_to_string(saved).unwrap().contains("\"armed\""));
    assert_eq!(window.state().workspace.shown_labels().unwrap().names, ["probe/TTL/0"]);
    let (sent, titles) = (events.requests(), window.titles());
    assert!(sent.chunks(2).all(|pulse| pulse == ["TTL Line=7 State=1", "TTL Line=7 State=0"]));
    window.quit();

    server.set_nonblocking(true).unwrap();
    let mut window = Window::at_home(None, home.path());
    window.press(Key::Home);
    window.send(Message::RunTo(i64::MAX));
    assert!(window.shows("3 patterns confirmed") && !window.shows("Trigger on"));
    assert_eq!(
        (window.titles(), events.requests(), server.accept().is_err()),
        (titles, sent, true)
    );
}

#[test]
fn an_example_from_the_paused_view_teaches_the_listener_and_outlasts_stop() {
    let (home, (server, port)) = (folder(), mock::server(0));
    let mut window = Window::at_home(None, home.path());
    window.open_the_form();
    window.type_in("Event Broadcaster value", &format!("127.0.0.1:{port}"));
    window.click("Listen");
    let mut rig = Broadcaster::accept(&server);
    let rows: Vec<(&str, &str)> =
        EXAMPLE_CSV.lines().skip(1).filter_map(|it| it.split_once(',')).collect();
    let mut send = |window: &mut Window, rows: &[(&str, &str)]| {
        let count = window.spikes_heard() + rows.len() as u64;
        rows.iter().for_each(|row| rig.spike(row.0.parse().unwrap(), row.1));
        window.wait_until(|it| {
            it.spikes_heard() == count && it.session().now_ns == it.session().run.history.end_ns()
        });
    };
    let (first, second) = rows.split_at(rows.len() / 8);
    send(&mut window, first);
    let runs = window.titles().len();
    window.send(Message::ChooseSpan(Some(12_190_000_000..12_710_000_000)));
    window.click("Learn this");
    send(&mut window, second);
    let found = |window: &Window| {
        let patterns = &window.session().knowledge.patterns;
        patterns.iter().find(|it| it.showing().is_some()).map(|it| it.occurrences.len())
    };
    window.wait_until(|it| found(it) == Some(20));
    window.click("Stop");
    assert_eq!((found(&window), window.titles().len()), (Some(20), runs));
}

#[test]
fn the_example_played_as_if_live_gives_the_events_of_its_file() {
    let home = folder();
    let mut window = Window::at_home(None, home.path());
    window.open_the_form();
    window.click("A file, as if live");
    window.type_in("Playing speed value", "200");
    window.click("Play the example");
    window.wait_until(|it| it.shows("Listening has ended"));
    window.settle();
    let heard = window.events();
    window.send(Message::OpenExample);
    window.send(Message::RunTo(i64::MAX));
    assert!(window.titles().len() == 2 && heard.len() > 50 && window.events() == heard);
}
