//! Any bytes as a NumPy, HDF5, zip or Parquet file, after the opening of a MATLAB 5 file, and as LZF.
//! The last byte picks the options.

#![no_main]

const OPENINGS: [&[u8]; 4] = [b"\x93NUMPY", b"\x89HDF", b"PK", b"PAR1"];
const OPTIONS: [&str; 5] = [
    "(sample_rate_hz: Some(10.0))",
    "(sample_rate_hz: Some(10.0), axes: [neuron, time, trial])",
    "(sample_rate_hz: Some(10.0), activity_above: Some(1.0))",
    r#"(time_column: Some("when"), id_column: Some("who"))"#,
    r#"(time_column: Some("time"), trial_column: Some("trial"), label_column: Some("label"))"#,
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, data)) = data.split_last() else { return };
    firstsight_read::unpack_lzf(data, 1 << 16);
    let bytes = if OPENINGS.iter().any(|it| data.starts_with(it)) {
        data.to_vec()
    } else {
        [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").as_bytes(), data].concat()
    };
    let folder = tempfile::tempdir().expect("a temporary folder");
    let path = folder.path().join("spikes");
    std::fs::write(&path, bytes).expect("a writable folder");
    firstsight_read::check_readers(&path, OPTIONS[usize::from(choice) % OPTIONS.len()]);
});
