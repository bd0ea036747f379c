//! One run in the list. Those that were used last stay in memory, and the rest only on disk.

use std::sync::Arc;

use firstsight_base::preset::Preset;
use firstsight_live::Run;

use super::edits::Edits;
use crate::keeping::manifest::{self, RunId, RunRecord};

pub struct Entry {
    pub record: RunRecord,
    pub edits: Edits,
    /// `None` while a session has it, or it is parked.
    pub(crate) idle: Option<Run>,
    /// The preset and the end of the history that `record.file` stands for.
    filed: Option<(Arc<Preset>, i64)>,
    pub(crate) last_used: u64,
}

impl Entry {
    pub(crate) fn new(record: RunRecord) -> Self {
        Self { record, edits: Edits::default(), idle: None, filed: None, last_used: 0 }
    }

    /// Its letter and name.
    pub fn title(&self) -> String {
        format!("{} {}", self.record.id, self.record.name)
    }

    /// Says that `run` is just what its file holds.
    pub(crate) fn mark_filed(&mut self, run: &Run) {
        self.filed = Some((run.preset.clone(), run.history.end_ns()));
    }

    /// From its stream, so that its file is out of date.
    pub(crate) fn move_to_recording(&mut self, key: String) {
        (self.record.recording, self.record.heard_file, self.filed) = (Some(key), None, None);
        self.record.speed = self.record.speed.filter(|speed| speed.is_finite());
        if let Some(source) =
            self.record.name.strip_suffix(", live").filter(|_| !self.record.is_named)
        {
            self.record.name = format!("{source}, heard");
        }
    }

    pub(crate) fn has_filed_changes(&self, run: &Run) -> bool {
        self.filed.as_ref().is_some_and(|(preset, _)| {
            Arc::ptr_eq(preset, &run.preset) || preset.changes == run.preset.changes
        })
    }

    pub(crate) fn is_filed(&self, run: &Run) -> bool {
        self.has_filed_changes(run)
            && self.filed.as_ref().is_some_and(|it| it.1 == run.history.end_ns())
    }

    /// Gives it a new file's name if it has moved on.
    pub(crate) fn refile(&mut self, run: &Run) {
        if !self.is_filed(run) {
            self.record.file = manifest::fresh_name("run", "ron");
            self.record.description = run.preset.with_seed(run.preset.description());
            self.record.end_ns = run.history.end_ns();
            self.mark_filed(run);
        }
    }
}

/// The runs in the order of their letters, each branch under its trunk, with its depth.
pub fn as_tree(entries: &[Entry]) -> Vec<(usize, &Entry)> {
    let trunk_of = |entry: &Entry| {
        let trunk = entry.record.branch.as_ref()?.trunk?;
        // A trunk is older than its branch, so this cannot go round in a circle.
        entries.iter().any(|it| it.record.id == trunk && trunk < entry.record.id).then_some(trunk)
    };
    let trunks: Vec<Option<RunId>> = entries.iter().map(trunk_of).collect();
    let children = |trunk: Option<RunId>, depth: usize| {
        let own = entries.iter().zip(&trunks).filter(move |(_, other)| **other == trunk);
        own.map(move |(entry, _)| (depth, entry)).rev()
    };
    let (mut waiting, mut rows): (Vec<_>, Vec<_>) = (children(None, 0).collect(), Vec::new());
    while let Some((depth, entry)) = waiting.pop() {
        rows.push((depth, entry));
        waiting.extend(children(Some(entry.record.id), depth + 1));
    }
    rows
}
