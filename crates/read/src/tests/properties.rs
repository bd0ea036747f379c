//! What holds for every input.

use firstsight_base::preset::Separator;
use firstsight_base::recording::natural_order;
use firstsight_base::time::{ExactSeconds, MAX_NS, SECOND};
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::check_readers;
use crate::containers::cells::Cells;
use crate::values::number::Decimal;

/// `(time_ns, id)` in order.
fn spikes_of(recording: &Recording) -> Vec<(i64, String)> {
    let ids = recording.inputs.iter().map(|&input| recording.names[input as usize].clone());
    let mut spikes: Vec<_> = recording.times_ns.iter().copied().zip(ids).collect();
    spikes.sort();
    spikes
}

/// Pieces of real files in any order, which reach further than random bytes do.
fn scraps() -> impl Strategy<Value = String> {
    let scraps = [
        "\n",
        "\n",
        "\n",
        "\r",
        ",",
        ",",
        ";",
        "\t",
        " ",
        "\"",
        "#",
        "-",
        ".",
        "e",
        "0",
        "1",
        "25",
        "0.5",
        "1e18",
        "4e9",
        "NaN",
        "[",
        "]",
        "trial",
        "count",
        "0,0,1,0,0,0,2,0,0,0\n",
        "é",
        "\0",
        "\u{feff}",
        "time",
        "ms",
        "neuron",
        "start",
        "end",
        "sender\ttime_step\ttime_offset\n",
        "timestamps population node_ids\n",
    ];
    prop::collection::vec(select(scraps.to_vec()), 0..40).prop_map(|scraps| scraps.concat())
}

