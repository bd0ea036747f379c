//! One table, in the ways that people and their programs save it.

use super::*;

const CLEAN: &str = "time_s,neuron\n0.25,7\n1.5,3\n2.125,7\n";
const SPIKES: &str = "0.25=7 1.5=3 2.125=7";

#[track_caller]
fn assert_like_clean(texts: &[&str]) {
    assert_all_read(texts.iter().map(|&text| (text, SPIKES)));
}

#[test]
fn a_clean_table_gives_no_warning() {
    let outcome = read(CLEAN, "");
    assert_eq!((listed(&outcome).as_str(), warnings(&outcome).as_str()), (SPIKES, ""));
}

#[test]
fn any_separator_with_either_decimal_mark() {
    for separator in [";", "\t", "|", " ", "   ", " ; "] {
        let text = CLEAN.replace(',', separator);
        assert_like_clean(&[&text, &text.replace('.', ",")]);
    }
    assert_like_clean(&[
        "time_s,neuron\n\"0,25\",7\n\"1,5\",3\n\"2,125\",7\n",
        &CLEAN.replace(',', ", "),
        "sep=;\ntime_s;neuron\n0,25;7\n1,5;3\n2,125;7\n",
        "0,25\t7\n1,5\t3\n2,125\t7\n",
    ]);
}

#[test]
fn the_header_tells_the_separator_from_signs_within_cells() {
    assert_all_read([
        ("neuron,time_ms\nunit 3,84\nunit 4,500\n", "0.084=unit 3 0.5=unit 4"),
        ("time_s,neuron\n0.5,probe|3\n1.5,probe|4\n", "0.5=probe|3 1.5=probe|4"),
        ("time_s,neuron,note\n0.5,3,a;1\n1.5,4,\"a;1;b\"\n", "0.5=3 1.5=4"),
    ]);
}

#[test]
fn a_title_or_comment_may_state_the_unit() {
    assert_all_read([
        ("# spike times in ms\n250.5,7\n", "0.2505=7"),
        ("Time unit:,ms\ntime,neuron\n250,7\n", "0.25=7"),
        ("# all times are in us\n1 2 3 4\n", "0.000001=0 0.000002=0 0.000003=0 0.000004=0"),
        ("# times rounded to 5 ms\n0.25,7\n", "0.25=7"),
        ("# unit: ms\ntime_s,neuron\n0.25,7\n", "0.25=7"),
    ]);
}

#[test]
fn of_two_columns_of_whole_numbers_the_ids_repeat_more() {
    assert_all_read([
        ("1,900\n2,100\n3,900\n", "1=900 2=100 3=900"),
        ("900,1\n100,2\n900,3\n", "1=900 2=100 3=900"),
    ]);
}

#[test]
fn any_line_ending_quoting_and_padding() {
    assert_like_clean(&[
        &CLEAN.replace('\n', "\r\n"),
        &CLEAN.replace('\n', "\r"),
        &CLEAN.replace('\n', "\r\r\n"),
        &CLEAN.replace('\n', ",,\n"),
        &CLEAN.replace(',', " ").replace('\n', ",\n"),
        CLEAN.trim_end(),
        "\"time_s\",\"neuron\"\n\"0.25\",\"7\"\n\"1.5\",\"3\"\n\"2.125\",\"7\"\n",
        " time_s , neuron \n 0.25 ,\u{a0}7\n 1.5 , 3\n 2.125 , 7 \n",
        "time_s,neuron,note\n0.25,7,\"two\nlines, \"\"quoted\"\"\"\n1.5,3,5\" probe\n2.125,7\n",
    ]);
}

#[test]
fn titles_comments_and_blank_rows_are_passed_over() {
    assert_like_clean(&[
        &format!("Mouse 12, day 3\nExported 2024-05-01\n\n{CLEAN}"),
        &format!("Spike time of each neuron,\n,\n{CLEAN},\n,\n"),
        &format!("Unit,s\nRate,30000\n{CLEAN}"),
        &CLEAN.replace('\n', "\n\n"),
        "# by hand\ntime_s,neuron\n0.25,7\n% a remark\n1.5,3\n2.125,7\n",
        "time_s,neuron\n0.25,7\n\u{feff}time_s,neuron\n1.5,3\n2.125,7\n",
    ]);
    let untitled = read("Mouse twelve\n0.25,7\n1.5,3\n2.125,7\n", "");
    assert_eq!(listed(&untitled), SPIKES);
    assert_warns(&untitled, "up to line 1 is taken as a title");
}

