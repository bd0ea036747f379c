//! `firstsight run`, and the command with no display.

use crate::workplace::{SMALL, Workplace, in_project};

#[test]
fn json_has_the_seed_the_spikes_and_each_epoch() {
    let flags = format!("{SMALL} --set input.epoch_s=4 --seed 9 --until 10 --json");
    let result = Workplace::new().run(&format!("run --preset dense {flags}")).json();
    assert_eq!(result["seed"], 9);
    let rate_hz = result["input_spikes"].as_f64().expect("a count") / 400.0 / 10.0;
    assert!((62.0..66.0).contains(&rate_hz), "{rate_hz}");
    let epochs = result["epochs"].as_array().expect("a list");
    assert_eq!(
        epochs.iter().map(|it| it["end_s"].as_f64()).collect::<Vec<_>>(),
        [4.0, 8.0, 10.0].map(Some)
    );
    let counts = ["successful", "neurons", "constructed"]
        .map(|field| epochs[0][field].as_u64().expect(field));
    assert!(counts.is_sorted() && counts[1] > 0, "{counts:?}");
}

#[test]
fn out_writes_the_tables_and_the_figures() {
    let place = Workplace::new();
    let result = place.run(&format!("run {SMALL} --until 8 --out out --json")).json();
    let headers = [
        ("events", "time_s,event,neuron"),
        ("latencies", "neuron,spike,time_s,pattern,latency_ms"),
        ("weights", "neuron,input,weight"),
    ];
    for (name, header) in headers {
        assert_eq!(place.read(&format!("out/{name}.csv")).lines().next(), Some(header));
    }
    let events = place.read("out/events.csv");
    let count = |kind: &str| events.matches(kind).count();
    let alive = count(",construct,") - count(",cancel,") - count(",prune,");
    assert_eq!(result["epochs"][0]["neurons"], alive);
    assert_eq!(place.read("out/weights.csv").lines().count(), 1 + 400 * alive);
    for row in place.read("out/latencies.csv").lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        assert!(events.contains(&format!("\n{},spike,{}\n", cells[2], cells[0])), "{row}");
        assert_eq!(cells[3].is_empty(), cells[4].is_empty());
    }
    for figure in ["raster", "latency", "growth"] {
        assert!(place.read(&format!("out/{figure}.svg")).contains("seed 1"));
        assert!(
            std::fs::read(place.path(&format!("out/{figure}.png")))
                .is_ok_and(|png| png.starts_with(b"\x89PNG"))
        );
    }
}

#[test]
fn a_snapshot_goes_on_byte_for_byte() {
    let place = Workplace::new();
    place.run(&format!("run {SMALL} --until 7 --out unbroken")).success();
    place.run(&format!("run {SMALL} --until 2.3456 --save half.ron")).success();
    place.run("run --preset half.ron --until 7 --out resumed").success();
    for table in ["events.csv", "latencies.csv", "weights.csv"] {
        assert!(
            place.read(&format!("unbroken/{table}")) == place.read(&format!("resumed/{table}")),
            "{table}"
        );
    }
    place.run("run --preset half.ron --until 1").assert_refusal(&["--until", "2.3456"]);
}

#[test]
fn with_no_display_the_same_preset_runs_in_the_terminal() {
    let place = Workplace::with_file("short.ron", "(seed: 7, input: (epoch_s: 1, epochs: 1))");
    let outcome = place.run("short.ron").success();
    assert!(outcome.errors.contains("display") && outcome.errors.contains("in the terminal"));
    assert!(outcome.output.contains("short") && outcome.output.contains("seed 7"));
}

#[test]
fn a_bad_preset_is_refused_with_its_line_field_and_range() {
    let deep = format!("(seed: 1, neuron: {}", "(a: ".repeat(100_000));
    let cases: [(&str, &[&str]); 7] = [
        ("(\n neuron: (treshold: 5))", &["line 2", "neuron.threshold"]),
        ("(\n\n neuron: (threshold: NaN))", &["line 3", "neuron.threshold", "0.01"]),
        ("(pruning: (window_s: -1))", &["line 1", "pruning.window_s", "0.001"]),
        ("(construction: (total_weight: 2001))", &["line 1", "total_weight", "1 to 2000"]),
        ("(input: (count: 99999999999))", &["line 1", "input.count", "100000"]),
        ("(version: 2)", &["newer"]),
        (&deep, &["line 1"]),
    ];
    for (text, phrases) in cases {
        let outcome = Workplace::with_file("bad.ron", text).run("run --preset bad.ron");
        outcome.assert_refusal(&[&["bad.ron"], phrases].concat());
    }
}

#[test]
fn bad_flags_are_refused_before_any_work() {
    let place = Workplace::with_file("taken", "");
    let cases: [(&str, &[&str]); 6] = [
        ("--preset dence", &["dense"]),
        ("--set neuron.thresold=5", &["neuron.threshold"]),
        ("--set neuron.threshold", &["KEY=VALUE"]),
        ("--until soon", &["seconds"]),
        ("--preset continual --out taken", &["taken"]),
        ("--preset continual --save missing/a.ron", &["missing"]),
    ];
    for (flags, phrases) in cases {
        place.run(&format!("run {flags}")).assert_refusal(phrases);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_sparse_recording_plays_and_is_explained() {
    let place = Workplace::new();
    std::fs::copy(in_project("../shared/recordings/ca1.csv"), place.path("ca1.csv"))
        .expect("ca1.csv");
    let outcome = place.run("run --input ca1.csv --json");
    assert_eq!(outcome.json()["epochs"][0]["constructed"], 0);
    assert!(outcome.errors.contains("too sparse"), "{}", outcome.errors);
}

#[test]
#[ignore = "slow"]
fn the_latency_figure_of_a_whole_dense_run_stays_small() {
    let place = Workplace::new();
    place.run("run --preset dense --out out").success();
    let figure = place.read("out/latency.svg");
    assert!((100_000..5_000_000).contains(&figure.len()), "{} bytes", figure.len());
}
