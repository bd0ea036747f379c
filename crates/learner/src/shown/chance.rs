//! Whether a shown pattern comes again more clearly than the same spans do in shifted trains.

use super::constants::{CONFIRMING_DEVIATIONS, VARIANCE_FLOOR};
use super::log::Log;
use super::neuron::ShownNeuron;
use super::weights::dot;

/// A pattern's length in bins.
const BINS: usize = 16;
const MOST_CELLS: usize = 1 << 22;
const MOST_COLUMNS: usize = 1 << 13;
const SURROGATES: u64 = 19;

/// Each input's deviations over the latest observed bins.
struct Table {
    rows: Vec<Vec<f32>>,
    starts_ns: Vec<i64>,
    /// The columns between two places, and the unit of a shift.
    step: usize,
}

/// Each spike's input, its column, and what it counts; and when each column starts.
type Cells = (Vec<(usize, usize, f32)>, Vec<i64>);

/// Long silences, such as gaps, are cut out.
fn cells_in_time(log: &Log, span_ns: std::ops::Range<i64>, bin_ns: i64) -> Cells {
    let (mut cells, mut starts_ns) = (Vec::new(), Vec::<i64>::new());
    for (time_ns, input) in log.within(span_ns) {
        if starts_ns.last().is_none_or(|it| time_ns - it > 3 * BINS as i64 * bin_ns) {
            starts_ns.push(time_ns);
        }
        while let Some(next_ns) = starts_ns.last().map(|it| it + bin_ns).filter(|&it| it <= time_ns)
        {
            starts_ns.push(next_ns);
        }
        cells.push((input as usize, starts_ns.len() - 1, 1.0));
    }
    (cells, starts_ns)
}

/// Each trial is one length. A shift by whole trials keeps what every trial has, so only what sets the pattern apart can pass.
fn cells_in_trials(log: &Log, span_ns: std::ops::Range<i64>, length_ns: i64) -> Cells {
    let (mut cells, mut starts_ns) = (Vec::new(), Vec::new());
    let pauses_ns: Vec<i64> = log.pauses_in(span_ns.start..span_ns.end + 1).collect();
    for pair in pauses_ns.windows(2).filter(|it| it[1] - it[0] > length_ns / 2) {
        let (own_ns, first, before) =
            ((pair[1] - pair[0]).min(length_ns), starts_ns.len(), cells.len());
        let cell = |(time_ns, input): (i64, u32)| {
            (
                input as usize,
                first + ((time_ns - pair[0]) * BINS as i64 / own_ns) as usize,
                length_ns as f32 / own_ns as f32,
            )
        };
        cells.extend(log.within(pair[0]..pair[0] + own_ns).map(cell));
        if cells.len() > before {
            starts_ns.extend((0..BINS as i64).map(|bin| pair[0] + bin * own_ns / BINS as i64));
        }
    }
    (cells, starts_ns)
}

impl Table {
    fn new(neuron: &ShownNeuron, log: &Log, inputs: usize, now_ns: i64) -> Self {
        let most = (MOST_CELLS / inputs.max(1) / BINS).clamp(16, MOST_COLUMNS / BINS) * BINS;
        let bin_ns = (neuron.length_ns() / BINS as i64).max(1);
        let span_ns = now_ns.saturating_sub(bin_ns * 4 * most as i64)..now_ns;
        let ((cells, mut starts_ns), step) = match neuron.is_locked {
            true => (cells_in_trials(log, span_ns, neuron.length_ns()), BINS),
            false => (cells_in_time(log, span_ns, bin_ns), 1),
        };
        let dropped = starts_ns.len().saturating_sub(most);
        starts_ns.drain(..dropped);
        let mut rows = vec![vec![0.0_f32; starts_ns.len()]; inputs];
        cells
            .iter()
            .filter(|it| it.1 >= dropped && it.0 < inputs)
            .for_each(|&(input, column, count)| rows[input][column - dropped] += count);
        for row in &mut rows {
            row.iter_mut().for_each(|it| *it = it.sqrt());
            let mean = row.iter().sum::<f32>() / row.len() as f32;
            let gain = 1.0
                / ((dot(row, row) / row.len() as f32 - mean * mean).max(0.0) + VARIANCE_FLOOR)
                    .sqrt();
            row.iter_mut().for_each(|it| *it = (*it - mean) * gain);
        }
        Self { rows, starts_ns, step }
    }

