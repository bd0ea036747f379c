//! `firstsight discover`, through the binary.

use crate::planted::{SEQUENCE, STEP_MS, assert_one_in_each, number, recording, rows};
use crate::workplace::Workplace;

#[test]
fn out_holds_the_findings_and_presets_that_run() {
    let place = Workplace::new();
    let (text, starts_s) = recording(1, 15);
    place.write("a.csv", text);
    let summary = place.run("discover a.csv --time-unit ms --out found").success().output;
    assert!(summary.contains(&SEQUENCE.join(" ")), "{summary}");

    assert!(
        place
            .read("found/detections.csv")
            .starts_with("time_s,pattern,start_s,trial,speed,score\n")
    );
    let detections = rows(&place, "found/detections.csv");
    assert!(detections.iter().all(|row| &row[1] == "1"));
    assert_one_in_each(
        &detections.iter().map(|row| number(&row[0])).collect::<Vec<_>>(),
        &starts_s,
    );

    assert!(place.read("found/members.csv").starts_with("pattern,neuron,offset_s\n"));
    let members = rows(&place, "found/members.csv");
    assert_eq!(members.iter().map(|row| &row[1]).collect::<Vec<_>>(), SEQUENCE);
    for pair in members.windows(2) {
        let step_ms = 1000.0 * (number(&pair[1][2]) - number(&pair[0][2]));
        assert!((step_ms - STEP_MS as f64).abs() < 3.0, "{step_ms}");
    }

    let svg = place.read("found/raster.svg");
    assert!(svg.contains("&lt;x&gt;&amp;") && !svg.contains("<x>"));
    let png = std::fs::read(place.path("found/raster.png")).expect("a picture");
    assert!(png.starts_with(b"\x89PNG"));

    let learned = place.run("run --preset found/learning.ron --json").json();
    assert!(learned["epochs"][0]["active"].as_u64() >= Some(1), "{learned}");

    // The other recording has a neuron more, so its inputs are matched by id.
    let (text, starts_s) = recording(2, 10);
    place.write("b.csv", text + "4000001,0\n");
    place
        .run("run --preset found/detectors.ron --input b.csv --time-unit ms --out other")
        .success();
    let events = rows(&place, "other/events.csv");
    assert!(events.iter().all(|row| (&row[1], &row[2]) == ("spike", "1")));
    assert_one_in_each(&events.iter().map(|row| number(&row[0])).collect::<Vec<_>>(), &starts_s);
}

#[test]
fn labels_are_compared_with_the_findings_and_do_not_change_them() {
    let place = Workplace::new();
    let (text, starts_s) = recording(3, 15);
    place.write("a.csv", text);
    let known = starts_s[..12].iter().map(|start_s| format!("{start_s},{},lap\n", start_s + 0.15));
    place.write(
        "laps.csv",
        format!("start_s,end_s,pattern\n4039,4040,rest\n{}", known.collect::<String>()),
    );
    let plain = place.run("discover a.csv --time-unit ms --seed 9 --json").json();
    let mut labelled =
        place.run("discover a.csv --time-unit ms --seed 9 --json --labels laps.csv").json();
    let label = labelled["patterns"][0].as_object_mut().and_then(|fields| fields.remove("label"));
    let mut wanted = serde_json::json!({ "name": "lap", "recall": 1.0, "precision": 0.8, "f_score": 24.0 / 27.0, "slack_s": 0.0 });
    assert_eq!(label.as_ref(), Some(&wanted));
    wanted["pattern"] = 1.into();
    let labels =
        labelled.as_object_mut().and_then(|fields| fields.remove("labels")).expect("labels");
    let of = |name: &str| {
        labels.as_array().and_then(|all| all.iter().find(|it| it["name"] == name)).expect(name)
    };
    assert!(*of("lap") == wanted && of("rest")["pattern"].is_null(), "{labels}");
    assert_eq!(labelled, plain);
    assert_eq!(
        (plain["seed"].as_u64(), plain["patterns"][0]["occurrences"].as_u64()),
        (Some(9), Some(15))
    );
}

#[test]
fn with_nothing_found_the_tables_have_only_their_headers() {
    let place = Workplace::new();
    place.write("noise.csv", recording(4, 0).0);
    place.write("one.csv", "time_s,neuron\n1.5,a\n");
    for (name, remark) in [("noise", "--time-unit"), ("one", "too few spikes")] {
        let done = place.run(&format!("discover {name}.csv --out {name}")).success();
        assert!(done.output.contains("No pattern"));
        assert!(done.errors.contains(remark));
        assert_eq!(
            place.read(&format!("{name}/detections.csv")),
            "time_s,pattern,start_s,trial,speed,score\n"
        );
        assert_eq!(place.read(&format!("{name}/members.csv")), "pattern,neuron,offset_s\n");
        place.run(&format!("run --preset {name}/detectors.ron")).success();
    }
}

