//! The times that a file says were observed or invalid.

use std::ops::Range;

use firstsight_base::recording::{holds, joined, without};
use firstsight_base::time::MAX_NS;

use super::import::Import;

/// Gives the invalid spans, whose spikes are left out.
pub fn leave_out_invalid(import: &mut Import) -> Vec<Range<i64>> {
    let invalid_ns = joined(std::mem::take(&mut import.spikes.invalid_ns));
    if invalid_ns.is_empty() || import.options.keep_noise {
        return Vec::new();
    }
    let before = import.spikes.kept.len();
    import.spikes.kept.retain(|spike| !holds(&invalid_ns, spike.time_ns));
    import.warn(format!(
        "The file marks {} stretches as invalid, which are left out with {} of the {before} spikes. \
         --keep-noise keeps them.",
        invalid_ns.len(),
        before - import.spikes.kept.len()
    ));
    invalid_ns
}

/// Empty if there are no gaps. `playing_ns` holds every spike.
pub fn observed(
    import: &mut Import,
    playing_ns: Range<i64>,
    invalid_ns: &[Range<i64>],
) -> Vec<Range<i64>> {
    let (spikes, mut stated_ns) =
        (&import.spikes.kept, joined(std::mem::take(&mut import.spikes.observed_ns)));
    if !stated_ns.is_empty() {
        let is_outside = |&time_ns: &i64| !holds(&stated_ns, time_ns);
        let outside: Vec<i64> = spikes
            .iter()
            .map(|spike| spike.time_ns)
            .filter(is_outside)
            .take(spikes.len() / 100 + 3)
            .collect();
        if outside.len() > spikes.len() / 100 + 2 {
            import.warn("Many spikes lie outside the intervals that the file says were observed, so those are not used.");
            stated_ns.clear();
        } else {
            stated_ns.extend(outside.into_iter().map(|time_ns| time_ns..time_ns + 1));
        }
    }
    if stated_ns.is_empty() && invalid_ns.is_empty() {
        return Vec::new();
    }
    let spans_ns = if stated_ns.is_empty() { vec![playing_ns] } else { joined(stated_ns) };
    let wanted_ns = &import.spikes.wanted_ns;
    let unwanted_ns = [-MAX_NS..wanted_ns.start, wanted_ns.end..MAX_NS];
    without(&spans_ns, &joined([invalid_ns, &unwanted_ns].concat()))
}
