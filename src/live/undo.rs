//! Undo and redo of slider changes. Undoing is itself a change, made at the present.

use crate::preset::Parameter;

#[derive(Clone, Copy)]
struct Edit {
    parameter: &'static Parameter,
    before: f64,
    after: f64,
}

#[derive(Default)]
pub struct Edits {
    done: Vec<Edit>,
    undone: Vec<Edit>,
}

impl Edits {
    /// The steps of one drag are one edit.
    pub fn record(
        &mut self,
        parameter: &'static Parameter,
        [before, after]: [f64; 2],
        is_same_drag: bool,
    ) {
        self.undone.clear();
        match self.done.last_mut() {
            Some(last) if is_same_drag && last.parameter == parameter => last.after = after,
            _ => self.done.push(Edit { parameter, before, after }),
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Gives the value to set.
    pub fn undo(&mut self) -> Option<(&'static Parameter, f64)> {
        let edit = self.done.pop()?;
        self.undone.push(edit);
        Some((edit.parameter, edit.before))
    }

    pub fn redo(&mut self) -> Option<(&'static Parameter, f64)> {
        let edit = self.undone.pop()?;
        self.done.push(edit);
        Some((edit.parameter, edit.after))
    }
}
