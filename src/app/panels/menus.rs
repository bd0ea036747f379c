//! File, Edit, View and Help.

use egui::{Button, ThemePreference, Ui};

use crate::app::App;
use crate::app::export::Export;
use crate::app::message::{DialogKind, Message};
use crate::app::view::Plot;
use crate::figure::RowOrder;
use crate::preset::{Action, BUILT_IN};
use crate::simulation::Request;

struct Menu<'a> {
    messages: &'a mut Vec<Message>,
}

impl Menu<'_> {
    fn item(&mut self, ui: &mut Ui, is_enabled: bool, [text, keys]: [&str; 2], message: Message) {
        let keys =
            if ui.ctx().os().is_mac() { keys.replace("Ctrl", "Cmd") } else { keys.to_owned() };
        if ui
            .add_enabled(is_enabled, Button::new(text).shortcut_text(keys))
            .accessible_name(text)
            .clicked()
        {
            self.messages.push(message);
        }
    }
}

pub fn menus_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let mut menu = Menu { messages };
    ui.menu_button("File", |ui| file_ui(app, ui, &mut menu));
    ui.menu_button("Edit", |ui| {
        let (edits, is_generated) =
            (&app.session.edits, app.session.run.input.recording().is_none());
        menu.item(ui, edits.can_undo(), ["Undo", "Ctrl+Z"], Message::Undo);
        menu.item(ui, edits.can_redo(), ["Redo", "Ctrl+Shift+Z"], Message::Redo);
        ui.separator();
        menu.item(ui, is_generated, ["Add a pattern", "N"], Message::Act(Action::NewPattern));
        menu.item(ui, !is_generated, ["Discover the recording's patterns", ""], Message::Discover);
    });
    ui.menu_button("View", |ui| view_ui(app, ui, &mut menu));
    ui.menu_button("Help", |ui| {
        menu.item(ui, true, ["Shortcuts and about", "F1"], Message::Show(DialogKind::Help));
        menu.item(ui, true, ["Take the tour", ""], Message::StartTour);
    });
}

fn file_ui(app: &App, ui: &mut Ui, menu: &mut Menu<'_>) {
    let is_recorded = app.session.run.input.recording().is_some();
    menu.item(
        ui,
        true,
        ["Open a preset or spike file…", "Ctrl+O"],
        Message::Show(DialogKind::Open),
    );
    ui.menu_button("Built-in presets", |ui| presets_ui(ui, menu.messages));
    ui.add_enabled_ui(!app.preferences.recent_files.is_empty(), |ui| {
        ui.menu_button("Recent", |ui| {
            for path in &app.preferences.recent_files {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
                    menu.messages.push(Message::Open(path.clone()));
                }
            }
        });
    });
    menu.item(ui, true, ["Open the example recording", ""], Message::OpenExample);
    menu.item(
        ui,
        is_recorded,
        ["How the spike file was read…", ""],
        Message::Show(DialogKind::Import),
    );
    menu.item(ui, is_recorded, ["Open labels…", ""], Message::Show(DialogKind::OpenLabels));
    ui.separator();
    menu.item(
        ui,
        true,
        ["Save a snapshot…", "Ctrl+S"],
        Message::Show(DialogKind::SaveAs(Export::Snapshot)),
    );
    menu.item(
        ui,
        true,
        ["Export a preset…", ""],
        Message::Show(DialogKind::Export(Export::Preset)),
    );
    menu.item(
        ui,
        true,
        ["Export a figure or data…", "Ctrl+E"],
        Message::Show(DialogKind::Export(Export::plot(Plot::Output))),
    );
    ui.separator();
    menu.item(ui, true, ["Quit", "Ctrl+Q"], Message::Quit);
}

pub fn presets_ui(ui: &mut Ui, messages: &mut Vec<Message>) {
    for preset in BUILT_IN {
        if ui.button(preset.name).on_hover_text(preset.summary()).clicked() {
            messages
                .push(Message::OpenRequest(Box::new(Request::for_preset(preset.name.as_ref()))));
        }
    }
}

fn view_ui(app: &App, ui: &mut Ui, menu: &mut Menu<'_>) {
    let mut preferences = app.preferences.clone();
    for (theme, name) in [
        (ThemePreference::System, "System theme"),
        (ThemePreference::Light, "Light"),
        (ThemePreference::Dark, "Dark"),
    ] {
        ui.radio_value(&mut preferences.theme, theme, name);
    }
    ui.separator();
    ui.radio_value(&mut preferences.row_order, RowOrder::Standing, "Rows: those that passed first");
    ui.radio_value(
        &mut preferences.row_order,
        RowOrder::Construction,
        "Rows: in order of construction",
    );
    ui.separator();
    ui.checkbox(&mut preferences.shows_controls, "Sliders");
    ui.checkbox(&mut preferences.shows_neurons, "Side panel");
    if ui.checkbox(&mut app.view.shows_potential.clone(), "Potentials").clicked() {
        menu.messages.push(Message::TogglePotential);
    }
    ui.separator();
    menu.item(ui, true, ["Usual time span", "0"], Message::ResetZoom);
    egui::gui_zoom::zoom_menu_buttons(ui);
    if preferences != app.preferences {
        menu.messages.push(Message::Prefer(Box::new(preferences)));
    }
}
