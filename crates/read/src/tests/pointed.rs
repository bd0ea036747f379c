//! Arrays that flags point at, and shapes that are easy to misread, from `files/make_pointed.py`.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::check_readers;

const FROM_0: &str = "0 1 2 3 4";
const FROM_1: &str = "1 2 3 4 5";
const LISTS: &str = "--time-column when --id-column who";

fn sample(name: &str, flags: &str) -> Result<Recording> {
    read_path(&sample_path("pointed").join(name), flags)
}

/// Holds each `(file, flags, ids)` against the table in `folder`, id by id.
fn assert_all_like(folder: &str, cases: &[(&str, &str, &str)]) {
    let table = read_path(&sample_path(folder).join("table.csv"), "").expect("a table");
    for (file, flags, ids) in cases {
        let found = sample(file, flags).map(|it| trains_by_id(&it, ids));
        assert_eq!(found, Ok(trains_by_id(&table, FROM_0)), "{file} {flags}");
    }
}

#[test]
fn each_neuron_keeps_its_spikes() {
    assert_all_like(
        "same",
        &[
            ("lists.npz", LISTS, FROM_0),
            ("lists.v5.mat", LISTS, FROM_0),
            ("lists.v73.mat", "--time-column day.sorted.when --id-column WHO", FROM_0),
            ("lists.h5", "--time-column /day/sorted/when --id-column sorted/who", FROM_0),
            ("table.parquet", "", FROM_0),
            ("rows.parquet", "", FROM_0),
            ("durations.parquet", "", FROM_0),
            ("times_1.mat", "", FROM_1),
            ("plane", "--sample-rate 10", FROM_0),
            ("plane/spks.npy", "--sample-rate 10 --activity-above 1", FROM_0),
            ("alf", "", FROM_0),
            ("alf", "--variable original", "1 2 3 4 0"),
            ("alf", "--variable #2023-01-05#", "2 3 4 0 1"),
            ("unnamed.nix", "", FROM_0),
            ("merged.xlsx", "", FROM_0),
            ("merged.ods", "", FROM_0),
            ("durations.xlsx", "", FROM_0),
            ("times.ods", "", FROM_0),
            ("samples.nwb", "--sample-rate 30000", FROM_0),
        ],
    );
}

#[test]
fn each_neuron_keeps_its_spikes_in_each_trial() {
    assert_all_like(
        "trials",
        &[
            ("tensor.npz", "--axes time,trial,neuron --sample-rate 10", FROM_0),
            ("tensor.v5.mat", "--axes neuron,time,trial --sample-rate 10", FROM_1),
            ("tensor.v73.mat", "--axes neuron,time,trial --sample-rate 10", FROM_1),
            ("rasters.mat", "--sample-rate 10", FROM_1),
            ("grid.mat", "--sample-rate 10", FROM_1),
            ("fieldtrip.mat", "", "a b c d e"),
            ("digits.h5", "", FROM_0),
        ],
    );
}

#[test]
fn where_two_readings_fit_the_refusal_shows_the_tree_and_the_flags() {
    for (file, parts) in [
        ("side.mat", ["8 × 2", "--id-column b --time-column a"]),
        ("lists.h5", ["1.1, 1.4, 2.5", "--id-column day.sorted.who"]),
        ("tensor.npz", ["100 × 4 × 5  uint8", "--axes time,trial,neuron"]),
    ] {
        let error = sample(file, "").expect_err(file);
        let details = error.details().unwrap_or_default();
        assert!(parts.iter().all(|it| details.contains(it)), "{details}");
    }
}

#[test]
fn conditions_serve_as_labels() -> Result<()> {
    for (file, flags, expected) in [
        ("trials.nwb", "", "left right right left"),
        ("rasters.mat", "--sample-rate 10", "left right right left"),
        (
            "tensor.npz",
            "--axes time,trial,neuron --sample-rate 10 --label-column side",
            "left right right left",
        ),
        ("digits.h5", "", "3 8 8 3"),
    ] {
        let labels = crate::labels(&sample_path("pointed").join(file), &sample(file, flags)?)?;
        let kinds =
            labels.occurrences.iter().map(|it| labels.names[it.pattern.0 as usize].as_str());
        assert_eq!(kinds.collect::<Vec<_>>().join(" "), expected, "{file}");
    }
    assert_eq!(sample("fieldtrip.mat", "")?.reading.conditions, [""; 0]);
    assert_refused(sample("trials.nwb", "--label-column colour"), "one of `intervals.trials.side`");
    Ok(())
}

