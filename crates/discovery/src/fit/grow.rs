//! Finds occurrences from members and members from occurrences in turn, while the score rises.

use std::ops::RangeInclusive;

use super::matching;
use super::members::{BINS, Fitter};
use super::template::{Tap, Template};
use crate::prepare::trains::Trains;

/// Each time scale is twice the one before.
const MAX_LEVELS: u32 = 10;

/// The lengths that a pattern may have, in ticks.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    pub shortest: i32,
    pub longest: i32,
}

pub struct Grower<'a> {
    pub fitter: Fitter<'a>,
    pub levels: RangeInclusive<u32>,
    /// Whether a template may try occurrences that it does not match yet.
    pub is_venturing: bool,
}

pub fn levels(trains: &Trains, lengths: Lengths) -> RangeInclusive<u32> {
    let background = &trains.background;
    // Past these, the recording is only a few stretches long, or most inputs fill most bins.
    let is_useful = |&level: &u32| {
        let inputs = 0..background.neurons as u32;
        let sparse = inputs.filter(|&input| trains.chance(input, 4 << level) < 0.5).count();
        (2 * i64::from(BINS)) << level <= background.observed.into()
            && 8 << level <= background.longest_stretch.min(lengths.longest)
            && 4 * sparse >= background.neurons
    };
    let coarsest = (1..24).take_while(is_useful).last().unwrap_or(0);
    let long_enough = (lengths.shortest / BINS).max(1).ilog2().min(coarsest);
    coarsest.saturating_sub(MAX_LEVELS - 1).max(long_enough)..=coarsest
}

impl<'a> Grower<'a> {
    pub fn new(trains: &'a Trains, lengths: Lengths) -> Self {
        Self {
            fitter: Fitter::new(trains, lengths.longest),
            levels: levels(trains, lengths),
            is_venturing: true,
        }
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

    pub fn grow(&mut self, mut best: Template) -> Template {
        const MAX_ROUNDS: usize = 12;
        let trains = self.fitter.trains;
        for _ in 0..MAX_ROUNDS {
            let needed = best.anchor_cost(trains);
            let to_beat = best.score + 0.01 * best.score.abs();
            let is_better = |template: &Template| template.score > to_beat;
            let anchors = matching::occurrences(trains, &best, needed, 0);
            let mut next = self.fitter.fit(&anchors, best.level).filter(is_better);
            if next.is_none() && self.is_venturing && anchors.len() < 32 {
                // A template of few occurrences fits them too closely to admit others.
                let more = matching::occurrences(trains, &best, needed, 2 * best.anchors.len());
                // Twice as many true ones would add far more than this, and chance adds a little.
                let pays = |it: &Template| it.score > best.score + 0.2 * (best.score - 30.0);
                next = self.fitter.fit(&more, best.level).filter(is_better).filter(pays);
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

    /// Members that go on firing match a short template again and again. Gives the longer one
    /// that such a chain of occurrences is, if there is one.
    pub fn unchained(&mut self, template: Template) -> Template {
        let (mut firsts, mut previous) = (template.anchors.clone(), i32::MIN / 2);
        let near = template.span().len() as i32 * 3 / 2;
        firsts.retain(|&anchor| anchor - std::mem::replace(&mut previous, anchor) > near);
        if 3 * firsts.len() > 2 * template.anchors.len() {
            return template;
        }
        let fits = (template.level..=template.level + 1)
            .filter_map(|level| self.fitter.fit(&firsts, level));
        let longer = fits.max_by(|a, b| a.score.total_cmp(&b.score));
        let is_longer = |it: &Template| {
            it.taps.len() > template.taps.len() && 4 * it.span().len() > 5 * template.span().len()
        };
        longer.filter(|it| is_longer(it) && 2.0 * it.score > template.score).unwrap_or(template)
    }

    /// Adds the members that a fit leaves out: those that the pattern's own rise in the
    /// population's rate hides, and lone ones at its ends, if they keep time well.
    pub fn reach_out(mut self, template: &mut Template) {
        const REACH_IN_SPANS: i32 = 6;
        const LEAST_SHARE: f32 = 0.25;
        let (trains, level, span) = (self.fitter.trains, template.level, template.span());
        let mut gaps: Vec<i32> =
            template.anchors.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable();
        let length = span.len() as i32;
        let reach = (REACH_IN_SPANS * length)
            .min(gaps[gaps.len() / 2] / 2)
            .min((self.fitter.longest - length) / 2);
        let step = (3 * BINS / 4) << level;
        let turns = (reach / step + 1).min(12);
        self.fitter.set_apart(template);
        let mut found: Vec<Tap> = (-turns..=turns)
            .flat_map(|turn| self.fitter.taps_around(template, turn * step, level))
            .collect();
        let (typical, neurons) = (template.typical_width(), trains.background.neurons);
        let distance = |tap: &Tap| (span.start - tap.middle()).max(tap.middle() - span.end).max(0);
        let to_name = libm::logf(neurons as f32) + 1.0;
        // What often lies next to a strong pattern keeps time with it too, but far less surely.
        let mean_score =
            template.taps.iter().map(|tap| tap.score).sum::<f32>() / template.taps.len() as f32;
        found.retain(|tap| {
            let is_sharp = 10 * tap.width <= length + distance(tap)
                && tap.score > (to_name + 4.0).max(mean_score / 3.0)
                && distance(tap) < reach;
            let is_fit = if distance(tap) == 0 { tap.score > to_name } else { is_sharp };
            is_fit && tap.share >= LEAST_SHARE && tap.width as f32 <= 3.0 * typical
        });
        found.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut is_member = vec![false; neurons];
        template.taps.iter().for_each(|tap| is_member[trains.neuron_of(tap.input)] = true);
        found.retain(|tap| !std::mem::replace(&mut is_member[trains.neuron_of(tap.input)], true));
        found.sort_by_key(distance);
        let mut held = span.clone();
        for tap in found {
            if (held.start - 2 * held.len() as i32..held.end + 2 * held.len() as i32)
                .contains(&tap.middle())
            {
                held = held.start.min(tap.middle())..held.end.max(tap.middle());
                template.taps.push(tap);
            }
        }
        template.taps.sort_by_key(|tap| (tap.middle(), tap.input));
    }
}
