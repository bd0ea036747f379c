//! A stream's status, the listener's own controls, and each pattern's trigger.

use std::time::Duration;

use egui::{Align, Color32, DragValue, Id, Layout, RichText, Slider, Ui};
use firstsight_base::time::seconds;
use firstsight_figure::Ink;
use firstsight_pattern::Learning;
use firstsight_stream::{Line, Outcome, State};
use firstsight_workspace::listening::Listening;

use crate::context::Context;
use crate::message::{Listen, Message};
use crate::widgets::{self, count_of, theme};

/// From this lag on, the status is a warning.
const BEHIND: Duration = Duration::from_millis(250);

fn tone(ui: &Ui, listening: &Listening) -> Color32 {
    let status = &listening.status;
    let is_well =
        status.state == State::Hearing && status.lag < BEHIND && status.writing_failure.is_none();
    if is_well { theme::ink(ui, Ink::Accent) } else { ui.visuals().warn_fg_color }
}

/// For the top bar, which is on show whatever else is.
pub fn status_ui(cx: &Context<'_>, ui: &mut Ui, listening: &Listening) {
    let status = &listening.status;
    let words = match status.state {
        _ if listening.is_stopping => "stopping…".to_owned(),
        State::Waiting(_) => "waiting for the source".to_owned(),
        State::Dropped(_) => "connection lost, trying again".to_owned(),
        State::Quiet => "connected, but quiet".to_owned(),
        State::Hearing | State::Ended => {
            let lag = match status.lag.as_millis() {
                1000.. => format!("{:.1} s", status.lag.as_secs_f64()),
                lag_ms => format!("{lag_ms} ms"),
            };
            format!(
                "{}, {:.0} spikes/s, {lag} behind",
                count_of(status.inputs, "unit"),
                status.rate_hz
            )
        }
    };
    cx.button(
        ui,
        "Stop",
        "Stop listening, disarm every trigger, and keep the run as one on a recording.",
        Message::Listen(Listen::Stop),
    );
    if !listening.armed.is_empty() {
        let text = RichText::new(format!("Disarm {}", listening.armed.len()))
            .color(ui.visuals().error_fg_color);
        if ui.button(text).on_hover_text("Send no more pulses, and go on listening.").clicked() {
            cx.send_all(
                listening.armed.keys().map(|&pattern| Message::Listen(Listen::Arm(pattern, None))),
            );
        }
    }
    let (area, _) = ui.allocate_exact_size(egui::vec2(10.0, 20.0), egui::Sense::hover());
    ui.painter().circle_filled(area.center(), 4.5, tone(ui, listening));
    // The pages' tabs lie to the right.
    let room = egui::vec2((ui.available_width() - 216.0).max(40.0), 20.0);
    let label = |ui: &mut Ui| ui.add(egui::Label::new(words).truncate());
    ui.allocate_ui_with_layout(room, Layout::left_to_right(Align::Center), label)
        .inner
        .on_hover_text(status.state.describe(&listening.source));
}

pub fn controls_ui(cx: &Context<'_>, ui: &mut Ui, listening: &Listening) {
    widgets::callout(ui, tone(ui, listening), |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.add(egui::Label::new(widgets::title(&listening.source)).truncate());
        if listening.status.state != State::Hearing {
            widgets::hint(ui, listening.status.state.describe("it"));
        }
        widgets::caption(ui, listening.status.mishaps()).on_hover_text(format!(
            "{} spikes are kept in {}",
            listening.status.spikes,
            listening.folder.display()
        ));
        let tip = "Keeps the patterns as they are, while they go on being announced.";
        let mut is_held = listening.settings.learner.hold;
        ui.horizontal(|ui| {
            let hold = outlined_checkbox(
                ui,
                &mut is_held,
                if cx.workspace.is_listened() { "Hold learning" } else { "Hold its learning" }
                    .into(),
            )
            .on_hover_text(tip);
            cx.send_all(hold.changed().then_some(Message::Listen(Listen::Hold(is_held))));
            if listening.run.is_some() && !cx.workspace.is_listened() {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    cx.button(
                        ui,
                        "Show it",
                        "Go to this stream's run, at the present.",
                        Message::Listen(Listen::GoLive),
                    );
                });
            }
        });
        certainty_ui(cx, ui, listening.certainty_nats);
    });
}

