//! The folder in which a workspace is kept. A lock says that an open window owns it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_base::files;

use super::lock::{Lock, Refusal};
use super::manifest::{self, Manifest};

const LOCK_NAME: &str = "lock";

pub struct Folder {
    path: PathBuf,
    lock: Lock,
    /// Goes with the window, where there is no home to keep work in.
    _temporary: Option<tempfile::TempDir>,
}

impl Folder {
    /// Takes every folder that no window owns, the one saved last first. `doubts` gets those
    /// of which that cannot be told.
    pub fn abandoned(home: &Path, doubts: &mut Vec<Error>) -> Vec<Self> {
        let listing = fs::read_dir(home.join("workspaces")).into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
        paths.sort_by_cached_key(|path| {
            let saved = path.join(manifest::FILE_NAME).metadata().and_then(|it| it.modified());
            std::cmp::Reverse(saved.ok())
        });
        paths.retain(|path| path.is_dir());
        paths.into_iter().filter_map(|path| if_free(Self::take(path), doubts)).collect()
    }

    fn take(path: PathBuf) -> std::result::Result<Self, Refusal> {
        Ok(Self { lock: Lock::take(&path.join(LOCK_NAME))?, path, _temporary: None })
    }

    pub fn create(home: &Path) -> Result<Self> {
        let parent = home.join("workspaces");
        // A window that starts at the same moment may take a new folder first.
        for _ in 0..3 {
            let path = parent.join(manifest::fresh_name("work", "d")).with_extension("");
            files::create_folder(&path)?;
            if let Ok(folder) = Self::take(path) {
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
            // On Windows and network disks, a removed file stays listed while it is open.
            drop(self.lock);
            fs::remove_dir(&self.path).ok();
        }
    }
}

/// The snapshots that the first release left when it crashed, each with its lock.
pub fn first_release_snapshots(home: &Path, doubts: &mut Vec<Error>) -> Vec<(PathBuf, Lock)> {
    let listing = fs::read_dir(home.join("recovery")).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ron"));
    paths.sort();
    let lock = |path: PathBuf| {
        if_free(Lock::take(&path.with_extension("lock")), doubts).map(|lock| (path, lock))
    };
    paths.into_iter().filter_map(lock).collect()
}

fn if_free<T>(taken: std::result::Result<T, Refusal>, doubts: &mut Vec<Error>) -> Option<T> {
    if let Err(Refusal::InDoubt(error)) = &taken {
        doubts.push(error.clone());
    }
    taken.ok()
}
