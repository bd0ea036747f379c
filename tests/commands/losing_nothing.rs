//! The commands replace no input, stop tidily, and drop nothing in silence.

use crate::workplace::{SMALL, Workplace};

const SPIKES: &str = "time_s,neuron\n0.5,1\n1.5,2\n2.5,1\n";
const LABELS: &str = "start_s,end_s,pattern\n0.4,0.6,a\n";

fn names_in(place: &Workplace, folder: &str) -> Vec<String> {
    let entries = place.path(folder).read_dir().into_iter().flatten().flatten();
    let mut names: Vec<String> =
        entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    names
}

#[test]
fn no_file_that_a_command_writes_may_be_its_input() {
    let commands = [
        "run --until 3 --input",
        "trials --count 1 --input",
        "sweep neuron.threshold=1,2 --count 1 --input",
        "discover",
    ];
    for command in commands {
        let place = Workplace::with_file("spikes.csv", SPIKES);
        place.run(&format!("{command} spikes.csv --out first")).success();
        let written = names_in(&place, "first");
        assert!(written.len() > 4, "{command}");
        for name in written {
            for (text, flags) in
                [(SPIKES, name.clone()), (LABELS, format!("spikes.csv --labels {name}"))]
            {
                place.write(&name, text);
                place
                    .run(&format!("{command} {flags} --out ."))
                    .assert_refusal(&[&name, "would replace the input"]);
                assert_eq!((place.read(&name), names_in(&place, ".").len()), (text.to_owned(), 3));
                std::fs::remove_file(place.path(&name)).expect("it is there");
            }
        }
    }
}

#[test]
fn save_replaces_only_the_snapshot_that_it_goes_on_from() {
    let place = Workplace::with_file("a.csv", SPIKES);
    place.write("mine.ron", "// Notes\n(seed: 2)");
    place.run("run --input a.csv --save ./a.csv").assert_refusal(&["a.csv", "--save"]);
    place.run("run --preset mine.ron --save mine.ron").assert_refusal(&["mine.ron", "--save"]);
    place
        .run("run --input a.csv --out out --save out/events.csv")
        .assert_refusal(&["--out writes this"]);
    assert!(place.read("a.csv") == SPIKES && place.read("mine.ron").contains("Notes"));
    place.run(&format!("run {SMALL} --until 1 --save moment.ron")).success();
    place.run("run --preset moment.ron --until 2 --save moment.ron").success();
    place.run("run --preset moment.ron --seed 5 --save moment.ron").assert_refusal(&["--save"]);
}

#[test]
fn report_does_not_write_over_the_results_that_it_pools() {
    let place = Workplace::new();
    let lines = place.run(&format!("trials {SMALL} --count 1 --until 1 --json")).success().output;
    place.write("trials.csv", &lines);
    place.run("report trials.csv --out .").assert_refusal(&["would replace the input"]);
    assert_eq!(place.read("trials.csv"), lines);
}

