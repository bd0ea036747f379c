//! The Patterns view: what was found in a recording, to be judged and exported.

mod list;
mod plots;
mod search;

use egui::{Panel, ScrollArea, Ui};

pub use plots::plots_ui;

use crate::choices::{Exhibit, Export, FileUse, Plot};
use crate::context::Context;
use crate::message::Message;

pub fn side_ui(cx: &Context<'_>, ui: &mut Ui) {
    let Some(gallery) = &cx.digest.gallery else { return };
    let searched = cx.workspace.dataset().and_then(|dataset| dataset.share_searched());
    let frame = egui::Frame::new().inner_margin(egui::Margin { top: 8, ..egui::Margin::ZERO });
    Panel::bottom("search and export").frame(frame).resizable(false).show(ui, |ui| {
        search::search_ui(cx, ui, &gallery.subject, searched);
        ui.separator();
        ui.add_enabled_ui(searched.is_none(), |ui| export_ui(cx, ui));
    });
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        list::list_ui(cx, ui, &gallery.subject, searched.is_some());
    });
}

fn export_ui(cx: &Context<'_>, ui: &mut Ui) {
    let choices = [
        (
            Exhibit::Detections,
            "Detections…",
            "Export every occurrence of the patterns that you have kept, as CSV.",
        ),
        (Exhibit::Members, "Members…", "Export their neurons and offsets, as CSV."),
        (Exhibit::Summary, "Figure…", "Export a page on the chosen pattern (Ctrl+E)."),
    ];
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (exhibit, text, tip) in choices {
            cx.button(ui, text, tip, Message::ShowExportOf(Plot::Found(exhibit)));
        }
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let tip =
            "Export findings.json, with your names and verdicts, for the commands and Python.";
        cx.button(ui, "Findings…", tip, Message::ChooseFile(FileUse::Save(Export::Findings)));
        cx.session.run.offers().patterns.then(|| super::curation::learner_button(cx, ui));
    });
}
