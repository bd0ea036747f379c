//! The input, output and potential plots. Each gives whether its pane is being dragged.

use egui::{Id, Rect, Ui};
use firstsight_base::preset::Trigger;
use firstsight_base::time::seconds;
use firstsight_figure::{Chart, Ink, OutputRaster, RasterStyle, add_gaps};

use super::lanes::lanes_ui;
use super::timed::{INPUT_RASTER, Side, timed_chart_ui};
use crate::charts::Moment;
use crate::choices::Pane;
use crate::context::Context;
use crate::message::Message;
use crate::panels::header::pane_header_ui;
use crate::widgets;
use crate::widgets::chart::{self, Drawn, X_AXIS_HEIGHT, legend_ui};

const RATE_HEIGHT: f32 = 52.0;
const LANES_HEIGHT: f32 = 26.0;
/// The rate gives way to a raster that would be lower than this.
const LOWEST_RASTER: f32 = 76.0;

fn moment<'a>(cx: &Context<'a>) -> Moment<'a> {
    let (session, focus) = (cx.session, &cx.view.focus);
    Moment {
        run: &session.run,
        focus,
        detail: &session.detail,
        inspected: session.inspected.as_ref(),
        axis_ns: focus.window_ns(session),
        now_ns: session.now_ns,
    }
}

pub fn input_ui(cx: &Context<'_>, ui: &mut Ui, has_x_axis: bool) -> bool {
    let (moment, focus) = (moment(cx), &cx.view.focus);
    let raster = moment.input_raster();
    let title = cx
        .workspace
        .rival
        .as_ref()
        .map_or("Input".to_owned(), |_| format!("Input of {}", cx.workspace.live().record.id));
    let is_dragged = pane_header_ui(cx, ui, Pane::Input, &title, |ui| {
        if let Some((number, _)) = &focus.revealed {
            let revealed = ui.selectable_label(true, format!("revealed by neuron {number}"));
            cx.send_all(
                revealed
                    .on_hover_text("Go back to the chosen inputs (V).")
                    .clicked()
                    .then_some(Message::ToggleReveal),
            );
        } else {
            let (field, typed) =
                widgets::text_field(ui, Id::unique("inputs shown"), &focus.input_choice, 76.0);
            field
                .accessible_name("Inputs shown")
                .on_hover_text("Ids or ranges, such as 0-99, 250; or all. Press Enter.");
            cx.send_all(typed.map(Message::ChooseInputs));
        }
        let colours = ui.checkbox(&mut focus.shows_patterns.clone(), "Colour patterns");
        cx.send_all(
            colours
                .on_hover_text("Off, you see what the network sees (H).")
                .clicked()
                .then_some(Message::TogglePatterns),
        );
        legend_ui(ui, &raster, |layer| !matches!(layer.ink, Ink::Faint | Ink::Spike));
    });
    let (axis_height, gap) =
        (if has_x_axis { X_AXIS_HEIGHT } else { 0.0 }, ui.spacing().item_spacing.y);
    let lanes = focus.shows_patterns.then(|| moment.lanes(cx.workspace)).flatten();
    if let Some(lanes) = lanes {
        timed_chart_ui(cx, ui, "Findings and labels", &lanes, LANES_HEIGHT, false);
    }
    let raster_height = ui.available_height() - axis_height - RATE_HEIGHT - gap;
    // Sorted rows are the learner's main picture.
    let has_rate = raster_height >= LOWEST_RASTER * if focus.is_learning { 2.5 } else { 1.0 };
    // The lowest tick's label hangs below the frame.
    let overhang = if has_x_axis { 0.0 } else { 6.0 };
    let height = if has_rate { raster_height } else { ui.available_height() - overhang };
    let drawn = timed_chart_ui(cx, ui, INPUT_RASTER, &raster, height, has_x_axis && !has_rate);
    unrecorded_ui(cx, ui, &raster, &drawn, cx.session.detail.start_ns);
    if has_rate {
        timed_chart_ui(
            cx,
            ui,
            "Population rate",
            &moment.population_rate(),
            RATE_HEIGHT + axis_height,
            has_x_axis,
        );
    }
    is_dragged
}

