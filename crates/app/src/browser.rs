//! Which pattern and occurrence the Patterns view shows.

use firstsight_pattern::{Pattern, PatternList};

use super::choices::Direction;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Browser {
    pub number: u32,
    pub occurrence: usize,
    /// The span of the raster, over the occurrence's.
    pub lengths: f64,
    pub has_all_neurons: bool,
}

impl Default for Browser {
    fn default() -> Self {
        Self { number: 1, occurrence: 0, lengths: 3.0, has_all_neurons: false }
    }
}

impl Browser {
    /// The nearest that this list has, and its place there. `None` if it has no pattern.
    pub fn within(self, list: &PatternList) -> Option<(Self, usize)> {
        let place =
            list.partition_point(|it| it.number < self.number).min(list.len().checked_sub(1)?);
        let Pattern { number, occurrences, .. } = &list[place];
        let occurrence = self.occurrence.min(occurrences.len().saturating_sub(1));
        Some((
            Self { number: *number, occurrence, lengths: self.lengths.clamp(1.2, 400.0), ..self },
            place,
        ))
    }

    pub fn zoomed(self, factor: f64) -> Self {
        Self { lengths: self.lengths * factor, ..self }
    }

    pub fn stepped(self, direction: Direction) -> Self {
        Self {
            occurrence: self.occurrence.saturating_add_signed(direction.sign() as isize),
            ..self
        }
    }

    /// The occurrence of that pattern which is nearest to the time.
    pub fn near(self, Pattern { number, occurrences, .. }: &Pattern, time_ns: i64) -> Self {
        let occurrence =
            (0..occurrences.len()).min_by_key(|&at| occurrences[at].time_ns.abs_diff(time_ns));
        Self { number: *number, occurrence: occurrence.unwrap_or(0), ..self }
    }
}
