use firstsight_base::checksum::Checksum;
use firstsight_base::preset::{Action, Change};
use firstsight_base::testing::{preset, seeded};
use firstsight_base::time::{MS, SECOND};
use proptest::prelude::*;

use super::*;
use crate::plain::PlainGenerator;

fn segments(preset: &Preset, count: usize) -> Vec<Segment> {
    take(&mut Generator::new(preset, None), count)
}

fn take(generator: &mut Generator, count: usize) -> Vec<Segment> {
    let mut next = || {
        let mut segment = Segment::default();
        generator.next_segment(&mut segment);
        segment
    };
    (0..count).map(|_| next()).collect()
}

fn rate_hz<'a>(segments: impl Iterator<Item = &'a Segment>) -> f64 {
    let counts: Vec<usize> = segments.map(|segment| segment.spikes.len()).collect();
    counts.iter().sum::<usize>() as f64 / counts.len() as f64 / 2000.0 / 0.05
}

#[test]
fn the_rate_is_64_hz_inside_patterns_and_out() {
    // Many patterns, as each has its own chance offset of about 0.5 Hz.
    let all = segments(&preset("intermittent", "input.patterns=30 input.epoch_s=30"), 600);
    let inside = rate_hz(all.iter().filter(|segment| segment.occurrence().is_some()));
    let outside = rate_hz(all.iter().filter(|segment| segment.occurrence().is_none()));
    assert!((outside - 64.0).abs() < 0.5, "{outside}");
    assert!((inside - outside).abs() < 0.4, "{inside} against {outside}");
}

#[test]
fn the_rate_is_that_of_the_plain_generator() {
    for overrides in ["", "input.max_rate_hz=20", "input.max_silence_ms=10 input.noise_hz=0"] {
        let preset = preset("intermittent", &format!("input.patterns=0 {overrides}"));
        let mut plain = PlainGenerator::new(preset.settings.input, 1, 0);
        // The plain generator's first call gives half a segment.
        plain.next_spikes();
        let spikes: usize = (0..100).map(|_| plain.next_spikes().len()).sum();
        let plain_hz = spikes as f64 / 100.0 / 2000.0 / 0.05;
        let ours_hz = rate_hz(segments(&preset, 101).iter().skip(1));
        assert!((ours_hz / plain_hz - 1.0).abs() < 0.015, "{overrides}: {ours_hz}, {plain_hz}");
    }
}

#[test]
fn the_population_rate_is_flat_across_an_occurrence() {
    let all = segments(&preset("dense", "input.patterns=40 input.epoch_s=10"), 200);
    let mut bins = [0.0; 10];
    for spike in all.iter().flat_map(|segment| &segment.spikes) {
        bins[spike.offset_ns() as usize / (5 * MS as usize)] += 1.0 / (200.0 * 2000.0 * 0.005);
    }
    assert!(bins.iter().all(|rate_hz: &f64| (rate_hz - 64.0).abs() < 1.5), "{bins:?}");
}

#[test]
fn noise_adds_its_rate_and_no_input_is_silent_for_long() {
    let quiet = segments(&preset("intermittent", "input.patterns=0 input.noise_hz=0"), 100);
    let noisy = segments(&preset("intermittent", "input.patterns=0"), 100);
    assert!((rate_hz(noisy.iter()) - rate_hz(quiet.iter()) - 10.0).abs() < 0.15);
    for limit_ms in [1, 7, 25, 50] {
        let overrides =
            format!("input.patterns=0 input.noise_hz=0 input.max_silence_ms={limit_ms}");
        let (mut last_step, mut longest) = ([-1; 2000], 0);
        for segment in &segments(&preset("intermittent", &overrides), 10) {
            for &spike in &segment.spikes {
                let step = segment.time_ns(spike) / MS;
                longest =
                    longest.max(step - std::mem::replace(&mut last_step[spike.input()], step));
            }
        }
        assert_eq!(longest, limit_ms);
    }
}

#[test]
fn the_papers_schedules_have_its_counts() {
    for (name, each) in [("intermittent", vec![500; 3]), ("dense", vec![1125; 4])] {
        let mut rng = stream(1, Purpose::Schedule, [0, 0]);
        let schedule = schedule::draw_epoch(&preset(name, "").settings.input, &mut rng);
        let count = |pattern| schedule.iter().filter(|&&held| held == Some(pattern)).count();
        assert_eq!(schedule.len(), 4500);
        assert_eq!((0..each.len() as u8).map(count).collect::<Vec<_>>(), each);
    }
}

