//! Neurons that each prefer a phase of one rhythm fit a template in every beat, with no event.

use crate::constants::{
    BEAT_RATIO, FAINT_OCCURRENCE_NATS, MILD_RATIO, PAIR_DEVIATIONS, PAIR_SHARES, TROUGH_RATIO,
};
use crate::fit::template::{Tap, Template};
use crate::prepare::trains::Trains;

/// A beat is sought up to so many half windows away. Sharper timing than that is an event's.
const HALF_WINDOWS: i32 = 32;
const MAX_ANCHORS: usize = 200;

const CELLS: usize = HALF_WINDOWS as usize;
const MAX_LEADERS: usize = 24;
const MAX_SPIKES: usize = 2000;

pub fn explains(template: &Template, trains: &Trains) -> bool {
    let step = ((template.typical_width() / 2.0) as i32 / trains.grain()).max(1) * trains.grain();
    let is_faint = template.score < FAINT_OCCURRENCE_NATS * template.anchors.len() as f32;
    occurrences_beat(template, trains, step)
        || is_faint && [1, 2, 4, 8].into_iter().any(|it| pairs_beat(template, trains, it * step))
}

/// Whether its members are only mildly tuned, and fall and rise again on both sides of it.
fn occurrences_beat(template: &Template, trains: &Trains, step: i32) -> bool {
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

/// Whether, in all their spikes, its members coincide less than by chance a little off their lags,
/// and more again further off.
fn pairs_beat(template: &Template, trains: &Trains, cell: i32) -> bool {
    let (mut filled, mut by_chance) = ([0.0; CELLS], 0.0);
    let taps = &template.taps;
    for first in (0..taps.len()).step_by(taps.len().div_ceil(MAX_LEADERS)) {
        let [one, other] = [first, first + 1].map(|it| &taps[it % taps.len()]);
        for (leader, partner) in [(one, other), (other, one)] {
            by_chance += count_pairs(trains, leader, partner, cell, &mut filled);
        }
    }
    let excess = |cells: &[f32]| cells[0] + cells[1] - 2.0 * by_chance;
    let [trough, beat] = PAIR_SHARES
        .map(|share| (share * excess(&filled)).max(PAIR_DEVIATIONS * (2.0 * by_chance).sqrt()));
    filled.windows(2).map(excess).skip_while(|&it| it > -trough).any(|it| it > beat)
}

/// Counts the cells, from one before the partner's usual lag on, that it fills after a spike of
/// the leader. Gives what chance would add to each.
fn count_pairs(
    trains: &Trains,
    leader: &Tap,
    partner: &Tap,
    cell: i32,
    filled: &mut [f32; CELLS],
) -> f32 {
    let [leading, following] =
        [leader, partner].map(|it| &trains.by_input[trains.neuron_of(it.input)]);
    let leading = leading.iter().step_by(leading.len().div_ceil(MAX_SPIKES).max(1));
    for start in leading.clone().map(|tick| tick + partner.middle() - leader.middle() - cell) {
        let later = &following[following.partition_point(|&tick| tick < start)..];
        let mut last = CELLS;
        for at in
            later.iter().map(|tick| ((tick - start) / cell) as usize).take_while(|&at| at < CELLS)
        {
            filled[at] += f32::from(std::mem::replace(&mut last, at) != at);
        }
    }
    leading.len() as f32 * trains.chance(trains.neuron_of(partner.input) as u32, cell)
}
