//! Readings that cannot be right, beside the same readings when they are.

use super::*;

fn table(header: &str, more: &str, row: impl Fn(f64) -> String) -> Result<Recording> {
    read(format!("{header}\n{}{more}", rows(60, row)), "")
}

fn usual(number: f64) -> String {
    format!("{},{}", 1.0 + number * 0.37 + (number * 7.0 % 5.0) / 100.0, number % 3.0 + 1.0)
}

#[test]
fn an_ordinary_table_raises_no_doubt() {
    assert_eq!(warnings(&table("time_s,unit", "", usual)), "");
}

#[test]
fn placeholders_are_named_with_the_flag_that_leaves_them_out() {
    for (more, part) in [
        (
            "-1,1\n",
            "The time -1 is given for 1 of the spikes, and looks like a placeholder. --from 0 ",
        ),
        (&"0,1\n".repeat(9), "--from 1 "),
        ("99999,2\n", "--to 23 "),
    ] {
        assert_warns(&table("time_s,unit", more, usual), part);
    }
}

#[test]
fn sample_numbers_taken_for_seconds_last_weeks() {
    let sampled = |number: f64| format!("{},1", number * number * 500.0);
    assert_warns(&table("time_s,unit", "", sampled), "seems to last 20 days");
}

#[test]
fn a_sorter_s_leftovers_are_pointed_out() {
    assert_warns(&table("time_s,unit", "3.5,255\n4.5,0\n", usual), "--exclude 0,255");
    assert_warns(&table("time_s,unit", "3.5,-1\n", usual), "--exclude -1");
    assert_warns(&read("channel,unit,time_s\n1,0,0.5\n2,0,1.5\n", ""), "unsorted spikes 0");
    assert_eq!(warnings(&table("time_s,unit", "3.5,255\n4.5,254\n", usual)), "");
}

#[test]
fn a_column_that_counts_rows_holds_no_ids() -> Result<()> {
    let numbered = |number: f64| format!("{number},{}", usual(number));
    assert_eq!(table("id,time_s,channel", "", numbered)?.names, ["1", "2", "3"]);
    assert_warns(&table("id,time_s,x", "", numbered), "`id` only counts the rows");
    Ok(())
}
