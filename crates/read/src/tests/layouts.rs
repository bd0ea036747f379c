//! Lists, counts, trains and scaled units, as they are written in text.

use super::*;

#[test]
fn a_cell_may_hold_a_list_of_times() {
    let spikes = "0.5=3 1.5=3 2.5=3 4=9";
    assert_all_read([
        ("unit,spike_times\n3,\"[0.5, 1.5, 2.5]\"\n5,[]\n9,[4]\n", spikes),
        ("unit,spike_times\n3,\"[0.5 1.5\n 2.5]\"\n9,[4.]\n", spikes),
        (
            "unit,times\n3,\"[np.float64(0.5), np.float64(1.5), np.float64(2.5)]\"\n9,[np.int64(4)]\n",
            spikes,
        ),
        ("unit,times\n3,0.5;1.5;2.5\n9,4\n", spikes),
        ("unit,times\n3,[500. 1500. 2500.] ms\n9,[4000.] ms\n", spikes),
        ("gid spike-times\n3 0.5,1.5,2.5\n5 \n9 4\n", spikes),
        ("unit,peak_time,spike_times\n3,0.1,\"c(0.5, 1.5, 2.5)\"\n9,0.2,c(4)\n", spikes),
    ]);
    assert_refused(read("unit,times\n3,[0.5 1.5 2.5 ... 9.5]\n", ""), "cut short");
}

#[test]
fn a_long_list_is_read_whole() -> Result<()> {
    let list = rows(30_000, |number| format!("{number}.25"));
    assert_eq!(read(format!("unit,times\n1,\"[{list}]\"\n2,[]\n"), "")?.times_ns.len(), 30_000);
    Ok(())
}

#[test]
fn a_row_may_count_the_spikes_of_a_bin() {
    let text = "frame,neuron,spike\n0,1,0\n0,2,2\n1,1,1\n1,2,0\n2,1,0\n2,2,0\n";
    assert_eq!(listed(&read(text, "--sample-rate 2")), "0=2 0=2 0.5=1");
    assert_warns(&read(text, "--sample-rate 2"), "--layout table");
    assert_eq!(read(text, "--sample-rate 2 --layout table").map(|it| it.times_ns.len()), Ok(6));
    assert_all_read([
        ("time_s,unit,spiked\n0.5,1,True\n0.5,2,False\n", "0.5=1"),
        ("time_s,unit,n_spikes\n0.5,1,2\n0.7,1,2\n", "0.5=1 0.7=1"),
    ]);
}

#[test]
fn a_matrix_s_labels_say_which_way_round_it_is() {
    assert_all_read([
        ("time_s,a,b\n0.0,0,1\n0.5,2,0\n1.0,0,0\n", "0=b 0.5=a 0.5=a"),
        ("time_s,speed,a,b,c\n0.0,1.5,0,1,0\n0.5,2.5,1,0,0\n1.0,3.5,0,0,0\n", "0=b 0.5=a"),
        (
            &format!("cell,0.0,0.5,1.0,1.5\n{}x,0,0,1,0\n", rows(9, |id| format!("n{id},0,0,0,0"))),
            "1=x",
        ),
    ]);
    let square = rows(8, |row| format!("0,0,{},0,0,0,0,0,0", u8::from(row == 4.0)));
    assert_refused(read(&square, "--sample-rate 1"), "--layout binned-rows");
    assert_eq!(listed(&read(&square, "--sample-rate 1 --layout binned-rows")), "2=4");
    assert_eq!(listed(&read(&square, "--sample-rate 1 --layout binned-columns")), "4=2");
    assert_refused(
        read("0,0.5\n1,0\n", "--sample-rate 1 --layout binned"),
        "line 1: `0.5` is not a count",
    );
}

#[test]
fn a_line_may_start_with_its_neuron_s_number() {
    let text = "3,10.5,11.5,12.5,13.5\n20,10.25\n7,12.75,14.5,15.5,16.5\n";
    assert_eq!(read(text, "").map(|it| it.names), Ok(vec!["3".into(), "7".into(), "20".into()]));
    assert_warns(&read(text, ""), "--id-column none");
    assert_eq!(read(text, "--id-column none").map(|it| it.times_ns.len()), Ok(12));
}

#[test]
fn only_a_lone_first_zero_is_a_spike() {
    assert_all_read([(
        "0,1.5,2.5,3.5\n0.5,4.5,5.5,0\n0,0,0,0\n",
        "0=0 0.5=1 1.5=0 2.5=0 3.5=0 4.5=1 5.5=1",
    )]);
}

#[test]
fn a_unit_may_be_scaled_or_typed_in_each_cell() {
    for name in
        ["time (0.1 ms)", "t [1/10000 s]", "time_100us", "samples (10 kHz)", "time x 1e-4 s"]
    {
        assert_eq!(listed(&read(format!("{name},neuron\n2500,1\n"), "")), "0.25=1", "{name}");
    }
    assert_all_read([
        ("time_s (50 ms bins),neuron\n0.25,1\n", "0.25=1"),
        ("time 2 (ms),neuron\n250,1\n", "0.25=1"),
        ("time,neuron\n250 ms,1\n1.5 s,2\n", "0.25=1 1.5=2"),
        (
            "a_1_ms,a_2_ms\n250.5,1.5\n300.5,2.5\n400.5,\n",
            "0.0015=a_2_ms 0.0025=a_2_ms 0.2505=a_1_ms 0.3005=a_1_ms 0.4005=a_1_ms",
        ),
    ]);
}
