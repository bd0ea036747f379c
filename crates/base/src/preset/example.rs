//! A stretch of spikes that a person gives as an example of a pattern.

use std::ops::Range;

use crate::error::{Error, Result, excerpt};
use crate::recording::{Coverage, Recording};
use crate::time::{MS, SECOND, seconds};

#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    /// The examples of one name make one pattern. A name that starts with `#` is never shown.
    pub name: String,
    pub span_ns: Range<i64>,
    /// Whether it shows what the pattern is not.
    pub is_wrong: bool,
}

impl Example {
    pub const LENGTHS_NS: Range<i64> = MS..120 * SECOND + 1;
    /// The learner holds so many spikes, or this long if that is fewer. An example must lie among them.
    pub const HELD_NS: i64 = 1200 * SECOND;
    pub const HELD_SPIKES: usize = 1 << 18;
    pub const MAX_PER_PATTERN: usize = 100;
    pub const MAX_PATTERNS: usize = 256;

    pub fn describe(&self) -> String {
        let [from_s, to_s] = [self.span_ns.start, self.span_ns.end].map(seconds);
        let kind = if self.is_wrong { "counterexample" } else { "example" };
        let of = if self.name.starts_with('#') {
            String::new()
        } else {
            format!(" of “{}”", excerpt(&self.name))
        };
        format!("the {kind}{of} from {from_s:.3} to {to_s:.3} s")
    }

    fn refusal(&self, cause: &str, fix: &str) -> Error {
        Error::new(format_args!("{} {cause}", self.describe()), fix)
    }

    pub fn check_length(&self) -> Result<()> {
        if Self::LENGTHS_NS.contains(&self.span_ns.end.saturating_sub(self.span_ns.start)) {
            return Ok(());
        }
        Err(self.refusal("is too short or too long", "Give it a length from 1 ms to 120 s"))
    }

    /// Cuts it to the trial, or the stretch between gaps, that holds most of it. Gives a warning if that is a change.
    pub fn fit_coverage(&mut self, coverage: &Coverage) -> Result<Option<String>> {
        self.check_length()?;
        let Range { start, end } = self.span_ns;
        let edges = coverage.trials.iter().flat_map(|it| [it.span_ns.start, it.span_ns.end]);
        let mut edges_ns: Vec<i64> =
            edges.filter(|it| (start..end).contains(it)).chain([start, end]).collect();
        edges_ns.sort_unstable();
        let parts = edges_ns.windows(2).flat_map(|it| coverage.observed_in(it[0]..it[1]));
        let longest = parts.filter(|it| it.end - it.start >= MS).min_by_key(|it| it.start - it.end);
        let longest = longest.ok_or_else(|| {
            self.refusal("lies where nothing was recorded", "Choose a stretch that was observed")
        })?;
        let warning = (longest != self.span_ns).then(|| {
            let [from_s, to_s] = [longest.start, longest.end].map(seconds);
            format!("As {} reaches across the edge of a trial or a gap, only {from_s:.3} to {to_s:.3} s is used.", self.describe())
        });
        self.span_ns = longest;
        Ok(warning)
    }

    /// The same, for one that the learner is given at `at_ns`, or else as soon as it is over.
    pub fn fit(&mut self, recording: &Recording, at_ns: Option<i64>) -> Result<Option<String>> {
        self.check_length()?;
        let first_ns = recording.times_ns.first().copied().unwrap_or_default();
        if self.span_ns.end <= first_ns || self.span_ns.start >= recording.end_ns() {
            let [from_s, to_s] = [first_ns, recording.end_ns()].map(seconds);
            let fix = format!("Give a span within {from_s:.3} to {to_s:.3} s, and check its unit");
            return Err(self.refusal("lies outside the recording", &fix));
        }
        let warning = self.fit_coverage(&recording.coverage)?;
        self.span_ns.end = self.span_ns.end.min(recording.end_ns() - 1);
        self.check_length()?;
        let before = |time_ns: i64| recording.times_ns.partition_point(|&it| it < time_ns);
        let since_start = |time_ns| before(time_ns).saturating_sub(before(self.span_ns.start));
        let most = Self::HELD_SPIKES;
        match since_start(self.span_ns.end) {
            0 => Err(self.refusal("holds no spikes", "Choose another stretch")),
            count if count > most => {
                Err(self.refusal(&format!("holds over {most} spikes"), "Choose a shorter stretch"))
            }
            _ if at_ns.is_some_and(|it| {
                since_start(it) > most || it - self.span_ns.start > Self::HELD_NS
            }) =>
            {
                Err(self.refusal(
                    "lies further back than the learner holds spikes",
                    "Rewind to just after it",
                ))
            }
            _ => Ok(warning),
        }
    }
}