#[test]
fn columns_in_any_order_under_any_name() {
    assert_like_clean(&[
        "NEURON,TIME_S\n7,0.25\n3,1.5\n7,2.125\n",
        "unitId,amplitude,spikeTime [ms]\n7,1.5,250\n3,2.5,1500\n7,0.5,2125\n",
        "Cell ID  Time (µs)\n7 250000\n3 1500000\n7 2125000\n",
        "time,cluster\nms,\n250,7\n1500,3\n2125,7\n",
        "t,neuron\n-,\n0.25,7\n1.5,3\n2.125,7\n",
        "| time_s | neuron |\n|---|---|\n| 0.25 | 7 |\n| 1.5 | 3 |\n| 2.125 | 7 |\n",
        "sender,time_ms,remark\n7,250,good\n3,1500,good\n7,2125,good\n",
        ",t,i\n0,0.25,7\n1,1.5,3\n2,2.125,7\n",
        "\"time\" \"neuron\"\n\"1\" 0.25 7\n\"2\" 1.5 3\n\"3\" 2.125 7\n",
        "# time_ms neuron\n2.5e+02 7.0e+00\n1.5e+03 3.0e+00\n2.125e+03 7.0e+00\n",
        "7.0\t0.25\n3.0\t1.5\n7.0\t2.125\n",
        "Zelle;Zeitpunkt\n7;0,25\n3;1,5\n7;2,125\n",
        "time_s,neuron\n2.125,7\n0.25,7\n1.5,3\n",
    ]);
}

#[test]
fn any_encoding() {
    let text = "time_s,neuron\n0.5,Körnerzelle\n1.5,cellule étoilée\n";
    let marked = format!("\u{feff}{text}");
    let legacy = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        gzip(utf16(&marked, u16::to_le_bytes)),
        legacy.clone(),
    ] {
        assert_eq!(listed(&read(bytes, "")), "0.5=Körnerzelle 1.5=cellule étoilée");
    }
    assert_warns(&read(legacy, ""), "--encoding");
    let cyrillic = encoding_rs::KOI8_R.encode("time_s,neuron\n0.5,я\n").0;
    assert_eq!(listed(&read(cyrillic, "--encoding koi8-r")), "0.5=я");
}

#[test]
fn a_legacy_letter_may_come_late_in_a_long_file() -> Result<()> {
    let text = format!("time_s,neuron\n{}2.5,Körnerzelle\n", "1.5,a\n".repeat(100_000));
    let recording = read(encoding_rs::WINDOWS_1252.encode(&text).0, "")?;
    assert_eq!(recording.spike_counts(), [1, 100_000]);
    assert_eq!(recording.names, ["Körnerzelle", "a"]);
    Ok(())
}

#[test]
fn times_keep_their_own_clock_to_the_nanosecond() -> Result<()> {
    assert_all_read([
        ("time_s,neuron\n-1.5,1\n−0.5,1\n+.5,1\n", "-1.5=1 -0.5=1 0.5=1"),
        ("time_s,neuron\n\"4,000.5\",1\n999.5,2\n", "999.5=2 4000.5=1"),
        ("time_s;neuron\n4.000,5;1\n999,5;2\n", "999.5=2 4000.5=1"),
        ("time_min,neuron\n0.5,1\n", "30=1"),
    ]);
    let late = read("time_s,neuron\n4000.25,1\n4001.5,2\n", "")?;
    assert_eq!(late.start_ns(), 4000 * firstsight_base::time::SECOND);
    let unix = read("time_s,neuron\n1700000000.000000001,1\n", "")?;
    assert_eq!(unix.times_ns, [1_700_000_000_000_000_001]);
    Ok(())
}

