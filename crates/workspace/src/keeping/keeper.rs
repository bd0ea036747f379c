//! Writes a workspace's folder on another thread, one job at a time.

use std::collections::{BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use firstsight_base::error::{Error, Result};
use firstsight_live::{Task, Waker};

use super::archive;
use super::folder::Folder;
use super::lock::Lock;
use super::manifest::{self, Manifest};

/// A file's name, and what writes it.
pub type Part = (String, Box<dyn FnOnce(&Path) -> Result<()> + Send>);

/// A workspace file to write or to read.
pub enum Errand {
    Export(PathBuf),
    Import(PathBuf),
}

pub enum Done {
    /// With how the export went, if there was one.
    Saved {
        manifest: Manifest,
        files: BTreeSet<String>,
        export: Option<Result<PathBuf>>,
    },
    Imported(PathBuf, Result<Manifest>),
}

pub struct Keeper {
    pub folder: Folder,
    /// The files that are whole on disk.
    pub files: BTreeSet<String>,
    pub saved: Manifest,
    pub last_attempt: Instant,
    /// Why the last save failed.
    pub failure: Option<Error>,
    pub errands: VecDeque<Errand>,
    /// Work that was taken in from elsewhere, which may go once it is saved here.
    pub absorbed: Vec<Folder>,
    pub absorbed_snapshots: Vec<(PathBuf, Lock)>,
    task: Option<Task<Done>>,
}

impl Keeper {
    pub fn new(folder: Folder) -> Self {
        Self {
            folder,
            files: BTreeSet::new(),
            saved: Manifest::default(),
            last_attempt: Instant::now(),
            failure: None,
            errands: VecDeque::new(),
            absorbed: Vec::new(),
            absorbed_snapshots: Vec::new(),
            task: None,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.task.is_some()
    }

    /// Writes the parts, then the manifest, and only then removes the files that are not `wanted`.
    pub fn save(
        &mut self,
        manifest: Manifest,
        parts: Vec<Part>,
        wanted: &BTreeSet<String>,
        export: Option<PathBuf>,
        wake: &Waker,
    ) {
        let folder = self.folder.path().to_owned();
        let spent: Vec<String> = self.files.difference(wanted).cloned().collect();
        let mut files: BTreeSet<String> = self.files.intersection(wanted).cloned().collect();
        self.last_attempt = Instant::now();
        self.task = Some(Task::spawn("workspace", wake, move |_| {
            let remove = |name: &String| drop(fs::remove_file(folder.join(name)));
            let mut new = Vec::new();
            let written = parts.into_iter().try_for_each(|(name, write)| {
                new.extend((!folder.join(&name).exists()).then(|| name.clone()));
                write(&folder.join(&name)).map(|()| files.extend([name]))
            });
            written
                .and_then(|()| manifest::write(&folder.join(manifest::FILE_NAME), &manifest))
                .inspect_err(|_| new.iter().for_each(remove))?;
            spent.iter().for_each(remove);
            let export = export.map(|path| archive::pack(&folder, &manifest, &path).map(|()| path));
            Ok(Done::Saved { manifest, files, export })
        }));
    }

    pub fn import(&mut self, path: PathBuf, wake: &Waker) {
        let folder = self.folder.path().to_owned();
        self.task = Some(Task::spawn("workspace", wake, move |_| {
            let manifest = archive::unpack(&path, &folder);
            Ok(Done::Imported(path, manifest))
        }));
    }

    /// Gives a job's outcome, once. With `waits`, it blocks until there is one.
    pub fn finish(&mut self, waits: bool) -> Option<Result<Done>> {
        let outcome = if waits { self.task.take()?.wait() } else { Task::finish(&mut self.task) }?;
        match &outcome {
            Ok(Done::Saved { manifest, files, .. }) => {
                (self.saved, self.files, self.failure) = (manifest.clone(), files.clone(), None);
                self.absorbed.drain(..).for_each(Folder::remove);
                for (path, _lock) in self.absorbed_snapshots.drain(..) {
                    fs::remove_file(&path)
                        .and_then(|()| fs::remove_file(path.with_extension("lock")))
                        .ok();
                }
            }
            Ok(Done::Imported(..)) => {}
            Err(error) => self.failure = Some(error.clone()),
        }
        Some(outcome)
    }
}

/// The folder's lock must outlast the writing.
impl Drop for Keeper {
    fn drop(&mut self) {
        self.task.take().map(Task::wait);
    }
}
