//! Taking up saved work: at launch, and from a workspace file. It is only ever added.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::Preset;
use firstsight_base::recording::Tape;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Setup;
use firstsight_live::{Run, Session, Waker};

use crate::Request;
use crate::keeping::folder::{self, Folder};
use crate::keeping::keeper::Keeper;
use crate::keeping::manifest::{Manifest, RunId};
use crate::loading::{Opened, Purpose};
use crate::news::News;
use crate::recordings::dataset::Dataset;
use crate::recordings::datasets::Datasets;
use crate::runs::entry::Entry;
use crate::runs::list::Runs;
use crate::state::{LastEdit, Workspace};
use crate::sweeps::Sweep;

/// The runs that were live and compared.
type OnView = [Option<RunId>; 2];

impl Workspace {
    /// Takes up all the work under `home` that no other window holds, and adds `first` to it.
    /// With no `home`, nothing outlasts it.
    pub fn launch(home: Option<&Path>, first: Option<Opened>, wake: &Waker) -> Result<Self> {
        let (mut saved, mut errors, mut doubts) = (VecDeque::new(), Vec::new(), Vec::new());
        for folder in home.map(|home| Folder::abandoned(home, &mut doubts)).unwrap_or_default() {
            match folder.manifest() {
                Ok(manifest) => saved.push_back((folder, manifest)),
                Err(error) => errors.push(error),
            }
        }
        let (folder, manifest) = match (saved.pop_front(), home) {
            (Some(own), _) => own,
            (None, None) => (Folder::temporary()?, Manifest::default()),
            (None, Some(home)) => {
                let created = Folder::create(home).or_else(|error| {
                    errors.push(error);
                    errors.push(Error::new(
                        "this work will not outlast the window",
                        "Save the workspace as a file before you quit",
                    ));
                    Folder::temporary()
                });
                (created?, Manifest::default())
            }
        };
        folder.tidy(&manifest);
        let mut workspace = Self::empty(folder, wake)?;
        workspace.news.extend(errors.into_iter().map(News::Error));
        let mut on_view = workspace.take_in(manifest);
        for (other, manifest) in saved {
            let copied = workspace.keeper.folder.copy_from(&other, &manifest);
            if workspace.report(copied) {
                let others = workspace.take_in(manifest);
                on_view = if on_view[0].is_some() { on_view } else { others };
                workspace.keeper.absorbed.push(other);
            }
        }
        let restored = workspace.runs().len();
        let is_recovered =
            home.is_some_and(|home| workspace.recover_first_release(home, &mut doubts));
        workspace.news.extend(doubts.iter().map(|doubt| News::Warning(doubt.to_string())));
        match first {
            Some(opened) => workspace.take_opened(opened)?,
            None if is_recovered => {}
            None => workspace.go_back_to(on_view, restored)?,
        }
        Ok(workspace)
    }

    /// Its session is a stand-in until a run is made live.
    fn empty(folder: Folder, wake: &Waker) -> Result<Self> {
        Ok(Self {
            session: Session::follower(
                Run::new(Setup::new(Preset::default(), Input::Generated)?),
                wake,
            ),
            rival: None,
            sweeps: Vec::new(),
            curves: None,
            preview: None,
            listening: None,
            tape_budget_bytes: Tape::BUDGET_BYTES,
            serial: 0,
            runs: Runs::new(),
            datasets: Datasets::default(),
            trash: Vec::new(),
            last_edit: LastEdit::Run,
            listed: Arc::default(),
            listed_from: Default::default(),
            loading: VecDeque::new(),
            keeper: Keeper::new(folder),
            news: Vec::new(),
            proxy_peak: f64::INFINITY,
            seen_revision: 0,
            wake: wake.clone(),
        })
    }

