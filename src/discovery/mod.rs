//! Finds the repeating patterns in a recording from its spikes alone.
//!
//! `search` runs the network at every time scale and grows templates from its likeliest neurons.
//! `surrogates` finds the score that chance reaches, `select` keeps the distinct templates above
//! it, and `timing` turns them into patterns. `live` and `detectors` then tune networks to them.

mod agreement;
mod clock;
mod detectors;
mod findings;
mod fit;
mod live;
mod matching;
mod one_shot;
mod pairs;
mod parallel;
mod part;
mod progress;
mod rehearsal;
mod search;
mod select;
mod surrogates;
mod template;
#[cfg(test)]
mod tests;
mod timing;
mod trains;
mod trim;

use std::sync::Arc;

pub use agreement::Agreement;
pub use detectors::Detectors;
pub use findings::{Findings, Pattern, Significance};
pub use progress::Progress;

use crate::error::Result;
use crate::input::Recording;
use crate::time;
use clock::Clock;
use part::{MAX_INPUTS, MAX_SPIKES, Part, Roster};
use surrogates::{SURROGATES, score_needed};
use timing::Searched;

/// The seed decides the surrogates and nothing else. It fails only if it is cancelled.
pub fn discover(recording: &Arc<Recording>, seed: u64, progress: &Progress) -> Result<Findings> {
    discover_on(parallel::threads(), recording, seed, progress)
}

fn discover_on(
    threads: usize,
    recording: &Arc<Recording>,
    seed: u64,
    progress: &Progress,
) -> Result<Findings> {
    let mut notes = Vec::new();
    let patterns = find_patterns(recording, (seed, threads), progress, &mut notes)?;
    progress.reach(0.9);
    let settings = live::choose_settings(recording, &patterns, threads, progress, 0.1)?;
    progress.reach(1.0);
    Ok(Findings { patterns, settings, notes, inputs: recording.names.len() })
}

fn find_patterns(
    recording: &Recording,
    seed_and_threads: (u64, usize),
    progress: &Progress,
    notes: &mut Vec<String>,
) -> Result<Vec<Pattern>> {
    let spikes = recording.times_ns.len().min(MAX_SPIKES);
    let roster = Roster::new(recording, spikes);
    if spikes < recording.times_ns.len() {
        notes.push(format!(
            "Patterns were sought in the first {spikes} spikes, up to {:.1} s, and their occurrences in all.",
            time::seconds(recording.times_ns[spikes - 1])
        ));
    }
    if roster.left_out > 0 {
        notes.push(format!("Only the {MAX_INPUTS} most active neurons were searched."));
    }
    let clock = Clock::new(&recording.times_ns[..spikes], &recording.inputs[..spikes]);
    let Some(clock) = clock.filter(|_| roster.inputs.len() >= fit::MIN_MEMBERS) else {
        notes.push(format!(
            "There are too few spikes to search: a pattern needs {} neurons and {} occurrences.",
            fit::MIN_MEMBERS,
            fit::MIN_OCCURRENCES
        ));
        return Ok(Vec::new());
    };
    let part = Part::new(recording, 0, &clock, &roster);
    let trains = part.trains();
    let candidates = search::search(&trains, 1, progress, 0.04)?;
    let best_score = template::highest_score(&candidates);
    let Some(chance_score) =
        surrogates::chance_score(&trains, best_score, seed_and_threads, progress, 0.76)?
    else {
        return Ok(Vec::new());
    };
    let mut kept = select::select(&trains, candidates, score_needed(chance_score), progress)?;
    kept.sort_by(|a, b| b.score.total_cmp(&a.score));
    let searched = Searched { recording, clock, roster: &roster, part };
    let describe = |candidate: &template::Template| {
        let (score, p_value) = (candidate.score, 1.0 / f64::from(SURROGATES + 1));
        searched.describe(
            candidate,
            Significance { score, chance_score, surrogates: SURROGATES, p_value },
            progress,
        )
    };
    kept.iter().map(describe).collect()
}
