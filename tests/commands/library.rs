//! The stable library, as a program outside the project uses it.

use firstsight::{EpochScores, Error, Event, EventKind, Preset, Simulation};

use crate::workplace::{Workplace, in_project};

#[test]
fn a_run_is_saved_and_goes_on_as_the_command_does() -> Result<(), Box<dyn std::error::Error>> {
    let (place, mut preset) = (Workplace::new(), Preset::built_in("dense")?);
    preset.set("pruning.window_s", "0.5")?;
    preset.set_seed(4);
    preset.save(&place.path("preset.ron"))?;
    assert_eq!(Preset::load(&place.path("preset.ron"))?, preset);
    assert_ne!(preset.clone(), Preset::default());
    let mut first = Simulation::new(&preset)?;
    first.run_until(1.0);
    first.save(&place.path("moment.ron"))?;
    let mut second = Simulation::open(&place.path("moment.ron"))?;
    second.run_until(second.time_s() + 1.0);

    let printed = place.run("run --preset preset.ron --until 2 --out out --json").json();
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
fn a_presets_spike_file_is_read() -> Result<(), Error> {
    let path = in_project("tests/formats/v1/piled.ron");
    let mut simulation = Simulation::new(&Preset::load(&path)?)?;
    simulation.run_until(100.0);
    let mut resumed = Simulation::open(&path)?;
    resumed.run_until(100.0);
    assert!(simulation.events().count() > 0 && simulation.events().eq(resumed.events()));
    Ok(())
}

#[test]
fn an_error_names_its_place_and_can_cross_threads() {
    let error = std::thread::spawn(|| Preset::load("gone.ron".as_ref())).join();
    let error = error.expect("no panic").expect_err("no such file");
    assert!(error.to_string().starts_with("gone.ron: cannot be read") && error == error.clone());
}