#[test]
fn what_is_chosen_or_doubtful_is_said_once() {
    for (file, flags, part) in [
        ("late.npz", "", "32-bit floats"),
        ("samples.nwb", "", "NWB's times are seconds"),
        ("plane", "--sample-rate 10", "--activity-above"),
        ("times_1.mat", "", "its 3 are left out"),
        ("alf", "", "#2024-03-01#"),
        ("digits.h5", "", "does not state its unit"),
    ] {
        assert_eq!(warnings(&sample(file, flags)).matches(part).count(), 1, "{file}");
    }
    assert_eq!(warnings(&sample("trials.nwb", "")), "");
}

#[test]
fn late_dates_are_read() -> Result<()> {
    let recording = sample("dates.xlsx", "")?;
    assert_eq!(seconds(recording.first_ns()), 1_935_360_001.1);
    assert_eq!(recording.spike_counts(), [9, 14, 7, 11, 12]);
    Ok(())
}

#[test]
fn the_ends_of_sweeps_are_no_neurons() -> Result<()> {
    let rows = rows(9, |it| format!("{it}.25\t{it}.5\t{it}.1\t{it}.9"));
    let text = format!("sig001a\tsig002a\tSweep_Start\tSweep_Stop\n{rows}");
    assert_eq!(read(text, "")?.names, ["sig001a", "sig002a"]);
    Ok(())
}

#[test]
fn a_saved_run_can_have_its_uncorrected_reading() -> Result<()> {
    let counts = |file, flags| sample(file, flags).map(|it| it.spike_counts());
    assert_eq!(counts("alf", "--uncorrected")?, counts("alf", "--variable original")?);
    assert_ne!(counts("unnamed.nix", "--uncorrected")?, counts("unnamed.nix", "")?);
    Ok(())
}

/// In NumPy's form, with the first side slowest or fastest.
fn npy(shape: [usize; 3], is_column_major: bool, value: impl Fn([usize; 3]) -> u8) -> Vec<u8> {
    let ([a, b, c], order) = (shape, if is_column_major { "True" } else { "False" });
    let header =
        format!("{{'descr': '|u1', 'fortran_order': {order}, 'shape': ({a}, {b}, {c})}}\n");
    let place = |at: usize| match is_column_major {
        true => [at % a, at / a % b, at / a / b],
        false => [at / c / b, at / c % b, at % c],
    };
    let data: Vec<u8> = (0..a * b * c).map(place).map(value).collect();
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data]
        .concat()
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(256))]

    #[test]
    fn counts_survive_any_order_of_axes(
        spikes in prop::collection::btree_set([0..3_usize, 0..20, 0..4], 1..60),
        order in Just([0, 1, 2]).prop_shuffle(),
        is_column_major in any::<bool>(),
    ) {
        let count = |at| spikes.iter().any(|spike| order.map(|axis| spike[axis]) == at).into();
        let bytes = npy(order.map(|axis| [3, 20, 4][axis]), is_column_major, count);
        let axes = order.map(|axis| ["trial", "time", "neuron"][axis]).join(",");
        let recording = read_named("a.npy", bytes, &format!("--axes {axes} --sample-rate 1000"))?;
        let trace = |(&time_ns, &input): (&i64, &u32)| {
            let trial = recording.coverage.trial_at(time_ns)?;
            let bin = (time_ns - trial.zero_ns) as usize / 1_000_000;
            Some([trial.name.parse().ok()?, bin, recording.names[input as usize].parse().ok()?])
        };
        let traced = recording.times_ns.iter().zip(&recording.inputs).filter_map(trace);
        prop_assert_eq!(traced.collect::<std::collections::BTreeSet<_>>(), spikes);
    }

    #[test]
    fn damage_gives_an_error_or_a_valid_recording(
        name in select(vec![
            "table.parquet", "rows.parquet", "fieldtrip.mat", "digits.h5", "times_1.mat", "lists.h5",
            "side.mat", "trials.nwb", "tensor.v73.mat",
        ]),
        options in select(vec![
            "()",
            r#"(time_column: Some("when"), id_column: Some("who"))"#,
            "(axes: [neuron, time, trial], sample_rate_hz: Some(10.0))",
        ]),
        changes in prop::collection::vec(any::<(Index, u8)>(), 1..6),
    ) {
        let mut bytes = bytes_of(&format!("pointed/{name}"));
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        check_readers(&folder_with(&[("a", bytes)]).path().join("a"), options);
    }
}
