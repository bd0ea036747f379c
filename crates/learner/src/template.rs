//! What a neuron expects: which inputs spike, when, and how surely.
//!
//! Times are seconds from the pattern's anchor, by which half of its evidence has come.

use std::ops::Range;

use firstsight_base::time::from_seconds;
use firstsight_base::vector::LANES;

use crate::background::input_of;

/// A spike counts within this many widths of its time.
pub const REACH: f32 = 3.0;
pub const MIN_WIDTH_S: f32 = 0.0005;
/// The lane of the usual speed.
pub const USUAL: usize = 8;
/// An occurrence's length over the usual one, for each lane: seven steps to a doubling.
pub const STRETCHES: [f32; LANES] = [
    0.452_862, 0.5, 0.552_045, 0.609_507, 0.672_950, 0.742_997, 0.820_335, 0.905_724, 1.0,
    1.104_09, 1.219_014, 1.345_9, 1.485_994, 1.640_671, 1.811_447, 2.0,
];
/// [`bump`] times this has area 1.
pub const BUMP_HEIGHT: f32 = 35.0 / 96.0;

/// Nearly a Gaussian of variance 1, but zero past [`REACH`].
#[inline]
pub fn bump(widths: f32) -> f32 {
    let rest = (1.0 - widths * widths * (1.0 / (REACH * REACH))).max(0.0);
    rest * rest * rest
}

#[inline]
pub fn seconds_between(from_ns: i64, to_ns: i64) -> f32 {
    (to_ns - from_ns) as f32 * 1e-9
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Synapse {
    pub channel: u32,
    pub offset_s: f32,
    pub width_s: f32,
    /// The chance of its spike in an occurrence.
    pub hit_share: f32,
    /// What it adds to an average occurrence's log odds.
    pub nats: f32,
    /// Whether it is beyond doubt a member.
    pub is_sure: bool,
}

impl Synapse {
    /// Its expected spikes per second, at the most.
    #[inline]
    pub fn peak_hz(&self) -> f32 {
        self.hit_share * BUMP_HEIGHT / self.width_s
    }
}

/// Where an occurrence lies, and at which of the speeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub anchor_ns: i64,
    pub lane: usize,
}

impl Place {
    pub fn stretch(self) -> f32 {
        STRETCHES[self.lane]
    }

    pub fn time_ns(self, offset_s: f32) -> i64 {
        self.anchor_ns + from_seconds((offset_s * self.stretch()).into())
    }

    pub fn span_ns(self, offsets_s: [f32; 2]) -> Range<i64> {
        self.time_ns(offsets_s[0])..self.time_ns(offsets_s[1]) + 1
    }

    #[inline]
    pub fn offset_s(self, time_ns: i64) -> f32 {
        seconds_between(self.anchor_ns, time_ns) / self.stretch()
    }
}

#[derive(Clone, Debug)]
pub struct Template {
    /// At least one, in order of their inputs.
    pub synapses: Vec<Synapse>,
    /// The usual width of its synapses.
    pub width_s: f32,
    /// From the first member to the last.
    pub core_s: [f32; 2],
    /// With the reach of their widths.
    pub extent_s: [f32; 2],
    pub expected_spikes: f32,
    /// The expected spikes per second of all members, at even steps over the extent.
    pub profile_hz: Vec<f32>,
}

impl Template {
    pub fn new(mut synapses: Vec<Synapse>, width_s: f32) -> Self {
        const MAX_STEPS: f32 = 1024.0;
        synapses.sort_by_key(|synapse| synapse.channel);
        let span_s = |widths: f32| {
            synapses.iter().fold([f32::MAX, f32::MIN], |[first, last], it| {
                [
                    first.min(it.offset_s - widths * it.width_s),
                    last.max(it.offset_s + widths * it.width_s),
                ]
            })
        };
        let (core_s, extent_s) = (span_s(0.0), span_s(REACH));
        let narrowest_s = synapses.iter().map(|it| it.width_s).fold(f32::MAX, f32::min);
        let steps = (2.0 * (extent_s[1] - extent_s[0]) / narrowest_s).min(MAX_STEPS).ceil();
        let (step_s, mut profile_hz) =
            ((extent_s[1] - extent_s[0]) / steps, vec![0.0; steps as usize + 1]);
        for it in &synapses {
            let [first, last] = [-REACH, REACH]
                .map(|side| ((it.offset_s + side * it.width_s - extent_s[0]) / step_s) as usize);
            for (step, rate_hz) in profile_hz.iter_mut().enumerate().take(last + 1).skip(first) {
                let offset_s = extent_s[0] + step as f32 * step_s;
                *rate_hz += it.peak_hz() * bump((offset_s - it.offset_s) / it.width_s);
            }
        }
        let expected_spikes = synapses.iter().map(|it| it.hit_share).sum();
        Self { synapses, width_s, core_s, extent_s, expected_spikes, profile_hz }
    }

    pub fn synapse(&self, input: u32) -> Option<&Synapse> {
        let place =
            self.synapses.binary_search_by_key(&input, |synapse| input_of(synapse.channel)).ok()?;
        Some(&self.synapses[place])
    }

    /// Never zero, even for an assembly.
    pub fn length_s(&self) -> f32 {
        self.core_s[1] - self.core_s[0] + 2.0 * self.width_s
    }

    pub fn profile(&self, place: Place) -> Profile<'_> {
        let span_ns = place.span_ns(self.extent_s);
        let steps_per_ns =
            (self.profile_hz.len() - 1) as f32 / (span_ns.end - span_ns.start) as f32;
        Profile { rates_hz: &self.profile_hz, start_ns: span_ns.start, steps_per_ns }
    }

    /// The share of its expected spikes that come from inputs of the other.
    pub fn share_in(&self, other: &Self) -> f32 {
        let shared =
            self.synapses.iter().filter(|it| other.synapse(input_of(it.channel)).is_some());
        shared.map(|it| it.hit_share).sum::<f32>() / self.expected_spikes
    }

    pub fn sure_members(&self) -> usize {
        self.synapses.iter().filter(|it| it.is_sure).count()
    }

    pub fn size_bytes(&self) -> usize {
        size_of_val(self.synapses.as_slice()) + size_of_val(self.profile_hz.as_slice())
    }
}

/// A template's expected spikes of all members together, laid over one place.
pub struct Profile<'a> {
    rates_hz: &'a [f32],
    start_ns: i64,
    steps_per_ns: f32,
}

impl Profile<'_> {
    /// Per second at the usual speed, for a time within the extent.
    #[inline]
    pub fn rate_hz(&self, time_ns: i64) -> f32 {
        let steps = (time_ns - self.start_ns) as f32 * self.steps_per_ns;
        let step = steps as u32;
        match self.rates_hz.get(step as usize..) {
            Some([before, after, ..]) => before + (after - before) * (steps - step as f32),
            _ => 0.0,
        }
    }
}
