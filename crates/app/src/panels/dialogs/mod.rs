//! Whatever covers the plots.

mod export;
mod files;
mod help;
mod import;
mod listen;
mod read_options;
mod variables;

use egui::{Id, Modal, Ui};

use crate::choices::{Export, FileUse};
use crate::context::Context;
use crate::message::Message;
use crate::view::Dialog;
use crate::widgets::{self, cancel_ui};
use files::FileChooser;

#[derive(Default)]
pub struct Dialogs {
    /// While the view's dialog is the one for typing a path.
    chooser: Option<FileChooser>,
}

impl Dialogs {
    pub fn ui(&mut self, cx: &Context<'_>, ctx: &egui::Context, takes_drops: bool) {
        self.chooser.take_if(|_| !matches!(cx.view.dialog, Some(Dialog::Files(..))));
        let Some(dialog) = &cx.view.dialog else { return };
        let modal =
            Modal::new(Id::unique("dialog")).frame(egui::Frame::window(&ctx.global_style()));
        let shown = modal.show(ctx, |ui| match dialog {
            Dialog::Files(purpose, folder, name) => {
                let chooser = self.chooser.get_or_insert_with(|| {
                    FileChooser::new(*purpose, folder.clone(), name.clone())
                });
                let chosen = chooser.ui(ui, &cx.view.preferences.recent_files);
                cx.send_all(chosen.map(|path| Message::TakeFile {
                    purpose: *purpose,
                    path,
                    may_replace: false,
                }));
            }
            Dialog::SystemFiles(purpose) => waiting_ui(cx, ui, *purpose),
            Dialog::Export(export) => export::export_ui(cx, ui, *export),
            Dialog::Listen(form) => listen::listen_ui(cx, ui, form),
            Dialog::Import => import::import_ui(cx, ui),
            Dialog::Replace(export, path) => replace_ui(cx, ui, *export, path),
            Dialog::Help => help::help_ui(ui, takes_drops),
        });
        cx.send_all(shown.should_close().then_some(Message::CloseDialog));
    }
}

fn waiting_ui(cx: &Context<'_>, ui: &mut Ui, purpose: FileUse) {
    ui.label("Choose the file in the system's dialog.");
    ui.horizontal(|ui| {
        cx.button(
            ui,
            "Type a path instead",
            "For when the system's dialog does not come.",
            Message::TypePath(purpose),
        );
        cancel_ui(ui);
    });
}

fn replace_ui(cx: &Context<'_>, ui: &mut Ui, export: Export, path: &std::path::Path) {
    ui.label(format!("{} exists already.", path.display()));
    ui.horizontal(|ui| {
        if widgets::primary_button(ui, "Replace", "The old file stays until the new one is whole.")
        {
            cx.send(Message::Export(export, path.to_owned()));
            ui.close();
        }
        cancel_ui(ui);
    });
}
