//! Finds the repeating patterns in a recording from its spikes alone, with hindsight.
//!
//! It must never know labels, a spike file's format, a figure or a window.
//!
//! Its folders are its stages, and each uses only those before it: `prepare`, `fit`, `guess`,
//! `significance`, `conditions`. `search` runs them, and `networks` tunes networks to what was found.

mod conditions;
mod constants;
mod findings;
mod fit;
mod guess;
mod networks;
mod options;
mod pieces;
mod prepare;
mod progress;
mod saved;
mod search;
mod significance;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::recording::Recording;

pub use findings::Findings;
pub use networks::detectors::Detectors;
pub use options::Options;
pub use progress::Progress;

use prepare::prepared::Remarks;

/// The patterns, with the default settings. It fails only if it is cancelled.
pub fn find(recording: &Recording, options: &Options, progress: &Progress) -> Result<Findings> {
    let mut remarks = Remarks::default();
    let patterns = search::find_patterns(recording, options, progress, &mut remarks)?;
    let mut findings = Findings::of(patterns, recording.names.len(), options.clone());
    (findings.notes, findings.warnings) = (remarks.notes, remarks.warnings);
    progress.reach(0.85);
    Ok(findings)
}

/// Adds the settings with which the network learns them.
pub fn with_settings(
    recording: &Arc<Recording>,
    mut findings: Findings,
    progress: &Progress,
) -> Result<Findings> {
    let tested = findings.patterns.iter().filter(|it| it.significance.is_some());
    let patterns: Vec<_> = tested.cloned().collect();
    findings.settings = networks::live::choose_settings(recording, &patterns, progress, 0.15)?;
    progress.reach(1.0);
    Ok(findings)
}
