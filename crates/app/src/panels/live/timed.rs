//! What every plot on the shared time axis does.

use egui::Ui;
use firstsight_base::time::seconds;
use firstsight_figure::{Chart, Ink};
use firstsight_live::Run;
use firstsight_workspace::Entry;

use super::examples::choice_ui;
use crate::choices::Pane;
use crate::context::Context;
use crate::message::Message;
use crate::widgets::chart::{Drawn, chart_ui};
use crate::widgets::theme;

/// One of the runs on view.
pub struct Side<'a> {
    pub entry: &'a Entry,
    pub run: &'a Run,
    /// The present, or as near to it as this run has got.
    pub now_ns: i64,
    pub is_live: bool,
}

impl<'a> Side<'a> {
    pub fn of(cx: &Context<'a>, pane: Pane) -> Option<Self> {
        let now_ns = cx.session.now_ns;
        if pane != Pane::ComparedOutput {
            return Some(Self {
                entry: cx.workspace.live(),
                run: &cx.session.run,
                now_ns,
                is_live: true,
            });
        }
        let rival = cx.workspace.rival.as_ref()?;
        let (entry, run) = (cx.workspace.entry(rival.id)?, &rival.session.run);
        Some(Self { entry, run, now_ns: now_ns.min(run.history.end_ns()), is_live: false })
    }

    /// Why it has nothing in the span on view.
    pub fn absence(&self, cx: &Context<'_>) -> Option<String> {
        let (axis_ns, history, id) =
            (cx.view.focus.window_ns(cx.session), &self.run.history, self.entry.record.id);
        if self.is_live {
            None
        } else if history.end_ns() < axis_ns.start {
            let has_ended = self.run.end_ns().is_some_and(|end_ns| history.end_ns() >= end_ns);
            let verb = if has_ended { "ends at" } else { "has reached" };
            Some(format!("Run {id} {verb} {:.1} s.", seconds(history.end_ns())))
        } else {
            let is_early = history.start_ns() > cx.session.now_ns;
            is_early.then(|| {
                format!("Run {id}'s history starts at {:.1} s.", seconds(history.start_ns()))
            })
        }
    }
}

pub const INPUT_RASTER: &str = "Input raster";

/// Dragging pans, which is rewinding; the wheel zooms. On a learner's input, dragging chooses an example.
pub fn timed_chart_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    name: &str,
    chart: &Chart,
    height: f32,
    has_x_axis: bool,
) -> Drawn {
    let drawn = chart_ui(ui, name, chart, height, has_x_axis);
    let now_x = drawn.position(chart, [seconds(cx.session.now_ns), 0.0]).x;
    let stroke = (1.0, theme::ink(ui, Ink::Accent).gamma_multiply(0.7));
    ui.painter_at(drawn.frame).vline(now_x, drawn.frame.y_range(), stroke);
    let chooses = name == INPUT_RASTER && cx.session.run.offers().patterns;
    if chooses {
        choice_ui(cx, ui, chart, &drawn);
    }
    let mut shift =
        if drawn.response.dragged() && !chooses { drawn.response.drag_delta().x } else { 0.0 };
    if let Some(pointer) = drawn.response.hover_pos() {
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        let factor = f64::from((-scroll.y / 200.0).exp() / pinch);
        cx.send_all(
            (factor != 1.0).then(|| Message::Zoom { factor, anchor: drawn.shares(pointer)[0] }),
        );
        shift += scroll.x;
    }
    cx.send_all((shift != 0.0).then(|| Message::Pan(f64::from(-shift / drawn.frame.width()))));
    cx.send_all(drawn.response.double_clicked().then_some(Message::ResetZoom));
    drawn
}
