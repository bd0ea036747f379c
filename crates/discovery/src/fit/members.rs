//! From occurrences to members: which inputs spike at a steady delay from them.

use super::template::{Tap, Template, at_gain, placed};
use super::trim::{keep_within, trim};
use crate::constants::{COST_NATS, MIN_MEMBERS, MIN_OCCURRENCES, MIN_WINDOWS};
use crate::prepare::trains::{Spike, Trains};

/// The stretch around an anchor, a bit for each bin.
type Bins = u128;
pub const BINS: i32 = Bins::BITS as i32;

const MIN_HITS: usize = 3;
/// More would tell little more about the members.
const MAX_SAMPLES: usize = 127;
/// With one to spare, and odd, so that the inputs do not all meet in the same lines of the cache.
const ROOM: usize = MAX_SAMPLES + 2;
const WIDTHS_BINS: [i32; 6] = [1, 2, 4, 8, 16, 32];

/// Holds its buffers from fit to fit.
pub struct Fitter<'a> {
    pub trains: &'a Trains,
    /// In ticks: no template is longer.
    pub longest: i32,
    /// `ROOM` for each input: the stretches in which it spikes.
    stretches: Vec<Bins>,
    /// For each input: how many those are, and its bins in the sample at hand.
    filled: Vec<usize>,
    marks: Vec<[u64; 2]>,
    /// By input: those that do not count towards the population's rate. Usually empty.
    apart: Vec<bool>,
    events_per_tick: f32,
    /// Before each bin: the population's events in all samples, and the bins' length in them.
    crowd: [u32; BINS as usize + 1],
    exposure: [f32; BINS as usize + 1],
}

impl<'a> Fitter<'a> {
    pub fn new(trains: &'a Trains, longest: i32) -> Self {
        let stretches = vec![0; trains.by_input.len() * ROOM];
        Self {
            trains,
            longest,
            stretches,
            filled: vec![0; trains.by_input.len()],
            marks: vec![[0; 2]; trains.by_input.len()],
            apart: Vec::new(),
            events_per_tick: trains.background.gain.events_per_tick,
            crowd: [0; _],
            exposure: [0.0; _],
        }
    }

    /// From now on the background follows the neurons outside the template, if those are enough.
    pub fn set_apart(&mut self, template: &Template) {
        let mut apart = vec![false; self.trains.background.neurons];
        template.taps.iter().for_each(|tap| apart[self.trains.neuron_of(tap.input)] = true);
        let events = || self.trains.by_time.iter().filter(|spike| spike.is_event);
        let share = events().filter(|spike| !apart[spike.input as usize]).count() as f32
            / events().count().max(1) as f32;
        if share > 0.2 {
            (self.apart, self.events_per_tick) =
                (apart, share * self.trains.background.gain.events_per_tick);
        }
    }

    /// `anchors` is sorted. `None` if too few inputs keep time with them.
    pub fn fit(&mut self, anchors: &[i32], level: u32) -> Option<Template> {
        self.fit_at_speeds(anchors, &[], level)
    }

    pub fn fit_at_speeds(
        &mut self,
        anchors: &[i32],
        speeds: &[f32],
        level: u32,
    ) -> Option<Template> {
        if anchors.len() < MIN_OCCURRENCES {
            return None;
        }
        let mut template = Template {
            level,
            taps: Vec::new(),
            anchors: anchors.to_vec(),
            speeds: speeds.to_vec(),
            score: 0.0,
        };
        template.taps = self.taps_around(&template, 0, level);
        trim(&mut template.taps, self.trains.background.neurons);
        keep_within(&mut template.taps, self.longest);
        if template.taps.len() < MIN_MEMBERS {
            return None;
        }
        let core = template.core();
        let centre = core.start.midpoint(core.end) >> level << level;
        template.taps.iter_mut().for_each(|tap| tap.start -= centre);
        template.anchors = template
            .occurrences()
            .map(|(anchor, speed)| anchor + (centre as f32 / speed) as i32)
            .collect();
        let each = template.taps.iter().map(|tap| tap.score).sum::<f32>()
            / anchors.len().min(MAX_SAMPLES) as f32;
        // Anchors that one member's spikes decide would otherwise pay for themselves.
        let strongest = template.taps.iter().map(|tap| tap.score).fold(0.0, f32::max)
            / anchors.len().min(MAX_SAMPLES) as f32;
        template.score = template.separate_occurrences() as f32
            * (each - template.anchor_cost(self.trains).max(strongest + 2.0));
        Some(template)
    }

