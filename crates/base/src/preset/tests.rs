use proptest::prelude::*;

use super::*;
use crate::testing;

fn parse(text: &str) -> Result<Preset> {
    Ok(Document::parse(text, Path::new("p.ron"))?.preset)
}

fn refusal(text: &str) -> String {
    parse(text).expect_err("a refusal").to_string()
}

#[test]
fn fields_that_are_left_out_have_the_papers_values() -> Result<()> {
    let preset = parse("(seed: 7, neuron: (threshold: 500))")?;
    let mut expected = Settings::default();
    expected.neuron.threshold = 500.0;
    assert_eq!((preset.seed, preset.settings), (7, expected));
    assert_eq!(Preset::built_in("intermittent")?, Preset::default());
    Ok(())
}

#[test]
fn a_limit_may_be_spelt_in_any_usual_way() -> Result<()> {
    for (text, limit) in
        [("none", None), ("None", None), ("Some(9)", Some(9)), ("1_000 /* c */", Some(1000))]
    {
        let preset = parse(&format!("(Construction: (LIMIT: {text}))"))?;
        assert_eq!(preset.settings.construction.limit, limit, "{text}");
    }
    Ok(())
}

#[test]
fn errors_name_the_line_the_field_and_the_fix() {
    let cases = [
        (
            "(\nneuron: (\ntreshold: 5))",
            "line 3: there is no key `neuron.treshold`. The nearest is `neuron.threshold`",
        ),
        ("(threshold: 5)", "The nearest is `neuron.threshold`"),
        ("(nueron: ())", "The nearest is `neuron`"),
        (
            "(\nneuron: (threshold: NaN))",
            "line 2: neuron.threshold cannot be `NaN`. Use a number from 0.01 to 1000000",
        ),
        ("(pruning: (window_s: -1))", "pruning.window_s cannot be `-1`"),
        ("(input: (count: 99999999999))", "a whole number from 2 to 100000"),
        ("(pruning: (min_spikes: 2.5))", "a whole number"),
        (
            "(\n\nconstruction: (total_weight: 2001))",
            "line 3: construction.total_weight is 2001, above the generator's 2000 inputs",
        ),
        ("(\ninput: (count: 100))", "line 2: construction.total_weight is 450"),
        ("(input: (count: 100000, segment_ms: 1000))", "too many spikes in a segment"),
        ("(seed: 1,\nseed: 2)", "line 2: `seed` is given twice"),
        ("(seed: -1)", "seed cannot be `-1`"),
        ("(seed: 1\nneuron: ())", "line 2: this cannot be read"),
        ("(seed: 1,\nneuron: (", "line 2: the file ends inside a bracket"),
        ("(future: 1, version: 2)", "format version 2"),
        (
            "(changes: [\n(at_s: 1, set: \"input.count\", to: 900)])",
            "line 2: input.count cannot change in the middle",
        ),
        (
            "(changes: [\n(at_s: 1, set: \"input.jitter_ms\", to: 40)])",
            "line 2: input.jitter_ms is 40",
        ),
        ("(changes: [(at_s: 1)])", "does not say what to do"),
        (" ", "the file is empty"),
        (&"(a:".repeat(100_000), "nested more than 12 deep"),
    ];
    for (text, expected) in cases {
        let message = refusal(text);
        assert!(message.starts_with("p.ron") && message.contains(expected), "{message}");
    }
}

#[test]
fn other_encodings_and_line_ends_open() -> Result<()> {
    let text = "// Größe\r\n(\r\n  seed: 7, // µs\r\n)\r\n";
    let utf16 = |mark: &[u8], order: fn(u16) -> [u8; 2]| {
        mark.iter().copied().chain(text.encode_utf16().flat_map(order)).collect::<Vec<u8>>()
    };
    let folder = testing::folder();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16(&[0xff, 0xfe], u16::to_le_bytes),
        utf16(&[0xfe, 0xff], u16::to_be_bytes),
        utf16(&[], u16::to_le_bytes),
        text.replace('\n', "").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ] {
        let path = folder.path().join("p.ron");
        crate::files::write_atomically(&path, |out| out.write_all(&bytes))?;
        assert_eq!(Preset::load(&path)?.seed, 7);
    }
    Ok(())
}

