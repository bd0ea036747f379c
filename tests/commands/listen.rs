//! `listen` on text from standard input.

use serde_json::Value;

use crate::planted::{SEQUENCE, as_lines, assert_one_in_each, rows, stream};
use crate::workplace::Workplace;

pub fn announced_s(events: &[Value]) -> Vec<f64> {
    events
        .iter()
        .filter(|it| it["event"] == "pattern")
        .filter_map(|it| it["time_s"].as_f64())
        .collect()
}

#[track_caller]
pub fn assert_learn_fires_alike(place: &Workplace, file: &str) {
    place.run(&format!("learn {file} --out again")).success();
    assert!(place.read("again/firings.csv") == place.read("out/firings.csv"), "{file}");
    assert!(rows(place, "out/firings.csv").len() > 5);
}

#[test]
fn shuffled_text_with_marks_is_announced_early_and_fires_as_its_file_does() {
    let (mut spikes, starts_s) = stream(1);
    spikes
        .chunk_by_mut(|one, other| (one.0 * 25.0).floor() == (other.0 * 25.0).floor())
        .for_each(<[_]>::reverse);
    let seconds = spikes.chunk_by(|one, other| one.0.floor() == other.0.floor());
    let text: String =
        seconds.map(|it| format!("{}{}\n", as_lines(it), it[0].0.floor() + 1.0)).collect();
    let place = Workplace::with_file("piped.csv", format!("time_s,neuron\n{text}"));
    let events = place.run_on("piped.csv", "listen - --out out --json").success().json_lines();
    let (confirmed, result) = (&events[0], &events[events.len() - 1]);
    assert_eq!((&confirmed["event"], &confirmed["pattern"]), (&"confirmed".into(), &1.into()));
    let later_s: Vec<f64> =
        starts_s.into_iter().filter(|&it| Some(it) > confirmed["time_s"].as_f64()).collect();
    let told_s = announced_s(&events);
    assert_one_in_each(&told_s, &later_s);
    assert!(
        told_s.iter().zip(&later_s).all(|(told_s, start_s)| told_s - start_s < 0.13),
        "before the last member"
    );
    assert_eq!(
        (&result["spikes"], &result["late"], &result["bad"]),
        (&spikes.len().into(), &0.into(), &0.into())
    );
    assert_eq!(result["patterns"][0]["members"], Value::from(&SEQUENCE[..]));
    for file in ["piped.csv", "out/spikes.csv"] {
        assert_learn_fires_alike(&place, file);
        assert_eq!(place.read("again/members.csv"), place.read("out/members.csv"));
    }
    let sooner =
        announced_s(&place.run_on("piped.csv", "listen - --certainty -3").success().json_lines());
    assert!(sooner.iter().sum::<f64>() < told_s.iter().sum() && sooner.len() == told_s.len());
}

#[test]
fn late_spikes_bad_lines_and_a_new_clock_are_counted_and_nothing_is_lost() {
    let (mut spikes, _) = stream(2);
    let late = spikes.remove(300);
    spikes.insert(320, late);
    let again = stream(3).0;
    let text =
        format!("{}oops\n4039.9,=1+1\n\u{1b}[31m,1\n{}", as_lines(&spikes), as_lines(&again));
    let place = Workplace::with_file("piped.csv", text);
    let outcome = place.run_on("piped.csv", "listen - --out out --json --wait-ms 200").success();
    let events = outcome.json_lines();
    let result = &events[events.len() - 1];
    assert_eq!([&result["late"], &result["bad"], &result["gaps"]], [1, 2, 1]);
    for words in [
        "`oops` is no spike",
        "too late",
        "the clock started again",
        "1 late spike, 2 bad messages, 1 gap",
    ] {
        assert!(outcome.errors.contains(words), "{words}: {}", outcome.errors);
    }
    assert!(
        !outcome.errors.contains('\u{1b}') && place.read("out/spikes.csv").contains(",'=1+1\n")
    );
    assert_eq!(rows(&place, "out/spikes.csv").len(), spikes.len() + 1 + again.len());
    assert_eq!(
        announced_s(&events).iter().filter(|&&it| it > 4041.0).count(),
        15,
        "from the first after the gap"
    );
    assert_learn_fires_alike(&place, "out/spikes.csv");
}

