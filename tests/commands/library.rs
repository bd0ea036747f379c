//! The stable library, as a program outside the project uses it.

use firstsight::{EpochScores, Error, Event, EventKind, Preset, Simulation};

use crate::planted::{number, rows};
use crate::workplace::{Workplace, in_project};

#[test]
fn a_run_is_saved_and_goes_on_as_the_command_does() -> Result<(), Box<dyn std::error::Error>> {
    let (place, mut preset) = (Workplace::new(), Preset::built_in("dense")?);
    preset.set("pruning.window_s", "0.5")?;
    preset.set_seed(4);
    preset.save(&place.path("dense.ron"))?;
    assert_eq!(Preset::load(&place.path("dense.ron"))?, preset);
    assert_ne!(preset.clone(), Preset::default());
    let mut first = Simulation::new(&preset)?;
    first.run_until(1.0);
    first.save(&place.path("moment.ron"))?;
    let mut second = Simulation::open(&place.path("moment.ron"))?;
    second.run_until(second.time_s() + 1.0);

    let printed = place.run("run --preset dense.ron --until 2 --out out --json").json();
    let row = |Event { time_ns, kind, neuron, .. }| {
        format!("{:.9},{},{neuron}", time_ns as f64 / 1e9, kind.name())
    };
    let rows: Vec<String> = second.events().map(row).collect();
    assert_eq!(rows, place.read("out/events.csv").lines().skip(1).collect::<Vec<_>>());
    assert!(second.events().any(|event| event.kind == EventKind::Prune));
    assert_eq!(serde_json::to_value(second.epochs())?, printed["epochs"]);
    assert_eq!(
        serde_json::from_value::<Vec<EpochScores>>(printed["epochs"].clone())?,
        second.epochs()
    );
    Ok(())
}

#[test]
fn patterns_are_those_of_the_commands() -> Result<(), Error> {
    let path = in_project("assets/example.csv");
    let place = Workplace::with_file("a.csv", std::fs::read_to_string(path).expect("the example"));
    let spike = |row: &csv::StringRecord| (number(&row[0]), number(&row[1]) as u32);
    let spikes: Vec<_> = rows(&place, "a.csv").iter().rev().map(spike).collect();
    let both = [firstsight::learn(spikes.clone())?, firstsight::discover(spikes, 1)?];
    for (command, patterns) in ["learn", "discover"].into_iter().zip(both) {
        let printed = place.run(&format!("{command} a.csv --json")).json();
        assert_eq!(patterns.len(), 3);
        for (own, printed) in patterns.iter().zip(printed["patterns"].as_array().expect("patterns"))
        {
            assert_eq!(
                printed["members"],
                serde_json::json!(Vec::from_iter(own.members.iter().map(u32::to_string)))
            );
            assert!(
                printed["origin"] == own.origin && printed["occurrences"] == own.starts_s.len()
            );
        }
    }
    assert!(firstsight::learn([(f64::NAN, 1)]).is_err() && firstsight::learn([])?.is_empty());
    assert!(firstsight::discover([], 1)?.is_empty());
    Ok(())
}

#[test]
fn a_presets_spike_file_is_read() -> Result<(), Error> {
    let place = Workplace::with_file("a.csv", "time_s,neuron\n0.1,a\n0.2,b\n0.3,a\n");
    place.write("a.ron", "(construction: (trigger: clock), recording: (path: \"a.csv\"))");
    let path = place.path("a.ron");
    for mut simulation in [Simulation::new(&Preset::load(&path)?)?, Simulation::open(&path)?] {
        simulation.run_until(1.0);
        let built = simulation.events().filter(|event| event.kind == EventKind::Construct);
        let times_ms: Vec<i64> = built.map(|event| event.time_ns / 1_000_000).collect();
        assert_eq!(times_ms, [100, 200, 300]);
    }
    Ok(())
}

#[test]
fn an_error_names_its_place_and_can_cross_threads() {
    let error = std::thread::spawn(|| Preset::load("gone.ron".as_ref())).join();
    let error = error.expect("no panic").expect_err("no such file");
    assert!(error.to_string().starts_with("gone.ron: cannot be read") && error == error.clone());
}
