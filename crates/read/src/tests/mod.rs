//! The readers, on small files of each form.

mod as_saved;
mod binary_files;
mod choosing;
mod doubts;
mod every_reader;
mod hdf5_files;
mod labels;
mod layouts;
mod phy_folders;
mod pointed;
mod properties;
mod refusals;
mod streams;
mod text_formats;
mod trials;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use clap::Parser;
use firstsight_base::error::Result;
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::Recording;
use firstsight_base::time::seconds;
use tempfile::TempDir;

/// `flags` are as on the command line, separated by spaces.
fn options(flags: &str) -> ReadOptions {
    #[derive(Parser)]
    #[command(no_binary_name = true)]
    struct Flags {
        #[command(flatten)]
        read: ReadOptions,
    }
    Flags::try_parse_from(flags.split_whitespace()).expect("known flags").read
}

fn folder_with(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = firstsight_base::testing::folder();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).expect("a writable folder");
    }
    folder
}

/// One of the files that the scripts in `files` write.
fn sample_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src/tests/files").join(name)
}

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(sample_path(name)).expect("a sample file")
}

fn rows(count: usize, row: impl Fn(f64) -> String) -> String {
    (0..count).map(|number| row(number as f64) + "\n").collect()
}

/// Each neuron's times, in an order that its name has no part in.
fn trains_of(recording: &Recording) -> Vec<Vec<i64>> {
    let mut trains = vec![Vec::new(); recording.names.len()];
    for (&time_ns, &input) in recording.times_ns.iter().zip(&recording.inputs) {
        trains[input as usize].push(time_ns);
    }
    trains.sort();
    trains
}

/// The spikes of the neurons with these ids, which spaces separate, and how many neurons there are.
fn trains_by_id(recording: &Recording, ids: &str) -> (Vec<Vec<i64>>, usize) {
    let spikes = || recording.times_ns.iter().zip(&recording.inputs);
    let train = |id: &str| {
        spikes().filter(|it| recording.names[*it.1 as usize] == id).map(|it| *it.0).collect()
    };
    (ids.split(' ').map(train).collect(), recording.names.len())
}

fn read_path(path: &Path, flags: &str) -> Result<Recording> {
    crate::recording(path, &options(flags))
}

fn read_named(name: &str, bytes: impl AsRef<[u8]>, flags: &str) -> Result<Recording> {
    read_path(&folder_with(&[(name, bytes)]).path().join(name), flags)
}

fn read(bytes: impl AsRef<[u8]>, flags: &str) -> Result<Recording> {
    read_named("spikes.csv", bytes, flags)
}

/// Every spike as `SECONDS=ID`, separated by spaces; or the error.
fn listed(outcome: &Result<Recording>) -> String {
    let Recording { times_ns, inputs, names, .. } = match outcome {
        Ok(recording) => recording,
        Err(error) => return error.to_string(),
    };
    let spike = |(&time_ns, &input)| format!("{}={}", seconds(time_ns), names[input as usize]);
    times_ns.iter().zip(inputs).map(spike).collect::<Vec<_>>().join(" ")
}

fn warnings(outcome: &Result<Recording>) -> String {
    outcome.as_ref().expect("a readable file").warnings.join("\n")
}

#[track_caller]
fn assert_warns(outcome: &Result<Recording>, part: &str) {
    let warnings = warnings(outcome);
    assert!(warnings.contains(part), "`{part}` is not in `{warnings}`");
}

#[track_caller]
fn assert_refused(outcome: Result<impl Debug>, part: &str) {
    let message = outcome.expect_err(part).to_string();
    assert!(message.contains(part), "`{part}` is not in `{message}`");
}

/// Checks each `(text, spikes)`, and reports all that differ.
#[track_caller]
fn assert_all_read<'a>(cases: impl IntoIterator<Item = (&'a str, &'a str)>) {
    let outcomes = cases.into_iter().map(|(text, wanted)| (text, wanted, listed(&read(text, ""))));
    let wrong: Vec<_> = outcomes.filter(|(_, wanted, found)| wanted != found).collect();
    assert!(wrong.is_empty(), "text, expected, found: {wrong:#?}");
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, bytes.as_ref()).expect("room in memory");
    packer.finish().expect("room in memory")
}
