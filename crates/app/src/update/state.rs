//! What messages act on.

use std::path::PathBuf;
use std::time::Instant;

use firstsight_base::error::Result;
use firstsight_live::{Task, Waker};
use firstsight_workspace::Workspace;

use crate::choices::FileUse;
use crate::digest::Digest;
use crate::preferences::Preferences;
use crate::view::View;

pub struct AppState {
    pub workspace: Workspace,
    pub view: View,
    pub digest: Digest,
    /// Where preferences live. `None` keeps nothing.
    pub(super) home: Option<PathBuf>,
    /// False once the desktop has shown that it has none.
    pub has_system_dialogs: bool,
    pub(super) choosing: Option<Choosing>,
    /// Each gives the file that it wrote.
    pub(super) writing: Vec<Task<PathBuf>>,
    pub(super) revealing: Option<Task<Vec<u32>>>,
    /// The workspace's serial that the view's focus is for.
    pub(super) focused_serial: u64,
    pub(super) focused_recording: Option<String>,
    /// The last, which the next replaces.
    pub(super) stream_warning: String,
    /// Whether the user has agreed to quit with work unsaved.
    pub(super) may_lose_work: bool,
    pub(super) wake: Waker,
}

/// The system's file dialog, on a thread of its own.
pub(super) struct Choosing {
    pub purpose: FileUse,
    pub began: Instant,
    pub task: Task<Option<PathBuf>>,
}

impl AppState {
    pub fn new(workspace: Workspace, home: Option<PathBuf>, wake: Waker) -> Self {
        let loaded = Preferences::load(home.as_deref());
        let mut view = View::new(&workspace, loaded.clone().unwrap_or_default());
        loaded.err().inspect(|error| view.notices.error(error));
        Self {
            focused_serial: workspace.serial,
            focused_recording: workspace.live().record.recording.clone(),
            workspace,
            view,
            digest: Digest::default(),
            home,
            has_system_dialogs: false,
            choosing: None,
            writing: Vec::new(),
            revealing: None,
            stream_warning: String::new(),
            may_lose_work: false,
            wake,
        }
    }

    pub(super) fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) -> Result<()> {
        let before = self.view.preferences.clone();
        change(&mut self.view.preferences);
        let home = self.home.as_deref().filter(|_| before != self.view.preferences);
        home.map_or(Ok(()), |home| self.view.preferences.save(home))
    }

    pub(super) fn report(&mut self, outcome: Result<()>) {
        outcome.unwrap_or_else(|error| self.view.notices.error(&error));
    }

    /// Whether every thread has done what it was asked.
    pub fn is_settled(&self) -> bool {
        self.workspace.is_settled() && self.writing.is_empty() && self.revealing.is_none()
    }
}
