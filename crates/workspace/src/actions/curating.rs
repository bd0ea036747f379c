//! The one list of the live run's patterns, and the user's verdicts on them.

use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_discovery::{Findings, Options};
use firstsight_pattern::Curation;

use crate::findings::numbering::Numbering;
use crate::findings::undoable::UndoableFindings;
use crate::keeping::manifest::RunId;
use crate::state::{LastEdit, Workspace};

impl Workspace {
    /// Of its recording, or of its stream until that has become one.
    fn findings_of(&self, id: RunId) -> Option<&UndoableFindings> {
        let record = &self.entry(id)?.record;
        let of_stream = self.listening.as_ref().filter(|_| record.heard_file.is_some());
        self.datasets
            .get(record.recording.as_ref())
            .map(|it| &it.found)
            .or(of_stream.map(|it| &it.found))
    }

    fn live_findings_mut(&mut self) -> Option<&mut UndoableFindings> {
        let record = &self.runs.live().record;
        let of_stream = self.listening.as_mut().filter(|_| record.heard_file.is_some());
        self.datasets
            .get_mut(record.recording.as_ref())
            .map(|it| &mut it.found)
            .or(of_stream.map(|it| &mut it.found))
    }

    pub fn numbering(&self, id: RunId) -> Numbering {
        let entry = self.entry(id);
        let recording = entry.and_then(|it| self.run(it)?.input.recording());
        Numbering {
            list: self.findings_of(id).map(|it| it.whole.patterns.clone()).unwrap_or_default(),
            keeps_numbers: self.listening.as_ref().is_some_and(|it| it.run == Some(id)),
            inputs: recording.map_or(usize::MAX, |it| it.names.len()),
            slack_ns: entry
                .and_then(|it| self.datasets.get(it.record.recording.as_ref()))
                .map_or(0, |it| it.slack_ns),
        }
    }

    /// The live run's list with no merges made, and with what a search under way has found.
    pub fn shown_findings(&self) -> Findings {
        let mut findings = self
            .findings_of(self.runs.live_id)
            .map(|it| Findings::clone(&it.whole))
            .unwrap_or_default();
        let (mut numbering, learned) =
            (self.numbering(self.runs.live_id), &self.session.knowledge.patterns);
        let (numbers, _) = numbering.add(learned);
        findings.patterns = numbering.list;
        if let Some(search) = self.dataset().and_then(|it| it.search.as_ref()) {
            findings = findings.updated(&search.so_far);
        }
        findings.patterns = findings.patterns.shown(learned, &numbers);
        findings.patterns.keep_members_below(numbering.inputs);
        findings
    }

    /// Brings what the runs on view have learned into their lists, and shows it as those have it.
    pub(super) fn list_patterns(&mut self) -> Result<()> {
        let found = self.dataset().and_then(|it| Some(it.search.as_ref()?.so_far.patterns.len()));
        let ids = [Some(self.runs.live_id), self.rival.as_ref().map(|it| it.id)];
        for (side, id) in ids.into_iter().flatten().enumerate() {
            let session =
                self.rival.as_ref().filter(|_| side > 0).map_or(&self.session, |it| &it.session);
            let (knowledge, revision) = (session.knowledge.clone(), session.revision);
            let old = self.listed_from[side].replace((knowledge.clone(), revision, found));
            if old.is_some_and(|it| {
                Arc::ptr_eq(&it.0, &knowledge) && (it.1, it.2) == (revision, found)
            }) {
                continue;
            }
            let mut numbering = self.numbering(id);
            let (numbers, has_changed) = numbering.add(&knowledge.patterns);
            let learned = numbering.list.renumber(&knowledge.patterns, &numbers);
            let session = self
                .rival
                .as_mut()
                .filter(|_| side > 0)
                .map_or(&mut self.session, |it| &mut it.session);
            if session.run.offers().patterns {
                session.run.set_patterns(&learned, numbering.slack_ns);
            }
            if side > 0 {
                continue;
            }
            // A stream's branch must take no number that its listener will need.
            let is_kept = has_changed && (numbering.keeps_numbers || self.dataset().is_some());
            if let Some(found) = self.live_findings_mut().filter(|_| is_kept) {
                let mut whole = Findings::clone(&found.whole);
                whole.patterns = numbering.list;
                found.set(Arc::new(whole));
            }
            self.listed = Arc::new(self.shown_findings().patterns.with_merges());
        }
        Ok(())
    }

    /// One that only a search under way or a stream's branch has found is in no list yet.
    pub fn can_curate(&self, number: u32) -> bool {
        self.findings_of(self.runs.live_id)
            .is_some_and(|it| it.whole.patterns.numbered(number).is_some())
    }

    pub fn curate(&mut self, number: u32, curation: Curation) {
        self.change_findings(|found| found.edit(|it| it.patterns.curate(number, curation)));
    }

    pub fn ask_of_next_search(&mut self, options: Options) {
        self.change_findings(|found| found.edit(|it| it.ask_of_next_search(options)));
    }

    /// Whether there is a verdict or a search to undo, and to redo.
    pub fn has_curation_steps(&self) -> [bool; 2] {
        self.findings_of(self.runs.live_id).map_or([false; 2], UndoableFindings::has_steps)
    }

    pub fn undo_curation(&mut self) {
        self.change_findings(UndoableFindings::undo);
    }

    pub fn redo_curation(&mut self) {
        self.change_findings(UndoableFindings::redo);
    }

    fn change_findings(&mut self, change: impl FnOnce(&mut UndoableFindings)) {
        let Some(found) = self.live_findings_mut() else { return };
        change(found);
        // A recording is kept only as long as a run on it is.
        (self.runs.live_mut().record.is_touched, self.last_edit) = (true, LastEdit::Curation);
        self.listening.iter_mut().for_each(|it| it.send_verdicts());
        self.dataset_mut().into_iter().for_each(|it| it.score_by(it.scored_by));
        self.listed_from = Default::default();
        self.rescore();
    }
}