    /// The best window of each input that has one, in the bins around `offset` from the anchors.
    pub fn taps_around(&mut self, template: &Template, offset: i32, level: u32) -> Vec<Tap> {
        let (count, samples) = (template.anchors.len(), template.anchors.len().min(MAX_SAMPLES));
        let occurrence = |sample: usize| {
            let at = sample * count / samples;
            (template.anchors[at], template.speeds.get(at).copied().unwrap_or(1.0))
        };
        self.collect((0..samples).map(occurrence), offset, level);
        let (neurons, inputs) = (self.trains.background.neurons, self.filled.len());
        let taps = (0..neurons).filter_map(|neuron| {
            let own = (neuron..inputs)
                .step_by(neurons)
                .filter_map(|input| self.best_tap(input as u32, samples, level));
            own.max_by(|a, b| a.score.total_cmp(&b.score))
        });
        taps.map(|tap| Tap { start: tap.start + offset, ..tap }).collect()
    }

    fn collect(&mut self, occurrences: impl Iterator<Item = (i32, f32)>, offset: i32, level: u32) {
        self.filled.fill(0);
        (self.crowd, self.exposure) = ([0; _], [0.0; _]);
        let span = offset - ((BINS / 2) << level)..offset + ((BINS / 2) << level);
        for (anchor, speed) in occurrences {
            let (ticks, own) = (placed(&span, anchor, speed), self.trains.stretch_at(anchor));
            let ticks = ticks.start.max(own.start)..ticks.end.min(own.end);
            let bin = |tick: i32| {
                match speed {
                    1.0 => (tick - anchor - span.start) >> level,
                    _ => (((tick - anchor) as f32 * speed) as i32 - span.start) >> level,
                }
                .clamp(0, BINS - 1) as usize
            };
            self.exposure[1..][bin(ticks.start)..=bin(ticks.end.max(ticks.start + 1) - 1)]
                .iter_mut()
                .for_each(|it| *it += 1.0 / speed);
            let (spikes, first) = (self.trains.within(ticks), anchor + span.start);
            match speed {
                1.0 => self.mark(spikes, |tick| ((tick - first) >> level) as usize),
                _ => self.mark(spikes, bin),
            }
            self.keep_marks(spikes);
        }
        for bin in 1..self.crowd.len() {
            self.crowd[bin] += self.crowd[bin - 1];
            self.exposure[bin] += self.exposure[bin - 1];
        }
    }

    #[inline]
    fn mark(&mut self, spikes: &[Spike], bin_of: impl Fn(i32) -> usize) {
        let (marks, crowd, apart) = (&mut self.marks[..], &mut self.crowd, &self.apart[..]);
        for spike in spikes {
            let (input, bin) = (spike.input as usize, bin_of(spike.tick) % BINS as usize);
            marks[input][bin / 64] |= 1 << (bin % 64);
            crowd[bin + 1] += u32::from(spike.is_event & !apart.get(input).is_some_and(|&it| it));
        }
    }

    /// Moves each input's marks, which these spikes made, to its stretches.
    fn keep_marks(&mut self, spikes: &[Spike]) {
        let (inputs, marks) = (self.marks.len(), &mut self.marks[..]);
        let (filled, stretches) = (&mut self.filled[..], &mut self.stretches[..]);
        let mut keep = |input: usize| {
            let [low, high] = std::mem::take(&mut marks[input]);
            stretches[input * ROOM + filled[input]] = Bins::from(high) << 64 | Bins::from(low);
            filled[input] += usize::from(low | high != 0);
        };
        if spikes.len() < inputs {
            spikes.iter().for_each(|spike| keep(spike.input.into()));
        } else {
            (0..inputs).for_each(keep);
        }
    }

