//! Choosing a stretch of the input raster, and giving it to the learner as an example.

use std::ops::Range;

use egui::{Align2, Area, Frame, Id, Order, Rect, Ui};
use firstsight_base::error::shortened;
use firstsight_base::time::{from_seconds, seconds};
use firstsight_figure::patterns::length_text;
use firstsight_figure::{Chart, Ink};
use firstsight_pattern::Pattern;

use crate::context::Context;
use crate::message::Message;
use crate::widgets::chart::Drawn;
use crate::widgets::{self, theme};

/// Of more shown patterns, the selected one and the latest are offered.
const MAX_OFFERS: usize = 4;

fn time_at(chart: &Chart, drawn: &Drawn, position: egui::Pos2) -> i64 {
    from_seconds(chart.x.value_at(drawn.shares(position)[0].clamp(0.0, 1.0)))
}

/// The label there, or else the occurrence of a pattern, or else the trial.
fn span_at(cx: &Context<'_>, time_ns: i64) -> Option<Range<i64>> {
    let labels = cx.workspace.shown_labels().into_iter().flat_map(|it| &it.occurrences);
    let patterns = cx.session.run.history.patterns().standing();
    let occurrences = patterns.filter_map(|it| Some(it.occurrence_from(time_ns)?.span_ns.clone()));
    let trial = cx.session.run.input.coverage().trial_at(time_ns).map(|it| it.span_ns.clone());
    let mut all = labels.map(|it| it.start_ns..it.end_ns).chain(occurrences).chain(trial);
    all.find(|it| it.contains(&time_ns) && it.start < cx.session.now_ns)
}

/// A drag chooses a stretch, and a click what lies there.
pub fn choice_ui(cx: &Context<'_>, ui: &mut Ui, chart: &Chart, drawn: &Drawn) {
    let (response, now_ns) = (&drawn.response, cx.session.now_ns);
    let (pointer, origin) =
        (response.interact_pointer_pos(), ui.input(|it| it.pointer.press_origin()));
    if let Some((pointer, origin)) = pointer.zip(origin).filter(|_| response.dragged()) {
        let [one_ns, other_ns] = [origin, pointer].map(|it| time_at(chart, drawn, it).min(now_ns));
        cx.send(Message::ChooseSpan(Some(one_ns.min(other_ns)..one_ns.max(other_ns))));
    } else if let Some(pointer) = pointer.filter(|_| response.clicked()) {
        cx.send(Message::ChooseSpan(span_at(cx, time_at(chart, drawn, pointer))));
    }
    let Some(span_ns) = cx.view.focus.chosen_ns.clone() else { return };
    let [left, right] =
        [span_ns.start, span_ns.end].map(|it| drawn.position(chart, [seconds(it), 0.0]).x);
    let (area, accent) =
        (Rect::from_x_y_ranges(left..=right, drawn.frame.y_range()), theme::ink(ui, Ink::Accent));
    ui.painter_at(drawn.frame).rect(
        area,
        0,
        accent.gamma_multiply(0.22),
        (1.5, accent),
        egui::StrokeKind::Inside,
    );
    if !response.dragged() && area.intersects(drawn.frame) {
        let (corner, pivot) = match right < drawn.frame.center().x {
            true => (area.right_top() + egui::vec2(6.0, 4.0), Align2::LEFT_TOP),
            false => (area.left_top() + egui::vec2(-6.0, 4.0), Align2::RIGHT_TOP),
        };
        let offers =
            Area::new(Id::unique("example")).order(Order::Middle).pivot(pivot).fixed_pos(corner);
        offers.constrain_to(ui.clip_rect()).show(ui.ctx(), |ui| {
            Frame::popup(ui.style()).show(ui, |ui| offers_ui(cx, ui, span_ns))
        });
    }
}

fn offers_ui(cx: &Context<'_>, ui: &mut Ui, span_ns: Range<i64>) {
    let show = |name, is_wrong| Message::ShowExample { name, span_ns: span_ns.clone(), is_wrong };
    let label = cx.workspace.shown_labels().and_then(|labels| {
        let own = labels.occurrences.iter().find(|it| (it.start_ns..it.end_ns) == span_ns)?;
        Some(labels.name(own.pattern))
    });
    ui.horizontal(|ui| {
        let is_chosen = widgets::primary_button(
            ui,
            "Learn this",
            "Find the other stretches that are like this one.",
        );
        let length = length_text(span_ns.end - span_ns.start);
        widgets::caption(
            ui,
            label.as_ref().map_or(length, |it| format!("as “{}”", shortened(it, 16))),
        );
        cx.send_all(is_chosen.then(|| show(label, false)));
    });
    let middle_ns = span_ns.start.midpoint(span_ns.end);
    let is_selected =
        |it: &Pattern| cx.view.focus.selected.is_some_and(|own| it.neurons().contains(&own));
    let mut shown: Vec<_> = cx
        .session
        .run
        .history
        .patterns()
        .standing()
        .filter_map(|it| Some((it, it.showing()?)))
        .collect();
    shown.sort_by_key(|it| {
        (!it.0.is_occurring(middle_ns), !is_selected(it.0), std::cmp::Reverse(it.0.number))
    });
    for (pattern, showing) in shown.into_iter().take(MAX_OFFERS) {
        ui.horizontal(|ui| {
            let key = || Some(showing.key.clone());
            cx.button(
                ui,
                "This too",
                "Take it as one more example of this pattern.",
                show(key(), false),
            );
            if pattern.is_occurring(middle_ns) {
                cx.button(ui, "Not this", "Say that this is not the pattern.", show(key(), true));
            }
            ui.colored_label(
                theme::ink(ui, Ink::Pattern(pattern.id())),
                shortened(&pattern.title(), 16),
            );
        });
    }
}
