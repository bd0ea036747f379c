//! What a shown pattern's neuron listens for, from its samples.

use std::ops::Range;
use std::sync::Arc;

use super::constants::{LEAST_ACTIVITY, LONE_SHARE, PRIOR_SCORE};
use super::counts::{LEVELS, PARTS, Scale};
use super::log::Log;

const FINEST: usize = PARTS[LEVELS - 1];

/// The spikes of an example, or of an occurrence that the neuron is sure of.
#[derive(Clone)]
pub struct Sample {
    pub span_ns: Range<i64>,
    /// Each spike's input, and its part at the finest level.
    pub spikes: Arc<[(u32, u8)]>,
}

impl Sample {
    pub fn new(log: &Log, span_ns: Range<i64>) -> Self {
        let length_ns = (span_ns.end - span_ns.start).max(1);
        let part = |time_ns: i64| ((time_ns - span_ns.start) * FINEST as i64 / length_ns) as u8;
        let spikes = log
            .within(log.unbroken(span_ns.clone()))
            .map(|(time_ns, input)| (input, part(time_ns)));
        Self { spikes: spikes.collect(), span_ns }
    }

    pub fn length_ns(&self) -> i64 {
        (self.span_ns.end - self.span_ns.start).max(1)
    }

    /// By input and then by part. It is stretched to `length_ns`.
    fn deviations(&self, level: usize, scale: &Scale, length_ns: i64) -> Vec<f32> {
        let (parts, per_spike) = (PARTS[level], length_ns as f32 / self.length_ns() as f32);
        let mut values = vec![0.0_f32; scale.inputs.len() * parts];
        for &(input, part) in &*self.spikes {
            let at = input as usize * parts + usize::from(part) % FINEST * parts / FINEST;
            values.get_mut(at).into_iter().for_each(|it| *it += per_spike);
        }
        for (row, &[gain, offset]) in values.chunks_mut(parts).zip(&scale.inputs) {
            row.iter_mut().for_each(|it| *it = it.sqrt() * gain - offset);
        }
        values
    }
}

/// Sixteen sums side by side, which is quick and the same on every processor.
pub fn dot(one: &[f32], other: &[f32]) -> f32 {
    let ((ones, rest), (others, other_rest)) = (one.as_chunks::<16>(), other.as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (one, other) in ones.iter().zip(others) {
        (0..16).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    }
    sums.iter().sum::<f32>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f32>()
}

fn normalised(mut values: Vec<f32>) -> Vec<f32> {
    let factor = 1.0 / dot(&values, &values).sqrt().max(1e-12);
    values.iter_mut().for_each(|it| *it *= factor);
    values
}

/// From the samples' sum and their sum of squares. What only one of them holds is mostly chance.
#[inline(always)]
fn agreed(sum: f32, squares: f32) -> f32 {
    let square = sum * sum;
    sum * (LONE_SHARE + (square - squares).max(0.0) / (square + 1e-12))
}

#[derive(Clone, Default)]
pub struct Weights {
    /// For each level: by input and then by part, with length 1.
    pub rows: [Vec<f32>; LEVELS],
    /// For each level and part: the dot product with a silent window.
    pub of_silence: [Vec<f32>; LEVELS],
    /// For each level: a part's squared length counts as this much at least.
    pub least_squares: [f32; LEVELS],
    /// The score is the sum of each level's cosine times this.
    pub per_cosine: [f32; LEVELS],
    /// Each sample's score against the others alone. Empty if there is only one.
    pub left_out_scores: Vec<f32>,
    /// The mean of those at each level alone.
    pub level_scores: [f32; LEVELS],
}

impl Weights {
    /// Each sample comes with how much it counts, which is negative for what is not the pattern.
    pub fn new(samples: &[(&Sample, f32)], scales: &[Scale; LEVELS], length_ns: i64) -> Self {
        let mut weights = Self::default();
        let has_others = samples.iter().filter(|it| it.1 > 0.0).count() > 1;
        let mut cosines = vec![[0.0; LEVELS]; if has_others { samples.len() } else { 0 }];
        for (level, scale) in scales.iter().enumerate() {
            let all: Vec<_> =
                samples.iter().map(|it| it.0.deviations(level, scale, length_ns)).collect();
            let shown = all.iter().zip(samples).filter(|it| it.1.1 > 0.0);
            let least = shown.map(|it| dot(it.0, it.0)).fold(f32::MAX, f32::min);
            weights.least_squares[level] = LEAST_ACTIVITY * least / PARTS[level] as f32;
            let all: Vec<_> = all.into_iter().map(normalised).collect();
            let mut sums = vec![[0.0_f32; 2]; scale.inputs.len() * PARTS[level]];
            for (values, &(_, share)) in all.iter().zip(samples) {
                for (sums, value) in sums.iter_mut().zip(values.iter().map(|it| it * share)) {
                    *sums = [sums[0] + value, sums[1] + value * value];
                }
            }
            for ((cosines, values), &(_, share)) in cosines.iter_mut().zip(&all).zip(samples) {
                let without = |(sums, value): (&[f32; 2], f32)| {
                    agreed(sums[0] - value, sums[1] - value * value)
                };
                let others = sums.iter().zip(values.iter().map(|it| it * share)).map(without);
                cosines[level] = dot(&normalised(others.collect()), values);
            }
            let rows = normalised(sums.iter().map(|it| agreed(it[0], it[1])).collect());
            let mut of_silence = vec![0.0; PARTS[level]];
            for (row, &[_, offset]) in rows.chunks(PARTS[level]).zip(&scale.inputs) {
                of_silence.iter_mut().zip(row).for_each(|(sum, weight)| *sum -= weight * offset);
            }
            (weights.rows[level], weights.of_silence[level]) = (rows, of_silence);
        }
        // Among independent inputs, a level's cosine has this reciprocal as its standard deviation.
        let roots = weights.rows.each_ref().map(|it| (it.len() as f32).sqrt());
        let count: f32 = samples.iter().map(|it| it.1.max(0.0)).sum();
        weights.level_scores = std::array::from_fn(|level| {
            let own = cosines.iter().zip(samples).map(|(it, sample)| it[level] * sample.1.max(0.0));
            own.sum::<f32>() / count * roots[level]
        });
        let trust = weights.level_scores.map(|it| PRIOR_SCORE + it.max(0.0));
        weights.per_cosine =
            std::array::from_fn(|level| roots[level] * trust[level] / trust.iter().sum::<f32>());
        weights.left_out_scores = cosines.iter().map(|it| dot(it, &weights.per_cosine)).collect();
        weights
    }

    pub fn score(&self, sample: &Sample, scales: &[Scale; LEVELS], length_ns: i64) -> f32 {
        let cosine = |level: usize| {
            dot(&normalised(sample.deviations(level, &scales[level], length_ns)), &self.rows[level])
        };
        dot(&std::array::from_fn::<_, LEVELS, _>(cosine), &self.per_cosine)
    }
}