#[test]
fn a_flag_overrules_one_reading_setting_and_leaves_the_rest() {
    let place = Workplace::with_file("a.csv", "t,a,b\n500,1,7\n1500,2,7\n2500,1,7\n9000,2,7\n");
    place.write("b.csv", "t,a,b\n500,1,7\n1500,2,7\n8000,1,7\n");
    place.write("laps.csv", LABELS);
    let read = r#"read: (time_unit: ms, time_column: "t", id_column: "a", population_column: "none", to_s: 5)"#;
    place.write("p.ron", format!(r#"(recording: (path: "a.csv", labels: "laps.csv", {read}))"#));
    let facts = |flags: &str| {
        let result = place.run(&format!("run --preset p.ron --json {flags}")).json();
        (result["input_spikes"].as_u64(), result["scored"].as_bool())
    };
    assert_eq!(facts("--from 1"), (Some(2), Some(true)));
    assert_eq!(facts("--sample-rate 2000"), (Some(4), Some(true)));
    assert_eq!(facts("--input ./a.csv"), (Some(3), Some(true)));
    assert_eq!(facts("--input b.csv"), (Some(2), Some(false)));
    let errors = place.run("run --preset p.ron --input b.csv").errors;
    assert!(errors.contains("to_s: 5") && errors.contains("labels belong to another"), "{errors}");
}

#[test]
fn trials_say_that_they_leave_a_snapshots_neurons_behind() {
    let place = Workplace::new();
    place.run(&format!("run {SMALL} --until 1 --save moment.ron")).success();
    let outcome = place.run("trials --preset moment.ron --count 1 --until 1").success();
    assert!(outcome.errors.contains("without the neurons that it has learned"));
}

#[test]
fn a_snapshot_from_past_the_budget_keeps_every_epoch_and_says_where_its_events_start() {
    // A neuron is built and pruned every few milliseconds.
    let busy = "--preset continual --set input.count=20 --set construction.total_weight=2 --set construction.trigger=clock \
                --set construction.clock_period_ms=0.1 --set pruning.window_s=0.01 --set input.epoch_s=20";
    let place = Workplace::new();
    let unbroken = place.run(&format!("run {busy} --until 260 --json")).json();
    place.run(&format!("run {busy} --until 250 --save long.ron")).success();
    let resumed = place.run("run --preset long.ron --until 260 --out out --json");
    assert_eq!(resumed.json(), unbroken);
    assert!(
        resumed.errors.contains("events.csv and latencies.csv start there"),
        "{}",
        resumed.errors
    );
    let raster = place.read("out/raster.svg");
    assert!(raster.contains("where the kept history starts") && !raster.contains("whole run"));
    assert!(place.read("out/growth.svg").contains("Neurons constructed"));

    let text = place.read("long.ron");
    let from = text.find("epochs: [").expect("the scores");
    let to = from + text[from..].find(']').expect("their end");
    place.write("old.ron", format!("{}epochs: [{}", &text[..from], &text[to..]));
    let old = place.run("run --preset old.ron --until 260 --json");
    let [kept, all] =
        [old.json(), unbroken].map(|result| result["epochs"].as_array().cloned().expect("a list"));
    assert!(all.ends_with(&kept) && kept.len() < all.len());
    assert!(
        old.errors.contains(&format!("before number {}", all.len() - kept.len() + 1)),
        "{}",
        old.errors
    );
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::symlink;
    use std::process::{Child, Stdio};

    use super::*;
    use crate::workplace::{BINARY, Outcome, wait_until};

    #[test]
    fn links_hide_no_input() {
        let place = Workplace::with_file("a.csv", SPIKES);
        std::fs::create_dir(place.path("out")).expect("a folder");
        symlink("../a.csv", place.path("out/events.csv")).expect("a link");
        symlink("a.csv", place.path("soft.ron")).expect("a link");
        std::fs::hard_link(place.path("a.csv"), place.path("hard.ron")).expect("a link");
        for flags in ["--out out", "--save soft.ron", "--save hard.ron"] {
            place
                .run(&format!("run --input a.csv {flags}"))
                .assert_refusal(&["would replace the input"]);
        }
        assert_eq!(place.read("a.csv"), SPIKES);
    }

    #[test]
    fn a_snapshot_finds_its_spikes_through_a_link() {
        let place = Workplace::new();
        std::fs::create_dir(place.path("data")).expect("a folder");
        place.write("data/a.csv", SPIKES);
        place.write("a.csv", "time_s,neuron\n9,9\n");
        place.run("run --input data/a.csv --until 1 --save data/moment.ron").success();
        symlink("data/moment.ron", place.path("latest.ron")).expect("a link");
        place.run("run --preset latest.ron --until 2 --save latest.ron").success();
        for name in ["latest.ron", "data/moment.ron"] {
            assert_eq!(place.run(&format!("run --preset {name} --json")).json()["input_spikes"], 3);
        }
    }

    /// `before` is run by the shell that then becomes the command.
    fn endless_run(place: &Workplace, before: &str) -> Child {
        let mut shell = place.command("sh", "-c");
        shell.arg(format!(
            "{before} exec \"$0\" run --preset continual {SMALL} --out out --save end.ron --json"
        ));
        let child = shell
            .arg(BINARY)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("it starts");
        wait_until(|| !names_in(place, "out").is_empty());
        child
    }

    #[test]
    fn a_signal_ends_a_run_with_everything_written() {
        // A signal that the test's own parent ignores would stay ignored.
        let is_under_nohup = are_hangups_ignored();
        for (name, status) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
            if name == "HUP" && is_under_nohup {
                continue;
            }
            let place = Workplace::new();
            let child = endless_run(&place, "");
            place.signal(&child, name);
            let outcome = Outcome::from(child.wait_with_output().expect("it ends"));
            assert!(
                outcome.status == Some(status) && outcome.output.contains("epochs"),
                "{name}: {}",
                outcome.errors
            );
            assert_eq!(
                (names_in(&place, "out").len(), names_in(&place, ".")),
                (9, vec!["end.ron".into(), "out".into()])
            );
        }
    }

    fn are_hangups_ignored() -> bool {
        let status = Workplace::new().command("sh", "-c").arg("kill -HUP $$").status();
        status.is_ok_and(|status| status.success())
    }

    #[test]
    fn a_run_under_nohup_outlasts_a_hangup() {
        let place = Workplace::new();
        let child = endless_run(&place, "trap '' HUP;");
        place.signal(&child, "HUP");
        place.signal(&child, "TERM");
        assert_eq!(child.wait_with_output().expect("it ends").status.code(), Some(143));
    }
}
