//! The controls that a reviewer asks for: shifted trains, and rhythms that neurons share.

use std::f64::consts::TAU;

use firstsight_base::time::{MS, SECOND, from_seconds, seconds};

use super::synthetic::{Random, Recipe, USUAL};
use super::targets::shared;
use super::*;

/// Each train is turned round the recording by an amount of its own, in steps of `step_ns`.
pub fn shifted(recording: &Recording, step_ns: i64, seed: u64) -> Recording {
    let (first_ns, mut random) = (recording.first_ns(), Random::new(seed));
    let steps = (recording.last_ns() - first_ns) / step_ns + 1;
    let shifts_ns: Vec<i64> =
        recording.names.iter().map(|_| (random.share() * steps as f64) as i64 * step_ns).collect();
    changed(recording, |time_ns, input| {
        ((time_ns - first_ns + shifts_ns[input as usize]) % (steps * step_ns), input)
    })
}

/// Place cells on a track, which is run forty times.
pub fn laps(seed: u64) -> Recording {
    let recipe = Recipe {
        neurons: 150,
        members: 150,
        sequences: 1,
        duration_s: 600.0,
        rate_hz: 0.1,
        length_s: 4.0,
        occurrences: 40,
        spikes_per_member: 2,
        jitter_share: 0.04,
        ..USUAL
    };
    recipe.plant(seed).recording
}

/// Independent neurons, each of which prefers a phase. The beat's length varies by `wander`.
pub fn rhythm(seed: u64, beat_hz: f64, wander: f64) -> Recording {
    const BEATS: usize = 300;
    let mut random = Random::new(seed);
    let (mut starts_s, mut length) = (vec![0.0], 1.0);
    for beat in 0..BEATS {
        length = if beat % 3 == 0 { 1.0 + wander * random.normal() } else { length };
        starts_s.push(starts_s[beat] + length / beat_hz);
    }
    let recipe = Recipe {
        neurons: 40,
        sequences: 0,
        duration_s: starts_s[BEATS],
        rate_hz: 3.0 * beat_hz,
        rate_ratio: 3.0,
        ..USUAL
    };
    let (all, phases) = (recipe.plant(seed).recording, [(); 40].map(|()| random.share()));
    let is_kept = |&(time_ns, input): &(i64, u32)| {
        let beat = starts_s.partition_point(|&it| from_seconds(it) <= time_ns).min(BEATS) - 1;
        let phase = (seconds(time_ns) - starts_s[beat]) / (starts_s[beat + 1] - starts_s[beat]);
        random.share() < libm::exp(1.5 * (libm::cos(TAU * (phase - phases[input as usize])) - 1.0))
    };
    Recording::from_spikes(
        all.times_ns.iter().copied().zip(all.inputs.iter().copied()).filter(is_kept).collect(),
    )
}

#[test]
fn laps_are_a_pattern_until_their_trains_are_shifted() {
    assert!(patterns_in(&laps(1), 1)[0].members.len() > 120);
    for seed in 1..=2 {
        assert_eq!(patterns_in(&shifted(&laps(seed), 100_000, seed), seed), [], "seed {seed}");
    }
}

#[test]
fn neurons_that_only_share_a_rhythm_are_no_pattern() {
    for (beat_hz, wander) in [(8.0, 0.0), (0.5, 0.04)] {
        assert_eq!(patterns_in(&rhythm(1, beat_hz, wander), 1), [], "{beat_hz} Hz");
    }
}

#[test]
fn stimuli_that_take_turns_on_a_beat_are_patterns() {
    let (random, mut known_ns) = (&mut Random::new(1), vec![Vec::new(); 3]);
    let noise = Recipe { neurons: 40, sequences: 0, duration_s: 120.0, ..USUAL }.plant(1).recording;
    let mut spikes: Vec<_> =
        noise.times_ns.iter().copied().zip(noise.inputs.iter().copied()).collect();
    let orders = [(); 3].map(|()| random.order(40));
    for start_ns in (0..120).map(|beat| beat * SECOND) {
        let stimulus = (3.0 * random.share()) as usize;
        known_ns[stimulus].push(start_ns..start_ns + 300 * MS);
        for (place, &neuron) in (0..15).zip(&orders[stimulus]) {
            let time_ns = start_ns + 20 * MS * place + from_seconds(0.01 * random.share());
            spikes.extend((random.share() < 0.8).then_some((time_ns, neuron)));
        }
    }
    let scores = f_scores(&patterns_in(&Recording::from_spikes(spikes), 1), &known_ns);
    assert!(scores.iter().all(|&score| score >= 0.9), "{scores:?}");
}

/// For each real recording with its trains shifted, how many of so many seeds give a pattern.
fn false_seeds(seeds: u64) -> [usize; 3] {
    let all = [("ca1.csv", 50_000_000), ("w_maze.csv.gz", 1000), ("songbird_spikes.txt", 1000)];
    all.map(|(name, step_ns)| {
        let recording = shared(name);
        let is_false =
            |&seed: &u64| !patterns_in(&shifted(&recording, step_ns, seed), seed).is_empty();
        let count = (1..=seeds).filter(is_false).count();
        println!("{name}, shifted: a pattern with {count} of {seeds} seeds");
        count
    })
}

#[test]
#[ignore = "needs ../shared"]
fn real_recordings_give_nothing_with_their_trains_shifted() {
    assert_eq!(false_seeds(3), [0; 3]);
}

#[test]
#[ignore = "slow"]
fn nineteen_in_twenty_shifts_of_real_recordings_give_nothing() {
    assert!(false_seeds(20).iter().all(|&count| count <= 1));
}