/// A plain one is lost on a tinted ground.
fn outlined_checkbox(ui: &mut Ui, is_on: &mut bool, text: RichText) -> egui::Response {
    let outlined = |ui: &mut Ui| {
        ui.visuals_mut().widgets.inactive.bg_stroke =
            egui::Stroke::new(1.0, ui.visuals().weak_text_color());
        ui.checkbox(is_on, text)
    };
    ui.scope(outlined).inner
}

fn certainty_ui(cx: &Context<'_>, ui: &mut Ui, mut nats: f32) {
    let tip = "How far above its threshold a pattern's neuron must be for an announcement and its trigger.";
    ui.horizontal(|ui| {
        ui.label("Certainty").on_hover_text(tip);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.label(format!("{nats:+.1} nats"))
        });
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        widgets::caption(ui, "sooner");
        ui.spacing_mut().slider_width = ui.available_width() - 34.0;
        let slider = ui.add(Slider::new(&mut nats, -4.0..=20.0).step_by(0.5).show_value(false));
        let is_changed = slider.accessible_name("Certainty slider").on_hover_text(tip).changed();
        cx.send_all(is_changed.then_some(Message::Listen(Listen::SetCertainty(nats))));
        widgets::caption(ui, "surer");
    });
}

/// On a card of the listener's own run.
pub fn trigger_ui(cx: &Context<'_>, ui: &mut Ui, listening: &Listening, pattern: &Learning) {
    let numbers: Vec<u32> = [&[pattern.number], &pattern.also[..]].concat();
    // A trigger that was armed on a later number stays on show, and can be disarmed.
    for &number in
        numbers.iter().filter(|&&it| it == pattern.number || listening.armed.contains_key(&it))
    {
        ui.horizontal(|ui| switch_ui(cx, ui, listening, number));
    }
    let tallies = || numbers.iter().filter_map(|number| listening.tallies.get(number));
    let mut words = format!("announced {}×", tallies().map(|it| it.announced).sum::<usize>());
    let last = tallies().filter_map(|it| it.last_pulse.as_ref()).max_by_key(|it| it.time_ns);
    let Some(last) = last else { return drop(widgets::caption(ui, words)) };
    words += &format!(", {}", count_of(tallies().map(|it| it.pulses).sum(), "pulse"));
    if matches!(last.outcome, Outcome::Handled(_)) {
        let words = format!("{words}, the last at {:.1} s", seconds(last.time_ns));
        widgets::caption(ui, words).on_hover_text(last.reply());
    } else {
        let words = format!("{words}; at {:.1} s, {}", seconds(last.time_ns), last.outcome.words());
        ui.label(RichText::new(words).size(11.0).color(ui.visuals().warn_fg_color));
    }
}

fn switch_ui(cx: &Context<'_>, ui: &mut Ui, listening: &Listening, pattern: u32) {
    let (armed, id) = (listening.armed.get(&pattern), Id::unique(("trigger line", pattern)));
    let chosen = ui.data(|data| data.get_temp(id)).unwrap_or(pattern.min(256) as u16);
    let (mut is_armed, mut line) = (armed.is_some(), armed.map_or(chosen, |it| it.number));
    let text = RichText::new("Trigger on line");
    let text = if is_armed { text.color(ui.visuals().error_fg_color) } else { text };
    let tip = format!(
        "Pulse this TTL line through {} whenever the pattern is announced.",
        cx.view.preferences.listen_form.network_events
    );
    let switch = outlined_checkbox(ui, &mut is_armed, text)
        .accessible_name(format!("Trigger on pattern {pattern}"))
        .on_hover_text(tip);
    // A drag must not pulse every line on its way.
    ui.add_enabled(armed.is_none(), DragValue::new(&mut line).range(Line::NUMBERS).speed(0.1))
        .accessible_name(format!("Line of pattern {pattern}"))
        .on_hover_text("The TTL line, from 1 to 256.")
        .on_disabled_hover_text("Disarm the trigger to change its line.");
    ui.data_mut(|data| data.insert_temp(id, line));
    cx.send_all(
        switch.changed().then_some(Message::Listen(Listen::Arm(pattern, is_armed.then_some(line)))),
    );
}
