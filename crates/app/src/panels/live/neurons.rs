//! The table of living neurons.

use egui::{Align2, Color32, FontId, Rect, ScrollArea, Sense, Ui, pos2, vec2};
use firstsight_base::error::shortened;
use firstsight_engine::history::Verdict;
use firstsight_figure::Ink;

use crate::context::Context;
use crate::digest::NeuronRow;
use crate::message::Message;
use crate::widgets::{self, theme};

const ROW_HEIGHT: f32 = 18.0;
/// Each column's heading, and its right edge as a share of the width. The latency's is its unit.
const COLUMNS: [(&str, f32); 6] = [
    ("#", 0.125),
    ("pattern", 0.29),
    ("hits", 0.425),
    ("false Hz", 0.6),
    ("", 0.72),
    ("verdict", 0.975),
];

pub fn neurons_ui(cx: &Context<'_>, ui: &mut Ui, height: f32) {
    let (standings, scoring) = (&cx.digest.ours, cx.session.settings().scoring);
    let is_self_scored = cx.session.run.is_self_scored();
    let on_trial = standings.neurons.iter().filter(|row| row.verdict.is_none()).count();
    ui.horizontal(|ui| {
        match standings.successful().count() {
            _ if !standings.can_score => ui.label(widgets::title("No scores")),
            _ if is_self_scored => ui.label(widgets::title("No labels")),
            _ if standings.is_too_early => ui.label(widgets::title("Too early to tell")),
            0 => ui.label(widgets::title("0 successful")),
            count => {
                ui.label(widgets::title(format!("{count} successful")).color(theme::success(ui)))
            }
        };
        ui.weak(if is_self_scored {
            "scored by its own detections".to_owned()
        } else if standings.can_score && standings.is_too_early {
            format!("{:.1} s since the change", standings.window_s)
        } else if standings.can_score {
            standings.window_text()
        } else {
            "without patterns to go by".to_owned()
        });
    });
    widgets::caption(
        ui,
        format!("{} passed their trial, {on_trial} on trial", standings.neurons.len() - on_trial),
    );
    let heading = |usual| match usual {
        "" => standings.latency.unit().name,
        "pattern" if cx.session.run.offers().patterns => "label",
        "verdict" if cx.session.run.offers().patterns => "fires for",
        _ => usual,
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
        cells_ui(ui, area, COLUMNS.map(|column| (heading(column.0).to_owned(), ui.visuals().weak_text_color())));
        response.on_hover_text(format!(
            "Taken {}, or since its birth: the share of its pattern's occurrences that it hit, its false alarms and its mean latency. \
             Successful is over {:.0}% hits and under {} Hz.",
            standings.window_text(),
            100.0 * scoring.min_hit_share,
            scoring.max_false_alarm_hz
        ));
        let height = (height - 3.0 * ROW_HEIGHT).max(2.0 * ROW_HEIGHT);
        let mut scroll = ScrollArea::vertical().auto_shrink(false).max_height(height);
        let id = ui.scope_id().with("selected");
        let before = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<Option<u32>>(id), cx.view.focus.selected));
        if let Some(place) = standings.neurons.iter().position(|row| Some(row.number) == cx.view.focus.selected && before != cx.view.focus.selected) {
            scroll = scroll.vertical_scroll_offset(((place as f32 + 0.5) * ROW_HEIGHT - height / 2.0).max(0.0));
        }
        scroll.show_rows(ui, ROW_HEIGHT, standings.neurons.len(), |ui, rows| {
            standings.neurons[rows].iter().for_each(|row| row_ui(cx, ui, row));
            standings.neurons.is_empty().then(|| widgets::hint(ui, "No neuron is alive."));
        });
    });
}

fn row_ui(cx: &Context<'_>, ui: &mut Ui, row: &NeuronRow) {
    let (history, NeuronRow { number, score, verdict }) = (&cx.session.run.history, row);
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    let is_selected = Some(*number) == cx.view.focus.selected;
    response.widget_info(|| {
        egui::WidgetInfo::selected(
            egui::Role::Button,
            true,
            is_selected,
            format!("Neuron {number}"),
        )
    });
    if is_selected || response.hovered() {
        let fill = if is_selected {
            ui.visuals().selection.bg_fill.gamma_multiply(0.7)
        } else {
            ui.visuals().faint_bg_color
        };
        ui.painter().rect_filled(area, 4, fill);
    }
    let (weak, is_scored) =
        (ui.visuals().weak_text_color(), score.spikes > 0 && history.can_score());
    let text = if verdict.is_some() && score.spikes > 0 { ui.visuals().text_color() } else { weak };
    let scored = |cell: String| (if is_scored { cell } else { "–".to_owned() }, text);
    let pattern =
        |id| (history.pattern_name(id).chars().take(6).collect(), theme::ink(ui, Ink::Pattern(id)));
    let own = history.pattern_of(*number).map(|it| (shortened(&it.title(), 12), it.id()));
    let verdict = match verdict {
        None => ("on trial", weak),
        Some(_) if cx.session.run.offers().patterns => own
            .as_ref()
            .map_or(("rejected", weak), |it| (it.0.as_str(), theme::ink(ui, Ink::Pattern(it.1)))),
        Some(_) if history.can_score() && cx.digest.ours.is_too_early => ("too early", weak),
        Some(Verdict::Successful) => ("successful", theme::success(ui)),
        Some(_) if score.spikes > 0 && !is_scored => ("active", text),
        Some(other) => (other.name(), text),
    };
    let cells = [
        (number.to_string(), text),
        score.pattern.map_or(("–".to_owned(), weak), pattern),
        scored(format!("{:.0}%", 100.0 * score.hit_share())),
        scored(format!("{:.*}", cx.digest.ours.false_alarm_decimals, score.false_alarm_hz)),
        scored(
            score
                .latency_ms
                .map_or("–".to_owned(), |ms| cx.digest.ours.latency.unit().number(ms / 1e3)),
        ),
        (verdict.0.to_owned(), verdict.1),
    ];
    cells_ui(ui, area, cells);
    cx.send_all(response.clicked().then_some(Message::Select((!is_selected).then_some(*number))));
}

fn cells_ui(ui: &Ui, area: Rect, cells: [(String, Color32); 6]) {
    for ((text, colour), (_, edge)) in cells.into_iter().zip(COLUMNS) {
        let room = edge * area.width();
        // Neurons' numbers reach six digits in an endless run.
        let size = ((room - 2.0) / (0.64 * text.chars().count() as f32)).clamp(8.0, 11.5);
        let right = pos2(area.left() + room, area.center().y);
        ui.painter().text(right, Align2::RIGHT_CENTER, text, FontId::proportional(size), colour);
    }
}
