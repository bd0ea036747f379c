//! Which neurons stand for one pattern, and which for none.

use firstsight_base::time::seconds;

use crate::background::input_of;
use crate::constants::{
    ALIKE, GROUP_CHANCE, MAX_LENGTH_S, MAX_LENGTHS, MIN_SIGHTS, MIN_SURE_MEMBERS, TOGETHER,
};
use crate::neuron::{Moment, Neuron};
use crate::sight::Sight;
use crate::template::{Synapse, Template};

pub fn share_members(one: &Neuron, other: &Neuron) -> bool {
    one.template.share_in(&other.template).max(other.template.share_in(&one.template)) > 0.4
}

/// The share of its latest sights that came with one of the others', beyond what chance gives.
pub fn share_with(neuron: &Neuron, others: &[&Neuron]) -> f32 {
    let sights = neuron.latest();
    let share_at = |lengths: i64| {
        let is_shared = |it: &&Sight| {
            let span_ns = neuron.span_ns(it.place);
            let shift_ns =
                lengths * others.iter().map(|it| it.length_ns()).fold(neuron.length_ns(), i64::max);
            others
                .iter()
                .any(|other| other.saw(&(span_ns.start - shift_ns..span_ns.end - shift_ns)))
        };
        sights.iter().filter(is_shared).count() as f32 / sights.len().max(1) as f32
    };
    let share = share_at(0);
    if share < TOGETHER || sights.len() < MIN_SIGHTS {
        return share;
    }
    let chance = [3, 5, 8, 13].map(share_at).iter().sum::<f32>() / 4.0;
    (share - chance) / (1.0 - chance).max(0.1)
}

/// Where it lies among the other's offsets, if it comes just before or after it at a steady lag.
fn as_piece_s(neuron: &Neuron, other: &Neuron) -> Option<[f32; 2]> {
    let (own, theirs) = (&neuron.template, &other.template);
    let lag_s = |sight: &Sight| {
        let lags_s =
            other.places_near(sight.place.anchor_ns).map(|it| it.offset_s(sight.place.anchor_ns));
        lags_s.min_by(|a, b| a.abs().total_cmp(&b.abs()))
    };
    let mut lags_s: Vec<f32> = neuron.latest().iter().filter_map(lag_s).collect();
    lags_s.sort_by(f32::total_cmp);
    let usual_s = *lags_s.get(lags_s.len() / 2)?;
    let slack_s = 2.0 * own.width_s.max(theirs.width_s) + 0.05 * usual_s.abs();
    let steady = lags_s.iter().filter(|it| (*it - usual_s).abs() < slack_s).count();
    let is_near = usual_s.abs()
        < (MAX_LENGTHS * own.length_s().max(theirs.length_s())).min(MAX_LENGTH_S / 2.0);
    (is_near && steady >= MIN_SIGHTS && steady as f32 >= 0.75 * lags_s.len() as f32)
        .then(|| own.core_s.map(|it| it + usual_s))
}

/// The same members at the same offsets. Such twins take turns where inhibition is long.
fn are_twins(one: &Template, other: &Template) -> bool {
    if one.share_in(other).min(other.share_in(one)) < ALIKE {
        return false;
    }
    let miss_s = |it: &Synapse| Some(it.offset_s - other.synapse(input_of(it.channel))?.offset_s);
    let mut misses_s: Vec<f32> = one.synapses.iter().filter_map(miss_s).collect();
    misses_s.sort_by(f32::total_cmp);
    let spread_s = misses_s[misses_s.len() * 9 / 10] - misses_s[misses_s.len() / 10];
    spread_s < 3.0 * one.width_s.min(other.width_s)
}

pub fn are_one(neuron: &Neuron, other: &Neuron) -> bool {
    let may_tell = neuron.sights.len() >= MIN_SIGHTS || share_members(neuron, other);
    may_tell
        && (share_with(neuron, &[other]) >= TOGETHER
            || as_piece_s(neuron, other).is_some()
            || are_twins(&neuron.template, &other.template))
}

/// Whether it fires only with patterns that are known, as a blend or a common part of them does.
pub fn is_explained(neuron: &Neuron, confirmed: &[&Neuron]) -> bool {
    neuron.sights.len() >= MIN_SIGHTS && share_with(neuron, confirmed) >= TOGETHER
}

/// Gives the winner those of the loser's sights that it missed, and that fit its own template.
pub fn inherit(winner: &mut Neuron, loser: &Neuron, moment: Moment<'_>) {
    winner.piece_s = as_piece_s(loser, winner).or(winner.piece_s);
    for sight in &loser.sights {
        if winner.saw(&loser.span_ns(sight.place)) {
            continue;
        }
        let found = match &sight.view {
            Some(view) => winner
                .match_near(sight.place, &view.spikes, winner.needed_nats(moment), moment.level)
                .filter(|it| view.span_ns.contains(&it.place.anchor_ns))
                .map(|it| Sight { place: it.place, nats: it.nats, view: Some(view.clone()) }),
            // A pattern's past cannot be checked again, and must not be lost.
            None => loser.confirmation.map(|_| sight.clone()),
        };
        if let Some(found) = found.filter(|it| winner.has_room_for(it.place, moment)) {
            winner.add_sight(found);
        }
    }
}

/// Shift each train of a recording by its own amount, and a few trains land so near each other that
/// they keep what they shared. A pattern needs more members than would land within its length.
pub fn needed_members(inputs: usize, length_s: f32, observed_ns: i64) -> usize {
    let share = (f64::from(length_s) / seconds(observed_ns.max(1))).min(1.0);
    // The expected number of such groups, for each size in turn.
    let mut groups = inputs as f64;
    for size in 2..=inputs {
        groups *= (inputs + 1 - size) as f64 / (size - 1) as f64 * share;
        if groups < GROUP_CHANCE {
            return size.max(MIN_SURE_MEMBERS);
        }
    }
    inputs.max(MIN_SURE_MEMBERS)
}
