//! Small controls that several panels use.

use egui::{Button, Id, Key, Response, RichText, TextEdit, Ui};
use egui_material_icons::MaterialIcon;

/// `name` is what a screen reader says, and begins the tooltip.
pub fn icon_button(ui: &mut Ui, icon: MaterialIcon, name: &str, tip: &str) -> Response {
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding = egui::vec2(3.0, 1.0);
        ui.add(Button::new(icon.rich_text().size(16.0)).frame_when_inactive(false))
    });
    response.inner.accessible_name(name).on_hover_text(tip).on_disabled_hover_text(tip)
}

pub fn button(ui: &mut Ui, text: &str, tip: &str) -> bool {
    ui.button(text).on_hover_text(tip).on_disabled_hover_text(tip).clicked()
}

pub fn primary_button(ui: &mut Ui, text: &str, tip: &str) -> bool {
    ui.add(Button::new(text).selected(true)).on_hover_text(tip).clicked()
}

pub fn title(text: impl Into<String>) -> RichText {
    RichText::new(text).variation("wght", 600.0).strong()
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(egui::Label::new(RichText::new(text).size(11.5).weak()).wrap())
}

/// A row of choices. Gives the one that was clicked.
pub fn choice<T: Copy + PartialEq>(
    ui: &mut Ui,
    present: T,
    choices: &[(T, &str, &str)],
) -> Option<T> {
    let mut clicked = None;
    for &(value, text, tip) in choices {
        if ui.selectable_label(value == present, text).on_hover_text(tip).clicked() {
            clicked = Some(value);
        }
    }
    clicked
}

/// A tinted box for something that the user should notice.
pub fn callout<R>(ui: &mut Ui, colour: egui::Color32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame =
        egui::Frame::new().fill(colour.gamma_multiply(0.12)).corner_radius(6).inner_margin(7);
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    });
    shown.inner
}

/// With as many decimals as it takes to tell small values apart.
pub fn speed_text(speed: f64) -> String {
    match speed {
        f64::INFINITY => "max".to_owned(),
        9.95.. => format!("{speed:.0}×"),
        0.995.. => format!("{speed:.1}×").replace(".0×", "×"),
        _ => format!("{speed:.2}×"),
    }
}

pub fn cancel_ui(ui: &mut Ui) {
    if button(ui, "Cancel", "Close this (Esc).") {
        ui.close();
    }
}

/// Shows `present` until it is typed in. Gives the text when Enter is pressed.
pub fn text_field(ui: &mut Ui, id: Id, present: &str, width: f32) -> (Response, Option<String>) {
    let is_typing = ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
    let typed = is_typing.then(|| ui.data(|data| data.get_temp::<String>(id))).flatten();
    let mut text = typed.unwrap_or_else(|| present.to_owned());
    let field =
        TextEdit::singleline(&mut text).id(id).desired_width(width).margin(egui::vec2(4.0, 1.0));
    let response = ui.add(field);
    if response.gained_focus() {
        select_all(ui, id, &text);
    }
    let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    ui.data_mut(|data| data.insert_temp(id, text.clone()));
    (response, is_entered.then_some(text))
}

/// The same, but leaving it by a click or Tab gives a changed text too.
pub fn form_field(ui: &mut Ui, id: Id, present: &str, width: f32) -> (Response, Option<String>) {
    let (response, _) = text_field(ui, id, present, width);
    let is_left = response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
    let typed = is_left.then(|| ui.data(|data| data.get_temp::<String>(id))).flatten();
    (response, typed.filter(|text| text != present))
}

/// So that typing replaces the text.
pub fn select_all(ui: &Ui, field: egui::Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), field).unwrap_or_default();
    let [start, end] = [0, text.chars().count()].map(egui::text::CCursor::new);
    state.cursor.set_char_range(Some(egui::text::CCursorRange::two(start, end)));
    state.store(ui.ctx(), field);
}

/// One line that is cut short where it has no room.
pub fn caption(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(egui::Label::new(RichText::new(text).size(11.0).weak()).truncate())
}

pub fn count_of(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
