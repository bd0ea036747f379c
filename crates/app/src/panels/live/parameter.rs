//! The control for one parameter, drawn from its description.

use egui::{Align, ComboBox, DragValue, Layout, RichText, Slider, SliderClamping, Ui};
use egui_material_icons::icons;
use firstsight_base::preset::FLAG;
use firstsight_base::preset::{Effect, Kind, NONE, Parameter};
use firstsight_figure::Ink;

use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, theme};

pub struct Control {
    pub parameter: &'static Parameter,
    pub value: f64,
    /// The slider's ends.
    pub range: [f64; 2],
    /// Values are shown and typed as this many times what the preset holds.
    pub stretch: f64,
    pub why_dead: Option<&'static str>,
}

impl Control {
    pub fn ui(&self, cx: &Context<'_>, ui: &mut Ui) {
        let Self { parameter, value, .. } = *self;
        let (paper, tip) = (parameter.paper_value(), self.tip());
        let set = |(value, is_same_drag)| Message::Set { parameter, value, is_same_drag };
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let name = format!("Reset {}", parameter.label);
                let reset = ui.add_enabled_ui(value != paper, |ui| {
                    widgets::icon_button(
                        ui,
                        icons::ICON_UNDO,
                        &name,
                        &format!("Reset to the {} value.", whose(parameter)),
                    )
                });
                cx.send_all(reset.inner.clicked().then(|| set((paper, false))));
                cx.send_all(field_ui(ui, self, &tip).map(set));
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let label = match RichText::new(parameter.label) {
                        label if self.why_dead.is_some() => label.strikethrough(),
                        label if value != paper => label.color(theme::ink(ui, Ink::Accent)),
                        label => label,
                    };
                    ui.add(egui::Label::new(label).truncate().show_tooltip_when_elided(false))
                        .on_hover_text(format!("{}: {tip}", parameter.label));
                });
            });
        });
        if !matches!(parameter.kind, Kind::Choice(_)) {
            cx.send_all(slider_ui(ui, self, &tip).map(set));
        }
    }

    fn tip(&self) -> String {
        let Parameter { help, key, effect, .. } = self.parameter;
        let mut tip =
            self.why_dead.map(|reason| format!("No effect now: {reason}. ")).unwrap_or_default();
        tip += &format!(
            "{help} The {} value is {}.",
            whose(self.parameter),
            self.parameter.describe(self.parameter.paper_value())
        );
        if *effect == Effect::AtRestart {
            tip += " Needs a restart.";
        }
        if self.stretch != 1.0 {
            tip += &format!(" Shown after the time scale of {}×.", self.stretch);
        }
        format!("{tip}\n{key}")
    }
}

fn whose(parameter: &Parameter) -> &'static str {
    if parameter.group() == "learner" { "usual" } else { "paper's" }
}

/// Takes typed values. One out of range is passed on, to be refused with the reason.
fn field_ui(ui: &mut Ui, control: &Control, tip: &str) -> Option<(f64, bool)> {
    let Control { parameter, value, range, stretch, .. } = *control;
    let (name, mut new) = (format!("{} value", parameter.label), value);
    let (min, max) = match parameter.kind {
        kind if kind == FLAG => {
            let mut is_on = value != 0.0;
            let switch = ui.checkbox(&mut is_on, "").accessible_name(name).on_hover_text(tip);
            return switch.changed().then_some((f64::from(is_on), false));
        }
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
        .speed(if value == NONE { 0.0 } else { (range[1] - range[0]) / 400.0 })
        .update_while_editing(false)
        .custom_formatter(|value, _| {
            if Some(value) == none {
                "none".to_owned()
            } else {
                ((value * stretch * 1e5).round() / 1e5).to_string()
            }
        })
        .custom_parser(|text| {
            let number =
                text.trim().trim_end_matches(parameter.unit).trim().replace(',', ".").parse().ok();
            number
                .filter(|number: &f64| number.is_finite())
                .map(|number| number / stretch)
                .or(none.filter(|_| text.trim().eq_ignore_ascii_case("none")))
        })
        .suffix(if value == NONE { String::new() } else { parameter.unit_suffix_of(value) });
    let response = ui.add(field).accessible_name(name).on_hover_text(tip);
    if response.dragged() || response.has_focus() {
        new = if is_whole { new.round() } else { new }.clamp(min, none.unwrap_or(max));
    }
    // Leaving the field gives back its rounded text, which is no change.
    let is_changed = response.changed() && (new - shown).abs() > 5e-6;
    is_changed.then(|| (if Some(new) == none { NONE } else { new }, is_mid_drag(ui, &response)))
}

fn slider_ui(ui: &mut Ui, control: &Control, tip: &str) -> Option<(f64, bool)> {
    let Control { parameter, value, range: [low, high], .. } = *control;
    let shown = if value == NONE { high } else { value };
    let mut new = shown;
    ui.spacing_mut().slider_width = ui.available_width() - 2.0;
    ui.spacing_mut().interact_size.y = 15.0;
    let slider = Slider::new(&mut new, low..=high)
        .show_value(false)
        .clamping(SliderClamping::Edits)
        .trailing_fill(control.why_dead.is_none());
    let slider =
        if matches!(parameter.kind, Kind::Real { .. }) { slider } else { slider.integer() };
    let response = ui.add(slider).accessible_name(parameter.label);
    // Below it, the tip would hide the curve.
    let mut tooltip = egui::Tooltip::for_enabled(&response);
    tooltip.popup = tooltip.popup.align(egui::RectAlign::RIGHT_START);
    tooltip.show(|ui| ui.label(tip));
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