    /// The mean of the best cosines with what lies at `examples`, once each train is shifted.
    /// A window counts as if it had `least_squares` at least, as for the neuron.
    fn score(
        &self,
        examples: &[usize],
        least_squares: f32,
        shift: impl Fn(usize) -> usize,
    ) -> Option<f32> {
        let (columns, places) = (self.starts_ns.len(), self.starts_ns.len() + 1 - BINS);
        let (mut sums, mut squares, mut norm) =
            (vec![0.0_f32; places], vec![0.0_f32; columns], 0.0);
        let mut row = Vec::new();
        for (input, own) in self.rows.iter().enumerate() {
            row.clone_from(own);
            row.rotate_left(shift(input) % (columns / self.step) * self.step);
            squares.iter_mut().zip(&row).for_each(|(sum, it)| *sum += it * it);
            let weights: [f32; BINS] =
                std::array::from_fn(|bin| examples.iter().map(|it| row[it + bin]).sum());
            norm += dot(&weights, &weights);
            for (bin, weights) in (0..).step_by(4).zip(weights.as_chunks::<4>().0) {
                let [a, b, c, d] = [0, 1, 2, 3].map(|it| &row[bin + it..][..places]);
                for at in 0..places {
                    sums[at] += (weights[0] * a[at] + weights[1] * b[at])
                        + (weights[2] * c[at] + weights[3] * d[at]);
                }
            }
        }
        let is_apart = |at: &usize| examples.iter().all(|it| it.abs_diff(*at) >= 2 * BINS);
        let cosine = |at: usize| {
            (
                sums[at]
                    / (norm * squares[at..][..BINS].iter().sum::<f32>().max(least_squares) + 1e-6)
                        .sqrt(),
                at,
            )
        };
        let mut cosines: Vec<_> =
            (0..places).step_by(self.step).filter(is_apart).map(cosine).collect();
        let wanted = (cosines.len() * self.step / BINS / 40).max(3);
        cosines.sort_unstable_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(&other.1)));
        let mut best: Vec<(f32, usize)> = Vec::new();
        for peak in cosines {
            if best.iter().all(|it| it.1.abs_diff(peak.1) >= BINS) {
                best.push(peak);
            }
            if best.len() == wanted {
                return Some(best.iter().map(|it| it.0).sum::<f32>() / wanted as f32);
            }
        }
        None
    }
}

/// `None` if too little has been heard, or the log has lost its examples.
pub fn beats_shifts(neuron: &ShownNeuron, log: &Log, inputs: usize, now_ns: i64) -> Option<bool> {
    let (table, length_ns) = (Table::new(neuron, log, inputs, now_ns), neuron.length_ns());
    let (starts_ns, columns) = (&table.starts_ns, table.starts_ns.len());
    let column = |span_ns: &std::ops::Range<i64>| {
        let middle_ns = span_ns.start.midpoint(span_ns.end);
        let middle = starts_ns.partition_point(|&it| it <= middle_ns).checked_sub(1)?;
        let at =
            if neuron.is_locked { middle / BINS * BINS } else { middle.saturating_sub(BINS / 2) };
        (at + BINS <= columns && middle_ns - starts_ns[middle] < length_ns).then_some(at)
    };
    let examples: Vec<usize> =
        neuron.examples.iter().filter_map(|it| column(&it.span_ns)).collect();
    let squares = |&at: &usize| {
        table.rows.iter().map(|it| dot(&it[at..][..BINS], &it[at..][..BINS])).sum::<f32>()
    };
    let least_squares = examples.iter().map(squares).reduce(f32::min)?;
    let real = table.score(&examples, least_squares, |_| 0)?;
    let mut scores = Vec::new();
    for surrogate in 1..=SURROGATES {
        let score = table.score(&examples, least_squares, |input| {
            scrambled(surrogate << 32 | input as u64) as usize
        })?;
        if score >= real {
            return Some(false);
        }
        scores.push(score);
    }
    let mean = scores.iter().sum::<f32>() / scores.len() as f32;
    let variance =
        scores.iter().map(|it| (it - mean) * (it - mean)).sum::<f32>() / (scores.len() - 1) as f32;
    Some(real > mean + CONFIRMING_DEVIATIONS * variance.sqrt())
}

/// The finaliser of SplitMix64, cut to what any `usize` holds.
fn scrambled(mut value: u64) -> u32 {
    value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (value >> 32) as u32
}
