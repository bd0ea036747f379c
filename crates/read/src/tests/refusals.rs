//! Files that must not be read as spikes, and what is said of them.

use super::*;
use crate::gather::ids::MAX_NEURONS;

#[track_caller]
fn assert_all_refused(cases: &[(&str, &str)]) {
    let outcomes = cases.iter().map(|&(text, part)| (text, part, listed(&read(text, ""))));
    let wrong: Vec<_> = outcomes.filter(|(_, part, found)| !found.contains(part)).collect();
    assert!(wrong.is_empty(), "text, expected, found: {wrong:#?}");
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    for (row, cause) in [
        ("soon,2", "`soon` is not a time"),
        ("NaN,2", "`NaN` is not a time"),
        ("inf,2", "`inf` is not a time"),
        ("#VALUE!,2", "`#VALUE!` is not a time"),
        (",2", "the time is missing"),
        ("1e30,2", "a time of 1e30 seconds is more than 126 years"),
        ("0.2", "the neuron's id is missing"),
        ("0.2,#REF!", "the neuron's id is missing"),
        ("0.2,NA", "the neuron's id is missing"),
        ("0.2,7.20576E+17", "the id `7.20576E+17` has lost its last digits"),
        ("0,2,2", "the table has 2 columns, but the row `0 | 2 | 2` has 3"),
        ("\"1,200\",2", "`1,200` uses points and commas in another way"),
        ("0.2,\"2", "a quotation mark does not enclose a whole cell"),
    ] {
        let text = format!("# remark\r\ntime_s,neuron\r\n\r\n0.1,1\r\n{row}\r\n0.3,1\r\n");
        assert_refused(read(text, ""), &format!("spikes.csv, line 5: {cause}"));
    }
}

#[test]
fn a_bad_row_is_found_first_last_or_far_down() {
    let long = rows(50_000, |number| format!("{number}.5,1"));
    assert_all_refused(&[
        ("0.1x,1\n0.2,2\n0.3,1\n", "line 1"),
        ("time_s,neuron\nsoon,later\n0.2,2\n0.3,1\n", "line 2"),
        ("time_s,neuron\n0,25,7\n1,5,3\n2,125,7\n", "line 2: the table has 2 columns"),
        ("0.1 1\n0.2 2\n0.3", "line 3"),
        ("0.1 1,good\n0.2 2,good\n", "line 1: `1,good` has a second kind of separator"),
        ("1 2 3 4.5\n1 2 x 4 5\n", "line 2"),
    ]);
    assert_refused(read(format!("{long}x,1\n"), ""), "line 50001");
}

#[test]
fn a_file_without_spikes_is_refused_with_the_cause() {
    assert_all_refused(&[
        ("", "the file is empty"),
        ("\u{feff}\n \n", "the file is empty"),
        ("time_s,neuron\n", "a heading but no spikes"),
        ("Dear reader,\nthere is nothing here.\n", "no plain number"),
        ("0.1\n0.2\n0.3\n", "only one column"),
        ("frame,neuron\n1,2\n", "--sample-rate"),
        ("PK\x03\x04", "spreadsheet"),
        ("PAR1\x15\x04", "Parquet"),
        ("\0\x01\x02\x03\x04\x05\x06\x07", "neither text nor"),
    ]);
    let folder = firstsight_base::testing::folder();
    assert_refused(read_path(folder.path(), ""), "the folder holds neither");
    assert_refused(read_path(&folder.path().join("gone.csv"), ""), "gone.csv: cannot be read");
}

