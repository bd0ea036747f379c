//! A pattern as the search holds it: when each member is expected to spike, and where it occurs.

use std::ops::Range;

use super::trains::{Trains, is_covered};

/// A member, and the window in which it is expected.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    pub input: u32,
    /// In ticks from the anchor.
    pub start: i32,
    pub width: i32,
    /// How much a spike in the window raises the log odds of an occurrence.
    pub weight: f32,
    /// The log odds that it adds when it stays silent.
    pub silence: f32,
    /// Its part of the template's score.
    pub score: f32,
}

impl Tap {
    pub fn middle(&self) -> i32 {
        self.start + self.width / 2
    }
}

#[derive(Clone, Debug)]
pub struct Template {
    /// Times are counted in bins of `1 << level` ticks.
    pub level: u32,
    /// In order of their middles.
    pub taps: Vec<Tap>,
    /// Each occurrence's tick, sorted.
    pub anchors: Vec<i32>,
    /// In nats: how much likelier the spikes are with it, less what it takes to describe it.
    pub score: f32,
}

impl Template {
    /// From the anchor: the members' middles, but for a twentieth of the score at either end.
    pub fn core(&self) -> Range<i32> {
        let tail = self.taps.iter().map(|tap| tap.score).sum::<f32>() / 20.0;
        let edge = |taps: &mut dyn Iterator<Item = &Tap>| {
            let mut passed = 0.0;
            let is_inside = |tap: &&Tap| {
                passed += tap.score;
                passed > tail
            };
            taps.filter(is_inside).map(Tap::middle).next().unwrap_or_default()
        };
        edge(&mut self.taps.iter())..edge(&mut self.taps.iter().rev())
    }

    /// The core, with a typical window's worth around it.
    pub fn span(&self) -> Range<i32> {
        let (core, margin) = (self.core(), (self.typical_width() / 2.0).ceil() as i32);
        core.start - margin..core.end + margin
    }

    pub fn typical_width(&self) -> f32 {
        typical_width(&self.taps)
    }

    /// Those that mostly overlap count as one. Otherwise a surrogate would keep a pattern that
    /// comes in a rhythm, with each member moved by some whole beats.
    pub fn separate_occurrences(&self) -> usize {
        let (apart, mut free_from) = (self.span().len() as i32 / 2, i32::MIN);
        let is_separate = |&&anchor: &&i32| {
            let is_free = anchor >= free_from;
            free_from = if is_free { anchor + apart } else { free_from };
            is_free
        };
        self.anchors.iter().filter(is_separate).count()
    }

    /// In nats, what it takes to say where one of its occurrences is. It is also the log odds
    /// that the spikes must overcome to make one.
    pub fn anchor_cost(&self, length: i32) -> f32 {
        let places = 2.0 * length as f32 / self.typical_width();
        libm::logf((places / self.anchors.len() as f32).max(1.0)) + 1.0
    }

    /// The share of these ticks that lie in an occurrence, give or take `margin`, beyond chance.
    pub fn share_covered(&self, ticks: &[i32], margin: i32, length: i32) -> f32 {
        let span = self.span();
        let span = span.start - margin..span.end + margin;
        let covered = ticks.iter().filter(|&&tick| is_covered(tick, &self.anchors, &span)).count();
        let chance = (self.anchors.len() as f32 * span.len() as f32 / length as f32).min(0.8);
        (covered as f32 / ticks.len().max(1) as f32 - chance) / (1.0 - chance)
    }

    /// The spikes that are left when those that it accounts for are taken away.
    pub fn remove_from(&self, trains: &Trains) -> Trains {
        let start = self.taps.iter().map(|tap| tap.start - tap.width / 2).min().unwrap_or_default();
        let end =
            self.taps.iter().map(|tap| tap.start + tap.width * 3 / 2).max().unwrap_or_default();
        trains.without(self.taps.iter().map(|tap| tap.input), &self.anchors, &(start..end))
    }

    /// Whether the two have many members in common, in much the same order.
    pub fn resembles(&self, other: &Self) -> bool {
        let twin = |tap: &Tap| other.taps.iter().find(|twin| twin.input == tap.input);
        let shared: Vec<[f32; 2]> = (self.taps.iter())
            .filter_map(|tap| Some([tap.middle() as f32, twin(tap)?.middle() as f32]))
            .collect();
        let mean =
            |side: usize| shared.iter().map(|pair| pair[side]).sum::<f32>() / shared.len() as f32;
        let means = [mean(0), mean(1)];
        let moment = |a: usize, b: usize| -> f32 {
            shared.iter().map(|pair| (pair[a] - means[a]) * (pair[b] - means[b])).sum()
        };
        let has_order = |template: &Self| template.core().len() as f32 > template.typical_width();
        let is_same_order = moment(0, 1) > 0.6 * (moment(0, 0) * moment(1, 1)).sqrt();
        2 * shared.len() >= self.taps.len().min(other.taps.len())
            && (is_same_order || !has_order(self) && !has_order(other))
    }
}

/// The geometric mean, by score.
pub fn typical_width(taps: &[Tap]) -> f32 {
    let total: f32 = taps.iter().map(|tap| tap.score).sum();
    let doublings: f32 = taps.iter().map(|tap| tap.score * tap.width.ilog2() as f32).sum();
    libm::exp2f(doublings / total)
}

/// Zero if there are none.
pub fn highest_score(templates: &[Template]) -> f32 {
    templates.iter().map(|template| template.score).fold(0.0, f32::max)
}
