//! Simulators' text files, and trains.

use firstsight_base::recording::Format;

use super::*;

const NEST_3: &str = "# NEST version: 3.8.0\n# RecordingBackendASCII version: 2\n";
const PYNN: &str = "# first_id = 0\n# last_id = 8\n# dt = 0.1\n";

#[test]
fn each_simulator_has_its_own_unit_and_column_order() -> Result<()> {
    for (name, text, format) in [
        ("ex-9-0.gdf", "4\t250.000\t\n2\t1500.000\t\n", Format::Nest2),
        (
            "ex-9-0.dat",
            &format!("{NEST_3}sender\ttime_ms\n2\t1500.000\n4\t250.000\n"),
            Format::Nest3,
        ),
        ("ex-9-0.dat", &format!("{NEST_3}# sender\ttime_ms\n4\t250.0\n2\t1500.0\n"), Format::Nest3),
        ("a.ras", &format!("{PYNN}250\t4\n1500\t2\n"), Format::PyNn),
        ("a.txt", &format!("# variable = spikes\n{PYNN}250.0\t4.0\n1500.0\t2.0\n"), Format::PyNn),
        ("a.ras", "0.250000  4\n1.500000  2\n", Format::Auryn),
        ("a.csv", "timestamps population node_ids\n250 v1 4\n1500 v1 2\n", Format::SonataText),
    ] {
        for outcome in [
            read_named(name, text, ""),
            read_named(&format!("{name}.gz").to_uppercase(), gzip(text), ""),
        ] {
            assert_eq!(listed(&outcome), "0.25=4 1.5=2", "{text}");
            assert_eq!(warnings(&outcome), "", "{text}");
            assert_eq!(outcome?.reading.format, format);
        }
    }
    Ok(())
}

#[test]
fn nest_offsets_are_taken_away_from_the_steps() {
    let rows = "4\t2500\t0.025\n2\t15000\t0.000\n";
    let nest_3 = format!("{NEST_3}sender\ttime_step\ttime_offset\n{rows}");
    for (name, text) in [("a.dat", nest_3.as_str()), ("a.gdf", rows)] {
        assert_eq!(listed(&read_named(name, text, "")), "0.249975=4 1.5=2");
        assert_warns(&read_named(name, text, ""), "--sample-rate");
        assert_eq!(listed(&read_named(name, text, "--sample-rate 1000")), "2.499975=4 15=2");
    }
}

#[test]
fn whole_times_in_nest_2_may_be_steps() {
    let outcome = read_named("a.gdf", "4\t250\t\n2\t1500\t\n", "");
    assert_eq!(listed(&outcome), "0.25=4 1.5=2");
    assert_warns(&outcome, "steps");
}

#[test]
fn the_files_of_one_nest_recorder_are_read_together() {
    let file = |rows: &str| format!("{NEST_3}sender\ttime_ms\n{rows}");
    let folder = folder_with(&[
        ("ex-12-0.dat", file("")),
        ("ex-12-1.dat", file("1\t500.0\n")),
        ("ex-12-2.dat", file("2\t250.0\n")),
    ]);
    let path = |name| folder.path().join(name);
    for name in ["", "ex-12-0.dat", "ex-12-2.dat"] {
        assert_eq!(listed(&read_path(&path(name), "")), "0.25=2 0.5=1");
        assert_warns(&read_path(&path(name), ""), "The 3 files");
    }
    assert_eq!(listed(&read_path(&path("ex-12-1.dat"), "--single-file")), "0.5=1");

    std::fs::write(path("in-13-1.dat"), file("9\t750.0\n")).unwrap();
    assert_refused(read_path(folder.path(), ""), "several NEST recorders");
    assert_eq!(listed(&read_path(&path("in-13-1.dat"), "")), "0.75=9");
    assert_warns(&read_path(&path("in-13-1.dat"), ""), "may be missing");

    std::fs::write(path("ex-12-3.dat"), file("3\t1.0\n3\tsoon\n")).unwrap();
    assert_refused(read_path(&path("ex-12-1.dat"), ""), "ex-12-3.dat, line 5");
}

#[test]
fn the_other_ranks_of_an_auryn_run_are_mentioned() {
    let folder =
        folder_with(&[("e.0.ras", "0.5 2\n"), ("e.1.ras", "1.5 3\n"), ("i.0.ras", "2.5 2\n")]);
    let outcome = read_path(&folder.path().join("e.0.ras"), "");
    assert_eq!(listed(&outcome), "0.5=2");
    assert_warns(&outcome, "e.1.ras");
    assert_eq!(warnings(&read_path(&folder.path().join("i.0.ras"), "")), "");
}

