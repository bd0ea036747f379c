//! The vector code and its tables against the plain version.

use firstsight_base::vector::{LANES, all_levels, best_level};
use proptest::prelude::*;

use super::planted::{Recipe, USUAL};
use super::{learn, plain, play};
use crate::echo::Layer;
use crate::matching::{Hit, Scene};
use crate::memory::{self, Memory, Spike, TOLERANCES_NS};
use crate::template::{Synapse, Template};

fn heard(recipe: &Recipe, spikes: &[(i64, u32)]) -> Vec<Spike> {
    let share = 1.0 / recipe.inputs as f32;
    spikes.iter().map(|&(time_ns, input)| Spike { time_ns, channel: 2 * input, share }).collect()
}

proptest! {
    #![proptest_config(firstsight_base::testing::seeded(16))]

    #[test]
    fn the_best_of_sixteen_potentials_is_the_plain_versions(seed: u64, width_s in 0.003..0.03_f32, background_hz in 20.0..200.0_f32) {
        let recipe = Recipe { duration_s: 6.0, patterns: 1, occurrences: 3, warp: 1.5, ..USUAL };
        let planted = recipe.plant(seed);
        let synapse = |(rank, &input): (usize, &u32)| {
            let (offset_s, width_s) = (0.3 * rank as f32 / 19.0 - 0.15, width_s * (1.0 + (rank % 3) as f32 / 2.0));
            Synapse { channel: 2 * input, offset_s, width_s, hit_share: 0.8, nats: 1.0, is_sure: true }
        };
        let template = Template::new(planted.members[0].iter().enumerate().map(synapse).collect(), width_s);
        let (spikes, speed_nats) = (heard(&recipe, &planted.spikes), [0.0; LANES]);
        let hits = Hit::all(&spikes, &template);
        let scene = Scene { level: best_level(), template: &template, speed_nats: &speed_nats, spikes: &spikes, hits: &hits, background_hz };
        let mut highest = 0.0_f64;
        for pin in hits.iter().step_by(3) {
            let of_lane = |lane| plain::potential(&template, pin.place(lane), &spikes, background_hz.into());
            let (expected, ours) = ((0..LANES).map(of_lane).fold(f64::MIN, f64::max), scene.best_at(pin, -1000.0).unwrap());
            prop_assert!((f64::from(ours.nats) - expected).abs() < 0.3, "{ours:?} is not {expected}");
            prop_assert_eq!(scene.best_at(pin, ours.nats + 0.01).is_some(), false);
            highest = highest.max(expected);
        }
        prop_assert!(highest > 5.0);
    }

    #[test]
    fn an_echo_is_a_repeat_that_the_plain_version_scores_as_high(seed: u64) {
        let recipe = Recipe { duration_s: 8.0, patterns: 1, occurrences: 2, members: 30, ..USUAL };
        let planted = recipe.plant(seed);
        let (spikes, mut memory, mut layer) = (heard(&recipe, &planted.spikes), Memory::default(), Layer::new(1));
        memory.begin_stretch(i64::MIN / 2);
        for spike in &spikes {
            memory.add(*spike);
            layer.hear(spike, &memory, 60.0, best_level());
        }
        let (echo, [first, second]) = (layer.take_echo(&memory).unwrap(), [0, 1].map(|it| &planted.occurrences_ns[0][it]));
        prop_assert!((echo.lag_ns - (second.start - first.start)).abs() <= TOLERANCES_NS[1]);
        let present = memory::within(&spikes, &echo.span_ns);
        let score = |copied| plain::echo(&spikes, present, echo.lag_ns, echo.tolerance_ns, copied);
        let expected = [0.06, 0.16, 0.35, 0.7].map(score).into_iter().fold(0.0, f64::max);
        // The tables round each match's odds down, by up to a quarter, and time has a cost.
        let allowance = 0.3 * echo.matches as f64 + 5.0;
        prop_assert!((expected - allowance..=expected + 0.5).contains(&f64::from(echo.nats)), "{} is not {expected}", echo.nats);
    }
}

#[test]
fn vector_width_changes_no_bit() {
    let spikes = Recipe { warp: 1.5, duration_s: 40.0, occurrences: 8, ..USUAL }.plant(1).spikes;
    let (expected, events) = learn(&spikes);
    assert_eq!(expected.knowledge().patterns.len(), 2);
    for (name, level) in all_levels() {
        let mut learner = crate::Learner::new(&Default::default());
        learner.set_level(level);
        assert!(
            play(&mut learner, &spikes) == events && learner.to_bytes() == expected.to_bytes(),
            "{name}"
        );
    }
}
