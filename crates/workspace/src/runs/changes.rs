//! A run's timed changes as a user sees them, and edits of that list.

use std::ops::Range;

use firstsight_base::error::Result;
use firstsight_base::preset::{Action, Change, Preset, Settings};
use firstsight_base::time::SECOND;

/// The steps of one drag come closer together than this, in the network's own time.
const DRAG_GAP_NS: i64 = SECOND / 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChangeEdit {
    Remove,
    MoveTo(i64),
    SetValue(f64),
}

/// Indices into the preset's changes. The steps of one drag are one gesture.
pub fn gestures(preset: &Preset) -> Vec<Range<usize>> {
    let gap_ns = (DRAG_GAP_NS as f64 * preset.settings.sparse.time_scale) as i64;
    let is_same_drag = |a: &Change, b: &Change| {
        b.at_ns - a.at_ns < gap_ns
            && matches!((&a.action, &b.action), (Action::Set(a, _), Action::Set(b, _)) if a == b)
    };
    let mut end = 0;
    let range = |steps: &[Change]| {
        end += steps.len();
        end - steps.len()..end
    };
    preset.changes.chunk_by(is_same_drag).map(range).collect()
}

pub(crate) fn edited(
    changes: &[Change],
    gesture: Range<usize>,
    edit: ChangeEdit,
) -> Result<Vec<Change>> {
    let mut changes = changes.to_vec();
    let Some([first, ..]) = changes.get(gesture.clone()) else { return Ok(changes) };
    let first = first.clone();
    match (edit, first.action) {
        (ChangeEdit::Remove, _) => drop(changes.drain(gesture)),
        (ChangeEdit::MoveTo(at_ns), _) => {
            changes[gesture].iter_mut().for_each(|change| change.at_ns += at_ns - first.at_ns);
            changes.sort_by_key(|change| change.at_ns);
        }
        (ChangeEdit::SetValue(value), Action::Set(parameter, _)) => {
            let action = Action::set(parameter, value)?;
            changes.splice(gesture, [Change { at_ns: first.at_ns, action }]);
        }
        (ChangeEdit::SetValue(_), _) => {}
    }
    Ok(changes)
}

/// In a few words, with times as they are after scaling.
pub fn describe(action: &Action, settings: &Settings) -> String {
    match action {
        Action::Set(parameter, value) => {
            format!(
                "{} {}",
                parameter.label,
                parameter.describe(value * parameter.stretch(settings))
            )
        }
        other => other.describe(),
    }
}
