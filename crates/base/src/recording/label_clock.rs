//! Whether labels and a recording share a clock.

use super::labels::Labels;
use super::segment::Occurrence;
use super::spikes::Recording;
use crate::time::seconds;

impl Labels {
    /// Why they may not be on the recording's clock.
    pub fn doubt(&self, recording: &Recording) -> Option<String> {
        let (first, count) = (self.occurrences.first()?, self.occurrences.len());
        let last_ns = self.occurrences.iter().map(|it| it.end_ns).max()?;
        let is_outside = |it: &&Occurrence| {
            it.end_ns <= recording.start_ns() || it.start_ns >= recording.end_ns()
        };
        let outside = self.occurrences.iter().filter(is_outside).count();
        if outside * 10 > count {
            let [from, to, start, end] =
                [first.start_ns, last_ns, recording.start_ns(), recording.end_ns()].map(seconds);
            return Some(format!(
                "{outside} of the {count} labels lie outside the recording: they run from {from:.1} to \
                 {to:.1} s, and it runs from {start:.1} to {end:.1} s. If they are not in seconds, name \
                 their unit in the header, as in start_ms,end_ms."
            ));
        }
        let second = recording.coverage.trials.get(1).filter(|trial| trial.zero_ns != 0)?;
        (count > 1 && last_ns <= second.span_ns.start).then(|| {
            "All the labels lie in the first trial. If each is on its trial's clock, give them a column `trial`.".to_owned()
        })
    }
}
