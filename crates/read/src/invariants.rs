//! What must hold of any reading, whatever the file. For the property tests and the fuzzer.

use std::collections::HashSet;
use std::path::Path;

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Labels, Recording, holds};
use firstsight_base::time::MAX_NS;

use super::layouts::label_table;
use super::open;

/// Reads `path` as spikes and as labels, and panics unless each gives a valid result or a fit
/// error. `options` are a preset's `recording.read`, in RON.
pub fn check_readers(path: &Path, options: &str) {
    let options = ron::from_str(options).expect("valid options");
    let recording = open::inspect(path, &options).map_err(|failure| failure.error);
    check_recording(&recording);
    let coverage = recording.map(|recording| recording.coverage).unwrap_or_default();
    check_labels(&label_table::read(path, &coverage));
}

fn check_recording(outcome: &Result<Recording>) {
    let recording = match outcome {
        Ok(recording) => recording,
        Err(error) => return check_error(error),
    };
    let Recording { times_ns, inputs, names, coverage, .. } = recording;
    assert!(!times_ns.is_empty() && times_ns.len() == inputs.len());
    assert!(times_ns.iter().zip(inputs).is_sorted());
    assert!(-MAX_NS < recording.first_ns() && recording.end_ns() <= MAX_NS);
    assert!(recording.spike_counts().iter().all(|&count| count > 0));
    assert_eq!(names.iter().collect::<HashSet<_>>().len(), names.len(), "{names:?}");
    recording.reading.labels.iter().for_each(|it| check_labels(&Ok(it.1.clone())));
    check_details(&recording.reading.outline.text());
    assert!(recording.rates().max_hz.is_finite());
    assert!(coverage.is_sound(), "{coverage:?}");
    let is_observed = |&time_ns: &i64| holds(&coverage.observed_ns, time_ns);
    assert!(coverage.observed_ns.is_empty() || times_ns.iter().all(is_observed), "{coverage:?}");
}

fn check_labels(outcome: &Result<Labels>) {
    let Labels { names, occurrences } = match outcome {
        Ok(labels) => labels,
        Err(error) => return check_error(error),
    };
    assert!(!occurrences.is_empty() && occurrences.is_sorted_by_key(|it| it.start_ns));
    assert!(occurrences.iter().all(|it| it.start_ns < it.end_ns));
    assert!(occurrences.iter().all(|it| (it.pattern.0 as usize) < names.len()));
}

/// A file's contents can neither flood the terminal nor steer it.
fn check_error(error: &Error) {
    check_details(error.details().unwrap_or_default());
    let message = error.to_string();
    assert!(message.chars().count() < 2000 && !message.contains(char::is_control), "{message:?}");
}

fn check_details(text: &str) {
    assert!(!text.contains(|it: char| it.is_control() && it != '\n'), "{text:?}");
}
