//! The middle of the window: the plots that share the time axis, and the latency grid.

use egui::{Align, Layout, Rect, Ui};
use egui_material_icons::icons;

use super::latency;
use crate::app::charts::Moment;
use crate::app::draw::{self, Drawn, X_AXIS_HEIGHT, chart_ui, legend_ui};
use crate::app::export::Export;
use crate::app::message::{DialogKind, Message};
use crate::app::view::Plot;
use crate::app::{App, theme, widgets};
use crate::figure::{Chart, Ink, OutputRaster, RasterStyle};
use crate::preset::Trigger;
use crate::time::seconds;

const HEADER_HEIGHT: f32 = 20.0;
const GAP: f32 = 2.0;
const RATE_HEIGHT: f32 = 46.0;

pub fn stage_ui(app: &mut App, ui: &mut Ui, messages: &mut Vec<Message>) {
    ui.spacing_mut().item_spacing.y = GAP;
    let shares =
        [(Plot::Input, 1.05), (Plot::Output, 1.1), (Plot::Potential, 0.6), (Plot::Latency, 1.1)];
    let is_shown = |plot| {
        app.view
            .maximised
            .map_or(plot != Plot::Potential || app.view.shows_potential, |only| only == plot)
    };
    let mut plots: Vec<(Plot, f32)> =
        shares.into_iter().filter(|share| is_shown(share.0)).collect();
    // In a low window, the potentials take the latency grid's place.
    if plots.len() == shares.len() && ui.available_height() < 600.0 {
        plots.pop();
    }
    let last_timed = plots.iter().map(|share| share.0).rfind(|&plot| plot != Plot::Latency);
    let fixed = plots.len() as f32 * (HEADER_HEIGHT + 2.0 * GAP)
        + last_timed.map_or(0.0, |_| X_AXIS_HEIGHT);
    let unit =
        (ui.available_height() - fixed).max(40.0) / plots.iter().map(|share| share.1).sum::<f32>();
    for (plot, share) in plots {
        let has_x_axis = Some(plot) == last_timed;
        let height = share * unit + if has_x_axis { X_AXIS_HEIGHT } else { 0.0 };
        match plot {
            Plot::Input => input_ui(app, ui, height, has_x_axis, messages),
            Plot::Output => output_ui(app, ui, height, has_x_axis, messages),
            Plot::Potential => {
                let chart = moment(app).potential();
                header_ui(ui, Plot::Potential, app.view.maximised, messages, |ui, _| {
                    legend_ui(ui, &chart, |_| true)
                });
                let drawn = timed_chart_ui(
                    app,
                    ui,
                    "Potential plot",
                    &chart,
                    (height, has_x_axis),
                    messages,
                );
                unrecorded_ui(app, ui, &chart, &drawn);
            }
            _ => latency::latency_ui(app, ui, height, messages),
        }
    }
}

fn moment(app: &App) -> Moment<'_> {
    let App { session, view, .. } = app;
    let (detail, inspected) = (&session.detail, session.inspected.as_ref());
    Moment {
        run: &session.run,
        view,
        detail,
        inspected,
        axis_ns: view.window_ns(session),
        now_ns: session.now_ns,
    }
}

/// A plot's title, what `middle` adds, and its buttons.
pub fn header_ui(
    ui: &mut Ui,
    plot: Plot,
    maximised: Option<Plot>,
    messages: &mut Vec<Message>,
    middle: impl FnOnce(&mut Ui, &mut Vec<Message>),
) {
    let (area, _) = ui
        .allocate_exact_size(egui::vec2(ui.available_width(), HEADER_HEIGHT), egui::Sense::hover());
    let row = |ui: &mut Ui, area, layout| {
        ui.new_child(
            egui::UiBuilder::new()
                .id_salt((plot, layout == Layout::left_to_right(Align::Center)))
                .max_rect(area)
                .layout(layout),
        )
    };
    let mut right = row(ui, area, Layout::right_to_left(Align::Center));
    right.spacing_mut().item_spacing.x = 0.0;
    if matches!(plot, Plot::Input | Plot::Output | Plot::Potential | Plot::Latency) {
        let icon = if maximised == Some(plot) {
            icons::ICON_FULLSCREEN_EXIT
        } else {
            icons::ICON_FULLSCREEN
        };
        let enlarge = widgets::icon_button(
            &mut right,
            icon,
            &format!("Enlarge {}", plot.name()),
            "Fill the window with this plot, or go back (Esc).",
        );
        messages.extend(enlarge.clicked().then_some(Message::Maximise(plot)));
    }
    let export = widgets::icon_button(
        &mut right,
        icons::ICON_DOWNLOAD,
        &format!("Export {}", plot.name()),
        "Export as SVG, PNG or CSV.",
    );
    messages
        .extend(export.clicked().then_some(Message::Show(DialogKind::Export(Export::plot(plot)))));
    let mut left =
        row(ui, area.with_max_x(export.rect.left() - 4.0), Layout::left_to_right(Align::Center));
    left.spacing_mut().button_padding.y = 1.0;
    left.spacing_mut().interact_size.y = 18.0;
    left.label(widgets::title(plot.name()));
    left.add_space(4.0);
    middle(&mut left, messages);
}

