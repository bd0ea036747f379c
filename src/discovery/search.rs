//! One search: the network at every time scale, and a template grown from its likeliest neurons.

use std::ops::RangeInclusive;

use super::Progress;
use super::fit::{BINS, Fitter};
use super::matching;
use super::one_shot::{self, Life, WINDOW_BINS};
use super::template::{Start, Template};
use super::trains::Trains;
use crate::error::Result;

/// At each time scale, from each kind of start.
const GROWN: usize = 3;
const MAX_SCREENED: usize = 24;
/// The number of neurons replayed at each scale is this over the number of spikes, within limits.
const REPLAY_BUDGET: usize = 1_500_000;

/// A template, and the neuron that it grew from.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub template: Template,
    pub start: Start,
    /// The tick at which the neuron was built.
    pub built: i32,
}

/// Every candidate with a positive score. `share` is this search's part of the progress.
pub fn search(trains: &Trains, progress: &Progress, share: f64) -> Result<Vec<Candidate>> {
    let mut grower = Grower::new(trains);
    let mut found: Vec<Candidate> = Vec::new();
    let levels = grower.levels.clone();
    for level in levels.clone() {
        progress.check()?;
        let mut lives = one_shot::lives(trains, level);
        lives.sort_by_key(|life| std::cmp::Reverse(life.answers.len()));
        for start in [Start::Answers, Start::Replay] {
            let mut drafts = grower.drafts(&lives, level, start);
            drafts.sort_by(|a, b| b.template.score.total_cmp(&a.template.score));
            let mut grown = 0;
            for draft in drafts {
                progress.check()?;
                // Neurons that answer the same occurrences are one candidate.
                let is_known = |known: &Candidate| {
                    known.template.score >= draft.template.score
                        && known.template.share_covered(&draft.template.anchors, 0, trains.length)
                            > 0.7
                };
                if grown < GROWN && !found.iter().any(is_known) {
                    grown += 1;
                    let template = grower.grow(draft.template);
                    found.extend((template.score > 0.0).then_some(Candidate { template, ..draft }));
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

    fn drafts(&mut self, lives: &[Life], level: u32, start: Start) -> Vec<Candidate> {
        let tried = match start {
            Start::Answers => MAX_SCREENED,
            Start::Replay => {
                (REPLAY_BUDGET / self.fitter.trains.by_time.len().max(1)).clamp(6, MAX_SCREENED)
            }
        };
        let draft = |life: &Life| {
            let template = match start {
                Start::Answers => {
                    let anchors = [&[life.built][..], &life.answers].concat();
                    self.fitter.fit(&anchors, level)
                }
                Start::Replay => self.replay(life.built - ((WINDOW_BINS / 2) << level), level),
            };
            Some(Candidate { template: template?, start, built: life.built })
        };
        lives.iter().take(tried).filter_map(draft).collect()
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

const MAX_LEVELS: u32 = 10;
