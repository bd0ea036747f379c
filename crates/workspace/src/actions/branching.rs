//! A change in the past adds a run, and the old one stays beside it.

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::{Change, Preset};
use firstsight_base::time::seconds;
use firstsight_live::{Fork, Session};

use crate::keeping::manifest::{Branch, RunRecord};
use crate::news::News;
use crate::runs::changes;
use crate::runs::entry::Entry;
use crate::state::{Rival, Workspace};

impl Workspace {
    /// Takes up what has happened to the live run's timed changes.
    pub(super) fn follow_changes(&mut self) -> Result<()> {
        std::mem::take(&mut self.session.forks).into_iter().for_each(|fork| self.branch_off(fork));
        if std::mem::replace(&mut self.seen_revision, self.session.revision)
            == self.session.revision
        {
            return Ok(());
        }
        self.name_branch();
        self.keep_twin_in_step()
    }

    fn branch_off(&mut self, Fork { trunk, at_ns }: Fork) {
        let (id, trunk_id) = (self.runs.fresh_id(), self.runs.live_id);
        let later = self.session.run.preset.changes.iter().filter(|change| change.at_ns > at_ns);
        let inherited = later.filter(|change| trunk.preset.changes.contains(change));
        let inherited_ns = inherited.map(|change| change.at_ns).collect();
        let (old, end_ns) = (self.runs.live_mut(), trunk.history.end_ns());
        let mut entry = Entry::new(RunRecord {
            id,
            name: format!("edited from {:.1} s", seconds(at_ns)),
            is_named: false,
            branch: Some(Branch { trunk: Some(trunk_id), at_ns, inherited_ns }),
            twin_of: None,
            is_tuned: true,
            ..old.record.clone()
        });
        // The last edit is the one that made the branch, and was never the trunk's.
        entry.edits = std::mem::take(&mut old.edits);
        old.record.now_ns = end_ns;
        self.runs.add(entry);
        self.runs.live_id = id;
        self.end_comparison();
        let session = Session::follower(trunk.idle(at_ns), &self.wake);
        self.rival = Some(Rival { id: trunk_id, session, is_following: true });
        self.news.push(News::Branched { trunk: trunk_id });
    }

    pub fn end_comparison(&mut self) {
        let Some(Rival { id, session, .. }) = self.rival.take() else { return };
        let serial = self.serial;
        if let Some(entry) = self.runs.get_mut(id) {
            (entry.idle, entry.last_used) = (Some(session.run), serial);
        }
    }

    /// After the change that began it, wherever that drag ends.
    fn name_branch(&mut self) {
        let preset = self.session.run.preset.clone();
        let record = &mut self.runs.live_mut().record;
        let Some(branch) = record.branch.as_ref().filter(|_| !record.is_named) else { return };
        let begins_it = |index: usize| preset.changes[index].at_ns == branch.at_ns;
        if let Some(gesture) =
            changes::gestures(&preset).iter().rfind(|it| Range::clone(it).any(begins_it))
        {
            record.name =
                changes::describe(&preset.changes[gesture.end - 1].action, &preset.settings);
        }
    }

    /// A static network that was added for comparison goes on hearing the live run's input.
    fn keep_twin_in_step(&mut self) -> Result<()> {
        let is_twin = |rival: &&Rival| {
            self.entry(rival.id).is_some_and(|it| {
                it.record.twin_of == Some(self.runs.live_id) && !it.record.is_tuned
            })
        };
        let Some(Rival { id, session, .. }) = self.rival.as_ref().filter(is_twin) else {
            return Ok(());
        };
        let of_input = |preset: &Preset| -> Vec<Change> {
            preset.changes.iter().filter(|change| change.action.changes_input()).cloned().collect()
        };
        if of_input(&session.run.preset) != of_input(&self.session.run.preset) {
            let twin = Arc::new(self.session.run.preset.static_twin());
            let from_ns = twin.first_difference_ns(&session.run.preset.changes).unwrap_or(i64::MAX);
            let session = Session::follower(session.run.continued_with(twin, from_ns)?, &self.wake);
            self.rival = Some(Rival { id: *id, session, is_following: true });
        }
        Ok(())
    }

    /// The live run's gestures that it took over from its trunk.
    pub fn inherited(&self) -> Vec<Range<usize>> {
        let (preset, branch) = (&self.session.run.preset, self.live().record.branch.as_ref());
        let Some(Branch { inherited_ns, .. }) = branch.filter(|it| !it.inherited_ns.is_empty())
        else {
            return Vec::new();
        };
        let mut gestures = changes::gestures(preset);
        gestures.retain(|gesture| {
            inherited_ns.binary_search(&preset.changes[gesture.start].at_ns).is_ok()
        });
        gestures
    }
}