fn input_ui(
    app: &mut App,
    ui: &mut Ui,
    height: f32,
    has_x_axis: bool,
    messages: &mut Vec<Message>,
) {
    let (raster, rate) = (moment(app).input_raster(), moment(app).population_rate());
    let view = &mut app.view;
    header_ui(ui, Plot::Input, view.maximised, messages, |ui, messages| {
        if let Some((number, _)) = &view.revealed {
            let revealed = ui
                .selectable_label(true, format!("revealed by neuron {number}"))
                .on_hover_text("Go back to the chosen inputs (V).");
            messages.extend(revealed.clicked().then_some(Message::ToggleReveal));
        } else {
            let field = egui::TextEdit::singleline(&mut view.input_choice)
                .desired_width(76.0)
                .margin(egui::vec2(4.0, 1.0));
            let field = ui
                .add(field)
                .accessible_name("Inputs shown")
                .on_hover_text("Ids or ranges, such as 0-99, 250; or all. Press Enter.");
            messages.extend(
                (field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)))
                    .then_some(Message::ChooseInputs),
            );
        }
        let colours = ui
            .checkbox(&mut view.shows_patterns.clone(), "Colour patterns")
            .on_hover_text("Off, you see what the network sees (H).");
        messages.extend(colours.clicked().then_some(Message::TogglePatterns));
        legend_ui(ui, &raster, |layer| layer.ink != Ink::Faint);
    });
    let rate_height = RATE_HEIGHT + if has_x_axis { X_AXIS_HEIGHT } else { 0.0 };
    let drawn = timed_chart_ui(
        app,
        ui,
        "Input raster",
        &raster,
        (height - rate_height - GAP, false),
        messages,
    );
    unrecorded_ui(app, ui, &raster, &drawn);
    timed_chart_ui(app, ui, "Population rate", &rate, (rate_height, has_x_axis), messages);
}

fn output_ui(app: &App, ui: &mut Ui, height: f32, has_x_axis: bool, messages: &mut Vec<Message>) {
    const MAX_MARKS: usize = 12_000;
    let App { session, view, .. } = app;
    let style = RasterStyle {
        order: app.preferences.row_order,
        selected: view.selected,
        max_marks: Some(MAX_MARKS),
    };
    let mut raster = OutputRaster::new(
        &session.run.history,
        &session.settings(),
        view.window_ns(session),
        session.now_ns,
        style,
    );
    if raster.chart.empty_note.is_some() && session.settings().construction.trigger == Trigger::Off
    {
        raster.chart.empty_note = Some("There are no neurons, and construction is off.".to_owned());
    }
    header_ui(ui, Plot::Output, view.maximised, messages, |ui, _| {
        legend_ui(ui, &raster.chart, |layer| layer.ink == Ink::Strong)
    });
    let drawn =
        timed_chart_ui(app, ui, "Output raster", &raster.chart, (height, has_x_axis), messages);
    let Some(pointer) = drawn.response.hover_pos().or(drawn.response.interact_pointer_pos()) else {
        return;
    };
    let [y, near] = [0.0, 6.0]
        .map(|offset| raster.chart.y.value_at(drawn.shares(pointer + egui::vec2(0.0, offset))[1]));
    let neuron = raster.neuron_at(y, (near - y).abs());
    messages.extend(drawn.response.clicked().then_some(Message::Select(neuron)));
    if let Some(number) = neuron {
        drawn.response.on_hover_text_at_pointer(format!("Neuron {number}: click to select"));
    }
}

/// Dragging pans, which is rewinding; the wheel zooms.
fn timed_chart_ui(
    app: &App,
    ui: &mut Ui,
    name: &str,
    chart: &Chart,
    (height, has_x_axis): (f32, bool),
    messages: &mut Vec<Message>,
) -> Drawn {
    let drawn = chart_ui(ui, name, chart, height, has_x_axis);
    let now_x = drawn.position(chart, [seconds(app.session.now_ns), 0.0]).x;
    ui.painter_at(drawn.frame).vline(
        now_x,
        drawn.frame.y_range(),
        (1.0, theme::ink(ui, Ink::Accent).gamma_multiply(0.7)),
    );
    let mut shift = if drawn.response.dragged() { drawn.response.drag_delta().x } else { 0.0 };
    if let Some(pointer) = drawn.response.hover_pos() {
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        let factor = f64::from((-scroll.y / 200.0).exp() / pinch);
        messages.extend(
            (factor != 1.0).then(|| Message::Zoom { factor, anchor: drawn.shares(pointer)[0] }),
        );
        shift += scroll.x;
    }
    messages.extend((shift != 0.0).then(|| Message::Pan(f64::from(-shift / drawn.frame.width()))));
    messages.extend(drawn.response.double_clicked().then_some(Message::ResetZoom));
    drawn
}

/// Says why the left of a plot is blank.
fn unrecorded_ui(app: &App, ui: &mut Ui, chart: &Chart, drawn: &Drawn) {
    let session = &app.session;
    let from_ns = if session.is_replaying() {
        session.detail.start_ns
    } else {
        session.detail.start_ns.min(session.now_ns - session.watch().span_ns)
    };
    let edge_x = drawn.position(chart, [seconds(from_ns), 0.0]).x.min(drawn.frame.right());
    if edge_x - drawn.frame.left() > 150.0 {
        let note = if session.is_replaying() {
            "Simulating the past again…"
        } else {
            "Too many spikes to show: zoom in."
        };
        draw::note_ui(ui, Rect::with_max_x(drawn.frame, edge_x), note);
    }
}
