//! `firstsight learn`, through the binary.

use crate::planted::{SEQUENCE, assert_one_in_each, number, recording, rows};
use crate::workplace::Workplace;

/// The rows of the planted file whose time, in ms, passes the test.
fn part(text: &str, keeps: impl Fn(f64) -> bool) -> String {
    let is_kept =
        |row: &&str| row.split(',').next().and_then(|it| it.parse().ok()).is_none_or(&keeps);
    text.lines().filter(is_kept).map(|row| format!("{row}\n")).collect()
}

fn times_s(place: &Workplace, table: &str) -> Vec<f64> {
    rows(place, table).iter().map(|row| number(&row[0])).collect()
}

fn learn(place: &Workplace, arguments: &str) -> serde_json::Value {
    place.run(&format!("learn {arguments} --time-unit ms --json")).json()
}

#[test]
fn a_sequence_is_learned_with_its_members_in_order_and_its_history() {
    let (text, starts_s) = recording(1, 15);
    let place = Workplace::with_file("a.csv", text);
    let facts = learn(&place, "a.csv --out out");
    assert_eq!(facts["patterns"].as_array().map(Vec::len), Some(1), "{facts}");
    let pattern = &facts["patterns"][0];
    assert_eq!(pattern["members"], serde_json::json!(SEQUENCE));
    let time_s = |key: &str| pattern[key].as_f64().expect(key);
    assert!((time_s("first_sight_s") - starts_s[0]).abs() < 0.1, "{pattern}");
    assert!((starts_s[2]..starts_s[8]).contains(&time_s("confirmed_s")), "{pattern}");
    assert!((time_s("length_s") - 0.14).abs() < 0.03, "{pattern}");
    assert_one_in_each(&times_s(&place, "out/detections.csv"), &starts_s);
    assert!(pattern["origin"] == "repeat" && pattern.get("name").is_some_and(|it| it.is_null()));
    assert!(
        place.read("out/detections.csv").starts_with("time_s,pattern,start_s,trial,speed,score\n")
    );
    assert!(place.read("out/firings.csv").starts_with("time_s,neuron,pattern\n"));
    let members = rows(&place, "out/members.csv");
    assert_eq!(members.iter().map(|row| &row[1]).collect::<Vec<_>>(), SEQUENCE);
    let summary = place.run("learn a.csv --time-unit ms").success().output;
    assert!(summary.contains(&SEQUENCE.join(" ")), "{summary}");
}

#[test]
fn labels_are_compared_and_change_nothing() {
    let (text, starts_s) = recording(3, 15);
    let place = Workplace::with_file("a.csv", text);
    let known = starts_s[5..].iter().map(|start_s| format!("{start_s},{},lap\n", start_s + 0.15));
    place.write("laps.csv", format!("start_s,end_s,pattern\n{}", known.collect::<String>()));
    learn(&place, "a.csv --out plain");
    let facts = learn(&place, "a.csv --labels laps.csv --out labelled");
    assert_eq!(facts["patterns"][0]["label"]["recall"], 1.0);
    for table in ["firings.csv", "detections.csv", "members.csv"] {
        assert_eq!(place.read(&format!("plain/{table}")), place.read(&format!("labelled/{table}")));
    }
}

#[test]
fn slack_widens_the_labels_and_each_is_hit_once() {
    let (text, starts_s) = recording(3, 15);
    let place = Workplace::with_file("a.csv", text);
    let late = starts_s.iter().map(|start_s| format!("{},{},late\n", start_s + 0.3, start_s + 0.4));
    place.write("late.csv", format!("start_s,end_s,pattern\n{}", late.collect::<String>()));
    place.write("all.csv", "start_s,end_s,pattern\n4000,4040,all\n");
    for command in ["learn", "discover"] {
        let run =
            |flags: &str| place.run(&format!("{command} a.csv --time-unit ms --labels {flags}"));
        let label =
            |flags: &str| run(&format!("{flags} --json")).json()["patterns"][0]["label"].clone();
        assert_eq!(label("late.csv")["f_score"], 0.0);
        let widened = label("late.csv --slack 0.3");
        assert!(widened["f_score"] == 1.0 && widened["slack_s"] == 0.3, "{widened}");
        assert_eq!(label("all.csv")["precision"], 1.0 / 15.0);
        assert!(run("late.csv --slack 0.3").success().output.contains("1.00, with 0.3 s of slack"));
    }
}

