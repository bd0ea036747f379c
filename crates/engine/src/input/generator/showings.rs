//! Patterns that are presented on request: shown once, or all of them in a quiz.

use std::collections::BTreeSet;
use std::ops::Range;

use firstsight_base::preset::InputSettings;
use firstsight_base::recording::PatternId;

/// In order. Each has its segments to itself, and waits for the one before it to end.
#[derive(Default)]
pub struct Showings {
    all: Vec<Showing>,
    /// The patterns that have come only by being shown, in the order in which they first did.
    strangers: Vec<PatternId>,
    known: BTreeSet<PatternId>,
}

struct Showing {
    first_segment: u64,
    what: Shown,
}

enum Shown {
    One(PatternId),
    /// How many there are so far of the generator's own, added and other patterns.
    Quiz([u64; 3]),
}

impl Showing {
    /// A free segment comes before and after each pattern. The last may be the next showing's first.
    fn segments(&self) -> Range<u64> {
        let count = match self.what {
            Shown::One(_) => 1,
            Shown::Quiz(counts) => counts.iter().sum(),
        };
        self.first_segment..self.first_segment + 2 * count + 1
    }
}

impl Showings {
    fn push(&mut self, from_segment: u64, what: Shown) {
        let free = self.all.last().map_or(0, |last| last.segments().end - 1);
        self.all.push(Showing { first_segment: from_segment.max(free), what });
    }

    pub fn show(&mut self, from_segment: u64, pattern: PatternId) {
        if pattern.shown_index().is_some() && self.known.insert(pattern) {
            self.strangers.push(pattern);
        }
        self.push(from_segment, Shown::One(pattern));
    }

    pub fn quiz(&mut self, from_segment: u64, settings: &InputSettings, added: usize) {
        let epochs = if settings.fresh_epochs {
            from_segment / settings.segments_per_epoch() + 1
        } else {
            1
        };
        let own = (epochs * u64::from(settings.patterns)).min(1 << 30);
        self.push(from_segment, Shown::Quiz([own, added as u64, self.strangers.len() as u64]));
    }

    /// `None` for a segment that no showing holds, and `Some(None)` for one that it keeps free.
    pub fn pattern_in(&self, segment: u64) -> Option<Option<PatternId>> {
        let begun =
            &self.all[..self.all.partition_point(|showing| showing.first_segment <= segment)];
        let showing = begun.last().filter(|showing| showing.segments().contains(&segment))?;
        let place = segment - showing.first_segment;
        let pattern = |index: u64| match showing.what {
            Shown::One(pattern) => pattern,
            Shown::Quiz([own, ..]) if index < own => PatternId(index as u32),
            Shown::Quiz([own, added, _]) if index < own + added => {
                PatternId::added((index - own) as u32)
            }
            Shown::Quiz([own, added, _]) => self.strangers[(index - own - added) as usize],
        };
        Some((place % 2 == 1).then(|| pattern(place / 2)))
    }

    /// The segments of each quiz.
    pub fn quizzes(&self) -> impl Iterator<Item = Range<u64>> {
        self.all
            .iter()
            .filter(|showing| matches!(showing.what, Shown::Quiz(_)))
            .map(Showing::segments)
    }

    /// Each pattern that is shown by itself, with its segment.
    pub fn singles(&self) -> impl DoubleEndedIterator<Item = (u64, PatternId)> {
        self.all.iter().filter_map(|showing| match showing.what {
            Shown::One(pattern) => Some((showing.first_segment + 1, pattern)),
            Shown::Quiz(_) => None,
        })
    }
}
