//! `listen` on a rig that comes and goes, with triggers. All is on the loopback address.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use firstsight_stream::mock::{self, Broadcaster, NetworkEvents};
use serde_json::Value;

use crate::listen::{announced_s, assert_learn_fires_alike};
use crate::planted::{as_lines, number, rows, stream};
use crate::workplace::{BINARY, Outcome, Workplace, in_project, wait_until};

/// However busy the machine is, no backlog is too old.
const PATIENT: &str = "--max-age-ms 600000";

/// It is killed when a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

struct Listener<'a> {
    place: &'a Workplace,
    process: Running,
}

impl<'a> Listener<'a> {
    fn start(place: &'a Workplace, arguments: &str) -> Self {
        let file = |name| File::create(place.path(name)).expect("a file");
        let mut command = place.command(BINARY, &format!("listen {arguments} --out out"));
        command.stdin(Stdio::piped()).stdout(file("output")).stderr(file("errors"));
        Self { place, process: Running(command.spawn().expect("it starts")) }
    }

    #[track_caller]
    fn says(&self, words: &str) {
        wait_until(|| self.place.read("errors").contains(words));
    }

    #[track_caller]
    fn has_written(&self, spikes: usize) {
        wait_until(|| self.place.read("out/spikes.csv").lines().count() == spikes + 1);
    }

    fn pipe(&mut self, text: &str) {
        self.process
            .0
            .stdin
            .as_ref()
            .expect("a pipe")
            .write_all(text.as_bytes())
            .expect("it reads");
    }

    fn end_with(mut self, signals: &[&str]) -> Outcome {
        signals.iter().for_each(|it| self.place.signal(&self.process.0, it));
        let input = self.process.0.stdin.take().filter(|_| !signals.is_empty());
        let status = self.process.0.wait().expect("it ends").code();
        drop(input);
        Outcome { status, output: self.place.read("output"), errors: self.place.read("errors") }
    }
}

fn trigger(events: &NetworkEvents) -> String {
    format!("--trigger 1=open-ephys://127.0.0.1:{}/3", events.port)
}

#[test]
fn three_pulses_of_a_line_teach_a_pattern_and_the_fourth_stimulus_triggers() {
    let (place, events, (server, port)) =
        (Workplace::new(), NetworkEvents::handling(), mock::server(0));
    let flags =
        format!("--example-line 3 --example-s 0.15 --first 3 {} {PATIENT}", trigger(&events));
    let listener = Listener::start(&place, &format!("open-ephys://127.0.0.1:{port} {flags}"));
    let ((spikes, starts_s), mut rig) = (stream(1), Broadcaster::accept(&server));
    let mut stimuli_s = starts_s.iter().peekable();
    for (time_s, id) in &spikes {
        if let Some(&start_s) = stimuli_s.next_if(|it| *it <= time_s) {
            rig.ttl(start_s, 2, true);
            rig.ttl(start_s + 0.001, 2, false);
        }
        rig.spike(*time_s, id);
    }
    listener.has_written(spikes.len());
    wait_until(|| !events.requests().is_empty());
    let outcome = listener.end_with(&["INT"]);
    let told_s = announced_s(&outcome.json_lines());
    for start_s in &starts_s[3..] {
        assert!(
            told_s.iter().any(|it| (0.0..0.2).contains(&(it - start_s))),
            "{start_s}: {told_s:?}"
        );
    }
    assert!(told_s.len() <= starts_s.len() + 2, "{told_s:?}");
    assert_eq!(place.read("out/preset.ron").matches("example: \"line 3\"").count(), 3);
}

