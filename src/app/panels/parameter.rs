//! The control for one parameter, drawn from its description.

use egui::{Align, ComboBox, DragValue, Layout, RichText, Slider, SliderClamping, Ui};
use egui_material_icons::icons;

use crate::app::message::Message;
use crate::app::{theme, widgets};
use crate::figure::Ink;
use crate::preset::{Effect, Kind, NONE, Parameter};

pub fn parameter_ui(
    ui: &mut Ui,
    parameter: &'static Parameter,
    value: f64,
    messages: &mut Vec<Message>,
) {
    let paper = parameter.paper_value();
    let restart = if parameter.effect == Effect::AtRestart { " Needs a restart." } else { "" };
    let tip = format!(
        "{} The paper's value is {}.{restart}\n{}",
        parameter.help,
        parameter.describe(paper),
        parameter.key
    );
    let mut set =
        |value: f64, is_same_drag| messages.push(Message::Set { parameter, value, is_same_drag });
    ui.push_id(parameter.key, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(2.0, 0.0);
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let name = format!("Reset {}", parameter.label);
                let reset = ui.add_enabled_ui(value != paper, |ui| {
                    widgets::icon_button(ui, icons::ICON_UNDO, &name, "Reset to the paper's value.")
                });
                reset.inner.clicked().then(|| set(paper, false));
                field_ui(ui, parameter, value, &tip)
                    .into_iter()
                    .for_each(|(value, is_same_drag)| set(value, is_same_drag));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let label = RichText::new(parameter.label);
                    let label = if value == paper {
                        label
                    } else {
                        label.color(theme::ink(ui, Ink::Accent))
                    };
                    ui.add(egui::Label::new(label).truncate().show_tooltip_when_elided(false))
                        .on_hover_text(format!("{}: {tip}", parameter.label));
                });
            });
        });
        if !matches!(parameter.kind, Kind::Choice(_)) {
            slider_ui(ui, parameter, value, &tip)
                .into_iter()
                .for_each(|(value, is_same_drag)| set(value, is_same_drag));
        }
    });
}

/// Takes typed values. One out of range is passed on, to be refused with the reason.
fn field_ui(
    ui: &mut Ui,
    parameter: &'static Parameter,
    value: f64,
    tip: &str,
) -> Option<(f64, bool)> {
    let (name, mut new) = (format!("{} value", parameter.label), value);
    let (min, max) = match parameter.kind {
        Kind::Choice(words) => {
            let choices = |ui: &mut Ui| {
                words.iter().zip(0..).for_each(|(word, index)| {
                    drop(ui.selectable_value(&mut new, f64::from(index), *word))
                })
            };
            ComboBox::from_id_salt("choice")
                .width(64.0)
                .selected_text(parameter.format(value))
                .show_ui(ui, choices)
                .response
                .accessible_name(name)
                .on_hover_text(tip);
            return (new != value).then_some((new, false));
        }
        Kind::Real { min, max } | Kind::Count { min, max } | Kind::CountOrNone { min, max } => {
            (min, max)
        }
    };
    let is_whole = !matches!(parameter.kind, Kind::Real { .. });
    // The widget cannot hold infinity, so one past the range stands for none.
    let none = matches!(parameter.kind, Kind::CountOrNone { .. }).then_some(max + 1.0);
    let shown = if value == NONE { max + 1.0 } else { value };
    new = shown;
    let field = DragValue::new(&mut new)
        .speed(if value == NONE { 0.0 } else { (parameter.slider.1 - parameter.slider.0) / 400.0 })
        .update_while_editing(false)
        .custom_formatter(|value, _| {
            if Some(value) == none {
                "none".to_owned()
            } else {
                ((value * 1e5).round() / 1e5).to_string()
            }
        })
        .custom_parser(|text| {
            let number =
                text.trim().trim_end_matches(parameter.unit).trim().replace(',', ".").parse().ok();
            number
                .filter(|number: &f64| number.is_finite())
                .or(none.filter(|_| text.trim().eq_ignore_ascii_case("none")))
        })
        .suffix(if value == NONE { String::new() } else { parameter.unit_suffix() });
    let response = ui.add(field).accessible_name(name).on_hover_text(tip);
    if response.dragged() || response.has_focus() {
        new = if is_whole { new.round() } else { new }.clamp(min, none.unwrap_or(max));
    }
    // Leaving the field gives back its rounded text, which is no change.
    let is_changed = response.changed() && (new - shown).abs() > 5e-6;
    is_changed.then(|| (if Some(new) == none { NONE } else { new }, is_mid_drag(ui, &response)))
}

fn slider_ui(
    ui: &mut Ui,
    parameter: &'static Parameter,
    value: f64,
    tip: &str,
) -> Option<(f64, bool)> {
    let (low, high) = parameter.slider;
    let shown = if value == NONE { high } else { value };
    let mut new = shown;
    ui.spacing_mut().slider_width = ui.available_width() - 2.0;
    ui.spacing_mut().interact_size.y = 15.0;
    let slider =
        Slider::new(&mut new, low..=high).show_value(false).clamping(SliderClamping::Edits);
    let slider =
        if matches!(parameter.kind, Kind::Real { .. }) { slider } else { slider.integer() };
    let response = ui.add(slider).accessible_name(parameter.label).on_hover_text(tip);
    let is_changed = response.changed() && new != shown;

    is_changed.then(|| (new, is_mid_drag(ui, &response)))
}

/// Whether this press of the pointer has changed the value before.
fn is_mid_drag(ui: &Ui, response: &egui::Response) -> bool {
    let pressed_at = ui.input(|input| input.pointer.press_start_time());
    let before = ui.data_mut(|data| {
        std::mem::replace(data.get_temp_mut_or_default::<Option<f64>>(response.id), pressed_at)
    });
    response.drag_stopped() || pressed_at.is_some() && before == pressed_at
}
