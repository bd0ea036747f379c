//! The row above a plot: its title, its legend and its buttons.

use egui::{Align, Layout, Sense, Ui};
use egui_material_icons::icons;

use crate::choices::{Pane, Plot};
use crate::context::Context;
use crate::message::Message;
use crate::widgets;

const HEIGHT: f32 = 20.0;

/// `middle` adds what goes between the title and the buttons.
pub fn header_ui(cx: &Context<'_>, ui: &mut Ui, plot: Plot, middle: impl FnOnce(&mut Ui)) {
    titled_header_ui(cx, ui, plot, plot.name(), middle);
}

/// The same, under a title of its own.
pub fn titled_header_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    plot: Plot,
    title: &str,
    middle: impl FnOnce(&mut Ui),
) {
    let buttons = |ui: &mut Ui| export_ui(cx, ui, plot, plot.name());
    row_ui(ui, plot.name(), buttons, |ui| {
        ui.label(widgets::title(title));
        middle(ui);
    });
}

/// Gives whether the user has begun to drag the pane by its title.
pub fn pane_header_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    pane: Pane,
    title: &str,
    middle: impl FnOnce(&mut Ui),
) -> bool {
    let (name, is_enlarged) = (pane.name(), cx.view.maximised == Some(pane));
    let buttons = |ui: &mut Ui| {
        let tip = if pane == Pane::ComparedOutput {
            "End the comparison."
        } else {
            "Close this plot; View brings it back."
        };
        let close = widgets::icon_button(ui, icons::ICON_CLOSE, &format!("Close {name}"), tip);
        cx.send_all(close.clicked().then_some(Message::TogglePane(pane)));
        let icon = if is_enlarged { icons::ICON_FULLSCREEN_EXIT } else { icons::ICON_FULLSCREEN };
        let tip = "Fill the window with this plot, or go back (Esc).";
        let enlarge = widgets::icon_button(ui, icon, &format!("Enlarge {name}"), tip);
        cx.send_all(enlarge.clicked().then_some(Message::Maximise(pane)));
        export_ui(cx, ui, pane.plot(), name);
    };
    let mut is_dragged = false;
    row_ui(ui, name, buttons, |ui| {
        let label = ui.add(egui::Label::new(widgets::title(title)).truncate().sense(Sense::DRAG));
        let label =
            label.on_hover_cursor(egui::CursorIcon::Grab).on_hover_text("Drag to move this plot.");
        is_dragged = label.drag_started();
        middle(ui);
    });
    is_dragged
}

fn export_ui(cx: &Context<'_>, ui: &mut Ui, plot: Plot, name: &str) {
    let export = widgets::icon_button(
        ui,
        icons::ICON_DOWNLOAD,
        &format!("Export {name}"),
        "Export as SVG, PNG or CSV.",
    );
    cx.send_all(export.clicked().then_some(Message::ShowExportOf(plot)));
}

fn row_ui(ui: &mut Ui, name: &str, right: impl FnOnce(&mut Ui), left: impl FnOnce(&mut Ui)) {
    let (area, _) =
        ui.allocate_exact_size(egui::vec2(ui.available_width(), HEIGHT), Sense::hover());
    let mut part = |side: &str, area, layout| {
        ui.new_child(egui::UiBuilder::new().id_salt((name, side)).max_rect(area).layout(layout))
    };
    let mut buttons = part("right", area, Layout::right_to_left(Align::Center));
    buttons.spacing_mut().item_spacing.x = 0.0;
    right(&mut buttons);
    let rest = area.with_max_x(buttons.min_rect().left() - 4.0);
    let mut words = part("left", rest, Layout::left_to_right(Align::Center));
    words.shrink_clip_rect(rest.expand2(egui::vec2(2.0, 2.0)));
    words.spacing_mut().button_padding.y = 1.0;
    words.spacing_mut().interact_size.y = 18.0;
    left(&mut words);
}
