//! Neurons that each prefer a phase of one rhythm fit a template in every beat, with no event.

use crate::fit::template::Template;
use crate::prepare::trains::Trains;

/// A beat is sought up to so many half windows away. Sharper timing than that is an event's.
const HALF_WINDOWS: i32 = 32;
/// A preferred phase fills a window at most so many times as often as chance does.
const MILD_RATIO: f32 = 5.5;
/// Between the beats that ratio falls below the first of these, and in the next it is above the second.
const TROUGH_RATIO: f32 = 0.7;
const BEAT_RATIO: f32 = 1.4;
const MAX_ANCHORS: usize = 200;

/// Whether its members are only mildly tuned, and fall and rise again on both sides of it.
pub fn explains(template: &Template, trains: &Trains) -> bool {
    let step = (template.typical_width() / 2.0).max(trains.grain() as f32) as i32;
    let comes_back = |step: i32| {
        let ratios = (1..=HALF_WINDOWS).map(|steps| ratio(template, trains, steps * step));
        ratios.skip_while(|&it| it > TROUGH_RATIO).any(|it| it > BEAT_RATIO)
    };
    ratio(template, trains, 0) < MILD_RATIO && comes_back(-step) && comes_back(step)
}

/// The windows that are filled `lag` ticks from the occurrences, over those that chance fills.
fn ratio(template: &Template, trains: &Trains, lag: i32) -> f32 {
    let anchors = template.anchors.iter().step_by(template.anchors.len().div_ceil(MAX_ANCHORS));
    let (mut filled, mut by_chance) = (0, 0.0);
    for tap in &template.taps {
        let neuron = trains.neuron_of(tap.input);
        let train = &trains.by_input[neuron];
        let is_filled = |&&anchor: &&i32| {
            let start = anchor + lag + tap.start;
            train
                .get(train.partition_point(|&tick| tick < start))
                .is_some_and(|&tick| tick < start + tap.width)
        };
        filled += anchors.clone().filter(is_filled).count();
        by_chance += anchors.len() as f32 * trains.chance(neuron as u32, tap.width);
    }
    filled as f32 / by_chance
}
