//! From occurrences to members: which inputs spike at a steady delay from them.

use super::template::{Tap, Template};
use super::trains::Trains;
use super::trim::trim;

/// The stretch around an anchor, a bit for each bin.
type Bins = u128;
pub const BINS: i32 = Bins::BITS as i32;

pub const MIN_MEMBERS: usize = 4;
pub const MIN_OCCURRENCES: usize = 4;
pub const MIN_HITS: usize = 3;
/// More would tell little more about the members.
const MAX_SAMPLES: usize = 127;
const WIDTHS_BINS: [i32; 6] = [1, 2, 4, 8, 16, 32];
/// A wider window, as a share of the recording, would follow slow changes of rate.
const MIN_WINDOWS: i32 = 48;

/// Holds its buffers from fit to fit.
pub struct Fitter<'a> {
    pub trains: &'a Trains,
    /// `MAX_SAMPLES` for each input: the stretches in which it spikes.
    stretches: Vec<Bins>,
    /// For each input: how many those are, and which sample the last is.
    filled: Vec<(usize, usize)>,
}

impl<'a> Fitter<'a> {
    pub fn new(trains: &'a Trains) -> Self {
        Self { trains, stretches: vec![0; trains.by_input.len() * MAX_SAMPLES], filled: Vec::new() }
    }

    /// `anchors` is sorted. `None` if too few inputs keep time with them.
    pub fn fit(&mut self, anchors: &[i32], level: u32) -> Option<Template> {
        if anchors.len() < MIN_OCCURRENCES {
            return None;
        }
        let samples = anchors.len().min(MAX_SAMPLES);
        self.collect((0..samples).map(|sample| anchors[sample * anchors.len() / samples]), level);
        let mut taps: Vec<Tap> = (0..self.filled.len() as u32)
            .filter_map(|input| self.best_tap(input, samples, level))
            .collect();
        trim(&mut taps, self.filled.len());
        if taps.len() < MIN_MEMBERS {
            return None;
        }
        let mut template = Template { level, taps, anchors: anchors.to_vec(), score: 0.0 };
        let core = template.core();
        let centre = core.start.midpoint(core.end) >> level << level;
        template.taps.iter_mut().for_each(|tap| tap.start -= centre);
        template.anchors.iter_mut().for_each(|anchor| *anchor += centre);
        let each = template.taps.iter().map(|tap| tap.score).sum::<f32>() / samples as f32;
        template.score = template.separate_occurrences() as f32
            * (each - template.anchor_cost(self.trains.length));
        Some(template)
    }

    fn collect(&mut self, anchors: impl Iterator<Item = i32>, level: u32) {
        self.filled.clear();
        self.filled.resize(self.trains.by_input.len(), (0, usize::MAX));
        for (sample, anchor) in anchors.enumerate() {
            let start = anchor - ((BINS / 2) << level);
            for &(tick, input) in self.trains.within(start..start + (BINS << level)) {
                let (count, last_sample) = &mut self.filled[input as usize];
                let is_new = *last_sample != sample;
                (*count, *last_sample) = (*count + usize::from(is_new), sample);
                let stretch = &mut self.stretches[input as usize * MAX_SAMPLES + *count - 1];
                *stretch = if is_new { 0 } else { *stretch } | 1 << ((tick - start) >> level);
            }
        }
    }

    /// The window in which the input's spikes are least like chance, if any pays for itself.
    fn best_tap(&mut self, input: u32, samples: usize, level: u32) -> Option<Tap> {
        let count = self.filled[input as usize].0;
        let stretches = &mut self.stretches[input as usize * MAX_SAMPLES..][..count];
        let mut best: Option<Tap> = None;
        for width_bins in WIDTHS_BINS {
            let width = width_bins << level;
            let chance = self.trains.chance(input, width);
            if count < MIN_HITS || chance > 0.75 || width > self.trains.length / MIN_WINDOWS {
                break;
            }
            // Now a bit says whether the window that starts there holds a spike.
            stretches.iter_mut().for_each(|stretch| *stretch |= *stretch >> (width_bins / 2));
            if width < self.trains.grain {
                continue;
            }
            let cost = COST_NATS[width_bins.ilog2() as usize];
            let to_beat = cost + best.map_or(0.0, |tap| tap.score);
            let (hits, starts) = most_hits(stretches);
            if hits < MIN_HITS || evidence(hits, samples, chance) <= to_beat {
                continue;
            }
            let start = central_bit(starts);
            // An input that is busy all around the anchors follows a drift, not a pattern.
            let chance = chance.max(share_filled_elsewhere(stretches, samples, start, width_bins));
            let evidence = evidence(hits, samples, chance);
            if evidence > to_beat {
                // The window was chosen for its hits, so one of them is discounted.
                let share =
                    ((hits - 1) as f32 / samples as f32).min(0.9).max(1.1 * chance).min(0.99);
                let silence = libm::logf((1.0 - share) / (1.0 - chance));
                let weight = libm::logf(share / chance) - silence;
                let start = (start - BINS / 2) << level;
                best = Some(Tap { input, start, width, weight, silence, score: evidence - cost });
            }
        }
        best
    }
}

/// For each width, what it takes to describe a window: about ln(2 BINS / width).
const COST_NATS: [f32; 6] = [4.2, 3.9, 3.4, 2.9, 2.4, 2.0];

/// The log likelihood ratio of `hits` in `samples`, at their own rate against `chance`.
fn evidence(hits: usize, samples: usize, chance: f32) -> f32 {
    let share = hits as f32 / samples as f32;
    if share <= chance {
        return 0.0;
    }
    let misses = (samples - hits) as f32;
    hits as f32 * libm::logf(share / chance)
        + misses * libm::logf((1.0 - share).max(1e-6) / (1.0 - chance))
}

/// The most stretches that share a bit, and those bits. All bins are counted at once, with one
/// word for each binary digit.
fn most_hits(stretches: &[Bins]) -> (usize, Bins) {
    let mut digits = [0; MAX_SAMPLES.ilog2() as usize + 1];
    let digits = &mut digits[..=stretches.len().ilog2() as usize];
    for &stretch in stretches {
        let mut carry = stretch;
        for digit in digits.iter_mut() {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
    }
    digits.iter().rev().fold((0, Bins::MAX), |(hits, bits), digit| match bits & digit {
        0 => (2 * hits, bits),
        higher => (2 * hits + 1, higher),
    })
}

/// The middle of the run of set bits that is nearest the anchor.
fn central_bit(bits: Bins) -> i32 {
    let (later, earlier) = ((bits >> 64) as u64, bits as u64);
    let (up, down) = (later.trailing_zeros(), earlier.leading_zeros());
    let nearest = if up <= down { 64 + up } else { 63 - down };
    let (above, below) =
        ((bits >> nearest).trailing_ones(), (bits << (127 - nearest)).leading_ones());
    (2 * nearest + above - below) as i32 / 2
}

fn share_filled_elsewhere(stretches: &[Bins], samples: usize, start: i32, width: i32) -> f32 {
    let from = |bit: i32| Bins::MAX.checked_shl(bit.max(0) as u32).unwrap_or(0);
    let reach = width + 4;
    let elsewhere = (!from(start - reach) | from(start + reach + 1)) & !from(BINS - width + 1);
    let filled: u32 = stretches.iter().map(|stretch| (stretch & elsewhere).count_ones()).sum();
    filled as f32 / (samples as f32 * elsewhere.count_ones() as f32)
}
