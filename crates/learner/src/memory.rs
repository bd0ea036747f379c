//! The spikes of the last few minutes, in time order and by channel.

use std::ops::Range;

use firstsight_base::time::NEVER_NS;

use crate::constants::HORIZON_NS;

pub const MAX_SPIKES: usize = 1 << 17;
pub const LAYERS: usize = 6;
/// How far apart two spikes may be and still match, in each layer.
pub const TOLERANCES_NS: [i64; LAYERS] =
    [2_000_000, 6_000_000, 18_000_000, 54_000_000, 162_000_000, 486_000_000];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spike {
    pub time_ns: i64,
    pub channel: u32,
    /// The chance that a spike at that moment was this channel's.
    pub share: f32,
}

#[derive(Clone, Copy)]
pub struct Trace {
    pub time_ns: i64,
    /// For each layer, the [`quarter_octaves`] of the number of spikes within its tolerance.
    pub crowds: [u8; LAYERS],
}

/// These two crowds are so great that a match with them is worth nothing.
const NOT_YET_COUNTED: u8 = 255;
const EXPLAINED: u8 = 254;

/// Four times the logarithm to base 2, rounded, for 1 or more.
#[inline]
pub fn quarter_octaves(value: f32) -> u8 {
    // A float's bits are nearly its logarithm. The offset centres the error, and rounds.
    ((value.max(1.0).to_bits() - 1_f32.to_bits() + (11 << 17)) >> 21).min(120) as u8
}

/// A queue that is one slice.
#[derive(Clone)]
pub struct Queue<T> {
    pub items: Vec<T>,
    pub first: usize,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), first: 0 }
    }
}

impl<T> Queue<T> {
    fn all(&self) -> &[T] {
        &self.items[self.first..]
    }

    fn drop_first(&mut self) {
        self.first += 1;
        if self.first * 8 > self.items.len() {
            self.items.drain(..std::mem::take(&mut self.first));
        }
    }
}

#[derive(Clone, Default)]
pub struct Memory {
    pub spikes: Queue<Spike>,
    pub traces: Vec<Queue<Trace>>,
    /// How many spikes have been forgotten, and the time of the last.
    pub forgotten: usize,
    pub forgotten_ns: Option<i64>,
    /// For each layer, counted from the first spike ever: the next spike whose crowd is to be
    /// counted, and the first of that crowd.
    pub cursors: [[usize; 2]; LAYERS],
    /// The stretches that were observed. The last has no end while it goes on.
    pub stretches_ns: Vec<Range<i64>>,
    /// The length of all that have ended.
    pub ended_ns: i64,
}

impl Memory {
    pub fn spikes(&self) -> &[Spike] {
        self.spikes.all()
    }

    pub fn traces(&self, channel: u32) -> &[Trace] {
        self.traces.get(channel as usize).map_or(&[], Queue::all)
    }

    /// Up to the last that has had a spike that counts.
    pub fn inputs(&self) -> usize {
        self.traces.len().div_ceil(2)
    }

    pub fn add(&mut self, spike: Spike) {
        self.count_crowds(spike.time_ns);
        if spike.channel as usize >= self.traces.len() {
            self.traces.resize_with(spike.channel as usize + 1, Queue::default);
        }
        let trace = Trace { time_ns: spike.time_ns, crowds: [NOT_YET_COUNTED; LAYERS] };
        self.traces[spike.channel as usize].items.push(trace);
        self.spikes.items.push(spike);
        while let Some(&oldest) = self.spikes().first()
            && (self.spikes().len() > MAX_SPIKES || spike.time_ns - oldest.time_ns > HORIZON_NS)
        {
            self.spikes.drop_first();
            self.traces[oldest.channel as usize].drop_first();
            (self.forgotten, self.forgotten_ns) = (self.forgotten + 1, Some(oldest.time_ns));
        }
    }

    fn count_crowds(&mut self, now_ns: i64) {
        let spikes = self.spikes.all();
        for (layer, cursors) in self.cursors.iter_mut().enumerate() {
            let [mut next, mut first] = cursors.map(|it| it.saturating_sub(self.forgotten));
            let tolerance_ns = TOLERANCES_NS[layer];
            while let Some(spike) = spikes.get(next).filter(|it| it.time_ns + tolerance_ns < now_ns)
            {
                while spikes[first].time_ns < spike.time_ns - tolerance_ns {
                    first += 1;
                }
                let own = self.traces[spike.channel as usize].items.iter_mut().rev();
                for trace in own.take_while(|trace| trace.time_ns >= spike.time_ns) {
                    if trace.time_ns == spike.time_ns && trace.crowds[layer] == NOT_YET_COUNTED {
                        trace.crowds[layer] = quarter_octaves((spikes.len() - first) as f32);
                    }
                }
                next += 1;
            }
            *cursors = [next, first].map(|it| it + self.forgotten);
        }
    }

    /// A spike that a confirmed pattern accounts for starts no new neuron.
    pub fn explain(&mut self, channel: u32, span_ns: Range<i64>) {
        let Some(Queue { items, .. }) = self.traces.get_mut(channel as usize) else { return };
        let first = items.partition_point(|trace| trace.time_ns < span_ns.start);
        for trace in items[first..].iter_mut().take_while(|trace| trace.time_ns < span_ns.end) {
            trace.crowds = [EXPLAINED; LAYERS];
        }
    }

    pub fn size_bytes(&self) -> usize {
        self.spikes.items.len() * (size_of::<Spike>() + size_of::<Trace>())
    }

    pub fn is_observing(&self) -> bool {
        self.stretches_ns.last().is_some_and(|last| last.end == i64::MAX)
    }

    pub fn begin_stretch(&mut self, time_ns: i64) {
        self.end_stretch(time_ns);
        let old = self.stretches_ns.partition_point(|it| Some(it.end) <= self.forgotten_ns);
        self.stretches_ns.drain(..old);
        self.stretches_ns.push(time_ns..i64::MAX);
    }

    pub fn end_stretch(&mut self, time_ns: i64) {
        if let Some(last) = self.stretches_ns.last_mut().filter(|last| last.end == i64::MAX) {
            last.end = time_ns.max(last.start);
            self.ended_ns += last.end - last.start;
        }
    }

    pub fn observed_ns(&self, now_ns: i64) -> i64 {
        let open = self.stretches_ns.last().filter(|last| last.end == i64::MAX);
        self.ended_ns + open.map_or(0, |open| now_ns - open.start)
    }

    /// What is remembered of the stretch that holds this time, or of the one before it.
    pub fn stretch_at(&self, time_ns: i64) -> Range<i64> {
        let begun = self.stretches_ns.partition_point(|it| it.start <= time_ns);
        let stretch = self.stretches_ns.get(begun.saturating_sub(1)).cloned().unwrap_or(0..0);
        stretch.start.max(self.forgotten_ns.unwrap_or(NEVER_NS) + 1).min(stretch.end)..stretch.end
    }
}

/// Quick where the time is near the end.
pub fn since(spikes: &[Spike], time_ns: i64) -> &[Spike] {
    let mut reach = 32;
    while reach < spikes.len() && spikes[spikes.len() - reach].time_ns >= time_ns {
        reach *= 4;
    }
    let tail = &spikes[spikes.len().saturating_sub(reach)..];
    &tail[tail.partition_point(|spike| spike.time_ns < time_ns)..]
}

pub fn within<'a>(spikes: &'a [Spike], span_ns: &Range<i64>) -> &'a [Spike] {
    let later = since(spikes, span_ns.start);
    &later[..later.partition_point(|spike| spike.time_ns < span_ns.end)]
}