#[test]
fn a_pattern_takes_half_of_the_inputs_and_is_jittered_by_1_ms() {
    // With no rate, each input spikes exactly once in 50 ms, so spikes are easy to pair.
    let preset = preset("intermittent", "input.max_rate_hz=0 input.patterns=1");
    let original = Pattern::draw(
        firstsight_base::vector::best_level(),
        &preset.settings.input,
        1,
        PatternId(0),
    );
    let original: BTreeMap<_, _> =
        original.spikes.iter().map(|s| (s.input(), s.offset_ns())).collect();
    assert_eq!(original.len(), 1000);
    let (mut shifts_ms, mut crossed) = (Vec::new(), 0);
    for segment in segments(&preset, 90) {
        for &spike in segment.spikes.iter().filter(|&&spike| segment.pattern_of(spike).is_some()) {
            let shift_ms = time::milliseconds(
                i64::from(spike.offset_ns()) - i64::from(original[&spike.input()]),
            );
            crossed += usize::from(segment.occurrence().is_none());
            shifts_ms.push((shift_ms + 75.0) % 50.0 - 25.0);
        }
    }
    let moment =
        |power| shifts_ms.iter().map(|s| s.powi(power)).sum::<f64>() / shifts_ms.len() as f64;
    assert!(
        moment(1).abs() < 0.03 && (moment(2) - 1.0).abs() < 0.04 && (moment(4) - 3.0).abs() < 0.3
    );
    // A Gaussian of 1 ms carries 2 / (50 √(2π)) = 1.6% of the spikes over a border.
    assert!((0.008..0.025).contains(&(crossed as f64 / shifts_ms.len() as f64)));
}

#[test]
fn epochs_repeat_or_are_fresh() {
    let repeated = segments(&preset("intermittent", "input.epoch_s=1"), 60);
    assert!((20..40).all(|index| repeated[index].spikes == repeated[index + 20].spikes));
    assert_eq!(repeated[5].spikes, repeated[25].spikes);
    let fresh = segments(&preset("dense", "input.epoch_s=1"), 40);
    assert_ne!(fresh[5].spikes, fresh[25].spikes);
    let in_epoch =
        |index: usize| fresh[index].patterns[1].is_some_and(|id| id.0 as usize / 4 == index / 20);
    assert!((0..40).all(in_epoch));
}

#[test]
fn added_and_switched_patterns_leave_the_rest_of_the_input() {
    let plain = preset("intermittent", "input.count=500");
    let mut changed = plain.clone();
    let off = Action::SwitchPattern { name: "2".to_owned(), on: false };
    changed.changes =
        [Action::NewPattern, off].map(|action| Change { at_ns: SECOND, action }).to_vec();
    let (before, after) = (segments(&plain, 400), segments(&changed, 400));
    assert_eq!(before[..21], after[..21]);
    let count = |id| after[22..].iter().filter(|segment| segment.patterns[1] == Some(id)).count();
    assert_eq!(count(PatternId(1)), 0);
    assert!((15..70).contains(&count(PatternId::added(0))));
    assert!(
        before.iter().zip(&after).all(|(a, b)| a.patterns != b.patterns || a.spikes == b.spikes)
    );
}

#[test]
fn the_output_is_the_same_in_every_release_and_at_every_vector_width() {
    for (name, level) in firstsight_base::vector::all_levels() {
        let mut generator = Generator::new(&preset("dense", "input.count=1003"), None);
        generator.set_level(level);
        let spikes = take(&mut generator, 20).into_iter().flat_map(|segment| segment.spikes);
        let sum = spikes.fold(Checksum::new(), |sum, spike| {
            sum.number(spike.offset_ns().into()).number(spike.input() as u64)
        });
        // Saved presets replay only while this holds.
        assert_eq!(sum.value(), 5_184_506_984_347_158_162, "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_pattern_fills_adjacent_segments(seed: u64, patterns in 1..7_u32, share in 0.0..1.2_f64, epoch_s in 1.0..9.0) {
        let settings = InputSettings { patterns, segment_share: share.min(1.0), epoch_s, ..Default::default() };
        let schedule = schedule::draw_epoch(&settings, &mut stream(seed, Purpose::Schedule, [0, 0]));
        let twice = schedule.repeat(2);
        prop_assert!(twice.windows(2).all(|pair| pair[0].is_none() || pair[0] != pair[1]));
        let count = |pattern| schedule.iter().filter(|&&held| held == Some(pattern)).count();
        prop_assert!((0..patterns as u8).all(|pattern| count(pattern) == count(0)));
    }

    #[test]
    fn segments_are_sorted_and_go_on_from_any_position(
        seed: u64, count in 2..200_u32, segment_ms in 5..120_u32, skipped in 0..30_usize, fresh: bool,
    ) {
        let overrides = format!("input.count={count} input.segment_ms={segment_ms} input.epoch_s=1 input.fresh_epochs={fresh}");
        let preset = Preset { seed, ..preset("dense", &overrides) };
        let mut generator = Generator::new(&preset, None);
        take(&mut generator, skipped);
        let position = generator.position(skipped as i64 * preset.settings.input.segment_ns());
        let unbroken = take(&mut generator, 12);
        prop_assert_eq!(&take(&mut Generator::new(&preset, Some(&position)), 12), &unbroken);
        for segment in unbroken {
            prop_assert!(segment.spikes.is_sorted());
            let fits = |&spike: &Spike| segment.time_ns(spike) < segment.end_ns && spike.input() < count as usize;
            prop_assert!(segment.spikes.iter().all(fits));
        }
    }
}
