//! Inputs that test memory, written as timed showings.

use std::ops::Range;

use firstsight_base::preset::{Action, Change, Preset};
use firstsight_base::recording::PatternId;
use firstsight_base::time::{MS, SECOND};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

pub const RARE_PATTERNS: u32 = 40;
pub const RARE_GAP_NS: i64 = 90 * SECOND;
const GROUP: u32 = 3;
const SHOWINGS: usize = 10;
/// A pattern in every third segment, as on intermittent input.
const PACE_NS: i64 = 150 * MS;

/// Each of its parts gives the places, among all its showings, of those that are the test.
pub struct Schedule {
    pub preset: Preset,
    next_ns: i64,
    patterns: u32,
}

impl Schedule {
    /// Among the preset's own patterns, from this time on.
    pub fn within(network: &Preset, from_ns: i64) -> Self {
        Self {
            preset: Preset { changes: Vec::new(), ..network.clone() },
            next_ns: from_ns,
            patterns: 0,
        }
    }

    /// On a background with no patterns of its own.
    pub fn new(network: &Preset) -> Self {
        let mut schedule = Self::within(network, SECOND);
        schedule.preset.settings.input.patterns = 0;
        schedule
    }

    /// When the last showing is over.
    pub fn end_ns(&self) -> i64 {
        self.next_ns + 2 * PACE_NS
    }

    fn show(&mut self, order: impl IntoIterator<Item = u32>, step_ns: i64) -> Range<usize> {
        let (changes, first) = (&mut self.preset.changes, self.patterns);
        let before = changes.len();
        for index in order {
            let action = Action::Show(PatternId::shown(first + index).generated_name());
            changes.push(Change { at_ns: self.next_ns, action });
            self.next_ns += step_ns;
        }
        before..changes.len()
    }

    /// New patterns come once each, and again after a long time.
    pub fn add_rare(&mut self) -> Range<usize> {
        let step_ns = RARE_GAP_NS / i64::from(RARE_PATTERNS);
        self.show(0..RARE_PATTERNS, step_ns);
        let test = self.show(0..RARE_PATTERNS, step_ns);
        self.patterns += RARE_PATTERNS;
        test
    }

    /// New patterns come three at a time, ten times each in random order, and at the end each once more.
    pub fn add_many(&mut self, patterns: u32) -> Range<usize> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.preset.seed);
        for first in (0..patterns).step_by(GROUP as usize) {
            let mut group: Vec<u32> =
                (first..patterns.min(first + GROUP)).flat_map(|index| [index; SHOWINGS]).collect();
            group.shuffle(&mut random);
            self.show(group, PACE_NS);
        }
        let test = self.show(0..patterns, PACE_NS);
        self.patterns += patterns;
        test
    }
}
