//! The folder in which a workspace is kept. A lock says that an open window owns it.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::manifest::{self, Manifest};
use crate::error::{Error, Result};
use crate::files;

const LOCK_NAME: &str = "lock";

pub struct Folder {
    path: PathBuf,
    _lock: Lock,
    /// Goes with the window, where there is no home to keep work in.
    _temporary: Option<tempfile::TempDir>,
}

/// Held until it is dropped, or the process ends in any way.
pub struct Lock(File);

impl Lock {
    /// `None` if another window holds it.
    pub fn take(path: &Path) -> Option<Self> {
        let file = File::options().append(true).create(true).open(path).ok()?;
        // Some network file systems have no locks, which is no reason to keep nothing.
        (!matches!(file.try_lock(), Err(TryLockError::WouldBlock))).then(|| Self(file))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing is not enough while a child that is being started shares the file.
        self.0.unlock().ok();
    }
}

impl Folder {
    /// Takes every folder that no window owns, the one saved last first.
    pub fn abandoned(home: &Path) -> Vec<Self> {
        let listing = fs::read_dir(home.join("workspaces")).into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
        paths.sort_by_cached_key(|path| {
            let saved = path.join(manifest::FILE_NAME).metadata().and_then(|it| it.modified());
            std::cmp::Reverse(saved.ok())
        });
        paths.into_iter().filter_map(Self::take).collect()
    }

    fn take(path: PathBuf) -> Option<Self> {
        Some(Self { _lock: Lock::take(&path.join(LOCK_NAME))?, path, _temporary: None })
    }

    pub fn create(home: &Path) -> Result<Self> {
        let parent = home.join("workspaces");
        // A window that starts at the same moment may take a new folder first.
        for _ in 0..3 {
            let path = parent.join(manifest::fresh_name("work", "d")).with_extension("");
            files::create_folder(&path)?;
            if let Some(folder) = Self::take(path) {
                return Ok(folder);
            }
        }
        Err(Error::new("no folder can be locked here", "Choose a place that you can write to")
            .in_file(&parent))
    }

    pub fn temporary() -> Result<Self> {
        let home =
            tempfile::tempdir().map_err(|error| Error::writing(&std::env::temp_dir(), &error))?;
        let folder = Self::create(home.path())?;
        Ok(Self { _temporary: Some(home), ..folder })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Empty if nothing was ever saved here.
    pub fn manifest(&self) -> Result<Manifest> {
        let path = self.path.join(manifest::FILE_NAME);
        match path.try_exists() {
            Ok(false) => Ok(Manifest::default()),
            _ => Manifest::parse(&manifest::read_text(&path)?, &path),
        }
    }

    /// Removes what a crash left half done, and what only undoing could have brought back.
    pub fn tidy(&self, manifest: &Manifest) {
        let wanted = manifest.files();
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_ours =
                manifest::is_own_name(&name) || name.starts_with(files::UNFINISHED_PREFIX);
            if is_ours && !wanted.contains(&name) {
                fs::remove_file(entry.path()).ok();
            }
        }
    }

    /// Keeps a file that could not be read out of the way of [`Self::tidy`].
    pub fn set_aside(&self, name: &str) {
        fs::rename(self.path.join(name), self.path.join(format!("{name}.unread"))).ok();
    }

    /// Brings the files that it lacks over from another folder.
    pub fn copy_from(&self, other: &Self, manifest: &Manifest) -> Result<()> {
        for name in manifest.files() {
            let (from, to) = (other.path.join(&name), self.path.join(&name));
            if !to.exists() && from.exists() && fs::hard_link(&from, &to).is_err() {
                files::write_atomically(&to, |out| {
                    std::io::copy(&mut File::open(&from)?, out).map(drop)
                })?;
            }
        }
        Ok(())
    }

    /// For a folder whose work is now kept in another. What stays is only taken in once more.
    pub fn remove(self) {
        let list = self.path.join(manifest::FILE_NAME);
        if fs::remove_file(&list).is_ok() || !list.exists() {
            self.tidy(&Manifest::default());
            fs::remove_file(self.path.join(LOCK_NAME)).ok();
            fs::remove_dir(&self.path).ok();
        }
    }
}

/// The snapshots that the first release left when it crashed, each with its lock.
pub fn first_release_snapshots(home: &Path) -> Vec<(PathBuf, Lock)> {
    let listing = fs::read_dir(home.join("recovery")).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ron"));
    paths.sort();
    let lock = |path: PathBuf| Lock::take(&path.with_extension("lock")).map(|lock| (path, lock));
    paths.into_iter().filter_map(lock).collect()
}
