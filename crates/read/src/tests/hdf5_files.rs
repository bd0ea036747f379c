//! NWB and SONATA, on the files that `files/make.py` writes.

use proptest::prelude::*;

use super::*;
use crate::check_readers;
use crate::containers::guard::guarded;

/// Under another name, since the contents decide.
fn sample(name: &str) -> Result<Recording> {
    read(bytes_of(name), "")
}

#[test]
fn nwb_trains_are_cut_by_their_index() {
    for outcome in [sample("units.nwb"), sample("packed.nwb")] {
        assert_eq!(listed(&outcome), "0.25=40 0.5=2 1.5=40");
        assert_eq!(warnings(&outcome), "");
    }
}

#[test]
fn nwb_units_that_share_an_id_stay_apart() {
    let outcome = sample("repeated_ids.nwb");
    assert_eq!(listed(&outcome), "0.25=0:1 0.5=1:1 1.5=0:1");
    assert_warns(&outcome, "ROW:ID");
}

#[test]
fn sonata_is_in_milliseconds_unless_it_says_otherwise() {
    assert_eq!(listed(&sample("populations.h5")), "0.25=v1:9223372036854775809 0.5=v1:0 1.5=lgn:0");
    assert_eq!(listed(&sample("no_populations.h5")), "0.25=4");
    assert_eq!(listed(&sample("seconds.h5")), "0.25=4");
}

#[test]
fn other_and_damaged_files_are_refused() {
    assert_refused(sample("voltages.nwb"), "only `acquisition`");
    assert_refused(sample("bad_index.nwb"), "spike_times_index does not fit");
    assert_refused(sample("too_many.h5"), "limit of 100 million spikes");
    assert_refused(read(&bytes_of("units.nwb")[..1000], ""), "damaged");
    assert_refused(read(gzip(bytes_of("units.nwb")), ""), "unpack it");
}

#[test]
fn nwb_gaps_invalid_times_padding_and_qualities_are_read() -> Result<()> {
    let outcome = sample("gaps.nwb");
    assert_eq!(listed(&outcome), "1.5=1 2=2 10.25=1");
    for part in ["1 times are NaN", "with 1 of the 4 spikes. --keep-noise", "--quality good leaves"]
    {
        assert_warns(&outcome, part);
    }
    let rates = outcome?.rates();
    assert!(
        (rates.observed_s - 2.5).abs() < 1e-6 && (rates.total_hz - 1.2).abs() < 1e-6,
        "{rates:?}"
    );
    let with = |flags| read(bytes_of("gaps.nwb"), flags);
    assert_eq!(listed(&with("--keep-noise --quality good")), "1.5=1 10.25=1 10.75=1");
    assert!((with("--to 5")?.observed_s() - 1.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn one_of_several_units_tables_can_be_chosen() -> Result<()> {
    let with = |flags| read_path(&sample_path("same/linked.nwb"), flags);
    assert_eq!(with("")?.names, ["probe:0", "probe:1", "probe:2", "units:0", "units:1"]);
    assert_eq!(with("")?.reading.files.len(), 2);
    assert_eq!(with("--variable /units")?.names, ["0", "1"]);
    assert_warns(&sample("same/linked.nwb"), "links to probe.nwb, which is not beside it");
    Ok(())
}

#[test]
fn an_unknown_filter_is_named() {
    assert_refused(sample("blosc.nwb"), "cannot be read: Blosc");
}

#[test]
fn a_panic_in_the_library_becomes_an_error() {
    assert_refused(guarded::<()>("file", || panic!("out of bounds")), "damaged");
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(128))]
    #[test]
    fn damage_gives_an_error_or_a_valid_recording(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..20),
    ) {
        let mut bytes = bytes_of("units.nwb");
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        check_readers(&folder_with(&[("a.nwb", bytes)]).path().join("a.nwb"), "()");
    }
}
