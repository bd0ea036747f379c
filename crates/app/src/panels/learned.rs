//! The Learned tab: a card for each pattern that the one-pass learner has confirmed.

use egui::{Color32, Frame, RichText, ScrollArea, Sense, Stroke, Ui, vec2};
use firstsight_base::time::seconds;
use firstsight_discovery::Agreement;
use firstsight_figure::Ink;
use firstsight_figure::found::{length_text, marking_text};
use firstsight_learner::{FULL_NOTE, Pattern};

use super::listening::trigger_ui;
use crate::choices::{Plot, Sheet};
use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, count_of, theme};

const SHAPE_SIZE: f32 = 66.0;
/// A card lights up for this share of the span on view after its pattern has come.
const GLOW_SHARE: f64 = 0.12;

pub fn learned_ui(cx: &Context<'_>, ui: &mut Ui) {
    let knowledge = &cx.session.knowledge;
    ui.horizontal(|ui| {
        ui.label(widgets::title(format!(
            "{} confirmed",
            count_of(knowledge.patterns.len(), "pattern")
        )));
        ui.weak(format!("{} on trial", count_of(knowledge.on_trial, "neuron")));
    });
    if knowledge.is_full {
        widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
            ui.label(RichText::new(FULL_NOTE).size(11.5))
        });
    }
    if knowledge.patterns.is_empty() {
        return waiting_ui(cx, ui);
    }
    ui.horizontal(|ui| {
        let tip = "Export every occurrence of these patterns so far, as CSV.";
        cx.button(ui, "Detections…", tip, Message::ShowExportOf(Plot::Learned(Sheet::Detections)));
        let tip = "Export their neurons and offsets, as CSV.";
        cx.button(ui, "Members…", tip, Message::ShowExportOf(Plot::Learned(Sheet::Members)));
    });
    ScrollArea::vertical().id_salt("cards").auto_shrink(false).show(ui, |ui| {
        knowledge.patterns.iter().for_each(|pattern| card_ui(cx, ui, pattern));
    });
}

fn waiting_ui(cx: &Context<'_>, ui: &mut Ui) {
    if cx.session.is_at_end() {
        widgets::hint(
            ui,
            "Nothing repeated often and surely enough to be confirmed. The search, in Patterns, finds fainter ones.",
        );
        return;
    }
    widgets::hint(
        ui,
        "The learner meets this recording cold, and hears each spike once. When the present repeats \
         an earlier moment, it builds a neuron (▲). Most are chance, and are pruned. One that goes \
         on predicting is confirmed: it gets a card here, and the rows of the input sort themselves.",
    );
    if cx.session.run.input.is_growing() {
        return;
    }
    let end_ns = cx.session.run.end_ns().unwrap_or(cx.session.now_ns);
    cx.button(ui, "Skip to the end", "Hear the rest at top speed.", Message::RunTo(end_ns));
}

fn card_ui(cx: &Context<'_>, ui: &mut Ui, pattern: &Pattern) {
    let (colour, is_selected) = (
        theme::ink(ui, Ink::Pattern(pattern.id())),
        cx.view.focus.selected == Some(pattern.neuron),
    );
    let since_ns =
        pattern.occurrences.last().map_or(i64::MAX, |last| cx.session.now_ns - last.span_ns.end);
    let glow = (1.0 - since_ns as f64 / (GLOW_SHARE * cx.view.focus.span_ns as f64)).clamp(0.0, 1.0)
        as f32;
    let frame = Frame::new()
        .fill(colour.gamma_multiply(0.08 + 0.2 * glow))
        .stroke(Stroke::new(1.0, if is_selected { colour } else { Color32::TRANSPARENT }))
        .corner_radius(6)
        .inner_margin(7);
    frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.horizontal(|ui| {
            let shape = shape_ui(ui, pattern, colour);
            cx.send_all(
                shape
                    .clicked()
                    .then_some(Message::Select((!is_selected).then_some(pattern.neuron))),
            );
            ui.vertical(|ui| facts_ui(cx, ui, pattern, colour));
        });
        if let Some(listening) =
            cx.workspace.listening.as_ref().filter(|_| cx.workspace.is_listened())
        {
            trigger_ui(cx, ui, listening, pattern);
        }
        if let Some(labels) =
            cx.workspace.shown_labels().filter(|_| ui.is_rect_visible(ui.min_rect()))
        {
            // Those still to come cannot have been marked.
            let mut so_far = labels.as_ref().clone();
            so_far.occurrences.retain(|it| it.start_ns < cx.session.now_ns);
            widgets::hint(
                ui,
                marking_text(Agreement::with_best_label(&pattern.detections_ns(), &so_far, 0)),
            );
        }
    });
}

/// Its members in order, each at its offset.
fn shape_ui(ui: &mut Ui, pattern: &Pattern, colour: Color32) -> egui::Response {
    let (area, response) = ui.allocate_exact_size(vec2(SHAPE_SIZE, SHAPE_SIZE), Sense::CLICK);
    ui.painter().rect_filled(area, 4, ui.visuals().extreme_bg_color);
    let (inner, count) = (area.shrink(6.0), pattern.members.len() as f32);
    // An assembly's offsets are noise, and must not look like an order.
    let spread = if pattern.is_sequence { 1.0 } else { 0.15 };
    for (rank, member) in pattern.members.iter().enumerate() {
        let x = 0.5 + spread * (member.offset_ns as f32 / pattern.length_ns as f32 - 0.5);
        let centre = inner.lerp_inside([x, 1.0 - (rank as f32 + 0.5) / count]);
        let radius = if count > 40.0 { 1.1 } else { 1.7 };
        ui.painter().circle_filled(
            centre,
            radius,
            colour.gamma_multiply(0.4 + 0.6 * member.hit_share),
        );
    }
    response.widget_info(|| {
        egui::WidgetInfo::labeled(
            egui::Role::Button,
            true,
            format!("Learned pattern {}", pattern.number),
        )
    });
    response.on_hover_text("Its members from the bottom up, against their time in an occurrence. Click to select its neuron.")
}

fn facts_ui(cx: &Context<'_>, ui: &mut Ui, pattern: &Pattern, colour: Color32) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().interact_size.y = 15.0;
    ui.horizontal(|ui| {
        ui.label(widgets::title(pattern.number.to_string()).size(14.0).color(colour));
        ui.label(widgets::title(pattern.kind()));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.label(widgets::title(format!("{}×", pattern.occurrences.len())).size(14.0));
        });
    });
    let also: Vec<String> = pattern.also.iter().map(u32::to_string).collect();
    let also =
        if also.is_empty() { String::new() } else { format!("; joined by {}", also.join(", ")) };
    widgets::caption(
        ui,
        format!(
            "{}, {}{also}",
            count_of(pattern.members.len(), "neuron"),
            length_text(pattern.length_ns)
        ),
    );
    let Some((first_ns, confirmed_ns)) = pattern.first_sight_ns().zip(pattern.confirmed_ns) else {
        widgets::caption(ui, "learned earlier");
        return;
    };
    for (what, time_ns) in [("first sight", first_ns), ("confirmed", confirmed_ns)] {
        let link =
            ui.link(RichText::new(format!("{what} at {:.1} s", seconds(time_ns))).size(11.0));
        let goes = link.on_hover_text("Rewind to that moment.").clicked();
        cx.send_all(goes.then_some(Message::Seek(time_ns + cx.view.focus.span_ns / 4)));
    }
}