#[test]
fn a_rig_that_is_late_goes_quiet_drops_and_starts_again_is_picked_up_with_what_was_learned() {
    let (place, events, port) = (Workplace::new(), NetworkEvents::handling(), mock::server(0).1);
    let listener = Listener::start(
        &place,
        &format!("open-ephys://127.0.0.1:{port} {} {PATIENT} --json", trigger(&events)),
    );
    listener.says("nothing answers on that port");
    let ((spikes, _), (again, starts_s), server) = (stream(1), stream(2), mock::server(port).0);
    let mut rig = Broadcaster::accept(&server);
    let (first, second) = (&spikes[..400], &spikes[450..]);
    rig.ttl(4001.0, 2, true);
    rig.ttl(4001.5, 2, false);
    first.iter().for_each(|it| rig.spike(it.0, &it.1));
    [&[1, 0, 7][..], b"{\"event_type\": 1}", &[b'{'; 100_000]]
        .iter()
        .for_each(|it| rig.send(1, it));
    listener.says("but it is quiet");
    second.iter().for_each(|it| rig.spike(it.0, &it.1));
    rig.close();
    listener.says("trying to connect again");
    let mut rig = Broadcaster::accept(&server);
    again.iter().for_each(|it| rig.spike(it.0 - 4000.0, &it.1));
    listener.has_written(first.len() + second.len() + again.len());
    wait_until(|| {
        place.read("out/announcements.csv").lines().skip(1).filter(|it| it[..4] > *"4040").count()
            == starts_s.len()
    });
    wait_until(|| events.requests().len() == 2 * rows(&place, "out/announcements.csv").len());

    let outcome = listener.end_with(&["TERM"]);
    let lines = outcome.json_lines();
    let result = &lines[lines.len() - 1];
    assert_eq!(
        (outcome.status, [&result["late"], &result["bad"], &result["gaps"]].map(Value::as_u64)),
        (Some(143), [0, 3, 2].map(Some))
    );
    assert!(
        outcome.errors.contains("set the format to JSON")
            && outcome.errors.contains("limit of 64 kB")
    );
    assert_eq!(result["patterns"].as_array().map(Vec::len), Some(1));
    assert_eq!(
        place.read("out/labels.csv"),
        "start_s,end_s,pattern\n4001.000000000,4001.500000000,probe/TTL/2\n"
    );
    let log = rows(&place, "out/triggers.csv");
    assert!(
        log.len() == 2 * announced_s(&lines).len()
            && log.iter().all(|row| row[4] == row[3].replace("TTL", "TTLHandled:"))
    );
    assert_learn_fires_alike(&place, "out/spikes.csv --labels out/labels.csv");
}

#[test]
fn a_kill_loses_nothing_that_came_a_while_before_and_half_a_line_is_no_spike() {
    let (place, (server, port), (spikes, _)) = (Workplace::new(), mock::server(0), stream(1));
    let listener = Listener::start(&place, &format!("tcp://127.0.0.1:{port}"));
    for (part, rest) in [(&spikes[..300], "4039.5,n"), (&spikes[300..], "")] {
        write!(server.accept().expect("it connects").0, "time_s,neuron\n{}{rest}", as_lines(part))
            .expect("it reads");
    }
    listener.has_written(spikes.len());
    listener.says("the connection ended within it");
    assert_eq!(listener.end_with(&["KILL"]).status, None);
    assert_eq!(place.run("learn out/spikes.csv --json").json()["spikes"], spikes.len());
}

#[test]
fn the_line_is_lowered_on_every_way_out() {
    for signals in [&["INT"][..], &["INT", "INT"], &["TERM"], &["QUIT"], &[]] {
        let (place, events) = (Workplace::new(), NetworkEvents::handling());
        let long = "--pulse-ms 600000 --least-interval-ms 600000";
        let mut listener =
            Listener::start(&place, &format!("- {} {PATIENT} {long}", trigger(&events)));
        listener.pipe(&as_lines(&stream(1).0));
        wait_until(|| !events.requests().is_empty());
        listener.end_with(signals);
        assert_eq!(events.requests(), ["TTL Line=3 State=1", "TTL Line=3 State=0"], "{signals:?}");
    }
}

#[test]
fn a_rig_that_never_replies_holds_up_no_announcement() {
    let (place, events) = (
        Workplace::with_file("piped.csv", as_lines(&stream(1).0)),
        NetworkEvents::answering(|_| None),
    );
    let usual = place.run_on("piped.csv", "listen -").success().output;
    let outcome = place.run_on("piped.csv", &format!("listen - {}", trigger(&events)));
    assert!(
        outcome.output == usual
            && outcome.errors.contains("no reply") | outcome.errors.contains("waited too long")
    );
    assert!(events.requests().last().is_none_or(|last| last.ends_with("State=0")));
}