#[test]
fn a_change_that_restores_the_value_at_the_same_instant_leaves_no_trace() -> Result<()> {
    let mut preset = Preset::default();
    let threshold = Parameter::find("neuron.threshold")?;
    for (value, changes) in [(500.0, 1), (400.0, 1), (550.0, 0)] {
        preset.add_change(Change { at_ns: 5, action: Action::set(threshold, value)? });
        assert_eq!(preset.changes.len(), changes);
        assert_eq!(preset.settings_at(5).neuron.threshold, value);
        assert_eq!(preset.settings_at(4).neuron.threshold, 550.0);
    }
    Ok(())
}

#[test]
fn every_parameter_allows_its_paper_value_and_its_slider() {
    for parameter in PARAMETERS {
        for value in [parameter.paper_value(), parameter.slider.0, parameter.slider.1] {
            assert_eq!(parameter.parse(&parameter.format(value)), Ok(value), "{}", parameter.key);
        }
    }
}

proptest! {
    #![proptest_config(testing::seeded(128))]

    #[test]
    fn a_saved_preset_opens_the_same(
        seed: u64,
        edits in prop::collection::vec((0..PARAMETERS.len(), 0.0..1.0f64, 0..10_000_000_000_i64), 0..8),
    ) {
        let mut preset = Preset { name: "p".to_owned(), seed, ..Preset::default() };
        for (index, share, at_ns) in edits {
            let parameter = &PARAMETERS[index];
            let value = parameter.slider.0 + share * (parameter.slider.1 - parameter.slider.0);
            let value = parameter.check(value).or(parameter.check(value.round()))?;
            match Action::set(parameter, value) {
                Ok(action) => preset.add_change(Change { at_ns, action }),
                Err(_) => parameter.set(&mut preset.settings, value),
            }
        }
        preset.add_change(Change { at_ns: 3, action: Action::NewPattern });
        preset.add_change(Change { at_ns: 4, action: Action::SwitchPattern { name: "N1".into(), on: false } });
        prop_assume!(preset.check().is_ok());
        let folder = testing::folder();
        let path = folder.path().join("p.ron");
        preset.save(&path)?;
        prop_assert_eq!(Preset::load(&path)?, preset);
    }

    #[test]
    fn any_text_gives_a_sound_preset_or_a_located_error(
        pieces in prop::collection::vec(prop::sample::select(&[
            "(", ")", "[", "]", ",", ":", "\"", "\\", "//", "/*", "*/", "\n", "é", "seed", "neuron",
            "threshold", "changes", "at_s", "state", "1", "-", "1e999", "none", "#![enable(implicit_some)]",
        ][..]), 0..14),
    ) {
        match parse(&format!("({})", pieces.concat())) {
            Ok(preset) => prop_assert!(preset.check().is_ok()),
            Err(error) => prop_assert!(error.to_string().starts_with("p.ron, line ")),
        }
    }
}

#[test]
fn the_manual_lists_every_key_and_its_example_opens() -> Result<()> {
    let manual = std::fs::read_to_string(testing::project_file("docs/presets.md")).unwrap();
    for parameter in PARAMETERS {
        let row = manual.lines().find(|row| row.starts_with(&format!("| `{}`", parameter.key)));
        assert!(row.is_some_and(|row| row.contains(parameter.help)), "{}", parameter.key);
    }
    let example = manual.split("```").nth(1).unwrap().trim_start_matches("ron");
    assert_eq!(parse(example)?.changes.len(), 3);
    Ok(())
}

#[test]
fn an_example_cannot_be_moved_to_before_its_end_where_its_file_would_not_open() {
    let example =
        super::Example { name: "a \"b\"".to_owned(), span_ns: 0..5_000_000, is_wrong: false };
    let at = |at_ns| {
        Preset::default().what_if(Change { at_ns, action: Action::Example(example.clone()) })
    };
    assert!(at(4_999_999).unwrap_err().to_string().contains("before it is over"));
    let (preset, folder) = (at(5_000_000).unwrap(), crate::testing::folder());
    preset.save(&folder.path().join("a.ron")).unwrap();
    assert_eq!(Preset::load(&folder.path().join("a.ron")).unwrap().changes, preset.changes);
}