#[test]
fn its_learner_goes_on_exactly_and_can_be_held() {
    let (spikes, _) = stream(4);
    let (first, second) = spikes.split_at(spikes.partition_point(|it| it.0 < 4022.0));
    let place = Workplace::with_file("whole.csv", as_lines(&spikes));
    place.write("first.csv", as_lines(first));
    place.write("second.csv", as_lines(second));
    place.run("learn whole.csv --out whole").success();
    place.run_on("first.csv", "listen - --out a").success();
    place.run("learn first.csv --out learned").success();
    place.run("learn second.csv --start-from a/learner.ron --out b").success();
    place.run_on("second.csv", "listen - --start-from a/learner.ron --out c").success();
    place.run_on("second.csv", "listen - --start-from learned/learner.ron --out d").success();
    for later in ["b", "c", "d"] {
        let joined = [rows(&place, "a/firings.csv"), rows(&place, &format!("{later}/firings.csv"))];
        assert_eq!(joined.concat(), rows(&place, "whole/firings.csv"), "{later}");
    }
    let held = place
        .run_on("first.csv", "listen - --start-from c/learner.ron --hold")
        .success()
        .json_lines();
    assert!(held.len() == announced_s(&held).len() && held.len() >= 8);
    let idle = "listen - --start-from c/learner.ron --hold --trigger 5=open-ephys://127.0.0.1:1/1";
    place.run_on("first.csv", idle).assert_refusal(&["pattern 5", "[1]"]);
}

#[test]
fn what_cannot_work_is_refused_and_an_earlier_stream_is_never_replaced() {
    let place = Workplace::with_file("piped.csv", as_lines(&stream(1).0));
    place.write("empty.csv", "");
    place.run_on("empty.csv", "listen - --out out").assert_refusal(&["no spike was heard"]);
    place.run_on("piped.csv", "listen - --out out").success();
    let kept = place.read("out/spikes.csv");
    for (arguments, words) in [
        ("listen - --out out", "exists already"),
        ("listen piped.csv", "tcp://HOST:PORT"),
        ("listen - --trigger 1=open-ephys://localhost:5556/0", "1 to 256"),
        ("listen - --wait-ms 9000", "2000"),
        ("listen - --certainty nan", "no number"),
        ("listen - --neurons 1", "a stream takes only"),
    ] {
        place.run_on("empty.csv", arguments).assert_refusal(&[words]);
    }
    assert_eq!(place.read("out/spikes.csv"), kept);
    place.write(
        "flood.csv",
        (0..40_000).map(|it| format!("0.{it:05},{}\n", it % 5000)).collect::<String>(),
    );
    assert!(place.run_on("flood.csv", "listen -").errors.contains("past the limit of 30000"));
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_that_stops_no_announcement_and_leaves_whole_rows() {
    use crate::workplace::{BINARY, Outcome};
    let place = Workplace::with_file("piped.csv", as_lines(&stream(1).0));
    let usual = place.run_on("piped.csv", "listen -").success().output;
    let mut shell = place.command("sh", "-c");
    shell.arg(r#"ulimit -f 4 && exec "$0" listen - --out out < piped.csv"#).arg(BINARY);
    let outcome = Outcome::from(shell.output().expect("a shell"));
    outcome.assert_refusal(&["spikes.csv: cannot be written", "rows could not be written"]);
    assert!(outcome.output == usual && place.read("out/spikes.csv").ends_with('\n'));
    assert!(rows(&place, "out/spikes.csv").len() > 50);
}
