//! Neurons that sleep, through the commands.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};

use crate::workplace::{SMALL, Workplace};

/// Poisson spikes at 64 Hz. At each of the times, the upper half of the inputs repeat the same 50 ms.
fn spike_file(length_s: f64, starts_s: &[f64]) -> String {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(5);
    let mut draw = |length_s: f64, inputs: std::ops::Range<u32>| -> Vec<(f64, u32)> {
        let count = (64.0 * length_s * inputs.len() as f64) as usize;
        (0..count)
            .map(|_| (random.random_range(0.0..length_s), random.random_range(inputs.clone())))
            .collect()
    };
    let (mut spikes, pattern) = (draw(length_s, 0..2000), draw(0.05, 1000..2000));
    for start_s in starts_s {
        spikes
            .retain(|(time_s, input)| *input < 1000 || !(0.0..0.05).contains(&(time_s - start_s)));
        spikes.extend(pattern.iter().map(|(time_s, input)| (start_s + time_s, *input)));
    }
    spikes.sort_by(|a, b| a.0.total_cmp(&b.0));
    spikes.iter().fold("time_s,neuron\n".to_owned(), |mut text, (time_s, input)| {
        writeln!(text, "{time_s:.6},{input}").expect("room");
        text
    })
}

#[test]
fn a_pattern_in_a_file_is_answered_at_second_sight_and_nothing_else_is() {
    let place = Workplace::with_file("spikes.csv", spike_file(9.0, &[1.0, 8.0]));
    place.run("run --preset lifelong --input spikes.csv --out out").success();
    let events = place.read("out/events.csv");
    let answers: Vec<f64> =
        events.lines().filter_map(|row| row.split_once(",spike,")?.0.parse().ok()).collect();
    assert!(
        !answers.is_empty() && answers.iter().all(|time_s| (8.0..8.06).contains(time_s)),
        "{answers:?}"
    );
}

#[test]
fn json_says_how_many_are_awake_and_a_snapshot_goes_on_byte_for_byte() {
    let (place, flags) =
        (Workplace::new(), format!("--preset lifelong {SMALL} --set input.epoch_s=3"));
    let unbroken = place.run(&format!("run {flags} --until 10 --out unbroken --json")).json();
    let count = |field: &str| unbroken["epochs"][2][field].as_u64().expect("a count");
    assert!(count("neurons") > 100 && count("awake") < 20, "{unbroken}");
    place.run(&format!("run {flags} --until 4.321 --save half.ron")).success();
    assert_eq!(place.run("run --preset half.ron --until 10 --out resumed --json").json(), unbroken);
    for table in ["events.csv", "weights.csv"] {
        assert!(
            place.read(&format!("unbroken/{table}")) == place.read(&format!("resumed/{table}")),
            "{table}"
        );
    }
}

#[test]
fn a_memory_past_its_budget_is_refused_and_a_full_one_is_reported() {
    let place = Workplace::new();
    place.run("run --preset lifelong --set pruning.window_s=9000 --until 1").assert_refusal(&[
        "neurons on trial would take",
        "memory.budget_mb",
        "pruning.window_s",
    ]);
    let tight = "--set input.epoch_s=2 --set pruning.window_s=0.5 --set memory.budget_mb=0.015";
    let errors =
        place.run(&format!("run --preset lifelong {SMALL} {tight} --until 40")).success().errors;
    assert!(errors.contains("unused for longest"), "{errors}");
}

#[test]
fn a_showing_that_names_no_pattern_is_refused() {
    let place = Workplace::with_file("p.ron", "(changes: [\n(at_s: 1, show: \"hello\"),\n])");
    place.run("run --preset p.ron --until 2").assert_refusal(&["line 2", "show: \"S1\""]);
}

#[test]
#[ignore = "slow"]
fn one_command_writes_the_table_and_the_figure() {
    let place = Workplace::new();
    let output = place.run("lifelong --quick --out out").success().output;
    let table = place.read("out/lifelong.csv");
    assert!(table.starts_with("measure,static,continual,lifelong,target,verdict\n"));
    let rare = table.lines().find(|row| row.contains("each every 90 s")).expect("its row");
    assert!(rare.ends_with("38 or more,met") && output.contains("each every 90 s"), "{rare}");
    let figure = place.read("out/recall-and-cost.svg");
    assert!(
        ["static", "continual", "lifelong", "Cost against age"]
            .iter()
            .all(|text| figure.contains(text))
    );
}
