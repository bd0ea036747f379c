//! A recording's findings with the user's verdicts, and the states that undo goes back to.

use std::sync::Arc;

use firstsight_discovery::Findings;
use firstsight_pattern::PatternList;

use crate::keeping::manifest;

const MAX_UNDO_STEPS: usize = 200;

#[derive(Default)]
pub struct UndoableFindings {
    /// As they are saved, with each pattern as it was found.
    pub whole: Arc<Findings>,
    /// `None` until there is something to save.
    pub file: Option<String>,
    /// The search's patterns, with their merges made.
    pub searched: Arc<PatternList>,
    done: Vec<Arc<Findings>>,
    undone: Vec<Arc<Findings>>,
}

impl UndoableFindings {
    /// It is no step to undo. Gives those that were there.
    pub fn set(&mut self, whole: Arc<Findings>) -> Arc<Findings> {
        self.file = Some(manifest::fresh_name("findings", "ron"));
        self.searched = Arc::new(whole.patterns.shown(&[], &[]).with_merges());
        std::mem::replace(&mut self.whole, whole)
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut Findings)) {
        let mut findings = Findings::clone(&self.whole);
        change(&mut findings);
        if findings != *self.whole {
            let old = self.set(Arc::new(findings));
            self.done.drain(..(self.done.len() + 1).saturating_sub(MAX_UNDO_STEPS));
            self.done.push(old);
            // Going back before the first search would only lose it.
            self.done.retain(|it| it.is_searched == self.whole.is_searched);
            self.undone.clear();
        }
    }

    /// See [`Findings::updated`].
    pub fn update(&mut self, newer: &Findings) {
        self.edit(|it| *it = it.updated(newer));
    }

    /// Whether there is something to undo, and to redo.
    pub fn has_steps(&self) -> [bool; 2] {
        [!self.done.is_empty(), !self.undone.is_empty()]
    }

    pub fn undo(&mut self) {
        let old = self.done.pop().map(|before| self.set(before));
        self.undone.extend(old);
    }

    pub fn redo(&mut self) {
        let old = self.undone.pop().map(|after| self.set(after));
        self.done.extend(old);
    }
}
