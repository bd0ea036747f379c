//! A pattern as the search holds it: when each member is expected to spike, and where it occurs.

use std::ops::Range;

use crate::prepare::trains::{Trains, is_covered};

/// A member, and the window in which it is expected.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tap {
    pub input: u32,
    /// In ticks from the anchor.
    pub start: i32,
    pub width: i32,
    /// The share of occurrences in which the window holds a spike.
    pub share: f32,
    /// The logarithm of the population's rate in the window then, over its mean.
    pub log_gain: f32,
    /// How much a spike in the window raises the log odds of an occurrence.
    pub weight: f32,
    /// The log odds that it adds when it stays silent.
    pub silence: f32,
    /// Its part of the template's score.
    pub score: f32,
}

impl Tap {
    /// `chance` is that of the window being filled at this gain.
    pub fn weighed(self, share: f32, chance: f32) -> Self {
        let share = share.min(0.9).max(1.1 * chance).min(0.99);
        let silence = libm::logf((1.0 - share) / (1.0 - chance.min(0.98)));
        Self { share, silence, weight: libm::logf(share / chance) - silence, ..self }
    }

    /// Of its window being filled without the pattern, as the fit found it.
    pub fn chance(&self) -> f32 {
        (1.0 - (1.0 - self.share) / libm::expf(self.silence)).max(1e-6)
    }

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
    /// For each anchor. Empty if all are 1.
    pub speeds: Vec<f32>,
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

    /// Each occurrence's anchor and speed.
    pub fn occurrences(&self) -> impl Iterator<Item = (i32, f32)> {
        self.anchors.iter().copied().zip(self.speeds.iter().copied().chain(std::iter::repeat(1.0)))
    }

    /// How much likelier the spikes are with this occurrence than without.
    pub fn nats_at(&self, trains: &Trains, (anchor, speed): (i32, f32)) -> f32 {
        let of_tap = |tap: &Tap| {
            let (window, train) = (
                placed(&(tap.start..tap.start + tap.width), anchor, speed),
                &trains.by_input[tap.input as usize],
            );
            let next = train.get(train.partition_point(|&tick| tick < window.start));
            tap.silence + if next.is_some_and(|it| window.contains(it)) { tap.weight } else { 0.0 }
        };
        self.taps.iter().map(of_tap).sum()
    }

    /// The ticks of each occurrence that lie within `span` of its anchor at its speed, sorted.
    pub fn spans(&self, span: &Range<i32>) -> Vec<Range<i32>> {
        let mut spans: Vec<_> =
            self.occurrences().map(|(anchor, speed)| placed(span, anchor, speed)).collect();
        spans.sort_unstable_by_key(|span| span.start);
        spans
    }

    /// From the anchor: every window, with half its width around it.
    pub fn extent(&self) -> Range<i32> {
        let start = self.taps.iter().map(|tap| tap.start - tap.width / 2).min().unwrap_or_default();
        start..self.taps.iter().map(|tap| tap.start + tap.width * 3 / 2).max().unwrap_or_default()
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
    pub fn anchor_cost(&self, trains: &Trains) -> f32 {
        let total: f32 = self.taps.iter().map(|tap| tap.score).sum();
        let log_gain = self.taps.iter().map(|tap| tap.score * tap.log_gain).sum::<f32>() / total;
        // One that comes with a rise of the population's rate can only be where there is such a rise.
        let share = trains.background.gain.share_above(log_gain / 2.0);
        let (width, count) = (self.typical_width(), self.anchors.len() as f32);
        let places =
            2.0 * (share * trains.length as f32).max(count * self.span().len() as f32) / width;
        // The windows of many members fit their own occurrences, and chance, a little too well.
        let overfit = (self.taps.len() as f32 / 8.0 - 0.5).clamp(0.0, 1.0);
        libm::logf((places / count).max(1.0)) + overfit
    }

    /// The share of these ticks that lie in an occurrence, give or take `margin`, beyond chance.
    pub fn share_covered(&self, ticks: &[i32], margin: i32, length: i32) -> f32 {
        let span = self.span();
        let span = span.start - margin..span.end + margin;
        let covered = ticks.iter().filter(|&&tick| is_covered(tick, &self.anchors, &span)).count();
        let chance = (self.anchors.len() as f32 * span.len() as f32 / length as f32).min(0.8);
        (covered as f32 / ticks.len().max(1) as f32 - chance) / (1.0 - chance)
    }

    /// Takes away the spikes that it accounts for.
    pub fn remove_from(&self, trains: &mut Trains) {
        let inputs: Vec<u32> = self.taps.iter().map(|tap| tap.input).collect();
        trains.remove(&inputs, &self.spans(&self.extent()));
    }

    /// Whether it occurs mostly when `whole` does, as a piece or an echo of it.
    pub fn is_part_of(&self, whole: &Self, length: i32) -> bool {
        // A far weaker one is a piece even if it only comes just before or after.
        let beside = if 4.0 * self.score < whole.score { whole.span().len() as i32 / 2 } else { 0 };
        let is_within = |margin: i32| whole.share_covered(&self.anchors, margin, length) > 0.5;
        let margin = self.span().len() as i32 / 4;
        is_within(margin) || is_within(margin + beside)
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

/// Where `span` of a template lies in an occurrence, which may run backwards.
pub fn placed(span: &Range<i32>, anchor: i32, speed: f32) -> Range<i32> {
    let [one, other] = [span.start, span.end].map(|offset| anchor + (offset as f32 / speed) as i32);
    one.min(other)..one.max(other) + i32::from(speed != 1.0)
}

/// The chance of a window being filled, when the population's rate is `gain` times its mean.
pub fn at_gain(chance: f32, gain: f32) -> f32 {
    if gain <= 1.0 { chance } else { 1.0 - libm::powf(1.0 - chance, gain) }
}

/// The geometric mean, by score.
pub fn typical_width(taps: &[Tap]) -> f32 {
    let total: f32 = taps.iter().map(|tap| tap.score).sum();
    let doublings: f32 = taps.iter().map(|tap| tap.score * libm::log2f(tap.width as f32)).sum();
    libm::exp2f(doublings / total)
}
