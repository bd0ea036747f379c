//! The learner on public recordings, as they are and with nothing left to find.

use std::collections::BTreeMap;
use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::planted::{number, rows};
use crate::workplace::{Workplace, in_project};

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

#[test]
#[ignore = "needs ../shared"]
fn each_direction_in_ca1_is_learned_in_one_pass() {
    let place = with_shared(&["ca1.csv", "ca1_laps.csv"]);
    let facts = place.run("learn ca1.csv --labels ca1_laps.csv --slack 0.5 --json").json();
    let [patterns, labels] = ["patterns", "labels"].map(|it| facts[it].as_array().expect(it));
    assert!(patterns.len() <= 8 && labels.len() == 2, "{} patterns", patterns.len());
    assert!(labels.iter().all(|it| it["f_score"].as_f64() >= Some(0.9)), "{labels:?}");
}

/// Of so many seeds, those with which a pattern is confirmed once each train is shifted by its own amount.
fn false_seeds(name: &str, seeds: u64) -> Vec<u64> {
    let place = with_shared(&[name]);
    place.run(&format!("inspect {name} --spikes plain.csv")).success();
    let spikes = rows(&place, "plain.csv");
    let length_s = spikes.last().map_or(0.0, |it| number(&it[0])) - number(&spikes[0][0]);
    let trains_s = grouped(spikes.iter().map(|it| (it[1].to_owned(), number(&it[0]))));
    let confirms = |&seed: &u64| {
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
        facts["patterns"] != serde_json::json!([])
    };
    (1..=seeds).filter(confirms).collect()
}

const SHIFTED: [&str; 3] = ["ca1.csv", "w_maze.csv.gz", "songbird_spikes.txt"];

#[test]
#[ignore = "needs ../shared"]
fn nothing_is_confirmed_once_each_train_is_shifted_by_its_own_amount() {
    assert_eq!(SHIFTED.map(|name| false_seeds(name, 3)), [[0_u64; 0]; 3]);
}

#[test]
#[ignore = "slow"]
fn nothing_is_confirmed_in_nineteen_of_twenty_shifts() {
    let seeds = SHIFTED.map(|name| false_seeds(name, 20));
    assert!(seeds.iter().all(|it| it.len() <= 1), "{seeds:?}");
}
