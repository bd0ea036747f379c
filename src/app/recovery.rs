//! A snapshot of the live run, kept up to date and removed at a clean exit. One that is left
//! over, and that no running app has locked, tells of a crash.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::live::{Session, Task, Waker};
use crate::preset::Preset;

const FIRST_SAVE: Duration = Duration::from_secs(3);
const INTERVAL: Duration = Duration::from_secs(15);

pub struct Recovery {
    /// The snapshot of a run that did not end well.
    pub orphan: Option<PathBuf>,
    path: PathBuf,
    _lock: File,
    /// `None` once saving has failed, which is reported just once.
    due: Option<Instant>,
    saved: Option<(Arc<Preset>, i64)>,
    was_playing: bool,
    saving: Option<Task<()>>,
}

impl Recovery {
    /// `None` where nothing can be written.
    pub fn new(home: &Path) -> Option<Self> {
        let folder = home.join("recovery");
        fs::create_dir_all(&folder).ok()?;
        let orphan = newest_orphan(&folder);
        let (lock, lock_path) = tempfile::Builder::new()
            .prefix("run-")
            .suffix(".lock")
            .tempfile_in(&folder)
            .ok()?
            .keep()
            .ok()?;
        lock.try_lock().ok()?;
        let (path, due) = (lock_path.with_extension("ron"), Some(Instant::now() + FIRST_SAVE));
        Some(Self { orphan, path, _lock: lock, due, saved: None, was_playing: false, saving: None })
    }

    /// Saves now and then, and on a pause, after which no frame may come.
    pub fn keep(&mut self, session: &Session, wake: &Waker) -> Result<()> {
        Task::finish(&mut self.saving).transpose().inspect_err(|_| self.due = None)?;
        let (preset, now_ns, is_playing) =
            (&session.run.preset, session.now_ns, session.pace().is_playing);
        let is_saved = self
            .saved
            .as_ref()
            .is_some_and(|saved| Arc::ptr_eq(&saved.0, preset) && saved.1 == now_ns);
        let is_due =
            self.due.is_some_and(|due| Instant::now() >= due || self.was_playing && !is_playing);
        if self.saving.is_none() {
            self.was_playing = is_playing;
        }
        if is_due
            && !is_saved
            && self.saving.is_none()
            && session.failure.is_none()
            && !session.is_replaying()
        {
            let (run, path) = (session.run.clone(), self.path.clone());
            self.saving =
                Some(Task::spawn("recovery", wake, move |_| run.save_snapshot(&path, now_ns)));
            (self.saved, self.due) =
                (Some((preset.clone(), now_ns)), Some(Instant::now() + INTERVAL));
        }
        Ok(())
    }

    pub fn forget_orphan(&mut self) {
        self.orphan.take().iter().for_each(|path| remove(path));
    }

    pub fn discard(mut self) {
        self.saving.take().map(Task::wait);
        self.forget_orphan();
        remove(&self.path);
    }
}

/// Clears away older ones.
fn newest_orphan(folder: &Path) -> Option<PathBuf> {
    let locks = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    let is_abandoned = |lock: &PathBuf| {
        lock.extension().is_some_and(|extension| extension == "lock")
            && File::open(lock).is_ok_and(|file| file.try_lock().is_ok())
    };
    let mut snapshots: Vec<PathBuf> =
        locks.filter(is_abandoned).map(|lock| lock.with_extension("ron")).collect();
    snapshots
        .sort_by_cached_key(|path| path.metadata().and_then(|metadata| metadata.modified()).ok());
    let newest = snapshots.pop_if(|path| path.exists());
    snapshots.iter().for_each(|path| remove(path));
    newest
}

fn remove(snapshot: &Path) {
    // A file that stays is only offered once more.
    fs::remove_file(snapshot).ok();
    fs::remove_file(snapshot.with_extension("lock")).ok();
}
