//! The output of the one-pass learner: a lane for each pattern.

use egui::Ui;
use firstsight_figure::{Ink, patterns};

use super::timed::{Side, timed_chart_ui};
use crate::choices::Pane;
use crate::context::Context;
use crate::message::Message;
use crate::panels::header::pane_header_ui;
use crate::widgets::chart::legend_ui;

/// Gives whether the pane is being dragged.
pub fn lanes_ui(
    cx: &Context<'_>,
    ui: &mut Ui,
    pane: Pane,
    side: &Side<'_>,
    has_x_axis: bool,
) -> bool {
    let (focus, selected) = (&cx.view.focus, cx.view.focus.selected.filter(|_| side.is_live));
    let (of_run, axis_ns) =
        ((&*side.run.history, side.run.input.coverage()), focus.window_ns(cx.session));
    let (mut chart, neurons) =
        patterns::lanes(of_run, axis_ns, side.now_ns, selected, !side.run.is_self_scored());
    if let Some(note) = side.absence(cx) {
        (chart.layers, chart.empty_note) = (Vec::new(), Some(note));
    }
    let title = match cx.workspace.rival {
        Some(_) => format!("Learned by {}", side.entry.title()),
        None => "Learned".to_owned(),
    };
    let is_dragged = pane_header_ui(cx, ui, pane, &title, |ui| {
        legend_ui(ui, &chart, |layer| side.is_live && layer.ink == Ink::Strong);
    });
    let name = if side.is_live { "Lanes of learned patterns" } else { "Compared lanes" };
    let drawn = timed_chart_ui(cx, ui, name, &chart, ui.available_height(), has_x_axis);
    if let Some(pointer) =
        drawn.response.interact_pointer_pos().filter(|_| side.is_live && drawn.response.clicked())
    {
        let row = chart.y.value_at(drawn.shares(pointer)[1]).round().max(0.0) as usize;
        cx.send(Message::Select(neurons.get(row).copied()));
    }
    is_dragged
}