    fn go_back_to(&mut self, [live, compared]: OnView, restored: usize) -> Result<()> {
        if let Some(id) = live.or(self.runs.all().last().map(|entry| entry.record.id)) {
            let taken =
                self.reader_of(id)().and_then(|run| self.take_parked(id, run, Purpose::Watch));
            if self.report(taken) {
                if restored == 1 && !self.live().record.is_touched {
                    self.session.set_playing(true);
                } else {
                    self.news.push(News::Remark(
                        "Your work is as you left it. Space goes on.".to_owned(),
                    ));
                }
                return compared.map_or(Ok(()), |id| self.compare_with(id));
            }
        }
        self.add_first_preset()
    }

    /// Whether there was a run to recover.
    fn recover_first_release(&mut self, home: &Path, doubts: &mut Vec<Error>) -> bool {
        for (path, lock) in folder::first_release_snapshots(home, doubts) {
            let opened = Opened::read(&Request::for_preset(&path)).and_then(|opened| {
                let name = format!("{}, recovered", opened.setup.preset().source_name());
                self.take_opened(Opened { name, path: None, ..opened })
            });
            if self.report(opened) {
                self.keeper.absorbed_snapshots.push((path, lock));
            }
        }
        !self.keeper.absorbed_snapshots.is_empty()
    }

    /// `manifest`'s files have been put into the folder.
    pub(super) fn take_import(&mut self, path: PathBuf, mut manifest: Manifest) -> Result<()> {
        // No workspace file has these, and no path in one is followed.
        manifest.runs.retain(|run| run.heard_file.is_none());
        let before = self.runs.all().len();
        let [live, compared] = self.take_in(manifest);
        self.rescore();
        let words = match self.runs.all().len() - before {
            0 => "This workspace has all of that file's runs already.".to_owned(),
            1 => "One run has joined this workspace.".to_owned(),
            count => format!("{count} runs have joined this workspace."),
        };
        self.news.extend([News::Opened(path), News::Remark(words)]);
        self.end_comparison();
        live.map_or(Ok(()), |id| self.switch_to(id))?;
        compared.map_or(Ok(()), |id| self.fetch_after_others(id))
    }

    /// Runs keep their letters where those are free.
    fn take_in(&mut self, manifest: Manifest) -> OnView {
        let folder = self.keeper.folder.path().to_owned();
        let (files, mut errors) = (manifest.files(), Vec::new());
        let Manifest { live, compared, mut runs, recordings, sweeps, .. } = manifest;
        for record in &recordings {
            let (dataset, faults) = Dataset::load(record, &folder);
            if !faults.is_empty() {
                let kept: Vec<String> = dataset.record().files().collect();
                errors.push((faults, record.files().filter(|file| !kept.contains(file)).collect()));
            }
            self.datasets.add(dataset);
        }
        for record in sweeps {
            if self.sweeps.iter().all(|known| known.record != record) {
                let own_files: Vec<String> = record.files().collect();
                match Sweep::load(record, &folder) {
                    Ok(sweep) => self.sweeps.push(sweep),
                    Err(error) => errors.push((vec![error], own_files)),
                }
            }
        }
        for (faults, unread) in errors {
            self.news.extend(faults.into_iter().map(News::Error));
            unread.iter().for_each(|name| self.keeper.folder.set_aside(name));
        }
        self.keeper.files.extend(files.into_iter().filter(|name| folder.join(name).exists()));
        let mut ids = BTreeMap::new();
        runs.sort_by_key(|run| run.id);
        for mut record in runs {
            if let Some(known) =
                self.runs.all().iter().find(|entry| entry.record.file == record.file)
            {
                ids.insert(record.id, known.record.id);
                continue;
            }
            let id = self.runs.fresh_id_from(record.id);
            ids.insert(std::mem::replace(&mut record.id, id), id);
            let renamed = |old: Option<RunId>| ids.get(&old?).copied();
            record.twin_of = renamed(record.twin_of);
            record.branch.iter_mut().for_each(|branch| branch.trunk = renamed(branch.trunk));
            self.runs.add(Entry::new(record));
        }
        [live, compared].map(|id| ids.get(&id?).copied())
    }
}
