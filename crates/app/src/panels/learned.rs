//! The Learned tab: a card for each pattern that the one-pass learner has confirmed.

use std::collections::BTreeSet;

use egui::{Color32, Frame, RichText, ScrollArea, Sense, Stroke, Ui, UiBuilder, vec2};
use firstsight_base::time::seconds;
use firstsight_figure::Ink;
use firstsight_figure::patterns::length_text;
use firstsight_learner::FULL_NOTE;
use firstsight_pattern::{Kind, Learning, Pattern};

use super::curation;
use super::listening::trigger_ui;
use crate::choices::{Exhibit, FileUse, Plot};
use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, count_of, theme};

const SHAPE_SIZE: f32 = 66.0;
/// A card lights up for this share of the span on view after its pattern has come.
const GLOW_SHARE: f64 = 0.12;

pub fn learned_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (knowledge, patterns) = (&cx.session.knowledge, cx.session.run.history.patterns());
    ui.horizontal(|ui| {
        let confirmed = patterns.standing().filter(|it| it.is_confirmed()).count();
        ui.label(widgets::title(format!("{} confirmed", count_of(confirmed, "pattern"))));
        ui.weak(format!("{} on trial", count_of(knowledge.on_trial, "neuron")));
    });
    if knowledge.is_full {
        widgets::callout(ui, ui.visuals().warn_fg_color, |ui| {
            ui.label(RichText::new(FULL_NOTE).size(11.5))
        });
    }
    let carried = patterns
        .standing()
        .filter(|it| it.learning.as_ref().is_some_and(|it| it.first_sight_ns.is_none()));
    let members: BTreeSet<u32> = carried.flat_map(Pattern::inputs).collect();
    if let Some(recording) = cx.session.run.input.recording().filter(|_| !members.is_empty()) {
        // The ids that the recording lacks come after its own.
        let matched = members.range(..recording.names.len() as u32).count();
        widgets::hint(ui, format!("{matched} of {} members were matched by id.", members.len()));
    } else if patterns.iter().all(|it| it.showing().is_none()) {
        widgets::hint(
            ui,
            "To teach it a pattern, drag over the input, or click a label or a trial there.",
        );
    }
    if patterns.is_empty() {
        return waiting_ui(cx, ui);
    }
    ui.horizontal_wrapped(|ui| {
        let tip = "Export every occurrence of these patterns so far, as CSV.";
        cx.button(
            ui,
            "Detections…",
            tip,
            Message::ShowExportOf(Plot::Learned(Exhibit::Detections)),
        );
        let tip = "Export their neurons and offsets, as CSV.";
        cx.button(ui, "Members…", tip, Message::ShowExportOf(Plot::Learned(Exhibit::Members)));
        curation::learner_button(cx, ui);
        let tip =
            "Detect these patterns in another recording of the same neurons, beside this one.";
        cx.button(ui, "Apply to…", tip, Message::ChooseFile(FileUse::Apply));
    });
    ScrollArea::vertical().id_salt("cards").auto_shrink(false).show(ui, |ui| {
        let mut cards: Vec<_> =
            patterns.iter().filter_map(|it| Some((it, it.learning.as_ref()?))).collect();
        cards.sort_by_key(|it| !it.0.stands());
        cards.into_iter().for_each(|(pattern, learning)| card_ui(cx, ui, pattern, learning));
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

fn card_ui(cx: &Context<'_>, ui: &mut Ui, pattern: &Pattern, learning: &Learning) {
    let colour = theme::ink(ui, Ink::of(pattern.stands().then(|| pattern.id())));
    let is_selected =
        cx.view.focus.selected.is_some_and(|it| pattern.stands() && learning.neurons.contains(&it));
    let since_ns =
        pattern.occurrences.last().map_or(i64::MAX, |last| cx.session.now_ns - last.span_ns.end);
    let glow = (1.0 - since_ns as f64 / (GLOW_SHARE * cx.view.focus.span_ns as f64)).clamp(0.0, 1.0)
        as f32;
    let frame = Frame::new()
        .fill(colour.gamma_multiply(0.08 + 0.2 * glow))
        .stroke(Stroke::new(1.0, if is_selected { colour } else { Color32::TRANSPARENT }))
        .corner_radius(6)
        .inner_margin(7);
    let contents = |ui: &mut Ui| {
        ui.set_width(ui.available_width());
        if let Some(absence) = curation::absence(pattern) {
            ui.horizontal(|ui| {
                let restore =
                    Message::Curate(pattern.number, firstsight_pattern::Curation::Restore);
                cx.button(ui, "Restore", "Make it a pattern of its own again.", restore);
                widgets::caption(ui, format!("{}: {absence}", pattern.title()));
            });
            return;
        }
        ui.horizontal(|ui| {
            let shape = shape_ui(ui, pattern, colour);
            cx.send_all(
                shape
                    .clicked()
                    .then_some(Message::Select((!is_selected).then_some(learning.neurons[0]))),
            );
            ui.vertical(|ui| facts_ui(cx, ui, pattern, learning, colour));
        });
        if let Some(listening) =
            cx.workspace.listening.as_ref().filter(|_| cx.workspace.is_listened())
        {
            trigger_ui(cx, ui, listening, learning);
        }
        if ui.is_rect_visible(ui.min_rect()) {
            // The very stretch that the latency plot scores.
            let span_ns = cx.digest.ours.from_ns..cx.digest.ours.time_ns;
            let since = if cx.digest.ours.is_since_change { "since the change: " } else { "" };
            curation::marking(cx, pattern, span_ns)
                .map(|it| widgets::hint(ui, format!("{since}{it}")));
        }
        if is_selected {
            curation::verdict_ui(cx, ui, pattern);
        }
    };
    let card =
        ui.scope_builder(UiBuilder::new().sense(Sense::CLICK), |ui| frame.show(ui, contents));
    let is_chosen = card.response.clicked() && pattern.stands();
    cx.send_all(is_chosen.then_some(Message::Select(Some(learning.neurons[0]))));
}

/// Its members in order, each at its offset.
fn shape_ui(ui: &mut Ui, pattern: &Pattern, colour: Color32) -> egui::Response {
    let (area, response) = ui.allocate_exact_size(vec2(SHAPE_SIZE, SHAPE_SIZE), Sense::CLICK);
    ui.painter().rect_filled(area, 4, ui.visuals().extreme_bg_color);
    let (inner, count) = (area.shrink(6.0), pattern.members.len() as f32);
    // An assembly's offsets are noise, and must not look like an order.
    let spread = if pattern.kind == Some(Kind::Assembly) { 0.15 } else { 1.0 };
    for (rank, member) in pattern.members.iter().enumerate() {
        let x = 0.5 + spread * (member.offset_ns as f32 / pattern.length_ns as f32 - 0.5);
        let centre = inner.lerp_inside([x, (rank as f32 + 0.5) / count]);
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
    response.on_hover_text("Its members from the top down, against their time in an occurrence. Click to name, reject or merge it.")
}

fn facts_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    pattern: &Pattern,
    learning: &Learning,
    colour: Color32,
) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().interact_size.y = 15.0;
    ui.horizontal(|ui| {
        ui.label(widgets::title(pattern.number.to_string()).size(14.0).color(colour));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.label(widgets::title(format!("{}×", pattern.occurrences.len())).size(14.0));
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let name =
                    widgets::title(pattern.verdict.name.as_deref().unwrap_or(pattern.kind_name()));
                ui.add(egui::Label::new(name).truncate());
            });
        });
    });
    let also: Vec<String> = learning.also.iter().map(u32::to_string).collect();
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
    let first = match learning.showing.as_ref().map(|it| it.examples_ns.len()) {
        None => "first sight".to_owned(),
        Some(1) => "shown once,".to_owned(),
        Some(count) => format!("shown {count} times, first"),
    };
    if learning.first_sight_ns.is_none() {
        widgets::caption(ui, "learned earlier");
    }
    for (what, time_ns) in
        [(&*first, learning.first_sight_ns), ("confirmed", learning.confirmed_ns)]
    {
        let Some(time_ns) = time_ns else { continue };
        let link =
            ui.link(RichText::new(format!("{what} at {:.1} s", seconds(time_ns))).size(11.0));
        let goes = link.on_hover_text("Rewind to that moment.").clicked();
        cx.send_all(goes.then_some(Message::Seek(time_ns + cx.view.focus.span_ns / 4)));
    }
    if !pattern.is_confirmed() {
        ui.label(RichText::new("not confirmed: may be chance").size(11.0).color(ui.visuals().warn_fg_color))
        .on_hover_text("It is confirmed once it comes again more clearly than the same stretch does in shifted trains.");
    }
}
