//! Conditions that differ in their rates, and responses that are faint in some trials.

use std::f64::consts::TAU;
use std::fmt::Write;

use firstsight_base::preset::ReadOptions;

use super::synthetic::Random;
use super::*;

/// `spikes_of` gives a trial's spikes, as seconds from its start and neuron.
fn in_trials(count: usize, mut spikes_of: impl FnMut(usize) -> Vec<(f64, usize)>) -> Recording {
    let (folder, mut text) =
        (firstsight_base::testing::folder(), "trial,time_s,neuron\n".to_owned());
    for trial in 0..count {
        spikes_of(trial)
            .iter()
            .for_each(|(time_s, neuron)| writeln!(text, "{trial},{time_s:.5},{neuron}").unwrap());
    }
    let path = folder.path().join("trials.csv");
    std::fs::write(&path, text).unwrap();
    firstsight_read::recording(&path, &ReadOptions::default()).unwrap()
}

fn poisson(neuron: usize, rate_hz: f64, length_s: f64, random: &mut Random) -> Vec<(f64, usize)> {
    let times_s = std::iter::successors(Some(0.0), |it| Some(it + random.exponential() / rate_hz));
    times_s.skip(1).take_while(|&it| it < length_s).map(|it| (it, neuron)).collect()
}

/// 210 trials of 61 units. `log_gain` takes the trial and the unit.
fn reaches(random: &mut Random, log_gain: impl Fn(usize, usize) -> f64) -> Recording {
    let rates_hz = [(); 61].map(|()| 12.0 * libm::exp(0.6 * random.normal()));
    in_trials(210, |trial| {
        let arousal = 0.15 * random.normal();
        let of_unit = |unit: usize| {
            let rate_hz =
                rates_hz[unit] * libm::exp(log_gain(trial, unit) + arousal + 0.2 * random.normal());
            poisson(unit, rate_hz, 0.4, random)
        };
        (0..61).flat_map(of_unit).collect()
    })
}

/// The mean F-score of seven directions, and the number of patterns.
fn directions_found(seed: u64) -> (f64, usize) {
    let random = &mut Random::new(seed);
    let directions: Vec<u32> = random.order(210).iter().map(|it| it % 7).collect();
    let tunings = [(); 61].map(|()| (random.share(), 0.2 + 0.7 * random.share()));
    let recording = reaches(random, |trial, unit| {
        tunings[unit].1 * libm::cos(TAU * (f64::from(directions[trial]) / 8.0 - tunings[unit].0))
    });
    let trials = || recording.coverage.trials.iter().zip(&directions);
    let known_ns: Vec<Vec<_>> = (0..7)
        .map(|way| trials().filter(|it| *it.1 == way).map(|it| it.0.span_ns.clone()).collect())
        .collect();
    let patterns = patterns_in(&recording, seed);
    (f_scores(&patterns, &known_ns).iter().sum::<f64>() / 7.0, patterns.len())
}

#[test]
fn each_of_seven_directions_becomes_a_pattern() {
    let (f_score, patterns) = directions_found(1);
    assert!(f_score >= 0.9 && patterns == 7, "F {f_score}, {patterns} patterns");
}

#[test]
fn conditions_that_take_turns_are_no_pieces_of_each_other() {
    let log_gain = |trial: usize, unit: usize| if trial % 3 == unit % 3 { 0.8 } else { 0.0 };
    let patterns = patterns_in(&reaches(&mut Random::new(1), log_gain), 1);
    assert_eq!(patterns.iter().map(|it| it.piece_of).collect::<Vec<_>>(), [None; 3]);
}

#[test]
fn trials_that_differ_by_chance_or_by_drift_are_of_one_condition() {
    let random = &mut Random::new(1);
    assert_eq!(patterns_in(&reaches(random, |_, _| 0.0), 1), []);
    let walk = |_| {
        (0..210)
            .scan(0.0, |at: &mut f64, _| Some(std::mem::replace(at, *at + 0.06 * random.normal())))
            .collect()
    };
    let walks: Vec<Vec<f64>> = (0..61).map(walk).collect();
    assert_eq!(patterns_in(&reaches(random, |trial, unit| walks[unit][trial]), 1), []);
}

/// The number of trials, of 150, in which a response with a moving onset is found.
fn responses_found(seed: u64, has_response: impl Fn(usize) -> bool) -> [usize; 2] {
    let random = &mut Random::new(seed);
    let offsets_s = [(); 14].map(|()| 0.12 * random.share());
    let recording = in_trials(150, |trial| {
        let mut spikes: Vec<_> = (0..40).flat_map(|unit| poisson(unit, 4.0, 1.0, random)).collect();
        let (onset_s, share) = (0.1 + 0.5 * random.share(), 0.42 + 0.42 * random.share());
        for (unit, offset_s) in offsets_s.iter().enumerate().filter(|_| has_response(trial)) {
            let time_s = onset_s + offset_s + 0.008 * random.normal();
            spikes.extend((random.share() < share).then_some((time_s, unit)));
        }
        spikes
    });
    let times_ns = times_ns(&patterns_in(&recording, seed)[0]);
    let trials = || {
        recording
            .coverage
            .trials
            .iter()
            .enumerate()
            .filter(|it| times_ns.iter().any(|at| it.1.span_ns.contains(at)))
    };
    [true, false].map(|wanted| trials().filter(|it| has_response(it.0) == wanted).count())
}

#[test]
fn a_response_in_most_trials_is_found_in_the_faint_ones_and_not_in_those_without() {
    assert!(responses_found(1, |_| true)[0] >= 140);
    let [held, empty] = responses_found(1, |trial| trial % 3 != 0);
    assert!(held >= 75 && empty <= 5, "{held} of 100, and {empty} of 50");
}

#[test]
#[ignore = "slow"]
fn conditions_and_faint_trials_are_found_over_twenty_seeds() {
    let found: Vec<(f64, usize)> = (1..=20).map(directions_found).collect();
    let responses: Vec<usize> = (1..=20).map(|seed| responses_found(seed, |_| true)[0]).collect();
    let mean = found.iter().map(|it| it.0).sum::<f64>() / found.len() as f64;
    println!("directions: mean F {mean:.3}, {found:.2?}; responses of 150: {responses:?}");
    assert!(mean >= 0.9 && responses.iter().all(|&count| count >= 135));
}
