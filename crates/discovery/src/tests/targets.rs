//! The figures in docs/discovery.md. With `--nocapture`, each test prints its own.

use std::io::Write;
use std::path::PathBuf;

use firstsight_base::preset::{Preset, ReadOptions};
use firstsight_base::recording::Segment;
use firstsight_base::testing::project_file;
use firstsight_base::time::{self, MS, SECOND};
use firstsight_engine::input::Generator;

use super::synthetic::{Recipe, TETRODE, USUAL};
use super::*;

fn shared_path(name: &str) -> PathBuf {
    project_file("../shared/recordings").join(name)
}

pub fn shared(name: &str) -> Arc<Recording> {
    Arc::new(firstsight_read::recording(&shared_path(name), &ReadOptions::default()).unwrap())
}

#[test]
#[ignore = "needs ../shared"]
fn each_direction_in_ca1_is_one_pattern_and_is_learned_live() {
    const SLACK_NS: i64 = 500 * MS;
    let recording = shared("ca1.csv");
    let findings = findings_in(&recording);
    let answers_ns = live_answers_ns(&recording, &findings);
    let labels = firstsight_read::labels(&shared_path("ca1_laps.csv"), &recording).unwrap();
    for (id, name) in (0..).zip(&labels.names) {
        let runs = labels.occurrences.iter().filter(|run| run.pattern.0 == id);
        let runs_ns: Vec<_> = runs.map(|run| run.start_ns..run.end_ns).collect();
        let agreements = findings
            .patterns
            .iter()
            .map(|it| ((), Agreement::new(&times_ns(it), &runs_ns, SLACK_NS)));
        let (_, best) = Agreement::best(agreements).unwrap();
        let live = best_f_score(&answers_ns, &runs_ns, SLACK_NS);
        println!(
            "CA1 {name}: {best:.2?}; F-score of the best of {} live neurons {live:.2}",
            answers_ns.len()
        );
        assert!(best.recall() >= 0.8 && best.precision() >= 0.9 && live >= 0.8);
    }
    assert_ids_and_unit_change_nothing(&recording, &findings.patterns, &[1.0]);
}

