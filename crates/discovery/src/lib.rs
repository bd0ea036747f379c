//! Finds the repeating patterns in a recording from its spikes alone, with hindsight.
//!
//! It must never know labels, a spike file's format, a figure or a window.
//!
//! Its folders are its stages, and each uses only those before it: `prepare`, `fit`, `guess`,
//! `significance`, `conditions`. `search` runs them, and `networks` tunes networks to what was found.

mod agreement;
mod conditions;
mod curation;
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

pub use agreement::Agreement;
pub use curation::Curation;
pub use findings::{Findings, Pattern, Test};
pub use networks::detectors::Detectors;
pub use options::Options;
pub use progress::Progress;

use prepare::prepared::Remarks;

/// The patterns, with the default settings. It fails only if it is cancelled.
pub fn find(recording: &Recording, options: &Options, progress: &Progress) -> Result<Findings> {
    let mut remarks = Remarks::default();
    let patterns = search::find_patterns(recording, options, progress, &mut remarks)?;
    let (Remarks { notes, warnings }, inputs) = (remarks, recording.names.len());
    progress.reach(0.85);
    Ok(Findings { notes, warnings, ..Findings::of(patterns, inputs, options.clone()) })
}

/// Adds the settings with which the network learns them.
pub fn with_settings(
    recording: &Arc<Recording>,
    findings: Findings,
    progress: &Progress,
) -> Result<Findings> {
    let settings = networks::live::choose_settings(recording, &findings.patterns, progress, 0.15)?;
    progress.reach(1.0);
    Ok(Findings { settings, ..findings })
}
