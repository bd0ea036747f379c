//! The learner on public recordings, as they are and with nothing left to find.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::planted::{number, rows};
use crate::workplace::{Workplace, in_project};

const SLACK_S: f64 = 0.5;

fn with_shared(names: &[&str]) -> Workplace {
    let place = Workplace::new();
    for name in names {
        let source = in_project("../shared/recordings").join(name);
        std::fs::copy(source, place.path(name)).expect("a shared recording");
    }
    place
}

fn grouped<T>(pairs: impl Iterator<Item = (String, T)>) -> BTreeMap<String, Vec<T>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    pairs.for_each(|(name, value)| groups.entry(name).or_default().push(value));
    groups
}

fn detections_s(place: &Workplace, folder: &str) -> BTreeMap<String, Vec<f64>> {
    let rows = rows(place, &format!("{folder}/detections.csv"));
    grouped(rows.iter().map(|row| (row[1].to_owned(), number(&row[0]))))
}

/// A second detection in one span counts against it.
fn f_score(times_s: &[f64], spans_s: &[[f64; 2]]) -> f64 {
    let is_hit = |[start_s, end_s]: &&[f64; 2]| {
        times_s.iter().any(|time_s| (start_s - SLACK_S..end_s + SLACK_S).contains(time_s))
    };
    2.0 * spans_s.iter().filter(is_hit).count() as f64 / (times_s.len() + spans_s.len()) as f64
}

#[test]
#[ignore = "needs ../shared"]
fn each_direction_in_ca1_is_learned_in_one_pass() {
    let place = with_shared(&["ca1.csv", "ca1_laps.csv"]);
    place.run("learn ca1.csv --out out").success();
    let (found, laps) = (detections_s(&place, "out"), rows(&place, "ca1_laps.csv"));
    let laps = grouped(laps.iter().map(|it| (it[2].to_owned(), [number(&it[0]), number(&it[1])])));
    assert!(found.len() <= 8 && laps.len() == 2, "{} patterns", found.len());
    for (name, spans_s) in laps {
        let best = found.values().map(|times_s| f_score(times_s, &spans_s)).fold(0.0, f64::max);
        assert!(best >= 0.9, "{name}: {best}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn nothing_is_confirmed_once_each_train_is_shifted_by_its_own_amount() {
    for name in ["ca1.csv", "w_maze.csv.gz"] {
        let place = with_shared(&[name]);
        place.run(&format!("inspect {name} --spikes plain.csv")).success();
        let spikes = rows(&place, "plain.csv");
        let length_s = spikes.last().map_or(0.0, |it| number(&it[0])) - number(&spikes[0][0]);
        let trains_s = grouped(spikes.iter().map(|it| (it[1].to_owned(), number(&it[0]))));
        for seed in 1..=3 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut text = "time_s,neuron\n".to_owned();
            for (id, train_s) in &trains_s {
                let shift_s = random.random_range(0.0..length_s);
                for time_s in train_s {
                    writeln!(text, "{:.5},{id}", (time_s + shift_s) % length_s).expect("a string");
                }
            }
            place.write("shifted.csv", text);
            let facts = place.run("learn shifted.csv --json").json();
            assert_eq!(facts["spikes"], spikes.len());
            assert_eq!(facts["patterns"], serde_json::json!([]), "{name}, seed {seed}");
        }
    }
}
