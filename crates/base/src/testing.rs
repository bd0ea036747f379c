//! Helpers for the unit tests.

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

use crate::preset::Preset;

/// Property tests draw the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// From the root of the checkout.
pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the checkout").join(path)
}

pub fn folder() -> tempfile::TempDir {
    tempfile::tempdir().expect("a temporary folder")
}

/// A built-in preset with `KEY=VALUE` overrides, separated by spaces.
pub fn preset(name: &str, overrides: &str) -> Preset {
    let mut preset = Preset::built_in(name).expect("a built-in preset");
    for (key, value) in overrides.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        preset.set(key, value).expect("a valid override");
    }
    preset
}

/// A fifth of the paper's size, which behaves alike and runs five times as fast.
pub fn small_preset(name: &str, overrides: &str) -> Preset {
    preset(
        name,
        &format!("input.count=400 neuron.threshold=110 construction.total_weight=80 {overrides}"),
    )
}

/// Waits for another thread. The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(mut is_done: impl FnMut() -> bool) {
    let began = std::time::Instant::now();
    while !is_done() {
        assert!(began.elapsed().as_secs() < 180, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}
