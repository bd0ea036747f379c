//! Parts a pattern whose occurrences are of distinct sorts, as the responses to several stimuli are.
//!
//! What they share gives one template that matches them all. Which neurons take part tells them apart.

use rand::Rng;

use super::template::{Template, placed};
use crate::constants::{VARIANT_DEVIATIONS, VARIANT_DISTANCE};
use crate::prepare::trains::Trains;

const LEAST_OCCURRENCES: usize = 6;
const MOST_OCCURRENCES: usize = 2000;
const LEAST_NEURONS: usize = 16;
const SHUFFLES: usize = 40;

/// The places of each sort's occurrences. One list if all are alike.
pub fn sorts(template: &Template, trains: &Trains, random: &mut impl Rng) -> Vec<Vec<usize>> {
    let (mut open, mut sorts) = (vec![(0..template.anchors.len()).collect::<Vec<_>>()], Vec::new());
    if template.anchors.len() > MOST_OCCURRENCES {
        return open;
    }
    let (span, neurons) = (template.span(), trains.background.neurons);
    let row = |(anchor, speed): (i32, f32)| {
        let (mut counts, ticks, own) =
            (vec![0.0_f32; neurons], placed(&span, anchor, speed), trains.stretch_at(anchor));
        // In a short trial, a wrong anchor would pass for another sort.
        let spikes = trains.within(if own.len() < 4 * ticks.len() {
            own
        } else {
            ticks.start.max(own.start)..ticks.end.min(own.end)
        });
        spikes
            .iter()
            .filter(|it| usize::from(it.input) < neurons)
            .for_each(|it| counts[usize::from(it.input)] += 1.0);
        counts.into_iter().map(f32::sqrt).collect()
    };
    let rows: Vec<Vec<f32>> = template.occurrences().map(row).collect();
    // Trials may well be saved in order of their stimuli.
    let may_be_in_turn = trains.stretches.len() >= template.anchors.len() / 2;
    let mut least_distance = VARIANT_DISTANCE;
    while let Some(places) = open.pop() {
        let own: Vec<&[f32]> = places.iter().map(|&place| &rows[place][..]).collect();
        let found =
            cut(&own, least_distance, random).filter(|it| may_be_in_turn || are_mingled(&it.0));
        // Within a sort, a much fainter cut is the animal's state and not another pattern.
        least_distance = found.iter().fold(least_distance, |least, it| least.max(0.6 * it.1));
        match found.map(|it| it.0) {
            Some(sides) => open.extend([true, false].map(|side| {
                places.iter().zip(&sides).filter(|it| *it.1 == side).map(|it| *it.0).collect()
            })),
            None => sorts.push(places),
        }
    }
    sorts
}

/// Whether each has members that any other lacks. Occurrences may also differ in what else goes on.
pub fn have_own_members(sorts: &[Template], trains: &Trains) -> bool {
    const LEAST_SHARE: f32 = 0.1;
    let differs = |one: &Template, other: &Template| {
        let is_shared = |input: u32| {
            other.taps.iter().any(|tap| trains.neuron_of(tap.input) == trains.neuron_of(input))
        };
        let own: f32 =
            one.taps.iter().filter(|tap| !is_shared(tap.input)).map(|tap| tap.score).sum();
        own > LEAST_SHARE * one.taps.iter().map(|tap| tap.score).sum::<f32>()
    };
    (0..sorts.len()).all(|one| {
        (0..sorts.len()).all(|other| one == other || differs(&sorts[one], &sorts[other]))
    })
}

/// Two sorts that come one after the other are one pattern that drifts.
pub fn are_mingled(sides: &[bool]) -> bool {
    let (changes, ones) = (
        sides.windows(2).filter(|it| it[0] != it[1]).count(),
        sides.iter().filter(|&&it| it).count(),
    );
    changes * sides.len() >= ones * (sides.len() - ones)
}

/// The sides, and how far apart they lie.
fn cut(rows: &[&[f32]], least_distance: f32, random: &mut impl Rng) -> Option<(Vec<bool>, f32)> {
    let all = centred(rows, 0, 1);
    if rows.len() < 2 * LEAST_OCCURRENCES || all[0].len() < LEAST_NEURONS {
        return None;
    }
    let (sides, distance) = two_means(&all, random)?;
    if distance < least_distance {
        return None;
    }
    // Any cloud can be cut. So half of the neurons cut it again, and the others must bear them out.
    let (mut by_half, _) = two_means(&centred(rows, 0, 2), random)?;
    let others = centred(rows, 1, 2);
    let apart = |sides: &[bool]| difference(&others, sides).iter().map(|it| it * it).sum::<f32>();
    let found = apart(&by_half);
    let shuffled = |_| {
        by_half.sort_by_cached_key(|_| random.next_u64());
        apart(&by_half)
    };
    let (mean, deviation) = spread((0..SHUFFLES).map(shuffled).collect());
    (found > mean + VARIANT_DEVIATIONS * deviation).then_some((sides, distance))
}

