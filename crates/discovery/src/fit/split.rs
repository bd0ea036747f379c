//! A neuron answers its inputs in any order, so its template may blend two patterns.

use super::grow::{Grower, Lengths};
use super::template::Template;
use crate::prepare::trains::Trains;

/// Gives the two, if they differ and account for the spikes clearly better.
pub fn split(
    trains: &Trains,
    blend: &Template,
    lengths: Lengths,
    needed: f32,
) -> Option<[Template; 2]> {
    const TRIES: usize = 6;
    let mut grower = Grower::new(trains, lengths);
    grower.is_venturing = false;
    let (mut best, mut to_beat) = (None, 1.1 * blend.score);
    // The replay's stretch is then about as long as the pattern.
    let level = (blend.span().len() as u32 / 32).max(1).ilog2().min(*grower.levels.end());
    for attempt in 0..TRIES {
        let anchor = blend.anchors[(2 * attempt + 1) * blend.anchors.len() / (2 * TRIES)];
        let level = (level + attempt as u32 % 2).min(*grower.levels.end());
        let Some(one) = grower.replay(anchor, level).map(|draft| grower.grow(draft)) else {
            continue;
        };
        let mut others = blend.anchors.clone();
        others.retain(|&anchor| one.share_covered(&[anchor], 0, trains.length) <= 0.0);
        if one.score <= needed
            || !one.is_part_of(blend, trains.length)
            || 6 * others.len() < blend.anchors.len()
        {
            continue;
        }
        let mut rest = trains.clone();
        one.remove_from(&mut rest);
        let Some(other) = Grower::new(&rest, lengths).regrow(&others, blend.level) else {
            continue;
        };
        if other.score > needed && one.score + other.score > to_beat && !one.resembles(&other) {
            to_beat = one.score + other.score;
            best = Some([one, other]);
        }
    }
    best
}
