//! A spike file with a known sequence, and the tables that commands make of it.

use crate::workplace::Workplace;

/// Ids that need quoting in CSV and escaping in SVG.
pub const SEQUENCE: [&str; 8] = ["f", "007", "a,b", "<x>&", "é", "18446744073709551617", "c", "b"];
pub const STEP_MS: u64 = 20;

/// Without the header.
pub fn rows(place: &Workplace, name: &str) -> Vec<csv::StringRecord> {
    let reader = csv::Reader::from_path(place.path(name)).expect("a file that was written");
    reader.into_records().map(|row| row.expect("valid CSV")).collect()
}

pub fn number(cell: &str) -> f64 {
    cell.parse().expect("a number")
}

/// 40 s of noise from 4000 s on, in milliseconds, with the sequence in it `count` times. Gives
/// the file's text and the sequence's starts in seconds.
pub fn recording(seed: u64, count: u64) -> (String, Vec<f64>) {
    let mut state = seed;
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % limit
    };
    let mut text = "time,neuron\n".to_owned();
    let mut add = |time_ms: u64, id: &str| text += &format!("{},\"{id}\"\n", 4_000_000 + time_ms);
    for id in SEQUENCE.iter().chain(&["n1", "n2", "n3", "n4", "n5", "n6"]) {
        (0..30).for_each(|_| add(below(40_000), id));
    }
    let starts_ms: Vec<u64> = (0..count).map(|turn| 500 + 2500 * turn + below(1500)).collect();
    for start_ms in &starts_ms {
        (0..).zip(SEQUENCE).for_each(|(place, id)| add(start_ms + place * STEP_MS + below(3), id));
    }
    (text, starts_ms.iter().map(|&start_ms| 4000.0 + start_ms as f64 / 1000.0).collect())
}

#[track_caller]
pub fn assert_one_in_each(times_s: &[f64], starts_s: &[f64]) {
    assert_eq!(times_s.len(), starts_s.len(), "{times_s:?} for {starts_s:?}");
    for (time_s, start_s) in times_s.iter().zip(starts_s) {
        assert!((0.0..0.2).contains(&(time_s - start_s)), "{time_s} for {start_s}");
    }
}

/// The same in seconds and in time order, each a time and an id, with the sequence 15 times.
pub fn stream(seed: u64) -> (Vec<(f64, String)>, Vec<f64>) {
    let (text, starts_s) = recording(seed, 15);
    let rows = csv::Reader::from_reader(text.as_bytes()).into_records().flatten();
    let mut spikes: Vec<_> =
        rows.map(|row| (number(&row[0]) / 1000.0, row[1].to_owned())).collect();
    spikes.sort_by(|one, other| one.0.total_cmp(&other.0));
    (spikes, starts_s)
}

pub fn as_lines(spikes: &[(f64, String)]) -> String {
    spikes.iter().map(|(time_s, id)| format!("{time_s:.3},\"{id}\"\n")).collect()
}
