//! Recordings with no pattern in them give none, and their p-values mean what they say.

use firstsight_base::time::{MS, SECOND};

use super::super::fit::grow::{Grower, Lengths, levels};
use super::super::fit::matching;
use super::super::guess::candidates::candidates;
use super::super::prepare::halves::halves;
use super::super::prepare::prepared::{Prepared, Remarks};
use super::controls::{laps, rhythm, shifted};
use super::synthetic::{Random, Recipe, TETRODE, USUAL};
use super::*;
use crate::significance::{alignment, held_out, surrogates};

/// Independent neurons, whose rates all follow `gain`, from 0 to 1.
fn sharing_a_rate(seed: u64, gain: impl Fn(i64) -> f64) -> Recording {
    let recipe = Recipe {
        sequences: 0,
        neurons: 40,
        duration_s: 60.0,
        rate_hz: 6.0,
        rate_ratio: 10.0,
        ..USUAL
    };
    let (all, mut random) = (recipe.plant(seed).recording, Random::new(!seed));
    let spikes = all.times_ns.iter().copied().zip(all.inputs.iter().copied());
    Recording::from_spikes(spikes.filter(|spike| random.share() < gain(spike.0)).collect())
}

/// High for `length_ns` at a time, in this share of the time.
fn in_spells(seed: u64, length_ns: i64, share: f64) -> Recording {
    sharing_a_rate(seed, |time_ns| {
        if Random::new(seed << 32 | (time_ns / length_ns) as u64).share() < share {
            1.0
        } else {
            0.12
        }
    })
}

fn null(kind: u64, seed: u64) -> Recording {
    match kind % 5 {
        0 => sharing_a_rate(seed, |_| 0.3),
        1 => sharing_a_rate(seed, |time_ns| 0.5 + 0.45 * libm::sin(time_ns as f64 / 2e8)),
        2 => in_spells(seed, 80 * MS, 0.05),
        3 => in_spells(seed, SECOND / 2, 0.5),
        _ => Recipe { sequences: 0, duration_s: 300.0, ..TETRODE }.plant(seed).recording,
    }
}

#[test]
fn rates_that_rise_and_fall_together_are_no_pattern() {
    (1..4).for_each(|kind| assert_eq!(patterns_in(&null(kind, 1), 1), [], "kind {kind}"));
}

#[test]
#[ignore = "slow"]
fn nineteen_in_twenty_recordings_without_a_pattern_give_none() {
    let false_ones =
        (1..=60).filter(|&seed| !patterns_in(&null(seed, seed), seed).is_empty()).count();
    println!("patterns in {false_ones} of 60 recordings that hold none");
    assert!(false_ones <= 3);
}

#[test]
#[ignore = "slow"]
fn held_out_p_values_are_small_no_more_often_than_they_say() {
    assert_calibrated((1..=100).map(|seed| null(seed, seed)), false);
}

#[test]
#[ignore = "slow"]
fn so_are_the_p_values_of_shifted_laps_and_of_rhythms() {
    let recording = |seed: u64| match seed % 3 {
        0 => shifted(&laps(seed), 100_000, seed),
        1 => rhythm(seed, 8.0, 0.0),
        _ => rhythm(seed, 0.5, 0.04),
    };
    assert_calibrated((1..=60).map(recording), true);
}

fn assert_calibrated(recordings: impl Iterator<Item = Recording>, tests_alignment: bool) {
    let (lengths, mut p_values) = (Lengths { shortest: 0, longest: i32::MAX }, Vec::new());
    for (seed, recording) in (1..).zip(recordings) {
        let trains = Prepared::new(&recording, &[], &mut Remarks::default()).unwrap().trains();
        let [fitting, held] =
            halves(&trains, &mut surrogates::random(seed, &[0])).map(|it| trains.part(it));
        let found =
            candidates(&fitting, lengths, levels(&fitting, lengths), 0, &Progress::default())
                .unwrap();
        for (number, candidate) in (0..).zip(&found) {
            let needed = candidate.template.anchor_cost(&fitting);
            let held_out =
                held_out::test(&held, &candidate.template, needed, seed << 8 | number).p_value;
            let of_alignment = || {
                let anchors = matching::occurrences(&trains, &candidate.template, needed, 0);
                let whole =
                    Grower::new(&trains, lengths).regrow(&anchors, candidate.template.level);
                whole.filter(|it| it.score > 0.0).map_or(1.0, |it| alignment::p_value(&it, &trains))
            };
            p_values.push(if tests_alignment { held_out.max(of_alignment()) } else { held_out });
        }
    }
    let count = p_values.len() as f64;
    assert!(count >= 100.0, "{count}");
    for level in [0.2, 0.05, 0.01, 0.001] {
        let below = p_values.iter().filter(|&&it| it <= level).count() as f64;
        println!("p ≤ {level} in {below} of {count}");
        assert!(below <= level * count + 3.0 * (level * count).sqrt());
    }
}
