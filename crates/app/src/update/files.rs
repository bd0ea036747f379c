//! Choosing files, and writing them on another thread.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_engine::simulation::{member_ids, save_learner};
use firstsight_figure::patterns::provenance;
use firstsight_live::Task;

use super::exhibit;
use super::scene::Scene;
use super::state::{AppState, Choosing};
use crate::choices::{Exhibit, Export, FileUse, Format, Plot};
use crate::gallery::Subject;
use crate::view::Dialog;

/// Nobody sees a dialog and cancels it this soon, so there was none.
const NO_DIALOG: Duration = Duration::from_millis(600);

type Writer = Box<dyn FnOnce(&Path) -> Result<()> + Send>;

impl AppState {
    fn usual_folder(&self) -> PathBuf {
        let last = self.view.preferences.recent_files.first().and_then(|path| path.parent());
        let last = last.filter(|folder| folder.is_dir()).map(Path::to_owned);
        last.or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    fn suggested_name(&self, purpose: FileUse) -> Option<String> {
        let FileUse::Save(export) = purpose else { return None };
        let what = match export {
            Export::Workspace => return Some(format!("workspace.{}", export.extension())),
            Export::Learner => return Some("learner.ron".to_owned()),
            Export::Findings => return Some("findings.json".to_owned()),
            Export::Preset => "preset".to_owned(),
            Export::Snapshot => {
                format!("{:.0}s", firstsight_base::time::seconds(self.workspace.session.now_ns))
            }
            Export::Plot { plot, .. } => plot.name().to_lowercase(),
        };
        let words =
            self.workspace.live().record.name.split(|c: char| !c.is_alphanumeric() && c != '-');
        let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        Some(format!("{name}-{what}.{}", export.extension()))
    }

    pub(super) fn type_path(&mut self, purpose: FileUse) {
        self.choosing = None;
        self.view.dialog =
            Some(Dialog::Files(purpose, self.usual_folder(), self.suggested_name(purpose)));
    }

    pub(super) fn choose_file(&mut self, purpose: FileUse) {
        if !self.has_system_dialogs {
            return self.type_path(purpose);
        }
        let (folder, name) = (self.usual_folder(), self.suggested_name(purpose));
        let task = Task::spawn("file dialog", &self.wake, move |_| {
            let dialog = rfd::FileDialog::new().set_title(purpose.title()).set_directory(folder);
            Ok(match purpose {
                FileUse::Open | FileUse::OpenLabels | FileUse::Play | FileUse::Apply => {
                    dialog.pick_file()
                }
                FileUse::OpenFolder => dialog.pick_folder(),
                FileUse::Save(export) => dialog
                    .add_filter(export.extension(), &[export.extension()])
                    .set_file_name(name.unwrap_or_default())
                    .save_file(),
            })
        });
        self.choosing = Some(Choosing { purpose, began: Instant::now(), task });
        self.view.dialog = Some(Dialog::SystemFiles(purpose));
    }

    pub(super) fn poll_choosing(&mut self) -> Result<()> {
        let Some(outcome) = self.choosing.as_ref().and_then(|choosing| choosing.task.poll()) else {
            return Ok(());
        };
        let Some(Choosing { purpose, began, .. }) = self.choosing.take() else { return Ok(()) };
        self.view.dialog = None;
        match outcome {
            Ok(Some(path)) => return self.take_file(purpose, path, true),
            Ok(None) if began.elapsed() > NO_DIALOG => {}
            _ => {
                self.has_system_dialogs = false;
                self.type_path(purpose);
            }
        }
        Ok(())
    }

    pub(super) fn take_file(
        &mut self,
        purpose: FileUse,
        mut path: PathBuf,
        mut may_replace: bool,
    ) -> Result<()> {
        self.view.dialog = None;
        let export = match purpose {
            FileUse::Open | FileUse::OpenFolder => return self.workspace.open_path(&path),
            FileUse::OpenLabels => return self.workspace.open_labels(path),
            FileUse::Play => return self.listen(Some(path)),
            FileUse::Apply => {
                self.workspace.apply_to(path);
                return Ok(());
            }
            FileUse::Save(export) => export,
        };
        if !path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(export.extension()))
        {
            path.add_extension(export.extension());
            may_replace = false;
        }
        if path.exists() && !may_replace {
            self.protect_inputs(&path)?;
            self.view.dialog = Some(Dialog::Replace(export, path));
            return Ok(());
        }
        self.export(export, path)
    }

