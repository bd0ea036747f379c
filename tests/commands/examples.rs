//! `learn` and `listen` with `--examples`.

use serde_json::Value;

use crate::workplace::{Workplace, in_project};

/// The example recording, with its sequences as the search finds them in `spans.csv`.
fn with_spans() -> Workplace {
    let place = Workplace::new();
    place.write("a.csv", include_str!("../../assets/example.csv"));
    place.run("discover a.csv --tables found").success();
    let span = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let start_s: f64 = cells[2].parse().expect("a start");
        format!("{start_s:.3},{:.3},\"sweep, {}\"\n", start_s + 0.5, cells[1])
    };
    let rows: String = place.read("found/detections.csv").lines().skip(1).map(span).collect();
    place.write("spans.csv", format!("start_s,end_s,pattern\n{rows}"));
    place
}

fn mean_f(result: &Value) -> f64 {
    let labels = result["labels"].as_array().expect("labels");
    labels.iter().map(|it| it["f_score"].as_f64().expect("a score")).sum::<f64>()
        / labels.len() as f64
}

#[test]
fn one_example_of_each_is_enough_and_is_saved_replayed_and_applied() {
    let place = with_spans();
    let result = place
        .run("learn a.csv --examples spans.csv --first 1 --labels spans.csv --out out --json")
        .json();
    let patterns = result["patterns"].as_array().unwrap();
    assert!(patterns.len() == 3 && mean_f(&result) > 0.95, "{result}");
    for (number, it) in (1..).zip(patterns) {
        assert!(it["pattern"] == number && it["origin"] == "example" && it["examples"] == 1);
        assert!(it["confirmed_s"].is_number() && it["name"] == it["label"]["name"], "{it}");
    }
    assert!(
        place.read("out/detections.csv").starts_with("time_s,pattern,start_s,trial,speed,score\n")
    );
    place.run("run --preset out/learner.ron --out again").success();
    assert_eq!(
        place.read("again/events.csv").matches(",spike,").count(),
        place.read("out/firings.csv").lines().count() - 1
    );

    let applied = place
        .run("learn a.csv --start-from out/learner.ron --hold --labels spans.csv --json")
        .json();
    assert!(mean_f(&applied) > 0.9 && applied["patterns"][0]["confirmed"] == true, "{applied}");
    let held = place.run("learn a.csv --examples spans.csv --first 1 --hold --json").json();
    assert!(
        held["patterns"][0]["confirmed_s"].is_null() && held["patterns"][0]["confirmed"] == false
    );
}

#[test]
fn a_stream_with_examples_fires_as_its_file_does() {
    let place = with_spans();
    let flags = "--examples spans.csv --first 2";
    let heard = place.run_on("a.csv", &format!("listen - {flags} --out live")).success();
    assert!(
        heard.output.contains(r#""confirmed":false"#)
            && heard.output.contains(r#""confirmed":true"#)
    );
    place.run(&format!("learn live/spikes.csv {flags} --out file")).success();
    assert!(place.read("live/firings.csv") == place.read("file/firings.csv"));
}

#[test]
fn bad_examples_are_refused_by_name_and_write_nothing() {
    let place = Workplace::new();
    place.write("a.csv", "time_s,neuron\n1,a\n1.1,b\n5,a\n5.2,b\n9,c\n");
    let many = "1,1.5,x\n".repeat(101);
    for (rows, words) in [
        ("20,21,x\n", "outside the recording"),
        ("2,3,x\n", "holds no spikes"),
        ("1,1.0001,x\n", "too short or too long"),
        ("1,400,x\n", "too short or too long"),
        (&many, "more than 100 examples"),
    ] {
        place.write("e.csv", format!("start_s,end_s,pattern\n{rows}"));
        place
            .run("learn a.csv --examples e.csv --out out")
            .assert_refusal(&[words, "e.csv", "“x”"]);
        assert!(!place.path("out").exists());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn three_examples_teach_real_recordings_of_hippocampus_and_cortex() {
    let place = Workplace::new();
    let folder = in_project("../shared/recordings");
    for (spikes, labels, slack_s, least) in [
        ("ca1.csv", "ca1_laps.csv", 0.5, 0.93),
        ("linear_track.csv.gz", "linear_track_laps.csv", 0.5, 0.9),
        ("reaches.csv.gz", "reaches_trials.csv", 0.0, 0.98),
        ("gratings.csv.gz", "gratings_trials.csv", 0.0, 0.98),
    ] {
        let [spikes, labels] = [spikes, labels].map(|it| folder.join(it).display().to_string());
        let flags = format!("--examples {labels} --first 3 --labels {labels} --slack {slack_s}");
        let f = mean_f(&place.run(&format!("learn {spikes} {flags} --json")).json());
        assert!(f >= least, "{spikes}: {f}");
    }
}
