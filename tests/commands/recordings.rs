//! Spike files through the command line.

use serde_json::json;

use crate::workplace::{BINARY, Outcome, Workplace, in_project};

#[test]
fn json_has_the_counts_the_columns_and_the_unit() {
    let place = Workplace::with_file("a.csv", "Cell;Time [ms]\nb;2000\na;0\nb;500,5\n");
    let outcome = place.run("inspect a.csv --json");
    let expected = json!({
        "spikes": 3, "neurons": 2, "first_s": 0.0, "last_s": 2.0, "ids": ["a", "b"],
        "format": "delimited table", "time_column": "Time [ms]", "id_column": "Cell",
        "unit": "milliseconds", "unit_assumed": false, "warnings": [],
    });
    for (field, value) in expected.as_object().expect("an object") {
        assert_eq!(&outcome.json()[field], value, "{field}");
    }
    assert_eq!(outcome.errors, "");
}

#[test]
fn the_description_shows_the_roles_the_reason_and_the_rates() {
    let place = Workplace::with_file("a.csv", "neuron,time_ms\n7,0\n9,500\n9,1000\n9,2000\n");
    let output = place.run("inspect a.csv").output;
    for part in [
        "The column's name, `time_ms`, says milliseconds.",
        "4, from 0 s to 2 s",
        "2: 7, 9",
        "0.500 to 1.50 Hz for each neuron",
        "[id]    [time]",
    ] {
        assert!(output.contains(part), "`{part}` is not in:\n{output}");
    }
}

#[test]
fn an_unstated_unit_gives_a_warning_until_it_is_set() {
    let place = Workplace::with_file("a.txt", "1.5 1\n2.5 2\n");
    for command in ["inspect a.txt --json", "run --input a.txt --json"] {
        assert!(place.run(command).errors.contains("--time-unit"));
        let outcome = place.run(&format!("{command} --time-unit MS"));
        assert_eq!(outcome.status, Some(0));
        assert!(!outcome.errors.contains("--time-unit"), "{}", outcome.errors);
    }
    let outcome = place.run("inspect a.txt --json --time-unit ms");
    assert_eq!(outcome.json()["last_s"], 0.0025);
}

#[test]
fn a_bad_row_fails_with_its_line_and_no_result() {
    let place = Workplace::with_file("a.csv", "time_s,neuron\n0.1,1\nsoon,2\n0.3,1\n");
    for command in ["inspect a.csv --json", "run --input a.csv --json"] {
        let outcome = place.run(command);
        assert_eq!((outcome.status, outcome.output.as_str()), (Some(1), ""));
        assert!(outcome.errors.contains("a.csv, line 3: `soon` is not a time"));
    }
}

