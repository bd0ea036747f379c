//! What each release saved opens whole. The files under `tests/formats` are never edited.

use crate::workplace::{Workplace, in_project};

fn with_files_of(version: &str) -> Workplace {
    let place = Workplace::new();
    let folder = in_project("tests/formats").join(version);
    for entry in folder.read_dir().expect("the files of that version").flatten() {
        std::fs::copy(entry.path(), place.path("").join(entry.file_name())).expect("a copy");
    }
    place
}

#[test]
fn a_version_1_preset_and_its_snapshot_give_the_events_that_they_gave() {
    let place = with_files_of("v1");
    for file in ["preset", "snapshot"] {
        place.run(&format!("run --preset {file}.ron --until 3 --out {file}")).success();
        assert!(place.read(&format!("{file}/events.csv")) == place.read("events.csv"), "{file}");
    }
}

#[test]
fn a_snapshot_with_sleepers_gives_the_events_that_it_gave() {
    let place = with_files_of("v2");
    place.run("run --preset lifelong.ron --until 6 --out out").success();
    assert!(place.read("out/events.csv") == place.read("lifelong-events.csv"));
}

#[test]
fn a_saved_learner_and_findings_with_ids_give_the_firings_that_they_gave() {
    let place = with_files_of("learner-1");
    for (start, firings) in [("learner.ron", "firings.csv"), ("findings.json", "applied.csv")] {
        place.run(&format!("learn second.csv --start-from {start} --out out")).success();
        assert!(place.read("out/firings.csv") == place.read(firings), "{start}");
    }
}

#[test]
fn a_version_2_learner_and_its_findings_keep_their_verdicts_and_their_firings() {
    let place = with_files_of("learner-2");
    place.write("first.csv", include_str!("../formats/learner-1/first.csv"));
    place.write("second.csv", include_str!("../formats/learner-1/second.csv"));
    for (start, kept) in [("findings.json", "applied.csv"), ("learner.ron", "detections.csv")] {
        place.run(&format!("learn second.csv --start-from {start} --out out")).success();
        assert!(place.read("out/detections.csv") == place.read(kept), "{start}");
    }
    assert!(place.read("out/firings.csv") == include_str!("../formats/learner-1/firings.csv"));
}

#[test]
fn a_pattern_that_findings_reject_is_not_learned_again() {
    let place = with_files_of("learner-2");
    place.write("first.csv", include_str!("../formats/learner-1/first.csv"));
    place.run("discover first.csv --findings findings.json --tables found").success();
    let learned = place.run("learn first.csv --start-from found/findings.json --out out").success();
    assert!(learned.output.contains("1 rejected"), "{}", learned.output);
    assert!(place.read("out/members.csv").lines().skip(1).all(|it| it.starts_with("1,")));
}

#[test]
fn a_stream_with_its_notes_its_learner_and_its_scored_findings_give_what_they_gave() {
    let place = with_files_of("stream-1");
    place.write("next.csv", include_str!("../formats/learner-1/second.csv"));
    for (command, made, kept) in [
        ("learn spikes.csv --out out", "firings", "firings"),
        ("learn next.csv --start-from learner.ron --out out", "firings", "further"),
        ("discover spikes.csv --findings findings.json --tables out", "detections", "detections"),
    ] {
        place.run(command).success();
        assert!(
            place.read(&format!("out/{made}.csv")) == place.read(&format!("{kept}.csv")),
            "{command}"
        );
    }
}

#[test]
fn version_1_results_are_pooled_and_gone_on_from() {
    let place = with_files_of("v1");
    let pooled = place.run("report results.jsonl --json").success().output;
    let again =
        place.run("trials --preset preset.ron --until 3 --count 2 --out . --json").success();
    assert!(again.errors.contains("Going on from 2 of 2"), "{}", again.errors);
    assert_eq!((pooled.lines().count(), pooled), (2, again.output));
}

#[test]
fn a_version_1_snapshot_on_piled_trials_and_merged_wells_goes_on_as_it_did() {
    let place = with_files_of("v1");
    let outcome = place.run("run --preset piled.ron --out out").success();
    assert!(outcome.errors.contains("read that way again"), "{}", outcome.errors);
    assert!(place.read("out/events.csv") == place.read("piled-events.csv"));
}

#[test]
fn a_version_2_snapshot_on_a_misread_file_goes_on_as_it_did() {
    let place = with_files_of("v2");
    let outcome = place.run("run --preset digits.ron --until 9 --out out").success();
    assert!(outcome.errors.contains("read that way again"), "{}", outcome.errors);
    assert!(place.read("out/events.csv") == place.read("digits-events.csv"));
}