#[test]
#[ignore = "needs ../shared"]
fn ca1s_patterns_are_as_long_as_their_members_and_its_pieces_say_so() {
    let patterns = patterns_in(&shared("ca1.csv"), 1);
    for (place, it) in patterns.iter().enumerate().filter(|it| it.1.members.len() >= 20) {
        let [from_ns, to_ns] =
            [1, 9].map(|tenths| it.members[(it.members.len() - 1) * tenths / 10].offset_ns);
        println!(
            "CA1 {}: {:.2} times its middle span",
            place + 1,
            it.length_ns as f64 / (to_ns - from_ns) as f64
        );
        assert!(it.length_ns <= 2 * (to_ns - from_ns), "pattern {}", place + 1);
        assert_eq!(it.piece_of.is_some(), place >= 2, "pattern {}", place + 1);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn ca1s_two_strongest_patterns_are_its_directions_and_a_few_weak_ones_follow() {
    let recording = shared("ca1.csv");
    let labels = firstsight_read::labels(&shared_path("ca1_laps.csv"), &recording).unwrap();
    let best = |it: &Pattern| {
        Agreement::best(it.agreements(&labels.occurrences, i64::MIN..i64::MAX, 500 * MS)).unwrap()
    };
    let patterns = patterns_in(&recording, 1);
    assert!((2..=6).contains(&patterns.len()), "{} patterns", patterns.len());
    let [(one, of_one), (other, of_other)] = [0, 1].map(|it| best(&patterns[it]));
    assert!(
        one != other && of_one.f_score().min(of_other.f_score()) >= 0.95,
        "{of_one:?} {of_other:?}"
    );
    let least = patterns[0].members.len().min(patterns[1].members.len());
    assert!(patterns[2..].iter().all(|it| 2 * it.members.len() < least));
}

#[test]
#[ignore = "needs ../shared"]
fn the_unit_of_time_changes_nothing_in_ca1() {
    let recording = shared("ca1.csv");
    assert_ids_and_unit_change_nothing(&recording, &patterns_in(&recording, 1), &[0.1, 10.0]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_songbirds_two_sequences_are_separate_patterns() {
    let recording = shared("songbird_spikes.txt");
    let is_low = |input: u32| recording.names[input as usize].parse::<f64>().unwrap() < 36.0;
    for seed in 1..=5 {
        let patterns = patterns_in(&recording, seed);
        let mut low_shares = Vec::new();
        for Pattern { members, occurrences, significance, .. } in &patterns {
            let low = members.iter().filter(|member| is_low(member.input)).count();
            let (members, occurrences) = (members.len(), occurrences.len());
            println!(
                "songbird: {low} of {members} members in 1–35, {occurrences} occurrences, {significance:.2?}"
            );
            low_shares.push(low as f64 / members as f64);
        }
        low_shares.sort_by(f64::total_cmp);
        assert!(
            matches!(low_shares[..], [one, other] if one < 0.2 && other > 0.8),
            "{low_shares:?}"
        );
    }
    assert_ids_and_unit_change_nothing(&recording, &patterns_in(&recording, 1), &[0.1, 1.0, 10.0]);
}

/// Each sequence's F-score, and the number of patterns.
fn measure(recipe: Recipe, seed: u64) -> (Vec<f64>, usize) {
    let planted = recipe.plant(seed);
    let patterns = patterns_in(&planted.recording, seed);
    let scores = f_scores(&patterns, &planted.occurrences_ns);
    let Recipe { neurons, members, length_s, rate_hz, occurrences, .. } = recipe;
    println!(
        "{members} of {neurons} neurons at {rate_hz} Hz, {length_s} s long, {occurrences} times: {} patterns, F-scores {scores:.2?}",
        patterns.len()
    );
    (scores, patterns.len())
}

fn assert_all_found(recipes: &[Recipe]) {
    let is_found = |(seed, &recipe): (u64, &Recipe)| {
        let (scores, patterns) = measure(recipe, seed);
        patterns == recipe.sequences && scores.iter().all(|&score| score >= 0.9)
    };
    let found: Vec<bool> = (1..).zip(recipes).map(is_found).collect();
    assert!(!found.contains(&false), "{found:?}");
}

/// Two sequences, which take up an eighth of the time or less, or half of it if they are long.
fn planted(neurons: usize, members: usize, length_s: f64, rate_hz: f64) -> Recipe {
    let duration_s = if length_s > 1.0 { 300.0 } else { (400.0 * length_s).max(40.0) };
    Recipe { neurons, members, length_s, rate_hz, duration_s, ..USUAL }
}

#[test]
#[ignore = "slow"]
fn planted_sequences_are_found_at_every_size_and_length() {
    assert_all_found(&[
        planted(30, 10, 0.02, 1.0),
        planted(30, 10, 0.3, 1.0),
        planted(30, 15, 3.0, 1.0),
        Recipe { shares_members: true, duration_s: 300.0, ..planted(30, 30, 0.02, 0.3) },
        planted(200, 20, 0.3, 1.0),
        planted(1000, 30, 0.02, 1.0),
        planted(1000, 100, 3.0, 0.3),
    ]);
}

#[test]
#[ignore = "slow"]
fn sequences_are_found_in_few_bursty_units_of_very_different_rates() {
    assert_all_found(&[TETRODE, Recipe { shares_members: true, ..TETRODE }]);
}

/// Past some point in each series nothing is found, but nothing false takes its place.
#[test]
#[ignore = "slow"]
fn what_is_too_faint_is_left_out() {
    let few = |members, occurrences| Recipe { occurrences, ..planted(30, members, 0.3, 1.0) };
    let (busy, crowded) = (planted(30, 15, 3.0, 2.0), planted(1000, 30, 3.0, 1.0));
    for recipe in [few(10, 6), few(10, 4), few(5, 25), few(3, 25), busy, crowded] {
        let (scores, patterns) = measure(recipe, 1);
        assert_eq!(scores.iter().filter(|&&score| score > 0.4).count(), patterns);
    }
}

#[test]
#[ignore = "slow"]
fn the_papers_three_patterns_are_found_in_a_file_of_its_input() {
    let folder = firstsight_base::testing::folder();
    let (path, mut occurrences_ns) = (folder.path().join("input.csv"), vec![Vec::new(); 3]);
    let write = |out: &mut dyn Write| {
        writeln!(out, "time_s,neuron")?;
        let (mut generator, mut segment) =
            (Generator::new(&Preset::default(), None), Segment::default());
        while segment.end_ns < 15 * SECOND {
            generator.next_segment(&mut segment);
            if let Some(known) = segment.occurrence() {
                occurrences_ns[known.pattern.0 as usize].push(known.start_ns..known.end_ns);
            }
            for &spike in &segment.spikes {
                writeln!(out, "{},{}", time::ExactSeconds(segment.time_ns(spike)), spike.input())?;
            }
        }
        Ok(())
    };
    firstsight_base::files::write_atomically(&path, write).unwrap();
    let patterns =
        patterns_in(&firstsight_read::recording(&path, &ReadOptions::default()).unwrap(), 1);
    let scores = f_scores(&patterns, &occurrences_ns);
    println!("the paper's input: {} patterns, F-scores {scores:.2?}", patterns.len());
    assert!(patterns.len() == 3 && scores.iter().all(|&score| score >= 0.9));
}

#[test]
#[ignore = "needs ../shared"]
fn the_traps_give_what_is_in_them_and_nothing_else() {
    let found = |name: &str| found_in(&shared(&format!("../{name}")), &Options::default());
    for (name, warning) in [
        ("traps/double_counted.csv", "5 pairs"),
        ("traps/artefact", "artefact"),
        ("traps/invalid_times.nwb", ""),
        ("awkward/obs_gaps.nwb", ""),
    ] {
        let Findings { patterns, warnings, .. } = found(name);
        assert!(patterns.is_empty() && warnings.concat().contains(warning), "{name}: {warnings:?}");
    }
    let shapes = |name| {
        found(name)
            .patterns
            .iter()
            .map(|it| (it.members.len(), it.occurrences.len()))
            .collect::<Vec<_>>()
    };
    assert_eq!(shapes("traps/thin_tail.csv"), [(12, 20)]);
    assert_eq!(shapes("traps/flashes.csv"), [(10, 25)]);
    assert_eq!(shapes("awkward/trials.csv"), [(12, 40)]);

    let (recording, patterns) = (shared("../traps/middle.csv"), found("traps/middle.csv").patterns);
    let labels =
        firstsight_read::labels(&shared_path("../traps/middle_labels.csv"), &recording).unwrap();
    let mut starts_ns: Vec<i64> =
        patterns.iter().flat_map(|it| it.occurrences.iter()).map(|it| it.span_ns.start).collect();
    starts_ns.sort_unstable();
    assert_eq!(starts_ns.len(), labels.occurrences.len());
    for known in &labels.occurrences {
        assert!(
            starts_ns.iter().any(|start_ns| (start_ns - known.start_ns).abs() <= 50 * MS),
            "{known:?}"
        );
    }
}
