//! File, Edit, View and Help.

use egui::{Button, ThemePreference, Ui};
use firstsight_base::preset::{Action, BUILT_IN};
use firstsight_figure::RowOrder;
use firstsight_workspace::Request;

use crate::choices::{Export, FileUse, Page, Pane};
use crate::context::Context;
use crate::message::{Listen, Message};
use crate::preferences::Layout;
use crate::widgets;

fn item_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    is_enabled: bool,
    [text, keys]: [&str; 2],
    message: Message,
) {
    let keys = if ui.ctx().os().is_mac() { keys.replace("Ctrl", "Cmd") } else { keys.to_owned() };
    let item =
        ui.add_enabled(is_enabled, Button::new(text).shortcut_text(keys)).accessible_name(text);
    cx.send_all(item.clicked().then_some(message));
}

pub fn menus_ui(cx: &Context<'_>, ui: &mut Ui) {
    ui.menu_button("File", |ui| file_ui(cx, ui));
    ui.menu_button("Edit", |ui| edit_ui(cx, ui));
    ui.menu_button("View", |ui| view_ui(cx, ui));
    ui.menu_button("Help", |ui| {
        item_ui(cx, ui, true, ["Shortcuts and about", "F1"], Message::ShowHelp);
        item_ui(cx, ui, true, ["Take the tour", ""], Message::StartTour);
    });
}

fn file_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (is_recorded, recent) =
        (cx.workspace.dataset().is_some(), &cx.view.preferences.recent_files);
    let save = |export| Message::ChooseFile(FileUse::Save(export));
    item_ui(cx, ui, true, ["Open…", "Ctrl+O"], Message::ChooseFile(FileUse::Open));
    item_ui(
        cx,
        ui,
        true,
        ["Open a folder of spike files…", ""],
        Message::ChooseFile(FileUse::OpenFolder),
    );
    ui.menu_button("Built-in presets", |ui| presets_ui(cx, ui));
    ui.add_enabled_ui(!recent.is_empty(), |ui| {
        ui.menu_button("Recent", |ui| {
            for path in recent {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                cx.button(ui, &name, &path.display().to_string(), Message::Open(path.clone()));
            }
        });
    });
    item_ui(cx, ui, true, ["Open the example recording", ""], Message::OpenExample);
    item_ui(cx, ui, is_recorded, ["How the spike file was read…", ""], Message::ShowImport);
    item_ui(cx, ui, is_recorded, ["Open labels…", ""], Message::ChooseFile(FileUse::OpenLabels));
    ui.separator();
    let is_listening = cx.workspace.listening.is_some();
    item_ui(cx, ui, !is_listening, ["Listen…", ""], Message::Listen(Listen::ShowForm(None)));
    ui.separator();
    item_ui(
        cx,
        ui,
        !is_listening,
        ["Save the workspace…", "Ctrl+Shift+S"],
        save(Export::Workspace),
    );
    item_ui(cx, ui, true, ["Save a snapshot…", "Ctrl+S"], save(Export::Snapshot));
    item_ui(cx, ui, true, ["Export a preset…", ""], Message::ShowExport(Export::Preset));
    item_ui(
        cx,
        ui,
        cx.session.run.offers().patterns,
        ["Export the learner…", ""],
        save(Export::Learner),
    );
    item_ui(cx, ui, is_recorded, ["Export the findings…", ""], save(Export::Findings));
    item_ui(cx, ui, true, ["Export a figure or data…", "Ctrl+E"], Message::ShowExportOfPage);
    ui.separator();
    item_ui(cx, ui, true, ["Quit", "Ctrl+Q"], Message::Quit);
}

fn edit_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (workspace, live) = (cx.workspace, cx.workspace.live());
    let (is_generated, is_recorded) =
        (cx.session.run.input.is_generated(), workspace.dataset().is_some());
    let [can_undo, can_redo] = match cx.view.page {
        Page::Patterns => workspace.has_curation_steps(),
        _ => workspace.has_steps(),
    };
    item_ui(cx, ui, can_undo, ["Undo", "Ctrl+Z"], Message::Undo);
    item_ui(cx, ui, can_redo, ["Redo", "Ctrl+Shift+Z"], Message::Redo);
    ui.separator();
    item_ui(cx, ui, is_generated, ["Add a pattern", "N"], Message::Act(Action::NewPattern));
    item_ui(cx, ui, is_recorded, ["Learn the recording in one pass", ""], Message::Learn);
    item_ui(cx, ui, is_recorded, ["Run the paper's network on it", ""], Message::AddSuitedNetwork);
    ui.separator();
    item_ui(cx, ui, true, ["Rename this run", "F2"], Message::StartRenaming(None));
    item_ui(cx, ui, true, ["Delete this run", ""], Message::DeleteRun(live.record.id));
    item_ui(cx, ui, true, ["Clear the workspace", ""], Message::ClearWorkspace);
    item_ui(
        cx,
        ui,
        workspace.can_restore_deleted(),
        ["Restore what was deleted", ""],
        Message::RestoreDeleted,
    );
}

pub fn presets_ui(cx: &Context<'_>, ui: &mut Ui) {
    for preset in BUILT_IN {
        let request = Box::new(Request::for_preset(preset.name.as_ref()));
        let mut job = egui::text::LayoutJob::default();
        let parts = [
            widgets::title(format!("{}\n", preset.name)),
            egui::RichText::new(preset.summary()).size(11.5).weak(),
        ];
        parts.into_iter().for_each(|part| {
            part.append_to(&mut job, ui.style(), egui::FontSelection::Default, egui::Align::Min)
        });
        let button = ui
            .add(egui::Button::new(job).wrap_mode(egui::TextWrapMode::Extend))
            .accessible_name(preset.name);
        cx.send_all(button.clicked().then_some(Message::OpenRequest(request)));
    }
}

fn view_ui(cx: &Context<'_>, ui: &mut Ui) {
    let mut preferences = cx.view.preferences.clone();
    let themes = [
        (ThemePreference::System, "System theme"),
        (ThemePreference::Light, "Light"),
        (ThemePreference::Dark, "Dark"),
    ];
    for (theme, name) in themes {
        ui.radio_value(&mut preferences.theme, theme, name);
    }
    ui.separator();
    if !cx.session.run.offers().patterns {
        ui.radio_value(
            &mut preferences.row_order,
            RowOrder::Standing,
            "Rows: those that passed first",
        );
        ui.radio_value(
            &mut preferences.row_order,
            RowOrder::Construction,
            "Rows: in order of construction",
        );
        ui.separator();
    }
    ui.checkbox(&mut preferences.shows_controls, "Runs and sliders");
    ui.checkbox(&mut preferences.shows_neurons, "Side panel");
    for pane in Pane::ALL
        .into_iter()
        .filter(|&pane| pane != Pane::ComparedOutput && pane.plot().is_offered(&cx.session.run))
    {
        let switch =
            ui.checkbox(&mut cx.view.is_open(pane, cx.workspace), format!("{} plot", pane.name()));
        cx.send_all(switch.clicked().then_some(Message::TogglePane(pane)));
    }
    if ui.button("Usual layout").clicked() {
        (preferences.layout, preferences.closed_panes) = (Layout::default(), Vec::new());
    }
    ui.separator();
    item_ui(cx, ui, true, ["Usual time span", "0"], Message::ResetZoom);
    egui::gui_zoom::zoom_menu_buttons(ui);
    cx.send_all(
        (preferences != cx.view.preferences).then(|| Message::Prefer(Box::new(preferences))),
    );
}
