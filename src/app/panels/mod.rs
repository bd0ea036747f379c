//! The window's layout, and a file for each panel.

mod comparison;
mod controls;
mod dialog;
mod experiments;
mod export;
mod files;
mod help;
mod import;
mod inspector;
mod latency;
mod menus;
mod neurons;
mod parameter;
mod patterns;
mod stage;
mod timeline;
mod top_bar;

use egui::{CentralPanel, Frame, Margin, Panel, Ui};

pub use dialog::Dialog;

use super::message::Message;
use super::view::Tab;
use super::{App, notices, tour, widgets};

pub fn window_ui(app: &mut App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let fill = ui.visuals().panel_fill;
    let frame = |x, y| Frame::new().fill(fill).inner_margin(Margin::symmetric(x, y));
    Panel::top("top bar").frame(frame(8, 6)).show(ui, |ui| top_bar::top_bar_ui(app, ui, messages));
    let timeline = Panel::bottom("timeline")
        .frame(frame(10, 4))
        .resizable(true)
        .default_size(116.0)
        .size_range(100.0..=320.0);
    timeline.show(ui, |ui| timeline::timeline_ui(app, ui, messages));
    if app.view.shows_experiments {
        let form = Panel::left("experiment").frame(frame(12, 8)).resizable(false).exact_size(290.0);
        form.show(ui, |ui| experiments::form_ui(app, ui));
    } else if app.view.maximised.is_none() {
        if app.preferences.shows_controls {
            let controls = Panel::left("controls")
                .frame(frame(10, 8))
                .default_size(232.0)
                .size_range(216.0..=360.0);
            controls.show(ui, |ui| controls::controls_ui(app, ui, messages));
        }
        if app.preferences.shows_neurons {
            let side = Panel::right("neurons")
                .frame(frame(10, 8))
                .default_size(316.0)
                .size_range(300.0..=480.0);
            side.show(ui, |ui| side_ui(app, ui, messages));
        }
    }
    CentralPanel::no_frame().frame(frame(10, 6)).show(ui, |ui| {
        notices::notices_ui(app, ui, messages);
        tour::tour_ui(app, ui, messages);
        if app.view.shows_experiments {
            experiments::results_ui(app, ui, messages);
        } else {
            stage::stage_ui(app, ui, messages);
        }
    });
    dialog::dialog_ui(app, ui.ctx(), messages);
    drop_target_ui(ui);
}

fn side_ui(app: &App, ui: &mut Ui, messages: &mut Vec<Message>) {
    let tabs = [
        (Tab::Neurons, "Neurons", "Each living neuron's scores."),
        (Tab::Patterns, "Patterns", "How soon each pattern was learned; switch them off and on."),
        (Tab::Compare, "Compare", "This run beside another on the same input."),
    ];
    ui.horizontal(|ui| {
        messages.extend(widgets::choice(ui, app.view.tab, &tabs).map(Message::ShowTab))
    });
    ui.separator();
    match app.view.tab {
        Tab::Neurons => {
            let share = if app.view.selected.is_some() { 0.27 } else { 0.9 };
            neurons::neurons_ui(app, ui, share * ui.available_height(), messages);
            ui.separator();
            inspector::inspector_ui(app, ui, messages);
        }
        Tab::Patterns => patterns::patterns_ui(app, ui, messages),
        Tab::Compare => comparison::comparison_ui(app, ui, messages),
    }
}

fn drop_target_ui(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui
            .ctx()
            .layer_painter(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop")));
        let (area, font) = (ui.ctx().content_rect(), egui::FontId::proportional(22.0));
        painter.rect_filled(area, 0, ui.visuals().panel_fill.gamma_multiply(0.85));
        painter.text(
            area.center(),
            egui::Align2::CENTER_CENTER,
            "Drop a preset or a spike file",
            font,
            ui.visuals().text_color(),
        );
    }
}
