//! Spikes in ticks, by input and by time, and how often chance alone puts one in a window.

use std::ops::Range;

use rand::Rng;

/// Window widths are powers of two, up to more ticks than any part has.
const WIDTHS: usize = 24;

#[derive(Clone)]
pub struct Trains {
    /// Each is sorted, and holds no tick twice.
    pub by_input: Vec<Vec<i32>>,
    /// `(tick, input)`, sorted.
    pub by_time: Vec<(i32, u32)>,
    pub length: i32,
    /// Every tick is a multiple of this, and no window is narrower.
    pub grain: i32,
    chances: Vec<[f32; WIDTHS]>,
}

/// In the same two orders as [`Trains`].
pub struct Onsets {
    pub by_input: Vec<Vec<i32>>,
    pub by_time: Vec<(i32, u32)>,
}

impl Trains {
    pub fn new(by_input: Vec<Vec<i32>>, length: i32, grain: i32) -> Self {
        let mut places = vec![0_u32; length as usize + 1];
        by_input.iter().flatten().for_each(|&tick| places[tick as usize + 1] += 1);
        (1..places.len()).for_each(|tick| places[tick] += places[tick - 1]);
        let mut by_time = vec![(0, 0); places[length as usize] as usize];
        for (input, train) in (0..).zip(&by_input) {
            for &tick in train {
                by_time[places[tick as usize] as usize] = (tick, input);
                places[tick as usize] += 1;
            }
        }
        let chances = by_input.iter().map(|train| chances(train, length)).collect();
        Self { by_input, by_time, length, grain, chances }
    }

    /// The share of all windows of `width` ticks, a power of two, in which the input spikes.
    /// A burst fills hardly more windows than one spike.
    pub fn chance(&self, input: u32, width: i32) -> f32 {
        self.chances[input as usize][(width.ilog2() as usize).min(WIDTHS - 1)]
    }

    pub fn within(&self, ticks: Range<i32>) -> &[(i32, u32)] {
        within(&self.by_time, ticks)
    }

    /// Only the spikes that end a silence of their input of `pause` ticks or more.
    pub fn onsets(&self, pause: i32) -> Onsets {
        let mut onsets =
            Onsets { by_input: vec![Vec::new(); self.by_input.len()], by_time: Vec::new() };
        let mut previous = vec![-pause; self.by_input.len()];
        for &(tick, input) in &self.by_time {
            if tick - std::mem::replace(&mut previous[input as usize], tick) >= pause {
                onsets.by_input[input as usize].push(tick);
                onsets.by_time.push((tick, input));
            }
        }
        onsets
    }

    /// A surrogate: each train is moved round in time by an amount of its own.
    pub fn shifted(&self, random: &mut impl Rng) -> Self {
        let shift = |train: &Vec<i32>| {
            let shift = (random.next_u64() % self.length as u64) as i32 / self.grain * self.grain;
            let (early, late) =
                train.split_at(train.partition_point(|&tick| tick + shift < self.length));
            late.iter().chain(early).map(|&tick| (tick + shift) % self.length).collect()
        };
        Self::new(self.by_input.iter().map(shift).collect(), self.length, self.grain)
    }

    /// Leaves out these inputs' spikes within `span` of each of the sorted `anchors`.
    pub fn without(
        &self,
        inputs: impl Iterator<Item = u32>,
        anchors: &[i32],
        span: &Range<i32>,
    ) -> Self {
        let mut by_input = self.by_input.clone();
        for input in inputs {
            by_input[input as usize].retain(|&tick| !is_covered(tick, anchors, span));
        }
        // What is left is judged against the chances of the whole, or it would look rare.
        Self { chances: self.chances.clone(), ..Self::new(by_input, self.length, self.grain) }
    }
}

pub fn within(by_time: &[(i32, u32)], ticks: Range<i32>) -> &[(i32, u32)] {
    let first_at = |tick| by_time.partition_point(|spike| spike.0 < tick);
    &by_time[first_at(ticks.start)..first_at(ticks.end)]
}

/// Whether `tick` is within `span` of one of the sorted `anchors`.
pub fn is_covered(tick: i32, anchors: &[i32], span: &Range<i32>) -> bool {
    let next = anchors.partition_point(|&anchor| anchor + span.end <= tick);
    anchors.get(next).is_some_and(|&anchor| anchor + span.start <= tick)
}

/// Each gap between spikes holds as many filled windows as its length or their width.
fn chances(train: &[i32], length: i32) -> [f32; WIDTHS] {
    let (mut counts, mut sums) = ([0_i64; WIDTHS], [0_i64; WIDTHS]);
    let mut previous = train.last().map_or(0, |last| last - length);
    for &tick in train {
        let size = ((tick - previous).ilog2() as usize).min(WIDTHS - 1);
        counts[size] += 1;
        sums[size] += i64::from(tick - previous);
        previous = tick;
    }
    std::array::from_fn(|size| {
        let filled =
            sums[..size].iter().sum::<i64>() + (counts[size..].iter().sum::<i64>() << size);
        filled as f32 / length as f32
    })
}