pub fn output_ui(cx: &Context<'_>, ui: &mut Ui, pane: Pane, has_x_axis: bool) -> bool {
    const MAX_MARKS: usize = 12_000;
    let Some(side) = Side::of(cx, pane) else { return false };
    if side.run.offers().patterns {
        return lanes_ui(cx, ui, pane, &side, has_x_axis);
    }
    let (focus, settings) = (&cx.view.focus, side.run.preset.settings_at(side.now_ns));
    let style = RasterStyle {
        order: cx.view.preferences.row_order,
        selected: focus.selected.filter(|_| side.is_live),
        max_marks: Some(MAX_MARKS),
    };
    let mut raster = OutputRaster::new(
        &side.run.history,
        &settings,
        focus.window_ns(cx.session),
        side.now_ns,
        style,
    );
    add_gaps(&mut raster.chart, side.run.input.coverage(), focus.window_ns(cx.session), false);
    if let Some(note) = side.absence(cx) {
        (raster.chart.layers, raster.chart.empty_note) = (Vec::new(), Some(note));
    } else if raster.chart.empty_note.is_some() && settings.construction.trigger == Trigger::Off {
        raster.chart.empty_note = Some("There are no neurons, and construction is off.".to_owned());
    }
    let title = cx
        .workspace
        .rival
        .as_ref()
        .map_or("Output".to_owned(), |_| format!("Output of {}", side.entry.title()));
    let is_dragged = pane_header_ui(cx, ui, pane, &title, |ui| {
        legend_ui(ui, &raster.chart, |layer| side.is_live && layer.ink == Ink::Strong);
    });
    let name = if side.is_live { "Output raster" } else { "Compared raster" };
    let drawn = timed_chart_ui(cx, ui, name, &raster.chart, ui.available_height(), has_x_axis);
    let pointer = drawn.response.hover_pos().or(drawn.response.interact_pointer_pos());
    if let Some(pointer) = pointer.filter(|_| side.is_live) {
        let [y, near] = [0.0, 6.0].map(|offset| {
            raster.chart.y.value_at(drawn.shares(pointer + egui::vec2(0.0, offset))[1])
        });
        let neuron = raster.neuron_at(y, (near - y).abs());
        cx.send_all(drawn.response.clicked().then_some(Message::Select(neuron)));
        if let Some(number) = neuron {
            drawn.response.on_hover_text_at_pointer(format!("Neuron {number}: click to select"));
        }
    }
    is_dragged
}

pub fn potential_ui(cx: &Context<'_>, ui: &mut Ui, has_x_axis: bool) -> bool {
    let (chart, detail) = (moment(cx).potential(), &cx.session.detail);
    let is_dragged =
        pane_header_ui(cx, ui, Pane::Potential, "Potential", |ui| legend_ui(ui, &chart, |_| true));
    let drawn = timed_chart_ui(cx, ui, "Potential plot", &chart, ui.available_height(), has_x_axis);
    let first = detail.samples.iter().find(|sample| sample.proxy.is_some());
    unrecorded_ui(cx, ui, &chart, &drawn, first.map_or(detail.end_ns, |sample| sample.time_ns));
    is_dragged
}

/// Says why a plot is blank to the left of `from_ns`.
fn unrecorded_ui(cx: &Context<'_>, ui: &mut Ui, chart: &Chart, drawn: &Drawn, from_ns: i64) {
    let session = cx.session;
    let (from_ns, note) = match session.share_replayed() {
        Some(share) => (from_ns, format!("Simulating the past again… {:.0}%", 100.0 * share)),
        None => (
            from_ns.min(session.now_ns - session.watch().span_ns),
            "Too many spikes to show: zoom in.".to_owned(),
        ),
    };
    let edge_x = drawn.position(chart, [seconds(from_ns), 0.0]).x.min(drawn.frame.right());
    if edge_x - drawn.frame.left() > 150.0 {
        chart::note_ui(ui, Rect::with_max_x(drawn.frame, edge_x), &note);
    }
}
