//! Whatever covers the plots.

use std::path::{Path, PathBuf};

use egui::{Context, Id, Modal};

use super::files::FileChooser;
use super::import::Import;
use super::{export, help};
use crate::app::export::Export;
use crate::app::message::{DialogKind, Message};
use crate::app::{App, widgets};
use crate::input::ReadFailure;
use crate::simulation::Request;

pub enum Dialog {
    Files(FileChooser, DialogKind),
    Replace(Export, PathBuf),
    Export(Export),
    Import(Box<Import>),
    Help,
}

impl Dialog {
    pub fn new(kind: DialogKind, app: &App) -> Option<Self> {
        let (title, suggestion) = match kind {
            DialogKind::Help => return Some(Self::Help),
            DialogKind::Export(export) => return Some(Self::Export(export)),
            DialogKind::Import => return Some(Self::Import(Box::new(Import::of_live_run(app)?))),
            DialogKind::Open => ("Open a preset or a spike file", None),
            DialogKind::OpenLabels => ("Open labels", None),
            DialogKind::SaveAs(export) => ("Save as", Some(suggested_name(app, export))),
        };
        let last_folder = app
            .preferences
            .recent_files
            .first()
            .and_then(|path| path.parent())
            .filter(|folder| folder.is_dir());
        let folder = last_folder
            .map(Path::to_owned)
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default();
        Some(Self::Files(FileChooser::new(title, folder, suggestion), kind))
    }

    /// Other choices may read a file that could not be read as it was.
    pub fn import_after_failure(request: Request, failure: ReadFailure) -> Self {
        Self::Import(Box::new(Import::after_failure(request, failure)))
    }
}

fn suggested_name(app: &App, export: Export) -> String {
    let what = match export {
        Export::Preset => "preset".to_owned(),
        Export::Snapshot => format!("{:.0}s", crate::time::seconds(app.session.now_ns)),
        Export::Plot { plot, .. } => plot.name().to_lowercase(),
    };
    let name = app.run_name().replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    format!("{name}-{what}.{}", export.extension())
}

pub fn dialog_ui(app: &mut App, ctx: &Context, messages: &mut Vec<Message>) {
    let Some(mut dialog) = app.dialog.take() else { return };
    let mut chosen = None;
    let shown = Modal::new(Id::unique("dialog"))
        .frame(egui::Frame::window(&ctx.global_style()))
        .show(ctx, |ui| match &mut dialog {
            Dialog::Files(files, kind) => chosen = files.ui(ui).map(|path| (*kind, path)),
            Dialog::Export(export) => export::export_ui(app, ui, export, messages),
            Dialog::Import(import) => import.ui(app, ui, messages),
            Dialog::Replace(export, path) => {
                ui.label(format!("{} exists already.", path.display()));
                ui.horizontal(|ui| {
                    if widgets::primary_button(
                        ui,
                        "Replace",
                        "The old file stays until the new one is whole.",
                    ) {
                        messages.push(Message::Export(*export, path.clone()));
                        ui.close();
                    }
                    cancel_ui(ui);
                });
            }
            Dialog::Help => help::help_ui(ui),
        });
    app.dialog = match chosen {
        Some((kind, path)) => take_file(kind, path, messages),
        None => (!shown.should_close()).then_some(dialog),
    };
}

pub fn cancel_ui(ui: &mut egui::Ui) {
    if widgets::button(ui, "Cancel", "Close this (Esc).") {
        ui.close();
    }
}

/// Gives the dialog that must follow, if any.
fn take_file(kind: DialogKind, mut path: PathBuf, messages: &mut Vec<Message>) -> Option<Dialog> {
    messages.push(match kind {
        DialogKind::SaveAs(export) => {
            if !path
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case(export.extension()))
            {
                path.add_extension(export.extension());
            }
            if path.exists() {
                return Some(Dialog::Replace(export, path));
            }
            Message::Export(export, path)
        }
        DialogKind::OpenLabels => Message::OpenLabels(path),
        _ => Message::Open(path),
    });
    None
}
