//! One search: first guesses at every time scale, and templates grown from the best of them.

use std::ops::RangeInclusive;

use super::fit::{BINS, Fitter};
use super::one_shot::{self, WINDOW_BINS};
use super::template::Template;
use super::trains::Trains;
use super::{Progress, matching, pairs};
use crate::error::Result;

/// Each time scale is twice the one before.
const MAX_LEVELS: u32 = 10;
/// At each time scale, from each kind of guess.
const GROWN: usize = 3;
const MAX_NEURONS_TRIED: usize = 24;
/// The number of neurons replayed at each scale is this over the number of spikes, within limits.
const REPLAY_BUDGET: usize = 1_500_000;
const PAIRS_TRIED: usize = 6;
const PAIR_BUDGET: usize = 8_000_000;

/// Every template with a positive score. `effort` multiplies the budgets, and `share` is this
/// search's part of the progress.
pub fn search(
    trains: &Trains,
    effort: usize,
    progress: &Progress,
    share: f64,
) -> Result<Vec<Template>> {
    let mut grower = Grower::new(trains);
    let mut found: Vec<Template> = Vec::new();
    let levels = grower.levels.clone();
    for level in levels.clone() {
        progress.check()?;
        for mut drafts in grower.drafts(level, effort) {
            drafts.sort_by(|a, b| b.score.total_cmp(&a.score));
            let mut grown = 0;
            for draft in drafts {
                progress.check()?;
                // Neurons that answer the same occurrences are one candidate.
                let is_known = |known: &Template| {
                    known.score >= draft.score
                        && known.share_covered(&draft.anchors, 0, trains.length) > 0.7
                };
                if grown < GROWN && !found.iter().any(is_known) {
                    grown += 1;
                    found.extend(Some(grower.grow(draft)).filter(|template| template.score > 0.0));
                }
            }
        }
        progress.add(share / levels.clone().count() as f64);
    }
    Ok(found)
}

pub struct Grower<'a> {
    fitter: Fitter<'a>,
    pub levels: RangeInclusive<u32>,
    /// Whether a template may try occurrences that it does not match yet.
    pub is_venturing: bool,
}

impl<'a> Grower<'a> {
    pub fn new(trains: &'a Trains) -> Self {
        // Past these, the recording is only a few stretches long, or most inputs fill most bins.
        let is_useful = |&level: &u32| {
            let inputs = 0..trains.by_input.len() as u32;
            let sparse = inputs.filter(|&input| trains.chance(input, 4 << level) < 0.5).count();
            (2 * BINS) << level <= trains.length && 4 * sparse >= trains.by_input.len()
        };
        let coarsest = (1..20).take_while(is_useful).last().unwrap_or(0);
        Self {
            fitter: Fitter::new(trains),
            levels: coarsest.saturating_sub(MAX_LEVELS - 1)..=coarsest,
            is_venturing: true,
        }
    }

    /// Templates of three kinds of guess at the occurrences: a one-shot neuron's spikes, the
    /// moments that repeat the timing around its construction, and those of a pair of inputs.
    fn drafts(&mut self, level: u32, effort: usize) -> [Vec<Template>; 3] {
        let trains = self.fitter.trains;
        let mut lives = one_shot::lives(trains, level);
        lives.sort_by_key(|life| std::cmp::Reverse(life.answers.len()));
        lives.truncate(MAX_NEURONS_TRIED);
        let answered = lives.iter().map(|life| [&[life.built][..], &life.answers].concat());
        let answered = answered.filter_map(|anchors| self.fitter.fit(&anchors, level)).collect();
        let replays = (REPLAY_BUDGET / trains.by_time.len().max(1)).max(6) * effort;
        let replayed =
            lives.iter().take(replays).map(|life| life.built - ((WINDOW_BINS / 2) << level));
        let replayed = replayed.filter_map(|anchor| self.replay(anchor, level)).collect();
        let paired = pairs::coincidences(trains, level, PAIRS_TRIED * effort, PAIR_BUDGET * effort);
        let paired = paired.iter().filter_map(|anchors| self.fitter.fit(anchors, level)).collect();
        [answered, replayed, paired]
    }

    /// The best template of the moments that repeat the one at `anchor`.
    pub fn replay(&mut self, anchor: i32, level: u32) -> Option<Template> {
        let ranked = matching::replays(self.fitter.trains, anchor, level, 20);
        let fits = [6, 20].into_iter().filter_map(|count| {
            let mut anchors = ranked[..count.min(ranked.len())].to_vec();
            anchors.sort_unstable();
            self.fitter.fit(&anchors, level)
        });
        fits.max_by(|a, b| a.score.total_cmp(&b.score))
    }

    /// Starts afresh from occurrences that were found in other spikes.
    pub fn regrow(&mut self, anchors: &[i32], level: u32) -> Option<Template> {
        self.fitter.fit(anchors, level).map(|draft| self.grow(draft))
    }

    /// Finds occurrences from members and members from occurrences, while the score rises.
    pub fn grow(&mut self, mut best: Template) -> Template {
        const MAX_ROUNDS: usize = 12;
        let trains = self.fitter.trains;
        for _ in 0..MAX_ROUNDS {
            let needed = best.anchor_cost(trains.length);
            let to_beat = best.score + 0.01 * best.score.abs();
            let is_better = |template: &Template| template.score > to_beat;
            let anchors = matching::occurrences(trains, &best, needed, 0);
            let mut next = self.fitter.fit(&anchors, best.level).filter(is_better);
            if next.is_none() && self.is_venturing && anchors.len() < 32 {
                // A template of few occurrences fits them too closely to admit others.
                let more = matching::occurrences(trains, &best, needed, 2 * best.anchors.len());
                next = self.fitter.fit(&more, best.level).filter(is_better);
            }
            if next.is_none() && best.score > 0.0 {
                let levels = [best.level.wrapping_sub(1), best.level + 1];
                next = (levels.into_iter().filter(|level| level <= self.levels.end()))
                    .filter_map(|level| self.fitter.fit(&anchors, level).filter(is_better))
                    .max_by(|a, b| a.score.total_cmp(&b.score));
            }
            let Some(next) = next else { break };
            best = next;
        }
        best
    }
}