/// Every `step`th neuron that varies, less its mean, and less what follows each row's total.
fn centred(rows: &[&[f32]], first: usize, step: usize) -> Vec<Vec<f32>> {
    let column = |neuron: usize| rows.iter().map(|row| row[neuron]).collect::<Vec<f32>>();
    let less_mean = |column: Vec<f32>| {
        let mean = column.iter().sum::<f32>() / column.len() as f32;
        column.iter().map(|it| it - mean).collect::<Vec<f32>>()
    };
    let varying = (first..rows[0].len())
        .step_by(step)
        .map(column)
        .filter(|it| it.iter().filter(|&&count| count > 0.0).count() >= 3);
    let columns: Vec<Vec<f32>> = varying.collect();
    let means: Vec<f32> =
        columns.iter().map(|it| it.iter().sum::<f32>() / rows.len() as f32).collect();
    let columns: Vec<Vec<f32>> = columns.into_iter().map(less_mean).collect();
    let row = |at: usize| {
        let row: Vec<f32> = columns.iter().map(|column| column[at]).collect();
        let gain = dot(&row, &means) / dot(&means, &means).max(f32::MIN_POSITIVE);
        row.iter().zip(&means).map(|(it, mean)| it - gain * mean).collect()
    };
    (0..rows.len()).map(row).collect()
}

/// Of several starts, the cut whose sides lie furthest apart, and how far that is.
fn two_means(rows: &[Vec<f32>], random: &mut impl Rng) -> Option<(Vec<bool>, f32)> {
    const STARTS: usize = 8;
    let from_start = |_| {
        let mut direction = rows[random.next_u64() as usize % rows.len()].clone();
        let (mut sides, mut places) = (Vec::new(), Vec::new());
        for _ in 0..8 {
            places = rows.iter().map(|row| dot(row, &direction)).collect();
            sides = best_threshold(&places)?;
            direction = difference(rows, &sides);
        }
        // A row's own part in the direction would push it away from the other side.
        let ones = sides.iter().filter(|&&it| it).count();
        for ((place, row), &side) in places.iter_mut().zip(rows).zip(&sides) {
            let share = if side { 1.0 / ones as f32 } else { -1.0 / (rows.len() - ones) as f32 };
            *place = dot(row, &direction) - share * dot(row, row);
        }
        let of = |side: bool| {
            spread(places.iter().zip(&sides).filter(|it| *it.1 == side).map(|it| *it.0).collect())
        };
        let (one, other) = (of(true), of(false));
        let distance = (one.0 - other.0) / one.1.midpoint(other.1).max(f32::MIN_POSITIVE);
        Some((sides, distance))
    };
    (0..STARTS).filter_map(from_start).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The cut of some values that leaves the least variance within its sides.
fn best_threshold(values: &[f32]) -> Option<Vec<bool>> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f32::total_cmp);
    let (total, mut below, mut best) = (sorted.iter().sum::<f32>(), 0.0, (0.0, None));
    for (count, &value) in (1..).zip(&sorted[..sorted.len() - LEAST_OCCURRENCES]) {
        below += value;
        let rest = (sorted.len() - count) as f32;
        let between = count as f32 * rest * (below / count as f32 - (total - below) / rest).powi(2);
        if count >= LEAST_OCCURRENCES && between > best.0 && value < sorted[count] {
            best = (between, Some(value));
        }
    }
    best.1.map(|threshold| values.iter().map(|&value| value > threshold).collect())
}

/// The mean of one side's rows less the other's.
fn difference(rows: &[Vec<f32>], sides: &[bool]) -> Vec<f32> {
    let (ones, mut sums) = (sides.iter().filter(|&&it| it).count(), vec![0.0; rows[0].len()]);
    for (row, &side) in rows.iter().zip(sides) {
        let share = if side { 1.0 / ones as f32 } else { -1.0 / (rows.len() - ones) as f32 };
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += share * value);
    }
    sums
}

fn dot(one: &[f32], other: &[f32]) -> f32 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// The mean and the standard deviation.
fn spread(values: Vec<f32>) -> (f32, f32) {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (mean, (values.iter().map(|it| (it - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt())
}