/// As pandas writes it, with or without its header and index.
fn matrix(
    neurons: usize,
    length: usize,
    is_turned: bool,
    has_labels: bool,
    cell: impl Fn(usize, usize) -> String,
) -> String {
    let (height, width) = if is_turned { (length, neurons) } else { (neurons, length) };
    let line = |label: String, cells: Vec<String>| {
        format!("{}{}\n", if has_labels { label + "," } else { String::new() }, cells.join(","))
    };
    let header =
        has_labels.then(|| line(String::new(), (0..width).map(|it| it.to_string()).collect()));
    let at = |row, column| if is_turned { cell(column, row) } else { cell(row, column) };
    let rows =
        (0..height).map(|row| line(row.to_string(), (0..width).map(|it| at(row, it)).collect()));
    header.into_iter().chain(rows).collect()
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(256))]

    #[test]
    fn a_table_survives_any_way_of_saving(
        mut spikes in prop::collection::vec(
            (-5000 * SECOND..5000 * SECOND, "[1-9][0-9]{0,19}|[a-d][a-dé_0-9]{0,5}"), 1..40),
        (separator, mark) in select(vec![
            (",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (" ", ","),
        ]),
        line_end in select(vec!["\n", "\r\n", "\r", "\n\n"]),
        title in select(vec!["", "# remark", "Session 4 of mouse B"]),
        (is_id_first, is_quoted, is_utf16, is_gzipped) in any::<(bool, bool, bool, bool)>(),
    ) {
        let quote = if is_quoted { "\"" } else { "" };
        let row = |time: &str, id: &str| {
            let (first, second) = if is_id_first { (id, time) } else { (time, id) };
            format!("{quote}{first}{quote}{separator}{quote}{second}{quote}{line_end}")
        };
        let mut text = format!("{title}{line_end}{}", row("Time_S", "Neuron"));
        for (time_ns, id) in &spikes {
            text += &row(&ExactSeconds(*time_ns).to_string().replace('.', mark), id);
        }
        let bytes = if is_utf16 { utf16(&text, u16::to_le_bytes) } else { text.into_bytes() };
        spikes.sort();
        let recording = read(if is_gzipped { gzip(bytes) } else { bytes }, "")?;
        prop_assert_eq!(spikes_of(&recording), spikes);
    }

    #[test]
    fn trains_survive(
        trains in prop::collection::vec(prop::collection::btree_set(0..100 * SECOND, 4..30), 1..9),
        separator in select(vec![" ", "\t", ",", ";"]),
    ) {
        let (mut text, mut spikes) = (String::new(), Vec::new());
        for (neuron, train) in trains.iter().enumerate() {
            let times: Vec<_> = train.iter().map(|&time| ExactSeconds(time).to_string()).collect();
            text += &(times.join(separator) + "\n");
            spikes.extend(train.iter().map(|&time_ns| (time_ns, neuron.to_string())));
        }
        spikes.sort();
        prop_assert_eq!(spikes_of(&read(text, "")?), spikes);
    }

    #[test]
    fn padded_trains_survive_either_way_round(
        trains in prop::collection::vec(prop::collection::btree_set(1..100 * SECOND, 8..30), 6..12),
        padding in select(vec!["", "nan", "NaN", "0", "0.0"]),
        (is_turned, has_labels) in any::<(bool, bool)>(),
    ) {
        let mut trains: Vec<Vec<i64>> = trains.into_iter().map(Vec::from_iter).collect();
        let longest = trains.iter().map(Vec::len).max().unwrap();
        let cell = |neuron: usize, at: usize| trains[neuron].get(at).map_or(padding.to_owned(), |&it| ExactSeconds(it).to_string());
        let text = matrix(trains.len(), longest, is_turned, has_labels, cell);
        trains.sort();
        prop_assert_eq!(trains_of(&read(text, "")?), trains);
    }

    #[test]
    fn counts_survive_either_way_round(
        counts in prop::collection::vec(prop::collection::vec(select(vec![0, 0, 0, 0, 1, 2]), 40), 3..15),
        (is_turned, has_labels) in any::<(bool, bool)>(),
    ) {
        let text = matrix(counts.len(), 40, is_turned, has_labels, |neuron, bin| counts[neuron][bin].to_string());
        let train = |row: &Vec<usize>| (0..).zip(row).flat_map(|(bin, &count)| vec![bin * SECOND / 20; count]).collect();
        let mut trains: Vec<Vec<i64>> = counts.iter().map(train).filter(|it: &Vec<i64>| !it.is_empty()).collect();
        trains.sort();
        prop_assert_eq!(trains_of(&read(text, "--sample-rate 20")?), trains);
    }

    #[test]
    fn every_spike_can_be_traced_to_its_trial_and_its_own_time(
        mut spikes in prop::collection::vec((0..6_u8, -SECOND..3 * SECOND), 1..200),
        stride_ns in select(vec![0, 4 * SECOND, 60 * SECOND]),
    ) {
        spikes.iter_mut().for_each(|spike| spike.1 += i64::from(spike.0) * stride_ns);
        let text: String = spikes.iter().map(|&(trial, time_ns)| format!("{trial},{},7\n", ExactSeconds(time_ns))).collect();
        let recording = read(format!("trial,time_s,neuron\n{text}"), "")?;
        let trace = |&time_ns: &i64| recording.coverage.trial_at(time_ns).map(|it| (it.name.parse().unwrap(), time_ns - it.zero_ns));
        let mut traced: Vec<(u8, i64)> = recording.times_ns.iter().filter_map(trace).collect();
        traced.sort_unstable();
        spikes.sort_unstable();
        prop_assert_eq!(traced, spikes);
        prop_assert!(stride_ns == 0 || !recording.coverage.has_own_clocks());
    }

    #[test]
    fn times_are_exact(time_ns in -MAX_NS..MAX_NS) {
        for text in [ExactSeconds(time_ns).to_string(), format!("{time_ns}E-9")] {
            prop_assert_eq!(Decimal::parse(&text).and_then(|it| it.shifted(9)), Some(time_ns));
        }
    }

    #[test]
    fn numbers_agree_with_the_standard_parser(
        text in r"[-+]?[0-9]{0,25}\.?[0-9]{0,25}([eE][-+]?[0-9]{0,2})?",
    ) {
        let (ours, theirs) = (Decimal::parse(&text).map(Decimal::to_f64), text.parse::<f64>().ok());
        prop_assert_eq!(ours.is_some(), theirs.is_some());
        let (ours, theirs) = ours.zip(theirs).unwrap_or_default();
        prop_assert!((ours - theirs).abs() <= theirs.abs() * 1e-15, "{ours} is not {theirs}");
    }

    #[test]
    fn cells_agree_with_a_csv_writer(row in prop::collection::vec("[a\",]([a\", ]*[a\",])?", 1..6)) {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&row)?;
        let line = String::from_utf8(writer.into_inner()?)?;
        let mut cells = Cells::default();
        cells.split(line.trim_end(), Separator::Comma)?;
        prop_assert_eq!(cells.iter().collect::<Vec<_>>(), row);
    }

    #[test]
    fn the_natural_order_is_total(mut ids in prop::collection::vec("[-0-2a]{0,4}", 3..12)) {
        ids.sort_by(|one, other| natural_order(one, other));
        for (at, one) in ids.iter().enumerate() {
            for other in &ids[at..] {
                prop_assert_eq!(natural_order(one, other).is_lt(), one != other);
            }
        }
    }

    #[test]
    fn any_text_gives_an_error_or_a_valid_result(
        text in scraps(),
        name in select(vec!["a.csv", "a.gdf", "a.ras"]),
        options in select(vec!["()", "(layout: Some(trains))", "(layout: Some(columns))", "(layout: Some(parallel))", "(layout: Some(binned), time_unit: Some(ms))"]),
    ) {
        check_readers(&folder_with(&[(name, text)]).path().join(name), options);
    }
}
