//! Any bytes as a text file of spikes or labels. The first byte picks the name and the options.

#![no_main]

const NAMES: [&str; 3] = ["spikes.csv", "spikes.gdf", "spikes.ras"];
const OPTIONS: [&str; 11] = [
    "()",
    "(layout: Some(parallel))",
    "(layout: Some(binned), time_unit: Some(ms))",
    r#"(trial_column: Some("1"))"#,
    r#"(exclude: ["1-3", "*a"])"#,
    "(layout: Some(trains))",
    "(layout: Some(columns))",
    "(separator: Some(spaces), time_unit: Some(ns))",
    r#"(time_column: Some("2"), id_column: Some("1"), population_column: Some("3"))"#,
    r#"(encoding: Some("shift_jis"), sample_rate_hz: Some(0.5))"#,
    "(from_s: Some(-1.0), to_s: Some(10.0))",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let choice = usize::from(choice);
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join(NAMES[choice % NAMES.len()]);
    std::fs::write(&path, bytes).expect("a writable folder");
    firstsight_read::check_readers(&path, OPTIONS[choice % OPTIONS.len()]);
});
