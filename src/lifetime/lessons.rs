//! Inputs that test memory, written as timed showings on a background with no patterns of its own.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::input::PatternId;
use crate::preset::{Action, Change, Preset};
use crate::time::{MS, SECOND};

pub const RARE_PATTERNS: u32 = 40;
pub const RARE_GAP_NS: i64 = 90 * SECOND;
const GROUP: u32 = 3;
const SHOWINGS: usize = 10;
/// A pattern in every third segment, as on intermittent input.
const PACE_NS: i64 = 150 * MS;

/// A preset that presents its patterns, and the stretch in which each comes back once.
pub struct Lesson {
    pub preset: Preset,
    pub test_ns: std::ops::Range<i64>,
}

fn lesson(network: &Preset, showings: Vec<(i64, u32)>, first_tested: usize) -> Lesson {
    let test_ns = showings[first_tested].0..showings[showings.len() - 1].0 + 2 * PACE_NS;
    let show = |(at_ns, index)| Change { at_ns, action: Action::Show(PatternId::shown(index).generated_name()) };
    let mut preset = Preset { changes: showings.into_iter().map(show).collect(), ..network.clone() };
    (preset.settings.input.patterns, preset.settings.input.fresh_epochs) = (0, true);
    Lesson { preset, test_ns }
}

/// Each pattern comes once, and again after a long time.
pub fn rare(network: &Preset) -> Lesson {
    let step_ns = RARE_GAP_NS / i64::from(RARE_PATTERNS);
    let showings = (0..2 * RARE_PATTERNS).map(|turn| (SECOND + i64::from(turn) * step_ns, turn % RARE_PATTERNS));
    lesson(network, showings.collect(), RARE_PATTERNS as usize)
}

/// Patterns come three at a time, ten times each in random order, and at the end each once more.
pub fn many(network: &Preset, patterns: u32) -> Lesson {
    let (mut order, mut random) = (Vec::new(), Xoshiro256PlusPlus::seed_from_u64(network.seed));
    for first in (0..patterns).step_by(GROUP as usize) {
        let mut group: Vec<u32> = (first..patterns.min(first + GROUP)).flat_map(|index| [index; SHOWINGS]).collect();
        group.shuffle(&mut random);
        order.append(&mut group);
    }
    let taught = order.len();
    order.extend(0..patterns);
    lesson(network, (0..).map(|turn| SECOND + turn * PACE_NS).zip(order).collect(), taught)
}