#[test]
fn a_file_cut_short_gives_the_first_firings_and_its_learner_gives_the_rest() {
    let (text, _) = recording(2, 15);
    let place = Workplace::with_file("whole.csv", &text);
    learn(&place, "whole.csv --out whole");
    let whole = rows(&place, "whole/firings.csv");
    assert!(whole.len() > 10);
    for cut_ms in [4_000_900.0, 4_007_000.0, 4_013_333.0, 4_030_000.0] {
        place.write("first.csv", part(&text, |time_ms| time_ms < cut_ms));
        place.write("second.csv", part(&text, |time_ms| time_ms >= cut_ms));
        learn(&place, "first.csv --out first");
        learn(&place, "second.csv --start-from first/learner.ron --out second");
        let parts = ["first", "second"].map(|it| rows(&place, &format!("{it}/firings.csv")));
        assert_eq!(parts.concat(), whole, "cut at {cut_ms}");
        assert!(parts[1].iter().all(|row| 1000.0 * number(&row[0]) >= cut_ms));
    }
}

#[test]
fn a_learner_or_findings_detect_in_another_recording_with_a_neuron_more() {
    let place = Workplace::with_file("a.csv", recording(1, 15).0);
    learn(&place, "a.csv --out learned");
    place.run("discover a.csv --time-unit ms --tables found").success();
    std::fs::remove_file(place.path("a.csv")).expect("the first file");
    let (text, starts_s) = recording(2, 10);
    place.write("b.csv", text + "4000001,0\n");
    for start in ["learned/learner.ron", "found/findings.json"] {
        let facts = learn(&place, &format!("b.csv --start-from {start} --hold --out other"));
        assert_eq!(facts["patterns"][0]["members"], serde_json::json!(SEQUENCE), "{start}");
        assert_eq!(facts["on_trial"], 0);
        assert_one_in_each(&times_s(&place, "other/detections.csv"), &starts_s);
    }
}

#[test]
fn trials_are_heard_in_turn_and_detections_are_on_their_clocks() {
    let (text, starts_s) = recording(5, 15);
    let mut table = "trial,time,neuron\n".to_owned();
    for (time, id) in text.lines().skip(1).filter_map(|row| row.split_once(',')) {
        let time_ms = number(time) - 4_000_000.0;
        table += &format!("{},{},{id}\n", (time_ms / 2500.0).floor(), time_ms % 2500.0);
    }
    let place = Workplace::with_file("a.csv", table);
    learn(&place, "a.csv --out out");
    let detections = rows(&place, "out/detections.csv");
    assert!(detections.len() >= 13, "{detections:?}");
    for row in detections {
        let trial = number(&row[3]);
        let start_s = starts_s[trial as usize] - 4000.0 - 2.5 * trial;
        assert!((number(&row[2]) - start_s).abs() < 0.03, "{row:?} for {start_s}");
    }
}

#[test]
fn with_nothing_learned_the_tables_have_only_their_headers() {
    let place = Workplace::with_file("noise.csv", recording(4, 0).0);
    place.write("one.csv", "time,neuron\n1500,a\n");
    for name in ["noise", "one"] {
        let done = place.run(&format!("learn {name}.csv --time-unit ms --out {name}")).success();
        assert!(done.output.contains("No pattern was confirmed"));
        assert_eq!(place.read(&format!("{name}/members.csv")), "pattern,neuron,offset_s\n");
        assert!(rows(&place, &format!("{name}/detections.csv")).is_empty());
        learn(&place, &format!("noise.csv --start-from {name}/learner.ron"));
    }
}

#[test]
fn input_as_dense_as_the_papers_is_pointed_to_its_network() {
    let spikes = (0..128_000).map(|step| format!("{},{}\n", step as f64 / 128e3, step * 7 % 2000));
    let place =
        Workplace::with_file("a.csv", format!("time_s,neuron\n{}", spikes.collect::<String>()));
    let errors = place.run("learn a.csv").success().errors;
    assert!(errors.contains("paper's network") && errors.contains("--preset"), "{errors}");
}

#[test]
fn errors_name_the_place_and_lose_nothing() {
    let place = Workplace::with_file("a.csv", recording(1, 15).0);
    learn(&place, "a.csv --out out");
    let saved = place.read("out/learner.ron");
    place.write("short.ron", &saved[..saved.len() / 2]);
    place.write("paper.ron", "(name: \"mine\")");
    place.write("other.json", "{}");
    for (arguments, culprit) in [
        ("missing.csv", "missing.csv"),
        ("a.csv --hold", "--start-from"),
        ("a.csv --start-from missing.ron", "missing.ron"),
        ("a.csv --start-from short.ron", "short.ron"),
        ("a.csv --start-from paper.ron", "paper.ron"),
        ("a.csv --start-from other.json", "other.json"),
        ("a.csv --set learner.trial_s=-1", "learner.trial_s"),
        ("a.csv --start-from out/learner.ron --out out", "--out"),
    ] {
        place.run(&format!("learn {arguments} --time-unit ms")).assert_refusal(&[culprit]);
    }
    assert!(place.read("out/learner.ron") == saved);
}
