//! From members to occurrences: the moments at which the spikes fit a template best.

use super::members::BINS;
use super::template::{Tap, Template};
use crate::constants::RETURNING;
use crate::prepare::trains::{Background, Trains};

/// Log odds are summed as whole numbers, which is exact in any order.
const PER_NAT: f32 = 256.0;

/// A moment at which the spikes fit better than nearby.
#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub tick: i32,
    /// How much likelier the spikes are with an occurrence there.
    pub nats: f32,
}

/// The occurrences that the spikes bear out, made up to `at_least` with the next best.
pub fn occurrences(
    trains: &Trains,
    template: &Template,
    needed_nats: f32,
    at_least: usize,
) -> Vec<i32> {
    let silence: f32 = template.taps.iter().map(|tap| tap.silence).sum();
    let floor = if at_least > 0 { silence + (needed_nats - silence) / 3.0 } else { needed_nats };
    let mut peaks = peaks(
        template,
        &|tap| &trains.by_input[template.taps[tap].input as usize],
        &trains.background,
        floor,
    );
    let count = peaks.iter().filter(|peak| peak.nats > needed_nats).count().max(at_least);
    keep_highest(&mut peaks, count);
    let mut anchors: Vec<i32> = peaks.iter().map(|peak| peak.tick).collect();
    anchors.sort_unstable();
    anchors
}

/// Those above `floor_nats`, in order of time. `train_of` gives a tap's spikes by its place.
pub fn peaks<'a>(
    template: &Template,
    train_of: &dyn Fn(usize) -> &'a [i32],
    background: &Background,
    floor_nats: f32,
) -> Vec<Peak> {
    let Template { taps, level, .. } = template;
    let silence: f32 = taps.iter().map(|tap| tap.silence).sum();
    let floor = (((floor_nats - silence) * PER_NAT) as i32).max(0);
    let mut summits = Summits {
        apart: (template.span().len() as i32 >> level).max(2),
        floor,
        ..Summits::default()
    };
    let (first, bins) = bins_of(taps, *level, background);
    if is_sparse(taps, train_of, bins) {
        summits.follow_sorted(taps, train_of, *level, background);
    } else {
        let mut steps = vec![0_i32; bins];
        each_step(taps, train_of, *level, background, |bin, step| {
            steps[(bin - first) as usize] += step
        });
        summits.follow(first, &steps);
    }
    summits.into_peaks(*level, silence)
}

/// The `count` moments, best first, that are most like the one at `anchor`, which is among them.
/// This is a one-shot neuron whose synapses also have the delays that it saw at birth.
pub fn replays(trains: &Trains, anchor: i32, level: u32, count: usize) -> Vec<i32> {
    let (reach, width) = ((BINS / 4) << level, (2 << level).max(trains.grain()));
    let (anchor, own) = (anchor >> level << level, trains.stretch_at(anchor));
    let mut free_from = vec![i32::MIN; trains.by_input.len()];
    let taps: Vec<Tap> =
        (trains.within((anchor - reach).max(own.start)..(anchor + reach).min(own.end)).iter())
            .filter_map(|spike| {
                let (tick, input) = (spike.tick, u32::from(spike.input));
                let chance = trains.chance(input, width);
                if chance > 0.4 || tick < free_from[input as usize] {
                    return None;
                }
                free_from[input as usize] = tick + 2 * width;
                let weight = libm::log1pf(RETURNING / chance);
                let start = (tick - anchor - width / 4) >> level << level;
                Some(Tap { input, start, width, weight, log_gain: f32::INFINITY, ..Tap::default() })
            })
            .collect();
    let (first, bins) = bins_of(&taps, level, &trains.background);
    let train_of = |tap: usize| &trains.by_input[taps[tap].input as usize][..];
    let mut peaks = if is_sparse(&taps, &train_of, bins) {
        // Hardly a moment's surroundings hold a spike, and one spike alone is no match.
        let highest = taps.iter().map(|tap| tap.weight).fold(0.0, f32::max);
        let mut summits =
            Summits { apart: BINS / 4, floor: (highest * PER_NAT) as i32, ..Summits::default() };
        summits.follow_sorted(&taps, &train_of, level, &trains.background);
        summits.into_peaks(level, 0.0)
    } else {
        let mut sums = vec![0_i32; bins];
        each_step(&taps, &train_of, level, &trains.background, |bin, step| {
            sums[(bin - first) as usize] += step
        });
        let mut sum = 0;
        for step in &mut sums {
            sum += *step;
            *step = sum;
        }
        let heights = above_surroundings(&sums);
        let tops: Vec<i32> =
            heights.chunks(BINS as usize).map(|it| it.iter().copied().fold(0, i32::max)).collect();
        let mut summits = Summits {
            apart: BINS / 4,
            floor: floor_for(tops.clone(), count),
            ..Summits::default()
        };
        for ((start, stretch), top) in
            (first..).step_by(BINS as usize).zip(heights.chunks(BINS as usize)).zip(tops)
        {
            let looked_at = if top > summits.floor { stretch } else { &stretch[..1] };
            (start..)
                .zip(looked_at)
                .for_each(|(bin, height)| summits.step(bin, height - summits.height));
        }
        summits.into_peaks(level, 0.0)
    };
    keep_highest(&mut peaks, count);
    peaks.iter().map(|peak| peak.tick).collect()
}

/// Sorting the steps is quicker than passing over the bins, if those are mostly empty.
fn is_sparse<'a>(taps: &[Tap], train_of: &dyn Fn(usize) -> &'a [i32], bins: usize) -> bool {
    (0..taps.len()).map(|tap| train_of(tap).len()).sum::<usize>() * 20 <= bins
}