#[test]
fn commas_that_could_separate_thousands_give_a_warning() {
    assert_warns(&read("time_ms;neuron\n1,250;1\n12,500;2\n", ""), "thousands");
    assert_eq!(warnings(&read("time_ms;neuron\n0,250;1\n12,500;2\n", "")), "");
}

#[test]
fn ids_stay_as_written_in_natural_order() -> Result<()> {
    let ids = ["-1", "2", "007", "7", "10", "18446744073709551617", "=x", "n2", "n10", "tt1, b"];
    let rows = ids.iter().rev().map(|id| format!("1.5,{}\n", firstsight_base::files::csv_text(id)));
    assert_eq!(read(format!("time_s,neuron\n{}", rows.collect::<String>()), "")?.names, ids);
    assert_eq!(read("time_s,unit\n1,3\n2,3.0\n", "")?.names, ["3"]);
    assert_eq!(read("time_s,unit\n1,1.0\n2,1.1\n3,1.10\n", "")?.names, ["1.0", "1.1", "1.10"]);
    assert_eq!(read("time_s;unit\n1;4\n2;4,000\n3;4,704\n", "")?.names, ["4", "4,000", "4,704"]);
    Ok(())
}

#[test]
fn the_same_unit_on_two_channels_is_two_neurons() {
    let text = "channel,unit,time_s\n1,1,0.5\n2,1,1.5\n";
    assert_eq!(listed(&read(text, "")), "0.5=1:1 1.5=2:1");
    assert_warns(&read(text, ""), "--population-column none");
    assert_eq!(listed(&read(text, "--population-column none")), "0.5=1 1.5=1");
}

#[test]
fn whatever_is_guessed_or_unused_gives_a_warning() {
    let sampled: String = (0..30).map(|step| format!("{step}.5,{}\n", step % 4)).collect();
    for (text, flags, part) in [
        ("time,neuron\n0.5,1\n", "", "--time-unit"),
        ("time_s,neuron\n1,a\n2,A\n", "", "letter case"),
        ("time_s,neuron\n1,a 1\n2,a\u{a0}1\n", "", "letter case or spaces"),
        ("time_s,neuron\n1,1\n2,2\n3,2?\n", "", "`2?` is taken as a neuron"),
        ("neuron,time_s\n#3,0.5\n\"#4\",1\n", "", "Line 2 is left out as a comment"),
        (&sampled, "", "evenly spaced"),
        ("7.0 53\n", "", "is taken as the times"),
        ("100,1\n250,2\n", "", "`column 1` is taken as the times"),
        ("trial,neuron,time_s\n1,1,0.5\n2,1,0.25\n", "", "they play one after another"),
        ("time_s,neuron\n0.5,1\n0.5,1\n", "", "are kept: 1 of 2"),
        ("start_time,end_time,neuron\n0.5,0.6,1\n", "", "`end_time` is not"),
        (CLEAN, "--time-unit ms", "says seconds. But as --time-unit asks"),
        (CLEAN, "--keep-noise", "--keep-noise has no effect"),
    ] {
        assert_warns(&read(text, flags), part);
    }
}

#[test]
fn each_choice_can_be_overridden() {
    let text = "a,b,c\n10,1,5\n20,2,5\n";
    for (text, flags, spikes) in [
        (text, "--time-column A --id-column 3", "10=5 20=5"),
        (text, "--time-column 2 --id-column c --population-column a", "1=10:5 2=20:5"),
        (text, "--time-column a --id-column b --sample-rate 40", "0.25=1 0.5=2"),
        (CLEAN, "--time-unit ms", "0.00025=7 0.0015=3 0.002125=7"),
        (CLEAN, "--from 1.5", "1.5=3 2.125=7"),
        (CLEAN, "--to 1.5", "0.25=7"),
        ("1,5\n2,5\n", "--separator spaces --layout trains", "1.5=0 2.5=1"),
        ("1 2\n3 4\n", "--layout columns", "1=0 2=1 3=0 4=1"),
    ] {
        assert_eq!(listed(&read(text, flags)), spikes, "{flags}");
    }
}
