//! A recording's findings with the user's verdicts, and the states that undo goes back to.

use std::sync::Arc;

use firstsight_discovery::Findings;

use crate::keeping::manifest;

const MAX_UNDO_STEPS: usize = 200;

pub struct UndoableFindings {
    /// As they are saved, with each pattern as it was found.
    pub whole: Arc<Findings>,
    pub file: String,
    /// As they are shown and exported.
    pub merged: Arc<Findings>,
    done: Vec<Arc<Findings>>,
    undone: Vec<Arc<Findings>>,
}

impl UndoableFindings {
    /// With no `file`, they are still to be saved.
    pub fn new(whole: Arc<Findings>, file: Option<String>) -> Self {
        let file = file.unwrap_or_else(|| manifest::fresh_name("findings", "ron"));
        Self {
            merged: Arc::new(whole.with_merges()),
            whole,
            file,
            done: Vec::new(),
            undone: Vec::new(),
        }
    }

    /// Gives those that were there.
    fn swap(&mut self, whole: Arc<Findings>) -> Arc<Findings> {
        let Self { whole, file, merged, .. } = Self::new(whole, None);
        (self.file, self.merged) = (file, merged);
        std::mem::replace(&mut self.whole, whole)
    }

    pub fn replace(&mut self, findings: Findings) {
        if findings != *self.whole {
            let old = self.swap(Arc::new(findings));
            self.done.drain(..(self.done.len() + 1).saturating_sub(MAX_UNDO_STEPS));
            self.done.push(old);
            self.undone.clear();
        }
    }

    /// Whether there is something to undo, and to redo.
    pub fn has_steps(&self) -> [bool; 2] {
        [!self.done.is_empty(), !self.undone.is_empty()]
    }

    pub fn undo(&mut self) {
        let old = self.done.pop().map(|before| self.swap(before));
        self.undone.extend(old);
    }

    pub fn redo(&mut self) {
        let old = self.undone.pop().map(|after| self.swap(after));
        self.done.extend(old);
    }
}
