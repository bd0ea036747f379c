//! MATLAB and NumPy files: choosing among variables, refusals, and damage.

use proptest::prelude::*;

use super::*;
use crate::check_readers;
use crate::containers::lzf;

fn sample(name: &str, flags: &str) -> Result<Recording> {
    read_path(&sample_path(name), flags)
}

#[test]
fn several_variables_are_listed_and_any_can_be_chosen() -> Result<()> {
    assert_refused(sample("two.mat", ""), "`ca1`, `pfc`. Name one with --variable");
    assert_eq!(sample("two.mat", "--variable PFC")?.names, ["1", "2", "3"]);
    assert_eq!(sample("two.mat", "--variable ca1,pfc")?.names[1..3], ["ca1:2", "pfc:1"]);
    assert_eq!(sample("two.mat", "--variable lick_times")?.names.len(), 5);
    assert_refused(sample("two.mat", "--variable v1"), "--variable");
    Ok(())
}

#[test]
fn neurons_are_named_by_the_fields_beside_their_times() -> Result<()> {
    for version in ["v5", "v73"] {
        assert_eq!(
            sample(&format!("same/structs.{version}.mat"), "")?.names,
            ["a", "b", "c", "d", "e"]
        );
        assert_eq!(
            sample(&format!("same/nested.{version}.mat"), "")?.names,
            ["1:1", "1:3", "3:1", "3:2", "3:3"]
        );
    }
    Ok(())
}

#[test]
fn a_full_grid_of_short_trains_must_be_told_which_side_is_trials() -> Result<()> {
    assert_refused(sample("grid.mat", ""), "cells of 4 × 5");
    let by_trial = sample("grid.mat", "--trial-column 1")?;
    assert_eq!(trains_of(&by_trial), trains_of(&sample("trials/table.csv", "")?));
    assert_eq!(sample("grid.mat", "--trial-column none")?.coverage.trial_count(), 0);
    Ok(())
}

#[test]
fn a_pickle_is_named_and_not_run() {
    assert_refused(sample("pickled.npy", ""), "pickle");
    assert_refused(read(b"\x80\x04\x95cos\nsystem\n", ""), "numpy.savez");
}

/// A level 5 cell array of this many cells, which holds `contents`.
fn cell(count: u32, name: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    let words = [6, 8, 1, 0, 5, 8, 1, count, 0x0004_0001, u32::from_le_bytes(*name)];
    let size = (4 * words.len() + contents.len()) as u32;
    [
        [14, size].map(u32::to_le_bytes).as_flattened(),
        words.map(u32::to_le_bytes).as_flattened(),
        contents,
    ]
    .concat()
}

fn level_5(variable: &[u8]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").as_bytes(), variable].concat()
}

#[test]
fn nesting_and_sizes_are_limited_before_memory_is_taken() {
    let deep = (0..40).fold(cell(0, b"deep", &[]), |inner, _| cell(1, b"deep", &inner));
    assert_refused(read(level_5(&deep), ""), "32 levels of nesting");
    assert_refused(read(level_5(&cell(2_000_000_000, b"wide", &[])), ""), "2 million cells");

    let mut archive = bytes_of("same/named.npz");
    let entries: Vec<usize> =
        (0..archive.len()).filter(|&at| archive[at..].starts_with(b"PK\x01\x02")).collect();
    // The unpacked size of each entry, as the archive's directory gives it.
    entries.iter().for_each(|at| archive[at + 27] = 0xf0);
    assert_refused(read(archive, ""), "limit of 4 GB");
}

#[test]
fn lzf_copies_may_overlap_and_may_not_outgrow_the_limit() {
    let packed = [1, b'a', b'b', 0xe0, 1, 1, 0, b'c'];
    assert_eq!(lzf::unpack(&packed, 99).as_deref(), Some(&b"ababababababc"[..]));
    assert_eq!(lzf::unpack(&packed, 12), None);
    assert_eq!(lzf::unpack(&[0x20, 0], 99), None);
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(256))]
    #[test]
    fn damage_gives_an_error_or_a_valid_recording(
        name in prop::sample::select(vec![
            "two.mat", "grid.mat", "same/sparse@10.mat", "same/neo.mat", "same/cells.v5.mat",
            "same/records.npy", "same/rows.npy", "same/parallel.npz", "same/table.xlsx", "same/nested.v73.mat",
        ]),
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let mut bytes = bytes_of(name);
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        check_readers(&folder_with(&[("a", bytes)]).path().join("a"), "(time_unit: Some(s))");
    }
}
