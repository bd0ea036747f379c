//! Addresses, lines of text, and Open Ephys's messages.

use firstsight_base::preset::{ReadOptions, TimeUnit};
use proptest::prelude::*;

use super::{Taken, intake};
use crate::sources::{Lines, hear_open_ephys};
use crate::{Line, MAX_INPUTS, Origin};

fn in_pieces(bytes: &[u8], piece: usize, options: &ReadOptions) -> Taken {
    let (mut lines, mut intake) = (Lines::new(options).unwrap(), intake());
    bytes.chunks(piece).for_each(|it| lines.take(it, &mut intake));
    lines.finish(true, &mut intake);
    Taken::at_the_end(intake)
}

fn text(text: &str) -> Taken {
    in_pieces(text.as_bytes(), 4096, &ReadOptions::default())
}

#[test]
fn ordinary_spellings_give_the_same_spikes() {
    let wide: Vec<u8> =
        "\u{feff}0.5,é\r\n1.25,3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings: [&[u8]; 9] = [
        "time_s,neuron\n0.5,é\n1\n1.25,3".as_bytes(),
        "\u{feff}# a remark\r\n\r\n0.5,\"é\"\r\n1.25,3.0\r\n".as_bytes(),
        "Neuron;Time (ms)\né;500\n3;1250,0\n".as_bytes(),
        "0,5;é\r1,25;3\r".as_bytes(),
        "0.5\té\n1.25\t3\n".as_bytes(),
        "5.0e-01 é\n1.25e+00 3.000000000000000000e+00\n".as_bytes(),
        "amplitude,unit,time_s\n80,é,0.5\n70,3,1.25\n".as_bytes(),
        b"0.5,\xe9\n1.25,3\n",
        &wide,
    ];
    for (bytes, piece) in spellings.iter().flat_map(|it| [(it, 1), (it, 100)]) {
        let taken = in_pieces(bytes, piece, &ReadOptions::default());
        assert_eq!(
            (taken.spikes, taken.bad),
            (vec![(500, "é".into()), (1250, "3".into())], vec![]),
            "{bytes:?}"
        );
    }
    let options = ReadOptions {
        time_unit: Some(TimeUnit::Ms),
        id_column: Some("1".into()),
        ..Default::default()
    };
    assert_eq!(in_pieces(b"7,500\n", 9, &options).spikes, [(500, "7".into())]);
}

#[test]
fn a_bad_line_is_named_and_skipped() {
    let long = format!("0.2,{}", "x".repeat(70_000));
    for (line, cause) in [
        ("soon,2", "`soon` is not a time"),
        ("hello", "`hello` is no spike"),
        ("NaN,2", "is not a time"),
        ("1e30,2", "126 years"),
        ("0.2,", "the neuron's id is missing"),
        ("0.2,2,2", "too many cells"),
        (&long[..400], "limit of 256 bytes"),
        (&long, "limit of 64 kB"),
    ] {
        let taken = text(&format!("0.1,1\n{line}\n0.3,1\n"));
        assert_eq!((taken.times_ms(), taken.bad.len()), (vec![100, 300], 1));
        assert!(
            taken.bad[0].starts_with("line 2: ") && taken.bad[0].contains(cause),
            "{:?}",
            taken.bad
        );
    }
    assert!(
        text("sample,unit\n3000,1\n").bad.iter().filter(|it| it.contains("--sample-rate")).count()
            == 2
    );
}

#[test]
fn inputs_past_the_limit_are_refused_and_the_rest_go_on() {
    let rows: String = (0..=MAX_INPUTS).chain([7]).map(|id| format!("0.5,{id}\n")).collect();
    let taken = text(&rows);
    assert_eq!((taken.spikes.len(), taken.bad.len()), (MAX_INPUTS + 1, 1));
    assert!(taken.bad[0].contains("more inputs than the limit of 20000"));
}

#[test]
fn open_ephys_names_a_neuron_by_stream_electrode_and_sorted_id() {
    let mut intake = intake();
    let common = r#""stream": "A", "sample_rate": 30000.0, "sample_number": 45000"#;
    for fields in [
        r#""event_type": "spike", "electrode": "TT 1", "sorted_id": 2"#,
        r#""event_type": "spike", "electrode": "\u001b[2J\n", "sorted_id": 0"#,
        r#""event_type": "ttl", "line": 0, "state": true"#,
        r#""event_type": "spike""#,
    ] {
        let outcome = hear_open_ephys(format!("{{{common},\n{fields}}}").as_bytes(), &mut intake);
        intake.check(outcome);
    }
    let no_rate =
        br#"{"event_type": "spike", "stream": "A", "sample_rate": 0, "sample_number": 1}"#;
    assert!(
        hear_open_ephys(no_rate, &mut intake).unwrap_err().to_string().contains("give no time")
    );
    assert!(
        hear_open_ephys(&[2, 0, 101], &mut intake)
            .unwrap_err()
            .to_string()
            .contains("set the format to JSON")
    );
    let taken = Taken::at_the_end(intake);
    assert_eq!(taken.spikes, [(1500, "A/TT 1/2".into()), (1500, r"A/\u{1b}[2J\n/0".into())]);
    assert_eq!((taken.edges, taken.bad.len()), (vec![1500], 1));
}

#[test]
fn addresses_are_read_or_refused_with_the_form() {
    let name = |text| {
        Origin::parse(text, &ReadOptions::default())
            .map(|it| it.name())
            .map_err(|it| it.to_string())
    };
    assert_eq!(name("Open-Ephys://Rig").unwrap(), "open-ephys://rig:5557");
    assert_eq!(name("tcp://[::1]:9000/").unwrap(), "tcp://[::1]:9000");
    for text in ["tcp://host", "tcp://:1", "tcp://a:70000", "tcp://*:5", "spikes.csv", "udp://a:1"]
    {
        assert!(name(text).unwrap_err().contains("HOST:PORT"), "{text}");
    }
    let (pattern, line) = Line::parse_trigger("2=open-ephys://localhost:5556/256").unwrap();
    assert_eq!((pattern, line.to_string().as_str()), (2, "open-ephys://localhost:5556/256"));
    for text in [
        "0=open-ephys://a:1/1",
        "1=open-ephys://a:1/0",
        "1=open-ephys://a:1/257",
        "1=open-ephys://a:1",
        "1=tcp://a:1/1",
        "1",
    ] {
        assert!(Line::parse_trigger(text).is_err(), "{text}");
    }
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(300))]
    #[test]
    fn any_bytes_give_the_same_however_they_are_cut(
        bytes in prop::collection::vec(prop::sample::select(&b"0123456789..,,,;\n\n\n\r \"-e#\x1b\xff\xc3\xa9"[..]), 0..200),
        piece in 1..20_usize,
    ) {
        let bytes = [b"0,a\n", &bytes[..]].concat();
        let [cut, whole] = [piece, 4096].map(|it| in_pieces(&bytes, it, &ReadOptions::default()));
        prop_assert_eq!(format!("{cut:?}"), format!("{whole:?}"));
        prop_assert!(!whole.spikes.iter().map(|it| &it.1).chain(&whole.bad).any(|it| it.contains(char::is_control)));
    }
}