/// The first bin that an anchor may lie in, and how many there are.
fn bins_of(taps: &[Tap], level: u32, background: &Background) -> (i32, usize) {
    let reach =
        taps.iter().map(|tap| (tap.start.abs() + tap.width) >> level).fold(BINS, i32::max) + 2;
    (-reach, ((background.end >> level) + 2 * reach + 1) as usize)
}

/// For an anchor in each bin, the sum of the weights of the taps whose windows hold a spike, as
/// its steps up and down. A spike weighs less where the population is busier than in the pattern.
#[inline]
fn each_step<'a>(
    taps: &[Tap],
    train_of: &dyn Fn(usize) -> &'a [i32],
    level: u32,
    background: &Background,
    mut step: impl FnMut(i32, i32),
) {
    for (place, tap) in taps.iter().enumerate() {
        let (shift, width, mut counted_to) =
            (1 - (tap.start >> level), (tap.width >> level).max(1), i32::MIN);
        let is_discounted = tap.log_gain.is_finite();
        for &tick in train_of(place) {
            let excess = if is_discounted {
                (background.gain.log_at(tick) - tap.log_gain).max(0.0)
            } else {
                0.0
            };
            let weight = ((tap.weight - excess).max(-tap.silence) * PER_NAT) as i32;
            let end = (tick >> level) + shift;
            step((end - width).max(counted_to), weight);
            step(end, -weight);
            counted_to = end;
        }
    }
}

/// Takes off the running mean, so that a busy spell is no match in itself.
fn above_surroundings(sums: &[i32]) -> Vec<i32> {
    const SIDE: usize = BINS as usize / 2;
    let mut around: i64 = sums[..2 * SIDE].iter().map(|&sum| i64::from(sum)).sum();
    let mut excess = vec![0; sums.len()];
    let moving = sums[SIDE..].iter().zip(sums.iter().zip(&sums[2 * SIDE..]));
    for (excess, (&sum, (&leaving, &coming))) in excess[SIDE..].iter_mut().zip(moving) {
        *excess = sum - (around >> BINS.ilog2()) as i32;
        around += i64::from(coming - leaving);
    }
    excess
}

/// A height that leaves `count` peaks or more above it, and few others to look at.
fn floor_for(mut tops: Vec<i32>, count: usize) -> i32 {
    if tops.len() <= 2 * count {
        return 0;
    }
    (*tops.select_nth_unstable_by(2 * count, |a, b| b.cmp(a)).1 - 1).max(0)
}

/// Follows a curve from step to step, and keeps its maxima above `floor` that lie `apart` bins.
#[derive(Default)]
struct Summits {
    apart: i32,
    floor: i32,
    height: i32,
    /// Where the curve rose to its height, if that is above the floor.
    risen_at: Option<i32>,
    /// Height, and the middle bin of the plateau.
    found: Vec<(i32, i32)>,
}

impl Summits {
    #[inline]
    fn step(&mut self, bin: i32, step: i32) {
        if self.risen_at.is_some() && step != 0 {
            self.leave_plateau(bin, step);
        }
        self.height += step;
        if self.height > self.floor && step > 0 {
            self.risen_at = Some(bin);
        }
    }

    /// A step for each bin from `first` on. Stretches that cannot reach the floor are passed over.
    fn follow(&mut self, first: i32, steps: &[i32]) {
        const STRETCH: usize = 32;
        for (start, steps) in (first..).step_by(STRETCH).zip(steps.chunks(STRETCH)) {
            let (sum, rise) = steps.iter().fold((0_i32, 0_i32), |(sum, rise), &step| {
                (sum.wrapping_add(step), rise.wrapping_add(step.max(0)))
            });
            if self.height + rise <= self.floor {
                self.height += sum;
            } else {
                (start..).zip(steps).for_each(|(bin, &step)| self.step(bin, step));
            }
        }
    }

    fn follow_sorted<'a>(
        &mut self,
        taps: &[Tap],
        train_of: &dyn Fn(usize) -> &'a [i32],
        level: u32,
        background: &Background,
    ) {
        let mut steps = Vec::new();
        each_step(taps, train_of, level, background, |bin, step| steps.push((bin, step)));
        // This sort merges the taps' runs, which are in order already.
        steps.sort_by_key(|step| step.0);
        for same in steps.chunk_by(|one, other| one.0 == other.0) {
            self.step(same[0].0, same.iter().map(|step| step.1).sum());
        }
    }

    fn leave_plateau(&mut self, bin: i32, step: i32) {
        let Some(first) = self.risen_at.take().filter(|_| step < 0) else { return };
        let summit = (self.height, first.midpoint(bin - 1));
        match self.found.last_mut() {
            Some(last) if first - last.1 < self.apart => {
                *last = if summit.0 > last.0 { summit } else { *last }
            }
            _ => self.found.push(summit),
        }
    }

    fn into_peaks(self, level: u32, silence: f32) -> Vec<Peak> {
        let peak = |(height, bin): (i32, i32)| Peak {
            tick: bin << level,
            nats: height as f32 / PER_NAT + silence,
        };
        self.found.into_iter().map(peak).collect()
    }
}

fn keep_highest(peaks: &mut Vec<Peak>, count: usize) {
    peaks.sort_unstable_by(|a, b| b.nats.total_cmp(&a.nats).then(b.tick.cmp(&a.tick)));
    peaks.truncate(count);
}
