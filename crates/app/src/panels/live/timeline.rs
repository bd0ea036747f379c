//! The whole run's growth, which is also the handle for rewinding.

use egui::{Rect, Ui};
use egui_material_icons::icons;
use firstsight_base::time::{self, seconds};
use firstsight_figure::{Glyph, Ink, Shape};
use firstsight_workspace::describe_change;

use crate::choices::{Direction, Landmark, Plot};
use crate::context::Context;
use crate::message::{Listen, Message};
use crate::panels::header::header_ui;
use crate::widgets::chart::{chart_ui, legend_ui};
use crate::widgets::{self, theme};

pub fn timeline_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (session, history) = (cx.session, &cx.session.run.history);
    let mut chart = cx.digest.timeline.chart.clone();
    let life = cx.view.focus.selected.and_then(|number| history.life(number));
    if let Some((number, built_ns)) = life.and_then(|life| Some((life.number, life.built_ns?))) {
        let point = [seconds(built_ns), chart.y.value_at(0.15)];
        chart.add(
            format!("#{number} built"),
            Ink::Strong,
            1.0,
            Shape::marks(Glyph::Triangle, 9.0, vec![point]),
        );
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    header_ui(cx, ui, Plot::Growth, |ui| {
        [Landmark::Construction, Landmark::Occurrence, Landmark::Spike]
            .into_iter()
            .for_each(|landmark| jumps_ui(cx, ui, landmark));
        ui.separator();
        whereabouts_ui(cx, ui);
        legend_ui(ui, &chart, |_| true);
    });
    let drawn = chart_ui(ui, "Timeline", &chart, ui.available_height(), true);
    let (painter, accent) = (ui.painter_at(drawn.frame.expand(4.0)), theme::ink(ui, Ink::Accent));
    let x_of = |time_ns| drawn.position(&chart, [seconds(time_ns), 0.0]).x;
    let (from_x, now_x) = (x_of(cx.view.focus.window_ns(session).start), x_of(session.now_ns));
    painter.rect_filled(
        Rect::from_x_y_ranges(from_x..=now_x, drawn.frame.y_range()),
        0,
        accent.gamma_multiply(0.14),
    );
    painter.vline(now_x, drawn.frame.y_range(), (1.5, ui.visuals().strong_text_color()));
    painter.circle_filled(
        egui::pos2(now_x, drawn.frame.top() + 1.0),
        4.0,
        ui.visuals().strong_text_color(),
    );

    let time_at = |position| time::from_seconds(chart.x.value_at(drawn.shares(position)[0]));
    if let Some(pointer) = drawn.response.interact_pointer_pos() {
        let to_ns = time_at(pointer).clamp(history.start_ns(), history.end_ns());
        cx.send_all((to_ns != session.now_ns).then_some(Message::Seek(to_ns)));
    } else if let Some(pointer) = drawn.response.hover_pos() {
        let (time_ns, reach) = (time_at(pointer), egui::vec2(5.0, 0.0));
        let near_ns = time_at(pointer - reach)..time_at(pointer + reach);
        let growth = history.growth(time_ns);
        drawn.response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).on_hover_ui_at_pointer(
            |ui| {
                ui.label(format!(
                    "{:.2} s: {} alive, {} constructed",
                    seconds(time_ns),
                    growth.alive,
                    growth.constructed
                ));
                for change in firstsight_engine::history::within(
                    &session.run.preset.changes,
                    near_ns,
                    |change| change.at_ns,
                )
                .iter()
                .rev()
                .take(3)
                .rev()
                {
                    ui.label(format!(
                        "{:.3} s: {}",
                        seconds(change.at_ns),
                        describe_change(&change.action, &session.run.preset.settings)
                    ));
                }
                widgets::hint(ui, "Drag to rewind.");
            },
        );
    }
}

fn jumps_ui(cx: &Context<'_>, ui: &mut Ui, landmark: Landmark) {
    let (name, key) = (landmark.name(), ["B", "O", "S"][landmark as usize]);
    let whose = if landmark == Landmark::Spike { " of the selected neuron" } else { "" };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        let back = widgets::icon_button(
            ui,
            icons::ICON_CHEVRON_LEFT,
            &format!("Previous {name}"),
            &format!("Go to the previous {name}{whose} (Shift+{key})."),
        );
        cx.send_all(back.clicked().then_some(Message::Jump(landmark, Direction::Back)));
        ui.label(egui::RichText::new(name).size(11.5));
        let next = widgets::icon_button(
            ui,
            icons::ICON_CHEVRON_RIGHT,
            &format!("Next {name}"),
            &format!("Go to the next {name}{whose} ({key})."),
        );
        cx.send_all(next.clicked().then_some(Message::Jump(landmark, Direction::Forward)));
    });
}

fn whereabouts_ui(cx: &Context<'_>, ui: &mut Ui) {
    let (session, history) = (cx.session, &cx.session.run.history);
    let offer = |ui: &mut Ui, note: &str, label: &str, tip: &str, message| {
        ui.label(egui::RichText::new(note).size(11.5).color(ui.visuals().warn_fg_color));
        cx.send_all(widgets::button(ui, label, tip).then_some(message));
    };
    let trunk = cx.workspace.live().record.branch.as_ref().and_then(|branch| branch.trunk);
    let trunk = cx.workspace.rival.as_ref().filter(|rival| Some(rival.id) == trunk);
    let rival_end_ns = trunk.map(|rival| rival.session.run.history.end_ns());
    if cx.workspace.is_steering() {
        // At a stream's present, however far the picture lags.
    } else if cx.workspace.is_listened() {
        let tip = "Follow the stream as it comes (End).";
        offer(
            ui,
            "In the past: a change here starts a branch.",
            "Go live",
            tip,
            Message::Listen(Listen::GoLive),
        );
    } else if session.now_ns < history.end_ns() - cx.view.focus.span_ns / 10 {
        offer(
            ui,
            "In the past: a change here starts a branch.",
            "To the present",
            "Go to the end of the history (End).",
            Message::RunTo(history.end_ns()),
        );
    } else if let Some(end_ns) =
        rival_end_ns.filter(|&end_ns| end_ns > session.now_ns + cx.view.focus.span_ns)
    {
        offer(
            ui,
            "On a branch.",
            "Run both futures",
            "Run this branch as far as the other run went, and compare them.",
            Message::CompareFutures(end_ns),
        );
    } else if session.is_at_end() && session.run.input.is_generated() {
        offer(ui, "The run has ended.", "Keep going", "Go on with no end.", Message::KeepGoing);
    }
    if let Some(share) = session.share_replayed() {
        widgets::caption(ui, format!("Preparing to rewind: {:.0}%", 100.0 * share));
    }
    if history.start_ns() > session.run.input.first_ns().unwrap_or(0) {
        ui.label(
            egui::RichText::new(format!("History from {:.0} s.", seconds(history.start_ns())))
                .size(11.5)
                .weak(),
        );
    }
}
