//! One recording's findings, and the search that may be about to replace them.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::recording::Recording;
use firstsight_discovery::Findings;

use super::search::{Search, Start};
use super::undoable::UndoableFindings;
use firstsight_live::Waker;

#[derive(Default)]
pub struct SearchState {
    pub(crate) found: Option<UndoableFindings>,
    search: Option<Search>,
    pub(crate) was_searched: bool,
    /// Whether the latest search also chose the network's settings.
    pub(crate) was_tuned: bool,
}

impl SearchState {
    /// With the user's merges applied.
    pub fn findings(&self) -> Option<&Arc<Findings>> {
        self.found.as_ref().map(|found| &found.merged)
    }

    /// During a search, what it has found by now.
    pub fn latest_findings(&self) -> Option<&Arc<Findings>> {
        self.search.as_ref().map(|search| &search.so_far).or(self.findings())
    }

    /// Whether there is a verdict or a search to undo, and to redo.
    pub fn has_steps(&self) -> [bool; 2] {
        self.found
            .as_ref()
            .filter(|_| self.search.is_none())
            .map_or([false; 2], UndoableFindings::has_steps)
    }

    /// How far the search has got, while there is one.
    pub fn share_searched(&self) -> Option<f64> {
        self.search.as_ref().map(Search::share_done)
    }

    pub(crate) fn search(
        &mut self,
        recording: Arc<Recording>,
        start: Start,
        tunes: bool,
        wake: &Waker,
    ) {
        self.search = Some(Search::start(recording, start, tunes, wake));
        (self.was_searched, self.was_tuned) = (true, tunes);
    }

    pub(crate) fn cancel_search(&mut self) {
        self.search = None;
    }

    /// Gives the outcome, once, when the search has ended.
    pub(crate) fn poll(&mut self) -> Option<Result<()>> {
        let outcome = self.search.as_mut()?.poll()?;
        self.search = None;
        Some(outcome.map(|mut findings| {
            if let Some(found) = &mut self.found {
                findings.inherit(&found.whole);
                found.replace(findings);
            } else {
                self.found = Some(UndoableFindings::new(Arc::new(findings), None));
            }
        }))
    }

    /// What is on show during a search is not these, so nothing is changed then.
    pub(crate) fn judge(&mut self, change: impl FnOnce(&mut UndoableFindings)) {
        if let (Some(found), None) = (&mut self.found, &self.search) {
            change(found);
        }
    }

    /// Takes what another workspace has found in the same recording.
    pub(crate) fn absorb(&mut self, other: Self) {
        let is_curated = other.found.as_ref().is_some_and(|it| it.whole.is_curated());
        match (is_curated, &mut self.found, other.found) {
            (_, None, theirs) => self.found = theirs,
            // Undo brings back the verdicts that were here.
            (true, Some(ours), Some(theirs)) => ours.replace(Arc::unwrap_or_clone(theirs.whole)),
            _ => {}
        }
    }
}