#[test]
fn ids_come_back_out_as_they_went_in() {
    let ids = ["007", "720575940604737708", "720575940604737709", "Zelle ä"];
    let rows = ids.map(|id| format!("0.01,{id}\n0.02,{id}\n")).concat();
    let place = Workplace::with_file("a.csv", format!("time_s,neuron\n{rows}"));
    let outcome = place.run("run --input a.csv --preset static --out out");
    assert_eq!(outcome.status, Some(0), "{}", outcome.errors);
    let weights = place.read("out/weights.csv");
    let inputs = weights.lines().skip(1).filter_map(|line| line.split(',').nth(1));
    assert_eq!(inputs.take(ids.len()).collect::<Vec<_>>(), ids);
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_read_as_expected() {
    let (place, folder) = (Workplace::new(), in_project("../shared/recordings"));
    let there = |arguments: &str| {
        Outcome::from(
            place.command(BINARY, arguments).current_dir(&folder).output().expect("it starts"),
        )
    };
    let table = std::fs::read_to_string(folder.join("expected.csv")).expect("expected.csv");
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let (file, needs) = (row[0], row[1]);
        let found = there(&format!("inspect {file} {needs} --json")).json();
        for (field, cell) in ["spikes", "neurons", "first_s", "last_s"].iter().zip(&row[2..]) {
            let expected: f64 = cell.parse().expect("a number");
            let is_close = found[field].as_f64().is_some_and(|it| (it - expected).abs() < 1e-6);
            assert!(is_close, "{file}: {field} is {}, not {expected}", found[field]);
        }
        let run = there(&format!("run --input {file} {needs} --json")).json();
        assert_eq!(run["input_spikes"], found["spikes"], "{file}");
        if !needs.is_empty() {
            let errors = there(&format!("inspect {file}")).errors;
            assert!(errors.contains("--time-unit"), "{file}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn awkward_files_give_their_stated_outcomes() {
    let (place, folder) = (Workplace::new(), in_project("../shared/awkward"));
    let there = |arguments: &str| {
        Outcome::from(
            place.command(BINARY, arguments).current_dir(&folder).output().expect("it starts"),
        )
    };
    let mut table = csv::Reader::from_path(folder.join("expected.csv")).expect("expected.csv");
    let rows: Vec<csv::StringRecord> = table.records().collect::<Result<_, _>>().expect("rows");
    assert!(rows.len() >= 46);
    for row in rows {
        let (file, outcome, flags, says) = (&row[0], &row[1], &row[2], &row[7]);
        let inspected = there(&format!("inspect {file} {flags} --json"));
        assert!(format!("{}{}", inspected.output, inspected.errors).contains(says), "{file}");
        assert!(outcome != "warn" || inspected.errors.contains(says), "{file}");
        if outcome != "read" && inspected.status == Some(1) {
            assert!(inspected.errors.contains("error: "), "{file}: {}", inspected.errors);
            continue;
        }
        let found = inspected.json();
        for (field, cell) in
            ["spikes", "neurons", "first_s", "last_s"].iter().zip(row.iter().skip(3))
        {
            let is_close = |expected: f64| {
                found[field].as_f64().is_some_and(|it| (it - expected).abs() < 1e-6)
            };
            assert!(cell.parse().ok().is_none_or(is_close), "{file}: {field} is {}", found[field]);
        }
        assert_eq!(
            there(&format!("run --input {file} {flags} --json")).json()["input_spikes"],
            found["spikes"]
        );
        assert_eq!(
            there(&format!("discover {file} {flags} --json")).json()["spikes"],
            found["spikes"]
        );
    }
    let labelled = |name: &str| there(&format!("discover planted.csv --labels {name} --json"));
    assert!(
        labelled("labels_with_id.csv").json()["patterns"][0]["label"]["recall"].as_f64()
            > Some(0.9)
    );
    assert!(labelled("labels_ms.csv").errors.contains("lie outside the recording"));
}

#[test]
#[ignore = "needs ../shared"]
fn labs_files_give_their_stated_outcomes() {
    let (place, folder) = (Workplace::new(), in_project("../shared/labs"));
    let mut table = csv::Reader::from_path(folder.join("expected.csv")).expect("expected.csv");
    let rows: Vec<csv::StringRecord> = table.records().collect::<Result<_, _>>().expect("rows");
    assert!(rows.len() >= 16);
    for row in rows {
        let (file, outcome, flags, busiest, says) = (&row[0], &row[1], &row[2], &row[8], &row[9]);
        let inspect = |more: &str| {
            let mut command = place.command(BINARY, &format!("inspect {file} {flags} {more}"));
            Outcome::from(command.current_dir(&folder).output().expect("it starts"))
        };
        let inspected = inspect("--json");
        assert!(inspected.errors.contains(says), "{file}: {}", inspected.errors);
        if outcome != "read" && inspected.status == Some(1) {
            assert!(inspected.errors.contains(" --"), "{file}: {}", inspected.errors);
            continue;
        }
        let (found, fields) =
            (inspected.json(), ["spikes", "neurons", "first_s", "last_s", "trials"]);
        for (field, cell) in fields.iter().zip(row.iter().skip(3)) {
            let is_close =
                |it: f64| found[field].as_f64().is_some_and(|own| (own - it).abs() < 1e-4);
            assert!(cell.parse().ok().is_none_or(is_close), "{file}: {field} is {}", found[field]);
        }
        if let Some((id, spikes)) = busiest.split_once('=') {
            let own = inspect(&format!("--neurons {id} --json")).json();
            assert_eq!(own["spikes"].to_string(), spikes, "{file}");
        }
    }
}

#[test]
fn results_give_the_trial_and_its_own_clock() {
    let rows: String = (0..200)
        .map(|row| format!("{},{},{}\n", ["a", "b"][row / 100], 10 + row % 100, row % 50))
        .collect();
    let place = Workplace::with_file("a.csv", format!("trial,time_ms,neuron\n{rows}"));
    let found = place.run("inspect a.csv --json").json();
    assert_eq!((&found["trials"], &found["trial_column"]), (&json!(2), &json!("trial")));
    assert!(found["observed_s"].as_f64().is_some_and(|it| (0.19..0.23).contains(&it)));
    place
        .run("run --input a.csv --set neuron.threshold=3 --exclude 7 --out out --save a.ron")
        .success();
    let events = place.read("out/events.csv");
    assert!(events.starts_with("time_s,event,neuron,trial,trial_time_s\n"), "{events}");
    let last: Vec<&str> = events.lines().last().expect("an event").split(',').collect();
    assert!(last[3] == "b" && last[4] < "0.11" && last[0] > "0.11", "{last:?}");
    assert_eq!(place.run("run --preset a.ron --json").json()["input_spikes"], 196);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow"]
fn a_file_that_does_not_fit_in_memory_is_refused() {
    let counts = "1000000,0\n".repeat(90);
    let place = Workplace::with_file("a.csv", counts);
    let mut shell = place.command("sh", "-c");
    shell
        .arg("ulimit -v 800000; exec \"$0\" inspect a.csv --layout binned --sample-rate 1")
        .arg(BINARY);
    let outcome = Outcome::from(shell.output().expect("it starts"));
    assert_eq!(outcome.status, Some(1));
    outcome.assert_refusal(&["does not fit in the memory"]);
}