#[test]
fn voltages_are_refused() {
    let volts = |step: f64| -65.0 + (step * 0.7).sin();
    let trace = rows(40, |step| format!("{:.1},{:.3}", step / 10.0, volts(step)));
    let whole = rows(40, |step| format!("{:.1},{:.0}", step / 10.0, volts(step) * 10.0));
    let by_neuron = rows(40, |step| format!("1\t{step:.3}\t{:.3}", volts(step)));
    let pynn = rows(40, |step| format!("{:.3}\t0", volts(step)));
    let channels =
        rows(40, |step| rows(8, |at| format!("{:.2}", volts(step + at))).replace('\n', ","));
    assert_all_refused(&[
        (&trace, "voltages"),
        (&whole, "voltages"),
        (&by_neuron, "voltages"),
        (&channels, "voltages"),
        (&format!("time_s,V_m\n{trace}"), "voltages"),
        (&format!("time_s,signal\n{trace}"), "voltages"),
        (&format!("time_s,ch1\n{trace}"), "voltages"),
        (&format!("sender\ttime_ms\tV_m\n{by_neuron}"), "voltages"),
        (&format!("sender\ttime_ms\tg_ex\n{by_neuron}"), "voltages"),
        (&format!("neuron\ttime_ms\tcalcium\n{by_neuron}"), "voltages"),
        (&format!("# first_id = 0\n# dt = 0.1\n{pynn}"), "voltages"),
    ]);
}

#[test]
fn a_matrix_of_counts_needs_its_rate() {
    let row = |number: f64| rows(60, |at| format!("{}", (number + at) % 3.0)).replace('\n', ",");
    assert_refused(read(rows(10, row), ""), "--sample-rate");
}

#[test]
fn a_cut_gzip_file_is_refused() {
    let packed = gzip(rows(5000, |number| format!("{number}.5,1")));
    assert_refused(read(&packed[..packed.len() / 2], ""), "Check that the file is whole");
}

#[test]
fn impossible_options_are_refused() {
    for (flags, part) in [
        ("--time-column when", "no column `when` among time_s, neuron"),
        ("--id-column 3", "a number from 1 to 2"),
        ("--time-column 1 --id-column 1", "two purposes"),
        ("--sample-rate 0", "not a sample rate"),
        ("--sample-rate NaN", "not a sample rate"),
        ("--sample-rate 10 --time-unit s", "Leave out one"),
        ("--from 2 --to 1", "no time lies between"),
        ("--from 2", "none of its 1 spikes"),
        ("--encoding klingon", "not an encoding"),
    ] {
        assert_refused(read("time_s,neuron\n0.5,1\n", flags), part);
    }
}

#[test]
fn a_failure_still_shows_the_columns() {
    let folder = folder_with(&[("a.csv", "a,b,c\n1,5,3\n9,5,6\n")]);
    let failure = crate::attempt(&folder.path().join("a.csv"), &options("")).unwrap_err();
    assert_eq!(failure.reading.columns, ["a", "b", "c"]);
    assert_eq!(failure.reading.sample_rows, [["1", "5", "3"], ["9", "5", "6"]]);
}

#[test]
fn a_file_over_the_size_limit_is_refused_unread() {
    let folder = folder_with(&[("a.csv", "time_s,neuron\n0.5,1\n")]);
    let path = folder.path().join("a.csv");
    // The file is sparse, and takes no room.
    std::fs::File::options().write(true).open(&path).unwrap().set_len(5 << 30).unwrap();
    assert_refused(read_path(&path, ""), "limit of 4 GB");
}

#[test]
#[ignore = "slow"]
fn the_limits_on_ids_and_lines_hold() -> Result<()> {
    let neurons = |count| read(rows(count, |id| format!("0.5,{id}")), "");
    assert_eq!(neurons(MAX_NEURONS)?.names.len(), MAX_NEURONS);
    assert_refused(neurons(MAX_NEURONS + 1), "different ids");
    assert_refused(read(gzip("1".repeat(40 << 20)), ""), "line 1: the line is longer");
    assert_refused(read(gzip("\n".repeat(8 << 20)), ""), "nothing but blank lines");
    assert_refused(read("1\n".repeat(101_000_001), ""), "limit of 101 million lines");
    let trailing = format!("0.5,1\n{}", "\n".repeat(8 << 20));
    assert_refused(read(gzip(trailing), ""), "nothing but blank lines");
    Ok(())
}
