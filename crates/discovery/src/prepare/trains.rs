//! Spikes in ticks, by input and by time, and how often chance alone puts one in a window.

use std::ops::Range;
use std::sync::Arc;

use super::gain::Gain;

/// Window widths are powers of two, up to more ticks than any recording has.
const WIDTHS: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spike {
    pub tick: i32,
    pub input: u16,
    /// Whether it counts towards the population's rate. The later spikes of a burst do not.
    pub is_event: bool,
}

/// What is known of the whole recording, and holds for any part of it.
pub struct Background {
    pub gain: Gain,
    chances: Vec<[f32; WIDTHS]>,
    /// Any further inputs are these neurons' bursts, in the same order.
    pub neurons: usize,
    /// Every tick is a multiple of this, and no window is narrower.
    pub grain: i32,
    /// The end of the last stretch, and the ticks in all of them and in the longest.
    pub end: i32,
    pub observed: i32,
    pub longest_stretch: i32,
}

#[derive(Clone)]
pub struct Trains {
    /// Each is sorted, and holds no tick twice.
    pub by_input: Vec<Vec<i32>>,
    pub by_time: Vec<Spike>,
    /// The trials or other unbroken stretches that the spikes lie in. No pattern crosses an edge.
    pub stretches: Vec<Range<i32>>,
    /// The ticks in those.
    pub length: i32,
    pub background: Arc<Background>,
}

impl Trains {
    /// `spikes` are `(tick, input)`, in any order.
    pub fn new(
        spikes: impl Iterator<Item = (i32, u16)>,
        inputs: usize,
        stretches: Vec<Range<i32>>,
        grain: i32,
    ) -> Self {
        let mut by_time: Vec<Spike> =
            spikes.map(|(tick, input)| Spike { tick, input, is_event: false }).collect();
        if by_time.is_sorted_by_key(|spike| spike.tick) {
            by_time
                .chunk_by_mut(|one, other| one.tick == other.tick)
                .for_each(<[_]>::sort_unstable);
        } else {
            by_time.sort_unstable();
        }
        by_time.dedup();
        let others_between = (inputs / 6).clamp(1, 3);
        let (mut events, mut events_at_last) = (Vec::new(), vec![None; inputs]);
        for spike in &mut by_time {
            let last = &mut events_at_last[spike.input as usize];
            spike.is_event = last.is_none_or(|last| events.len() >= last + others_between);
            if spike.is_event {
                events.push(spike.tick);
                *last = Some(events.len());
            }
        }
        let all_inputs = if add_bursts(&mut by_time, inputs) { 2 * inputs } else { inputs };
        let by_input = by_input(&by_time, all_inputs);
        let (end, observed) = (stretches.last().map_or(0, |last| last.end), total(&stretches));
        let background = Background {
            gain: Gain::new(&events, &stretches, grain),
            chances: by_input.iter().map(|train| chances(train, &stretches, observed)).collect(),
            neurons: inputs,
            grain,
            end,
            observed,
            longest_stretch: stretches.iter().map(|it| it.len() as i32).fold(0, i32::max),
        };
        Self { by_input, by_time, stretches, length: observed, background: Arc::new(background) }
    }

    pub fn neuron_of(&self, input: u32) -> usize {
        input as usize % self.background.neurons
    }

    pub fn grain(&self) -> i32 {
        self.background.grain
    }

    /// The share of all windows of `width` ticks in which the input spikes. A burst fills hardly
    /// more windows than one spike.
    #[inline]
    pub fn chance(&self, input: u32, width: i32) -> f32 {
        let (chances, size) =
            (&self.background.chances[input as usize], (width.ilog2() as usize).min(WIDTHS - 2));
        let beyond = width as f32 / (1 << size) as f32 - 1.0;
        chances[size] + beyond * (chances[size + 1] - chances[size])
    }

    pub fn within(&self, ticks: Range<i32>) -> &[Spike] {
        within(&self.by_time, ticks)
    }

    /// The one that holds `tick`, or else the nearest.
    pub fn stretch_at(&self, tick: i32) -> Range<i32> {
        let next =
            self.stretches.partition_point(|it| it.end <= tick).min(self.stretches.len() - 1);
        let previous = &self.stretches[next.saturating_sub(1)];
        let is_nearer = tick - previous.end < self.stretches[next].start - tick;
        if is_nearer { previous.clone() } else { self.stretches[next].clone() }
    }

    /// Only the spikes that end a silence of their input of `pause` ticks or more.
    pub fn onsets(&self, pause: i32) -> Self {
        let mut previous = vec![-pause; self.by_input.len()];
        let is_onset = |spike: &&Spike| {
            spike.tick - std::mem::replace(&mut previous[spike.input as usize], spike.tick) >= pause
        };
        self.with(self.by_time.iter().filter(is_onset).copied().collect(), self.stretches.clone())
    }

    /// The spikes in `stretches`, each of which lies in one of its own.
    pub fn part(&self, stretches: Vec<Range<i32>>) -> Self {
        let spikes: Vec<&[Spike]> = stretches.iter().map(|it| self.within(it.clone())).collect();
        self.with(spikes.concat(), stretches)
    }