#[test]
fn sonata_populations_keep_equal_ids_apart() {
    assert_all_read([
        ("timestamps population node_ids\n500 v1 0\n250 lgn 0\n", "0.25=lgn:0 0.5=v1:0"),
        ("0.5 v1 0\n0.25 lgn 0\n", "0.25=lgn:0 0.5=v1:0"),
    ]);
}

#[test]
fn a_train_on_each_line() {
    assert_all_read([
        ("0.5 1 2 3.\n# remark\n\n4 5 6 7 8\n", "0.5=0 1=0 2=0 3=0 4=2 5=2 6=2 7=2 8=2"),
        ("\n0.5,1,2,3\n4,5,NaN,NaN\n", "0.5=1 1=1 2=1 3=1 4=2 5=2"),
        ("a: 0.5 1 2 3\nb: 4\n", "0.5=a 1=a 2=a 3=a 4=b"),
        ("0,5;1;2;3\n4,5;5\n", "0.5=0 1=0 2=0 3=0 4.5=1 5=1"),
    ]);
}

#[test]
fn a_train_in_each_column() {
    let outcome = read("a,b\n0.5,0.25\n1.5,1.25\n2.5,\n", "");
    assert_eq!(listed(&outcome), "0.25=b 0.5=a 1.25=b 1.5=a 2.5=a");
    assert_warns(&outcome, "--layout");
}

#[test]
fn a_nest_recorder_may_have_any_extension_but_other_files_stay_apart() {
    let file = |rows: &str| format!("{NEST_3}sender\ttime_ms\n{rows}");
    let nest = folder_with(&[("e-3-0.spk", file("1\t500.0\n")), ("e-3-1.spk", file("2\t250.0\n"))]);
    for name in ["", "e-3-0.spk"] {
        assert_eq!(listed(&read_path(&nest.path().join(name), "")), "0.25=2 0.5=1");
    }
    let days = folder_with(&[
        ("rat-3-0.csv", "t,unit\n0.5,1\n1.5,2\n"),
        ("rat-3-1.csv", "t,unit\n2.5,1\n"),
    ]);
    assert_eq!(listed(&read_path(&days.path().join("rat-3-1.csv"), "")), "2.5=1");
    assert_refused(read_path(days.path(), ""), "not one neuron's list");
}

#[test]
fn an_axion_list_has_notes_beside_and_wells_below() {
    let text = "Investigator,Ann,Time (s),Electrode,Amplitude(mV)\nPlate,7,0.25,A1_11,0.02\n\
                Rate,12.5 kHz,0.5,B2_11,0.03\nFilter,on,,,\n,,,,\n\
                Well Information,,,,\nWell,A1,A2,A3,B1,B2\nConcentration,1,2,3,4,5\n";
    assert_eq!(listed(&read(text, "")), "0.25=A1_11 0.5=B2_11");
    assert_eq!(warnings(&read(text, "")), "");
}

#[test]
fn neuro_explorer_s_intervals_and_events_are_no_neurons() {
    let text = "sig001a\tsig002a\tEvent003\tAllFile_From\tAllFile_To\n\
                0.5\t0.25\t1.0\t0.0\t9.0\n1.5\t1.25\t \t \t \n2.5\t \t \t \t \n";
    assert_eq!(
        listed(&read(text, "")),
        "0.25=sig002a 0.5=sig001a 1.25=sig002a 1.5=sig001a 2.5=sig001a"
    );
    assert_warns(&read(text, ""), "Event003, AllFile_From");
}

#[test]
fn neuroscope_leaves_out_its_two_bad_clusters() {
    let xml = "<p><acquisitionSystem><samplingRate>20000</samplingRate></acquisitionSystem></p>";
    let folder = folder_with(&[
        ("a.1.res", "5000\n6000\n7000\n"),
        ("a.1.clu", "3\n2\n0\n1\n"),
        ("a.xml", xml),
    ]);
    for name in ["", "a.1.clu", "a.xml"] {
        assert_eq!(listed(&read_path(&folder.path().join(name), "")), "0.25=2");
    }
    assert_eq!(listed(&read_path(folder.path(), "--keep-noise")), "0.25=2 0.3=0 0.35=1");
    std::fs::remove_file(folder.path().join("a.xml")).unwrap();
    assert_refused(read_path(folder.path(), ""), "--sample-rate");
    std::fs::write(folder.path().join("a.1.clu"), "2\n0\n1\n").unwrap();
    assert_refused(read_path(folder.path(), "--sample-rate 1"), "a count and then a cluster");
}