#[test]
fn spikes_that_piled_up_while_it_was_suspended_send_no_trigger() {
    let (place, events, (server, port)) =
        (Workplace::new(), NetworkEvents::handling(), mock::server(0));
    let listener = Listener::start(&place, &format!("tcp://127.0.0.1:{port} {}", trigger(&events)));
    let (mut connection, spikes) = (server.accept().expect("it connects").0, stream(1).0);
    listener.says("and listening");
    place.signal(&listener.process.0, "STOP");
    connection.write_all(as_lines(&spikes).as_bytes()).expect("room in the buffers");
    std::thread::sleep(std::time::Duration::from_millis(600));
    place.signal(&listener.process.0, "CONT");
    listener.says("waited too long");
    listener.has_written(spikes.len());
    assert!(
        announced_s(&listener.end_with(&["TERM"]).json_lines()).len() > 5
            && events.requests().is_empty()
    );
}

#[test]
#[ignore = "needs ../shared, and Python with pyzmq and NumPy"]
fn the_stand_in_rig_is_heard_whole_and_pulsed_through_the_real_zeromq() {
    let (place, python) =
        (Workplace::new(), std::env::var("RIG_PYTHON").unwrap_or("python3".to_owned()));
    let script = |name: &str| {
        let mut command = place.command(&python, "-B");
        command.arg(in_project("../shared").join(name));
        command
    };
    for name in ["over-swings", "metronome"] {
        assert!(script("probes.py").args([name, "11"]).status().is_ok_and(|it| it.success()));
        let events = place.run_on(&format!("{name}.csv"), "listen -").success().json_lines();
        let labels = rows(&place, &format!("{name}_labels.csv"));
        let half_s = number(&labels[labels.len() - 1][1]) / 2.0;
        let spans_s: Vec<_> = labels
            .iter()
            .map(|it| number(&it[0])..number(&it[1]))
            .filter(|it| it.start > half_s)
            .collect();
        let told_s: Vec<f64> = announced_s(&events).into_iter().filter(|&it| it > half_s).collect();
        let in_time =
            spans_s.iter().filter(|span_s| told_s.iter().any(|it| span_s.contains(it))).count();
        assert!(
            10 * in_time >= 9 * spans_s.len().max(told_s.len()),
            "{name}: {in_time} of {} and {}",
            spans_s.len(),
            told_s.len()
        );
    }
    let mut rig = Running(
        script("rig.py")
            .args(["metronome.csv", "25"])
            .stdout(Stdio::piped())
            .spawn()
            .expect("Python"),
    );
    let lines = BufReader::new(rig.0.stdout.take().expect("a pipe")).lines().map_while(Result::ok);
    let mut said = lines.map(|line| serde_json::from_str::<Value>(&line).expect("JSON"));
    let ports = said.next().expect("its ports");
    let (source, line) = (&ports["spikes_port"], &ports["events_port"]);
    let listener = Listener::start(
        &place,
        &format!(
            "open-ephys://127.0.0.1:{source} --trigger 2=open-ephys://127.0.0.1:{line}/5 {PATIENT}"
        ),
    );
    let said: Vec<Value> = said.collect();
    let (sent, requests) = said.split_last().expect("its count");
    listener.has_written(sent["sent"].as_u64().expect("a count") as usize);
    let events = listener.end_with(&["INT"]).json_lines();
    let announced =
        events.iter().filter(|it| it["event"] == "pattern" && it["pattern"] == 2).count();
    assert!(announced > 20 && requests.len() == 2 * announced, "{announced}, {}", requests.len());
    assert!(
        requests.chunks(2).all(|it| it[0]["request"] == "TTL Line=5 State=1"
            && it[1]["request"] == "TTL Line=5 State=0")
    );
    assert!(
        rows(&place, "out/triggers.csv").iter().all(|row| &row[5] == "handled")
            && rows(&place, "out/labels.csv").len() == 15
    );
    assert_learn_fires_alike(&place, "out/spikes.csv");
}