    fn with(&self, by_time: Vec<Spike>, stretches: Vec<Range<i32>>) -> Self {
        let (by_input, length) = (by_input(&by_time, self.by_input.len()), total(&stretches));
        Self { by_input, by_time, stretches, length, background: self.background.clone() }
    }

    /// Takes away these inputs' spikes in `spans`, which are sorted by their starts. What is left is
    /// still judged against the whole's background, or it would look rare.
    pub fn remove(&mut self, inputs: &[u32], spans: &[Range<i32>]) {
        let mut is_taken = vec![false; self.by_input.len()];
        let covering = || {
            let mut left = spans;
            move |tick: i32| {
                while left.first().is_some_and(|span| span.end <= tick) {
                    left = &left[1..];
                }
                left.first().is_some_and(|span| span.start <= tick)
            }
        };
        let neurons = self.background.neurons;
        for input in inputs
            .iter()
            .flat_map(|&input| (input as usize % neurons..is_taken.len()).step_by(neurons))
            .collect::<Vec<_>>()
        {
            let mut covers = covering();
            self.by_input[input].retain(|&tick| !covers(tick));
            is_taken[input] = true;
        }
        let mut covers = covering();
        self.by_time.retain(|spike| !(is_taken[spike.input as usize] && covers(spike.tick)));
    }
}

/// Among few neurons, it matters whether one spikes at all or far more than its share, as in a
/// place field. So such bursts become an input of their own. They are timed by the other neurons'
/// spikes, so that a rise of all rates makes none. Gives whether there are any.
fn add_bursts(by_time: &mut Vec<Spike>, neurons: usize) -> bool {
    const MOST_NEURONS: usize = 128;
    /// So many spikes, where one is usual.
    const BURST: usize = 4;
    if neurons > MOST_NEURONS {
        return false;
    }
    let (mut places, total) = (vec![Vec::new(); neurons], by_time.len());
    by_time.iter().enumerate().for_each(|(place, spike)| places[spike.input as usize].push(place));
    for (neuron, own) in places.iter().enumerate().filter(|it| it.1.len() >= 10 * BURST) {
        let usual_others = (total - own.len()) / own.len();
        let dense =
            own.windows(BURST).filter(|run| run[BURST - 1] - run[0] + 1 - BURST <= usual_others);
        let mut bursting: Vec<usize> = dense.flatten().copied().collect();
        bursting.sort_unstable();
        bursting.dedup();
        if (own.len() / 8..own.len() * 9 / 10).contains(&bursting.len()) {
            let spikes: Vec<Spike> = bursting
                .iter()
                .map(|&it| Spike {
                    input: (neurons + neuron) as u16,
                    is_event: false,
                    ..by_time[it]
                })
                .collect();
            by_time.extend(spikes);
        }
    }
    by_time.sort();
    by_time.len() > total
}

fn by_input(by_time: &[Spike], inputs: usize) -> Vec<Vec<i32>> {
    let mut trains = vec![Vec::new(); inputs];
    by_time.iter().for_each(|spike| trains[spike.input as usize].push(spike.tick));
    trains
}

fn total(stretches: &[Range<i32>]) -> i32 {
    stretches.iter().map(|stretch| stretch.len() as i32).sum()
}

pub fn within(by_time: &[Spike], ticks: Range<i32>) -> &[Spike] {
    let first_at = |tick| by_time.partition_point(|spike| spike.tick < tick);
    &by_time[first_at(ticks.start)..first_at(ticks.end.max(ticks.start))]
}

/// Whether `tick` is within `span` of one of the sorted `anchors`.
pub fn is_covered(tick: i32, anchors: &[i32], span: &Range<i32>) -> bool {
    let next = anchors.partition_point(|&anchor| anchor + span.end <= tick);
    anchors.get(next).is_some_and(|&anchor| anchor + span.start <= tick)
}

/// Each gap between spikes holds as many filled windows as its length or their width. Each
/// stretch is taken as a ring, as it is in the surrogates.
fn chances(mut train: &[i32], stretches: &[Range<i32>], length: i32) -> [f32; WIDTHS] {
    let (mut counts, mut sums) = ([0_i64; WIDTHS], [0_i64; WIDTHS]);
    while let Some(&first) = train.first() {
        let stretch = &stretches[stretches.partition_point(|it| it.end <= first)];
        let own;
        (own, train) = train.split_at(train.partition_point(|&tick| tick < stretch.end));
        let mut previous = own[own.len() - 1] - stretch.len() as i32;
        for &tick in own {
            let size = ((tick - previous).ilog2() as usize).min(WIDTHS - 1);
            counts[size] += 1;
            sums[size] += i64::from(tick - previous);
            previous = tick;
        }
    }
    std::array::from_fn(|size| {
        let filled =
            sums[..size].iter().sum::<i64>() + (counts[size..].iter().sum::<i64>() << size);
        filled as f32 / length as f32
    })
}
