//! From members to occurrences: the moments at which the spikes fit a template best.

use super::fit::BINS;
use super::template::{Tap, Template};
use super::trains::Trains;

/// Log odds are summed as whole numbers, which is exact in any order.
const PER_NAT: f32 = 256.0;
/// An anchor may lie this many bins outside the recording.
const MARGIN: i32 = 2 * BINS;

/// The occurrences that the spikes bear out, made up to `at_least` with the next best.
pub fn occurrences(
    trains: &Trains,
    template: &Template,
    needed_nats: f32,
    at_least: usize,
) -> Vec<i32> {
    let sums = sums(trains, &template.taps, template.level);
    let silence: f32 = template.taps.iter().map(|tap| tap.silence).sum();
    let needed = ((needed_nats - silence) * PER_NAT) as i32;
    let apart = (template.span().len() as i32 >> template.level).max(2);
    let mut peaks = peaks(&sums, if at_least > 0 { needed / 3 } else { needed }, apart);
    let count = peaks.iter().filter(|peak| peak.0 > needed).count().max(at_least);
    keep_highest(&mut peaks, count);
    let mut anchors: Vec<i32> =
        peaks.iter().map(|peak| (peak.1 - MARGIN) << template.level).collect();
    anchors.sort_unstable();
    anchors
}

/// The `count` moments, best first, that are most like the one at `anchor`, which is among them.
/// This is a one-shot neuron whose synapses also have the delays that it saw at birth.
pub fn replays(trains: &Trains, anchor: i32, level: u32, count: usize) -> Vec<i32> {
    /// A guess at the share of the spikes that belong to the pattern and will come again.
    const RETURNING: f32 = 0.1;
    let (reach, width) = ((BINS / 4) << level, (2 << level).max(trains.grain));
    let anchor = anchor >> level << level;
    let mut free_from = vec![i32::MIN; trains.by_input.len()];
    let taps: Vec<Tap> = (trains.within(anchor - reach..anchor + reach).iter())
        .filter_map(|&(tick, input)| {
            let chance = trains.chance(input, width);
            if chance > 0.4 || tick < free_from[input as usize] {
                return None;
            }
            free_from[input as usize] = tick + 2 * width;
            let weight = libm::log1pf(RETURNING / chance);
            let start = (tick - anchor - width / 4) >> level << level;
            Some(Tap { input, start, width, weight, silence: 0.0, score: 0.0 })
        })
        .collect();
    let heights = above_surroundings(&sums(trains, &taps, level));
    let mut peaks = peaks(&heights, floor_for(&heights, count), BINS / 4);
    keep_highest(&mut peaks, count);
    peaks.iter().map(|peak| (peak.1 - MARGIN) << level).collect()
}

/// For an anchor in each bin, the weights of the taps whose windows hold a spike.
fn sums(trains: &Trains, taps: &[Tap], level: u32) -> Vec<i32> {
    let mut steps = vec![0_i32; ((trains.length >> level) + 2 * MARGIN + 2) as usize];
    for tap in taps {
        let weight = (tap.weight * PER_NAT) as i32;
        let (shift, width) = (MARGIN + 1 - (tap.start >> level), tap.width >> level);
        let mut counted_to = 0;
        for &tick in &trains.by_input[tap.input as usize] {
            let end = (tick >> level) + shift;
            let start = (end - width).max(counted_to);
            steps[start as usize] = steps[start as usize].wrapping_add(weight);
            steps[end as usize] = steps[end as usize].wrapping_sub(weight);
            counted_to = end;
        }
    }
    let mut sum = 0_i32;
    for step in &mut steps {
        sum = sum.wrapping_add(*step);
        *step = sum;
    }
    steps
}

/// Takes off the running mean, so that a busy spell is no match in itself.
fn above_surroundings(sums: &[i32]) -> Vec<i32> {
    const SIDE: usize = BINS as usize / 2;
    let mut around: i64 = sums[..2 * SIDE].iter().map(|&sum| i64::from(sum)).sum();
    let mut excess = vec![0; sums.len()];
    for bin in SIDE..sums.len() - SIDE {
        excess[bin] = sums[bin].wrapping_sub((around / i64::from(BINS)) as i32);
        around += i64::from(sums[bin + SIDE]) - i64::from(sums[bin - SIDE]);
    }
    excess
}

/// A height that leaves `count` peaks or more above it, and few others to look at.
fn floor_for(heights: &[i32], count: usize) -> i32 {
    let tallest = |stretch: &[i32]| stretch.iter().copied().fold(0, i32::max);
    let mut tops: Vec<i32> = heights.chunks(BINS as usize).map(tallest).collect();
    if tops.len() <= 2 * count {
        return 0;
    }
    (*tops.select_nth_unstable_by(2 * count, |a, b| b.cmp(a)).1 - 1).max(0)
}

/// `(height, bin)` of the maxima above `floor`, at least `apart` bins from each other.
fn peaks(sums: &[i32], floor: i32, apart: i32) -> Vec<(i32, i32)> {
    // Height, and the first and last bin of the plateau.
    let mut found: Vec<(i32, i32, i32)> = Vec::new();
    for (bin, pair) in (1..).zip(sums.windows(2)) {
        let height = pair[1];
        if height <= floor {
            continue;
        }
        match found.last_mut() {
            Some(last) if height == last.0 && bin == last.2 + 1 => last.2 = bin,
            _ if height <= pair[0] => {}
            Some(last) if bin - last.1.midpoint(last.2) < apart => {
                if height > last.0 {
                    *last = (height, bin, bin);
                }
            }
            _ => found.push((height, bin, bin)),
        }
    }
    found.into_iter().map(|(height, first, last)| (height, first.midpoint(last))).collect()
}

fn keep_highest(peaks: &mut Vec<(i32, i32)>, count: usize) {
    if count < peaks.len() {
        peaks.select_nth_unstable_by(count, |a, b| b.cmp(a));
        peaks.truncate(count);
    }
    peaks.sort_unstable_by(|a, b| b.cmp(a));
}