#[test]
fn errors_name_the_place() {
    let place = Workplace::new();
    place.write("a.csv", "time_s,neuron\n1,a\n2,b\n");
    place.write("bad.csv", "time_s,neuron\n1,a\nsoon,b\n");
    for (arguments, culprit) in [
        ("missing.csv", "missing.csv"),
        ("bad.csv", "bad.csv, line 3"),
        ("a.csv --labels missing.csv", "missing.csv"),
        ("a.csv --out bad.csv/found", "bad.csv"),
        ("a.csv --seed -1", "--seed"),
        ("a.csv --slack -1", "--slack"),
        ("a.csv --max-patterns 0", "--max-patterns"),
        ("a.csv --min-length -1", "--min-length"),
        ("a.csv --min-length 2 --max-length 1", "--max-length"),
    ] {
        let done = place.run(&format!("discover {arguments}"));
        done.assert_refusal(&[culprit]);
        assert!(done.output.is_empty());
    }
}

#[test]
fn saved_findings_spare_a_search_and_fit_only_their_spikes() {
    let place = Workplace::new();
    place.write("a.csv", recording(1, 15).0);
    place.write("b.csv", recording(2, 15).0);
    let first = place.run("discover a.csv --time-unit ms --seed 4 --tables quick --json").json();
    assert_eq!(first["patterns"][0]["kind"], "sequence");
    assert!(!place.path("quick/raster.svg").exists());
    let again = "discover a.csv --time-unit ms --findings quick/findings.json --out all --json";
    assert_eq!(place.run(again).json(), first);
    assert_eq!(place.read("all/detections.csv"), place.read("quick/detections.csv"));
    assert!(place.read("all/pattern-1.svg").contains("Occurrences, aligned"));
    place
        .run("discover b.csv --time-unit ms --findings quick/findings.json")
        .assert_refusal(&["findings.json", "not of these spikes"]);
    place.run("discover a.csv --findings b.csv").assert_refusal(&["b.csv", "no findings"]);
}

#[test]
fn verdicts_in_findings_reach_both_commands_and_the_learner_that_is_saved() {
    let place = Workplace::with_file("a.csv", recording(1, 15).0);
    place.write("b.csv", recording(2, 10).0);
    place.run("discover a.csv --time-unit ms --tables found").success();
    place.write(
        "named.json",
        place.read("found/findings.json").replacen("\"name\":null", "\"name\":\"lap\"", 1),
    );
    for command in [
        "discover a.csv --findings named.json --tables one",
        "learn b.csv --start-from named.json --out two",
        "learn a.csv --start-from two/learner.ron --hold --out three",
    ] {
        let pattern = &place.run(&format!("{command} --time-unit ms --json")).json()["patterns"][0];
        assert!(pattern["name"] == "lap" && pattern["origin"] == "search", "{command}: {pattern}");
        let table = place.read(&format!("{}/detections.csv", command.rsplit(' ').next().unwrap()));
        assert!(table.starts_with("time_s,pattern,start_s,trial,speed,name,curation,score\n"));
    }
}

#[test]
fn findings_of_an_earlier_release_give_the_same_tables() {
    let place = Workplace::new();
    place.write("spikes.csv", include_str!("../formats/v2/findings-spikes.csv"));
    place.write("findings.json", include_str!("../formats/v2/findings.json"));
    place.run("discover spikes.csv --findings findings.json --tables again").success();
    assert_eq!(
        place.read("again/detections.csv"),
        include_str!("../formats/v2/findings-detections.csv")
    );
}

#[test]
fn the_spikes_that_inspect_writes_read_the_same_and_spare_their_source() {
    let place = Workplace::new();
    place.write("a.csv", recording(1, 15).0);
    let first = place.run("inspect a.csv --time-unit ms --spikes plain.csv --json").json();
    let again = place.run("inspect plain.csv --json").json();
    for key in ["spikes", "ids", "first_s", "last_s"] {
        assert_eq!(first[key], again[key]);
    }
    place.run("inspect a.csv --spikes a.csv").assert_refusal(&["--spikes"]);
}