    fn protect_inputs(&self, path: &Path) -> Result<()> {
        files::protect_inputs(
            &self.workspace.input_files(),
            &[path.to_owned()],
            "Choose another name",
        )
    }

    pub(super) fn show_export_of(&mut self, plot: Plot) {
        let (format, is_whole_run) = (
            self.view.preferences.export_format,
            matches!(plot, Plot::Latency | Plot::Growth | Plot::Learned(_)),
        );
        let format = if plot.is_only_a_table() { Format::Csv } else { format };
        self.view.dialog = Some(Dialog::Export(Export::Plot { plot, format, is_whole_run }));
    }

    pub(super) fn export(&mut self, export: Export, path: PathBuf) -> Result<()> {
        self.protect_inputs(&path)?;
        let (run, now_ns) = (self.workspace.session.run.clone(), self.workspace.session.now_ns);
        let numbering = self.workspace.numbering(self.workspace.live().record.id);
        let write: Writer = match export {
            Export::Workspace => return self.workspace.save_as(path),
            Export::Preset => Box::new(move |path| run.preset.save(path)),
            Export::Snapshot => {
                Box::new(move |path| run.save_snapshot(path, now_ns, |it| numbering.write_into(it)))
            }
            Export::Learner => Box::new(move |path| {
                let mut engine = run.engine_at(now_ns);
                numbering.write_into(&mut engine);
                let refusal =
                    || Error::new("this run has no learner", "Learn the recording in one pass");
                let learner = engine.runner.model.learner().ok_or_else(refusal)?;
                save_learner(path, &run.preset, learner, member_ids(&run.preset, &run.input))
            }),
            Export::Findings => {
                Plot::Found(Exhibit::Members).refuse_empty(&self.workspace)?;
                let findings = self.workspace.shown_findings();
                Box::new(move |path| {
                    run.input.recording().map_or(Ok(()), |it| findings.save(path, it))
                })
            }
            Export::Plot { plot: plot @ Plot::Found(shown), format, .. } => {
                plot.refuse_empty(&self.workspace)?;
                let Some(subject) = Subject::new(&self.workspace, self.view.browser) else {
                    return Ok(());
                };
                let options = self.workspace.shown_findings().options.describe();
                let provenance = provenance(&run.preset.source_name(), &options, &subject.list);
                Box::new(move |path| exhibit::write(&subject, provenance, shown, format, path))
            }
            Export::Plot { plot, format, is_whole_run } => {
                plot.refuse_empty(&self.workspace)?;
                let scene = Scene::new(&self.workspace, &self.view, is_whole_run);
                Box::new(move |path| scene.write(plot, format, path))
            }
        };
        self.writing.push(Task::spawn("export", &self.wake, move |_| write(&path).map(|()| path)));
        Ok(())
    }

    pub(super) fn poll_writing(&mut self) {
        let mut finished = Vec::new();
        self.writing.retain(|task| task.poll().map(|outcome| finished.push(outcome)).is_none());
        for outcome in finished {
            let told = outcome.and_then(|path| self.tell_of_saved(&path));
            self.report(told);
        }
    }

    pub(super) fn tell_of_saved(&mut self, path: &Path) -> Result<()> {
        self.view.notices.news(format!("Saved {}", path.display()));
        let can_be_opened =
            files::is_workspace(path) || path.extension().is_some_and(|it| it == "ron");
        if can_be_opened { self.prefer(|preferences| preferences.remember(path)) } else { Ok(()) }
    }

    /// Presets and snapshots name their spike file, so the example becomes one.
    pub(super) fn write_example(&self) -> Result<PathBuf> {
        let folder = self.home.clone().unwrap_or_else(std::env::temp_dir);
        let path = folder.join("example.csv");
        files::create_folder(&folder)?;
        files::write_atomically(&path, |out| {
            out.write_all(firstsight_base::bundled::EXAMPLE_CSV.as_bytes())
        })?;
        Ok(path)
    }
}
