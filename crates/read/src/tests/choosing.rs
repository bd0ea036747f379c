//! What tells neurons apart, and which of them are kept.

use super::*;

const WELLS: &str = "plate,well,electrode,time_s,quality\n\
                     7,A1,11,0.5,good\n7,A1,12,1.5,mua\n7,B1,11,2.5,noise\n7,B1,30,3.5,\n";

fn names(text: &str, flags: &str) -> String {
    read(text, flags).map_or_else(|error| error.to_string(), |recording| recording.names.join(" "))
}

#[test]
fn a_name_has_every_column_that_is_needed_and_no_other() {
    assert_eq!(names(WELLS, ""), "A1:11 A1:12 B1:11 B1:30");
    let probes = "probe,shank,cluster,t\n0,0,1,0.5\n0,1,1,1.5\n1,0,1,2.5\n";
    assert_eq!(names(probes, ""), "0:0:1 0:1:1 1:0:1");
    assert_eq!(names(probes, "--population-column shank"), "0:1 1:1");
    assert_eq!(names("region,unit,t\nCA1,1,0.5\nV1,2,1.5\n", ""), "1 2");
    assert_eq!(
        names("a,b,unit,t\nx,y,1,0.5\nx,z,1,1.5\nw,y,1,2.5\n", "--population-column a,b"),
        "w:y:1 x:y:1 x:z:1"
    );
    assert_warns(
        &read("session,unit,t\n1,1,0.5\n2,1,1.5\n", ""),
        "may not have been recorded together",
    );
}

#[test]
fn neurons_are_kept_by_quality_list_and_exclusion() {
    for (flags, kept) in [
        ("--quality Good,unsorted", "A1:11 B1:30"),
        ("--neurons B1:11,A1:12", "A1:12 B1:11"),
        ("--neurons A1:*", "A1:11 A1:12"),
        ("--neurons 12-30", "A1:12 B1:30"),
        ("--exclude 11", "A1:12 B1:30"),
        ("--neurons *1* --exclude A1:12 --quality good,mua", "A1:11"),
    ] {
        assert_eq!(names(WELLS, flags), kept, "{flags}");
    }
    assert_warns(&read(WELLS, ""), "--quality good,mua,unsorted leaves them out");
    assert_warns(&read(WELLS, "--exclude C4"), "names `C4`, but no neuron");
    assert_refused(read(WELLS, "--neurons C4"), "leave no neuron");
    assert_refused(read(WELLS, "--quality best"), "some of good,mua,noise,unsorted");
    assert_refused(read("t,unit\n0.5,1\n", "--quality good"), "no quality");
}
