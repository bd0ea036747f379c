//! `trials`, `sweep`, `reproduce` and `report`.

use std::process::Stdio;

use crate::workplace::{BINARY, Outcome, SMALL, Workplace, wait_until};

fn trials(flags: &str) -> String {
    format!("trials {SMALL} --until 4 {flags}")
}

#[test]
fn a_trial_is_the_run_of_its_seed() {
    let place = Workplace::new();
    let lines = place.run(&trials("--seed 5 --count 2 --json")).success().output;
    let second: serde_json::Value =
        serde_json::from_str(lines.lines().nth(1).expect("two lines")).expect("JSON");
    let run = place.run(&format!("run {SMALL} --until 4 --seed 6 --json")).json();
    for field in ["seed", "input_spikes", "epochs"] {
        assert_eq!(second[field], run[field]);
    }
}

#[test]
fn a_sweep_runs_each_combination_and_draws_it() {
    let place = Workplace::new();
    let axes = "neuron.threshold=100:120:10 construction.total_weight=70,80";
    let outcome = place.run(&format!("sweep {axes} {SMALL} --until 2 --count 2 --out out --json"));
    assert_eq!(outcome.success().output.lines().count(), 12);
    assert!(place.read("out/summary.csv").contains("neuron.threshold"));
    assert!(place.read("out/sweep.svg").contains("Total weight"));
}

#[test]
fn a_killed_experiment_goes_on_and_takes_no_other_settings() {
    let (place, command) = (Workplace::new(), trials("--count 30 --threads 1 --out out"));
    let mut child =
        place.command(BINARY, &command).stdout(Stdio::null()).spawn().expect("it starts");
    wait_until(|| place.path("out/results.jsonl").metadata().is_ok_and(|file| file.len() > 0));
    child.kill().and_then(|()| child.wait()).expect("it ends");
    // As a kill in the middle of a write would leave it.
    place.write("out/results.jsonl", place.read("out/results.jsonl") + "{\"seed\":3");

    assert!(place.run(&command).success().errors.contains("Going on from"));
    place.run(&trials("--count 30 --out whole")).success();
    assert_eq!(place.read("out/trials.csv"), place.read("whole/trials.csv"));
    let other = place.run(&format!("{command} --set input.jitter_ms=2"));
    other.assert_refusal(&["results.jsonl", "other settings"]);
}

#[test]
fn report_names_missing_and_repeated_trials() {
    let place = Workplace::new();
    place.run(&trials("--count 4 --shard 1/2 --out out")).success();
    let file = "out/results-1-of-2.jsonl";
    let outcome = place.run(&format!("report {file} {file}"));
    outcome.assert_refusal(&["Missing: seed 2, seed 4", "counted once: seed 1, seed 3"]);
}

#[test]
#[ignore = "needs GNU parallel"]
fn shards_run_by_gnu_parallel_pool_to_the_single_run() {
    let place = Workplace::new();
    let shard = trials("--count 7 --with-static --out shards --shard {}/3");
    let mut parallel = place.command("parallel", "--will-cite --halt now,fail=1");
    parallel.arg(BINARY).args(shard.split(' ')).args([":::", "1", "2", "3"]);
    Outcome::from(parallel.output().expect("GNU parallel")).success();
    let pooled = place.run("report shards --out pooled --json").success();
    let single = place.run(&trials("--count 7 --with-static --out single --json")).success();
    assert_eq!((pooled.output.lines().count(), &pooled.output), (14, &single.output));
    for file in ["trials.csv", "summary.csv"] {
        assert_eq!(place.read(&format!("pooled/{file}")), place.read(&format!("single/{file}")));
    }
}

#[test]
fn an_experiment_that_cannot_be_right_is_refused_before_any_work() {
    let place = Workplace::new();
    let cases: [(&str, &[&str]); 6] = [
        ("sweep neuron.threshold=600:500:10", &["neuron.threshold", "empty"]),
        ("sweep neuron.treshold=1,2", &["neuron.threshold"]),
        ("sweep construction.total_weight=450,2500", &["2000"]),
        ("trials --count 1000000000", &["--count", "100000"]),
        ("trials --preset continual", &["--until"]),
        ("reproduce --shard 3/2", &["K/N"]),
    ];
    for (command, phrases) in cases {
        place.run(&format!("{command} --out out")).assert_refusal(phrases);
        assert!(!place.path("out").exists(), "{command}");
    }
}

#[test]
#[ignore = "slow"]
fn reproduce_gives_a_verdict_for_every_figure() {
    let place = Workplace::new();
    let table = place.run("reproduce --count 2 --out out").success().output;
    let comparison = place.read("out/comparison.csv");
    for group in ["intermittent, constructive", "dense, static", "Appendix A"] {
        assert!(table.contains(group) && comparison.contains(group), "{group}");
    }
    assert!(comparison.ends_with("500 to 500,accepted\n") && !table.contains("not run"), "{table}");
    assert!(table.contains("7.46") && place.path("out/appendix-a.svg").exists());
}
