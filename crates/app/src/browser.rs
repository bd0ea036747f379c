//! Which pattern and occurrence the Patterns view shows.

use firstsight_discovery::Findings;

use super::choices::Direction;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Browser {
    pub place: usize,
    pub occurrence: usize,
    /// The span of the raster, over the occurrence's.
    pub lengths: f64,
    pub has_all_neurons: bool,
}

impl Default for Browser {
    fn default() -> Self {
        Self { place: 0, occurrence: 0, lengths: 3.0, has_all_neurons: false }
    }
}

impl Browser {
    /// The nearest that these findings have. `None` if they have no pattern.
    pub fn within(self, findings: &Findings) -> Option<Self> {
        let place = self.place.min(findings.patterns.len().checked_sub(1)?);
        let occurrence =
            self.occurrence.min(findings.patterns[place].occurrences_ns.len().checked_sub(1)?);
        Some(Self { place, occurrence, lengths: self.lengths.clamp(1.2, 400.0), ..self })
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
    pub fn near(self, findings: &Findings, place: usize, time_ns: i64) -> Self {
        let times_ns = findings.patterns.get(place).map_or(&[][..], |it| &it.detections_ns);
        let occurrence = (0..times_ns.len()).min_by_key(|&at| times_ns[at].abs_diff(time_ns));
        Self { place, occurrence: occurrence.unwrap_or(0), ..self }
    }
}
