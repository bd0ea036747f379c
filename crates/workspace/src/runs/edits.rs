//! Undo and redo within one run. Undoing a slider is itself a change, made at the present.

use firstsight_base::preset::{Change, Parameter};

/// What undoing or redoing brings back.
#[derive(Clone)]
pub enum Step {
    Value(&'static Parameter, f64),
    Changes(Vec<Change>),
}

/// Each edit is what was there before it and after it.
#[derive(Clone, Default)]
pub struct Edits {
    done: Vec<[Step; 2]>,
    undone: Vec<[Step; 2]>,
}

impl Edits {
    /// The steps of one drag are one edit.
    pub fn record(&mut self, [before, after]: [Step; 2], is_same_drag: bool) {
        self.undone.clear();
        match (self.done.last_mut(), after) {
            (Some([_, Step::Value(last, value)]), Step::Value(parameter, new))
                if is_same_drag && *last == parameter =>
            {
                *value = new
            }
            (_, after) => self.done.push([before, after]),
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) -> Option<Step> {
        let edit = self.done.pop()?;
        Some(self.undone.push_mut(edit)[0].clone())
    }

    pub fn redo(&mut self) -> Option<Step> {
        let edit = self.undone.pop()?;
        Some(self.done.push_mut(edit)[1].clone())
    }
}
