//! From many candidates to a few patterns that each account for different spikes.

use super::Progress;
use super::search::{Grower, search};
use super::template::Template;
use super::trains::Trains;
use crate::error::Result;

pub const MAX_PATTERNS: usize = 10;
/// A strong pattern draws the constructions to itself, so the search is run again without it.
const MAX_SEARCHES: usize = 4;
/// Those searches run only once something is found, so they can afford more.
const LATER_EFFORT: usize = 4;
const MAX_POOL: usize = 24;

/// Takes the best candidate, removes its spikes, grows the others again, and so on.
pub fn select(
    trains: &Trains,
    mut pool: Vec<Template>,
    needed: f32,
    progress: &Progress,
) -> Result<Vec<Template>> {
    let mut left = trains.clone();
    let mut kept: Vec<Template> = Vec::new();
    for searches in 1..=MAX_SEARCHES {
        let kept_before = kept.len();
        while kept.len() < MAX_PATTERNS {
            progress.check()?;
            let is_new = |candidate: &Template| {
                !kept.iter().any(|old| is_part_of(candidate, old, trains.length))
            };
            pool.retain(|candidate| candidate.score > needed && is_new(candidate));
            pool.sort_by(|a, b| a.score.total_cmp(&b.score));
            let Some(mut best) = pool.pop() else { break };
            pool.drain(..pool.len().saturating_sub(MAX_POOL));
            for _ in 0..MAX_PATTERNS {
                let Some([one, other]) = split(&left, &best, needed, progress)? else {
                    break;
                };
                pool.push(other);
                best = one;
            }
            left = best.remove_from(&left);
            kept.push(best);
            let mut grower = Grower::new(&left);
            pool.retain_mut(|template| {
                let regrown = (!progress.is_cancelled())
                    .then(|| grower.regrow(&template.anchors, template.level));
                regrown.flatten().map(|regrown| *template = regrown).is_some()
            });
        }
        if kept.len() == kept_before || kept.len() == MAX_PATTERNS || searches == MAX_SEARCHES {
            break;
        }
        pool = search(&left, LATER_EFFORT, progress, 0.02)?;
    }
    Ok(kept)
}

/// Whether it occurs mostly when `whole` does, as a piece or an echo of it.
fn is_part_of(piece: &Template, whole: &Template, length: i32) -> bool {
    whole.share_covered(&piece.anchors, piece.span().len() as i32 / 4, length) > 0.5
}

/// A neuron answers its inputs in any order, so its template may blend two patterns. Gives
/// those, if they differ and account for the spikes clearly better.
fn split(
    trains: &Trains,
    blend: &Template,
    needed: f32,
    progress: &Progress,
) -> Result<Option<[Template; 2]>> {
    const TRIES: usize = 6;
    let mut grower = Grower::new(trains);
    grower.is_venturing = false;
    let (mut best, mut to_beat) = (None, 1.1 * blend.score);
    // The replay's stretch is then about as long as the pattern.
    let level = (blend.span().len() as u32 / 32).max(1).ilog2().min(*grower.levels.end());
    for attempt in 0..TRIES {
        progress.check()?;
        let anchor = blend.anchors[(2 * attempt + 1) * blend.anchors.len() / (2 * TRIES)];
        let level = (level + attempt as u32 % 2).min(*grower.levels.end());
        let Some(one) = grower.replay(anchor, level).map(|draft| grower.grow(draft)) else {
            continue;
        };
        let mut others = blend.anchors.clone();
        others.retain(|&anchor| one.share_covered(&[anchor], 0, trains.length) <= 0.0);
        if one.score <= needed
            || !is_part_of(&one, blend, trains.length)
            || 6 * others.len() < blend.anchors.len()
        {
            continue;
        }
        let Some(other) = Grower::new(&one.remove_from(trains)).regrow(&others, blend.level) else {
            continue;
        };
        if other.score > needed && one.score + other.score > to_beat && !one.resembles(&other) {
            to_beat = one.score + other.score;
            best = Some([one, other]);
        }
    }
    Ok(best)
}
