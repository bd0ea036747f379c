//! NWB and SONATA, on the files that `files/make.py` writes.

use proptest::prelude::*;

use super::*;
use crate::input::read::{check_readers, hdf5};

fn bytes_of(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/input/read/tests/files");
    std::fs::read(folder.join(name)).expect("a sample file")
}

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
fn a_panic_in_the_library_becomes_an_error() {
    assert_refused(hdf5::guarded(|| panic!("out of bounds")), "damaged");
}

proptest! {
    #![proptest_config(crate::testing::seeded(128))]
    #[test]
    fn damage_gives_an_error_or_a_valid_recording(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..20),
    ) {
        let mut bytes = bytes_of("units.nwb");
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        check_readers(&folder_with(&[("a.nwb", bytes)]).path().join("a.nwb"), "()");
    }
}
