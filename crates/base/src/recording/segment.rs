//! A stretch of input spikes, and the patterns that are known to be in it.

use serde::{Deserialize, Serialize};

/// A spike within a [`Segment`], packed so that numeric order is time order, then input order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spike(u64);

impl Spike {
    const TAG_BITS: u32 = 2;

    #[inline(always)]
    pub fn new(offset_ns: u32, input: u32) -> Self {
        Self(u64::from(offset_ns) << 32 | u64::from(input << Self::TAG_BITS))
    }

    /// Marks it as part of `Segment::patterns[slot]`.
    pub fn of_pattern(self, slot: usize) -> Self {
        Self(self.0 | (slot as u64 + 1))
    }

    #[inline(always)]
    pub fn offset_ns(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub fn input(self) -> usize {
        (self.0 as u32 >> Self::TAG_BITS) as usize
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Segment {
    pub start_ns: i64,
    pub end_ns: i64,
    /// Sorted.
    pub spikes: Vec<Spike>,
    /// The generated pattern of the segment before, this one and the next: jitter crosses borders.
    pub patterns: [Option<PatternId>; 3],
}

impl Segment {
    pub(super) const USUAL_SPIKES: usize = 8192;
    /// Of one that holds spikes, whose offsets are 32 bits.
    pub(super) const MAX_LENGTH_NS: i64 = 4 * crate::time::SECOND;

    pub fn occurrence(&self) -> Option<Occurrence> {
        let pattern = self.patterns[1]?;
        Some(Occurrence { start_ns: self.start_ns, end_ns: self.end_ns, pattern })
    }

    pub fn time_ns(&self, spike: Spike) -> i64 {
        self.start_ns + i64::from(spike.offset_ns())
    }

    pub fn pattern_of(&self, spike: Spike) -> Option<PatternId> {
        let tag = spike.0 as usize & ((1 << Spike::TAG_BITS) - 1);
        self.patterns[tag.checked_sub(1)?]
    }

    /// The spikes at or after `from_ns` and before `to_ns`.
    pub fn between(&self, from_ns: i64, to_ns: i64) -> &[Spike] {
        let first_at =
            |time_ns| self.spikes.partition_point(|&spike| self.time_ns(spike) < time_ns);
        &self.spikes[first_at(from_ns)..first_at(to_ns.max(from_ns))]
    }
}

/// A pattern, counted from 0: through the generator's epochs, or among a file's labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PatternId(pub u32);

impl PatternId {
    /// Patterns that the user adds count from here, clear of an endless run's own.
    const FIRST_ADDED: u32 = 1 << 31;

    /// And those that come only when they are shown, from here.
    const FIRST_SHOWN: u32 = 3 << 30;

    pub fn added(index: u32) -> Self {
        Self(Self::FIRST_ADDED + index)
    }

    pub fn shown(index: u32) -> Self {
        Self(Self::FIRST_SHOWN + index)
    }

    pub fn added_index(self) -> Option<u32> {
        self.0.checked_sub(Self::FIRST_ADDED).filter(|_| self.0 < Self::FIRST_SHOWN)
    }

    pub fn shown_index(self) -> Option<u32> {
        self.0.checked_sub(Self::FIRST_SHOWN)
    }

    /// `1`, `2`… for the generator's own, `N1`, `N2`… for added ones, and `S1`, `S2`… for shown ones.
    pub fn generated_name(self) -> String {
        match (self.added_index(), self.shown_index()) {
            (Some(index), _) => format!("N{}", index + 1),
            (_, Some(index)) => format!("S{}", index + 1),
            _ => (self.0 + 1).to_string(),
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let index = name.trim_start_matches(['N', 'S']).parse::<u32>().ok()?.checked_sub(1)?;
        let first = match name.as_bytes()[0] {
            b'N' => Self::FIRST_ADDED,
            b'S' => Self::FIRST_SHOWN,
            _ => 0,
        };
        (index < (1 << 30) - 1).then(|| Self(first + index))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Occurrence {
    pub start_ns: i64,
    /// Exclusive.
    pub end_ns: i64,
    pub pattern: PatternId,
}
