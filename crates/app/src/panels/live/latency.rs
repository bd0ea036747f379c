//! The latency pane: the grid or latency over time, for the live run and the compared one.

use egui::Ui;
use firstsight_figure::latency_over_time;

use super::latency_grid::grid_ui;
use super::timed::{Side, timed_chart_ui};
use crate::choices::{LatencyStyle, Pane};
use crate::context::Context;
use crate::digest::Standings;
use crate::message::Message;
use crate::panels::header::pane_header_ui;
use crate::widgets;
use crate::widgets::chart::X_AXIS_HEIGHT;

/// Gives whether the pane is being dragged.
pub fn latency_ui(cx: &Context<'_>, ui: &mut Ui, has_x_axis: bool) -> bool {
    let (style, digest) = (cx.view.latency_style(cx.workspace), cx.digest);
    let styles = [
        (
            LatencyStyle::AtWork,
            "At work",
            "The paper's Figure 5, for the neurons and patterns of the scoring window.",
        ),
        (
            LatencyStyle::All,
            "All",
            "The paper's Figure 5, for every neuron that has spiked and every pattern.",
        ),
        (LatencyStyle::OverTime, "Over time", "Each spike's latency, on the rasters' time axis."),
    ];
    let is_dragged = pane_header_ui(cx, ui, Pane::Latency, "Latency", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        cx.send_all(widgets::choice(ui, style, &styles).map(Message::ShowLatency));
        let scores = if style == LatencyStyle::OverTime {
            String::new()
        } else if cx.session.run.is_self_scored() {
            "against its own detections; ".to_owned()
        } else {
            format!("scores {}; ", digest.ours.window_text())
        };
        widgets::caption(ui, format!("{scores}spikes outside a pattern lie at 0"));
    });
    let sides = [(Pane::Output, Some(&digest.ours)), (Pane::ComparedOutput, digest.rival.as_ref())];
    let sides: Vec<(Side<'_>, &Standings)> =
        sides.into_iter().filter_map(|(pane, at)| Side::of(cx, pane).zip(at)).collect();
    if style == LatencyStyle::OverTime {
        over_time_ui(cx, ui, &sides, has_x_axis);
    } else {
        let (whole, gap) = (ui.available_rect_before_wrap(), 10.0);
        let width = (whole.width() + gap) / sides.len() as f32;
        for (index, (side, standings)) in sides.iter().enumerate() {
            let left = whole.left() + width * index as f32;
            grid_ui(
                cx,
                ui,
                side,
                &standings.latency,
                whole.with_min_x(left).with_max_x(left + width - gap),
            );
        }
    }
    is_dragged
}

fn over_time_ui(cx: &Context<'_>, ui: &mut Ui, sides: &[(Side<'_>, &Standings)], has_x_axis: bool) {
    let rows = sides.iter().flat_map(|(_, standings)| &standings.latency.rows);
    let longest_ms = rows.map(|row| row.range_ms[1]).reduce(f64::max).unwrap_or(50.0);
    let axis_height = if has_x_axis { X_AXIS_HEIGHT } else { 0.0 };
    let gaps = ui.spacing().item_spacing.y * (sides.len() - 1) as f32;
    let height = (ui.available_height() - axis_height - gaps) / sides.len() as f32;
    for (index, (side, _)) in sides.iter().enumerate() {
        let (history, settings) = (&side.run.history, side.run.preset.settings_at(side.now_ns));
        let mut chart = latency_over_time(
            history,
            &settings,
            cx.view.focus.window_ns(cx.session),
            side.now_ns,
            longest_ms,
        );
        if sides.len() > 1 {
            chart.y.title = format!("{} (ms)", side.entry.record.id);
        }
        if !history.can_score() {
            (chart.layers, chart.empty_note) =
                (Vec::new(), Some("Nothing says where the patterns are.".to_owned()));
        } else if chart.layers.is_empty() {
            chart.empty_note =
                side.absence(cx).or(Some("No neuron has spiked in this span.".to_owned()));
        }
        let (name, is_last) =
            (["Latency over time", "Compared latency over time"][index], index + 1 == sides.len());
        timed_chart_ui(
            cx,
            ui,
            name,
            &chart,
            height + if is_last { axis_height } else { 0.0 },
            has_x_axis && is_last,
        );
    }
}