    /// The window in which the input's spikes are least like chance, if any pays for itself.
    fn best_tap(&mut self, input: u32, samples: usize, level: u32) -> Option<Tap> {
        let count = self.filled[input as usize];
        let stretches = &mut self.stretches[input as usize * ROOM..][..count];
        let mut best: Option<Tap> = None;
        for width_bins in WIDTHS_BINS {
            let width = width_bins << level;
            let chance = self.trains.chance(input, width);
            if count < MIN_HITS
                || chance > 0.75
                || width > self.trains.background.observed / MIN_WINDOWS
            {
                break;
            }
            // Now a bit says whether the window that starts there holds a spike.
            stretches.iter_mut().for_each(|stretch| *stretch |= *stretch >> (width_bins / 2));
            if width < self.trains.grain() {
                continue;
            }
            let cost = COST_NATS[width_bins.ilog2() as usize];
            let to_beat = cost + best.map_or(0.0, |tap| tap.score);
            if !may_beat(count, samples, chance, to_beat) {
                continue;
            }
            let (hits, starts) = most_hits(stretches);
            if hits < MIN_HITS || !may_beat(hits, samples, chance, to_beat) {
                continue;
            }
            let start = central_bit(starts);
            let [from, to] = [start, (start + width_bins).min(BINS)].map(|bin| bin as usize);
            let usual = (self.exposure[to] - self.exposure[from])
                * (1 << level) as f32
                * self.events_per_tick;
            let others = (self.crowd[to] - self.crowd[from]).saturating_sub(hits as u32) as f32;
            // A rise within one deviation is taken for chance.
            let gain = ((others - usual.sqrt()) / usual.max(f32::MIN_POSITIVE)).clamp(1.0, 1e4);
            // An input that is busy all around the anchors follows a drift, not a pattern.
            let elsewhere = share_filled_elsewhere(stretches, samples, start, width_bins);
            if !may_beat(hits, samples, chance.max(elsewhere), to_beat) {
                continue;
            }
            let chance = at_gain(chance, gain).max(elsewhere);
            let evidence = evidence(hits, samples, chance);
            if evidence > to_beat {
                let (start, log_gain) = ((start - BINS / 2) << level, libm::logf(gain));
                let tap =
                    Tap { input, start, width, log_gain, score: evidence - cost, ..Tap::default() };
                // The window was chosen for its hits, so one of them is discounted.
                best = Some(tap.weighed((hits - 1) as f32 / samples as f32, chance));
            }
        }
        best
    }
}

/// The log likelihood ratio of `hits` in `samples`, at their own rate against `chance`.
pub fn evidence(hits: usize, samples: usize, chance: f32) -> f32 {
    let share = hits as f32 / samples as f32;
    if share <= chance {
        return 0.0;
    }
    let misses = (samples - hits) as f32;
    hits as f32 * libm::logf(share / chance)
        + misses * libm::logf((1.0 - share).max(1e-6) / (1.0 - chance))
}

/// False only where the [`evidence`] is no more than `nats`. It takes no logarithm.
#[inline]
fn may_beat(hits: usize, samples: usize, chance: f32, nats: f32) -> bool {
    // The logarithm of x is at most (x - 1) / √x above 1, and at most 2 (x - 1) / (x + 1) below.
    let (hits, samples) = (hits as f32, samples as f32);
    let (usual, excess) = (samples * chance, hits - samples * chance);
    let misses = samples - hits;
    excess > 0.0
        && excess * ((hits / usual).sqrt() - 2.0 * misses / (misses + samples - usual))
            > 0.999 * nats
}

/// The most stretches that share a bit, and those bits. All bins are counted at once, with one
/// word for each binary digit.
fn most_hits(stretches: &[Bins]) -> (usize, Bins) {
    let mut digits = [0; MAX_SAMPLES.ilog2() as usize + 1];
    let add = |digit: &mut Bins, one: Bins, other: Bins| {
        let (half, both) = (one ^ other, one & other);
        let carry = both | half & *digit;
        *digit ^= half;
        carry
    };
    let mut add_four = |[a, b, c, d]: [Bins; 4]| {
        let twos = [add(&mut digits[0], a, b), add(&mut digits[0], c, d)];
        let mut carry = add(&mut digits[1], twos[0], twos[1]);
        for digit in &mut digits[2..] {
            if carry == 0 {
                break;
            }
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
    };
    let (fours, rest) = stretches.as_chunks();
    fours.iter().for_each(|&four| add_four(four));
    add_four(std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
    let digits = &digits[..=stretches.len().ilog2() as usize];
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
