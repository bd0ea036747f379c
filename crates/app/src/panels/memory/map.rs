//! A cell for each pattern. It lights up as one of its neurons wakes and spikes.

use std::collections::BTreeMap;

use egui::{Align2, FontId, Mesh, Rect, Sense, StrokeKind, Ui, Vec2, vec2};
use firstsight_base::recording::PatternId;
use firstsight_base::time::{self, seconds};
use firstsight_engine::network::EventKind;
use firstsight_figure::{Ink, pattern_label};

use crate::context::Context;
use crate::message::Message;
use crate::remembered::Engram;
use crate::widgets::{self, count_of, theme};

const LARGEST_CELL: f32 = 36.0;
const SMALLEST_CELL: f32 = 4.0;
const SMALLEST_NAMED_CELL: f32 = 23.0;
/// How bright a pattern is whose neuron is awake and has not spiked.
const AWAKE_LIGHT: f32 = 0.3;

struct Grid {
    area: Rect,
    columns: usize,
    pitch: f32,
}

impl Grid {
    fn cell(&self, index: usize) -> Rect {
        let place = vec2((index % self.columns) as f32, (index / self.columns) as f32);
        let gap = if self.pitch > 14.0 { 3.0 } else { 1.0 };
        Rect::from_min_size(self.area.min + self.pitch * place, Vec2::splat(self.pitch - gap))
    }

    fn index_at(&self, position: egui::Pos2) -> Option<usize> {
        let place = (position - self.area.min) / self.pitch;
        ((place.x as usize) < self.columns)
            .then(|| place.y as usize * self.columns + place.x as usize)
    }
}

pub fn map_ui(cx: &Context<'_>, ui: &mut Ui, height: f32) {
    let engrams = &cx.digest.remembered.patterns;
    let kept = engrams.iter().filter(|engram| !engram.kept.is_empty()).count();
    ui.horizontal(|ui| {
        ui.label(widgets::title(format!("{} remembered", count_of(kept, "pattern"))));
        widgets::caption(ui, format!("of {}, oldest first", engrams.len()));
    });
    if engrams.is_empty() {
        let note = if cx.session.run.history.can_score() {
            "No pattern has occurred yet."
        } else {
            "Nothing says where the patterns are: discover them, or add labels."
        };
        return drop(widgets::hint(ui, note));
    }
    let width = ui.available_width();
    let rows_at = |pitch: f32| engrams.len().div_ceil(((width / pitch) as usize).max(1));
    let pitches = (SMALLEST_CELL as u8..=LARGEST_CELL as u8).rev().map(f32::from);
    let pitch = pitches
        .into_iter()
        .find(|&pitch| rows_at(pitch) as f32 * pitch <= height)
        .unwrap_or(SMALLEST_CELL);
    let (area, response) =
        ui.allocate_exact_size(vec2(width, rows_at(pitch) as f32 * pitch), Sense::CLICK);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, "Map of patterns"));
    let grid = Grid { area, columns: ((width / pitch) as usize).max(1), pitch };
    paint(cx, ui, &grid, engrams);
    let pointer = response.hover_pos().or(response.interact_pointer_pos());
    if let Some((index, engram)) =
        pointer.and_then(|it| grid.index_at(it)).and_then(|it| Some((it, engrams.get(it)?)))
    {
        ui.painter().rect_stroke(
            grid.cell(index),
            2,
            (1.5, theme::ink(ui, Ink::Strong)),
            StrokeKind::Outside,
        );
        let can_show = cx.session.run.input.is_generated();
        let chosen = if can_show {
            Message::ShowOnce(Some(engram.pattern))
        } else {
            Message::Select(engram.kept.first().copied())
        };
        cx.send_all(response.clicked().then_some(chosen));
        response.on_hover_text_at_pointer(
            describe(cx, engram) + if can_show { "\nClick to show it once." } else { "" },
        );
    }
    widgets::caption(ui, "Filled: kept. Outlined: on trial. Grey: no neuron.");
}

fn paint(cx: &Context<'_>, ui: &Ui, grid: &Grid, engrams: &[Engram]) {
    let (painter, lights, mut mesh) = (ui.painter(), lights(cx), Mesh::default());
    let (is_named, ground) = (grid.pitch >= SMALLEST_NAMED_CELL, ui.visuals().panel_fill);
    let (mut marks, rounding) = (Vec::new(), grid.pitch / 6.0);
    for (index, engram) in engrams.iter().enumerate() {
        let (cell, light) = (grid.cell(index), lights.get(&engram.pattern).copied().unwrap_or(0.0));
        // A thousand colours would be confetti, in which no light could be found.
        let ink = theme::ink(ui, if is_named { Ink::Pattern(engram.pattern) } else { Ink::Accent });
        let rest = match (engram.kept.is_empty(), engram.on_trial) {
            (false, _) => ground.lerp_to_gamma(ink, 0.38),
            (true, 0) => ui.visuals().widgets.inactive.bg_fill,
            (true, _) => ground,
        };
        let glow = if is_named { ink } else { theme::ink(ui, Ink::Contrast) };
        let fill = rest.lerp_to_gamma(glow, light);
        if is_named {
            marks.push(egui::Shape::rect_filled(cell, rounding, fill));
        } else {
            mesh.add_colored_rect(cell, fill);
        }
        if engram.kept.is_empty() && engram.on_trial > 0 {
            marks.push(egui::Shape::rect_stroke(cell, rounding, (1.0, ink), StrokeKind::Inside));
        }
        if light > AWAKE_LIGHT {
            let halo = (if is_named { 1.5 } else { 3.0 }, glow.gamma_multiply(0.6 * light));
            marks.push(egui::Shape::rect_stroke(cell, rounding, halo, StrokeKind::Outside));
        }
        if is_named {
            let name: String =
                cx.session.run.history.pattern_name(engram.pattern).chars().take(4).collect();
            let font =
                FontId::proportional((1.45 * cell.width() / name.chars().count() as f32).min(11.5));
            let colour =
                if light > 0.6 { ui.visuals().extreme_bg_color } else { ui.visuals().text_color() };
            marks.push(ui.fonts_mut(|fonts| {
                egui::Shape::text(fonts, cell.center(), Align2::CENTER_CENTER, name, font, colour)
            }));
        }
    }
    painter.add(mesh);
    painter.extend(marks);
}

/// From 0 to 1. A spike's light fades over a moment of real time, whatever the speed.
fn lights(cx: &Context<'_>) -> BTreeMap<PatternId, f32> {
    let (history, now_ns) = (&cx.session.run.history, cx.session.now_ns);
    let fade_ns = time::from_seconds(0.7 * cx.session.pace().speed.min(20.0))
        .max(2 * cx.session.run.preset.settings.membrane_tau_ns());
    let spikes = history
        .events(now_ns - fade_ns..now_ns)
        .iter()
        .filter(|event| event.kind == EventKind::Spike);
    let spikes = spikes.map(|spike| {
        (spike.neuron, (1.0 - seconds(now_ns - spike.time_ns) / seconds(fade_ns)) as f32)
    });
    let awake = cx
        .session
        .census
        .iter()
        .flat_map(|census| &census.awake)
        .map(|&neuron| (neuron, AWAKE_LIGHT));
    let mut lights = BTreeMap::new();
    for (neuron, light) in spikes.chain(awake) {
        if let Some(pattern) = history.life(neuron).and_then(|life| history.cradle(life)) {
            lights
                .entry(pattern)
                .and_modify(|old: &mut f32| *old = old.max(light))
                .or_insert(light);
        }
    }
    lights
}

fn describe(cx: &Context<'_>, engram: &Engram) -> String {
    const MAX_NAMED: usize = 6;
    let history = &cx.session.run.history;
    let mut numbers: Vec<String> = engram.kept.iter().take(MAX_NAMED).map(u32::to_string).collect();
    numbers.extend((engram.kept.len() > MAX_NAMED).then(|| "…".to_owned()));
    let numbers =
        if numbers.is_empty() { String::new() } else { format!(" ({})", numbers.join(", ")) };
    let last =
        history.occurrences(i64::MIN..cx.session.now_ns).rfind(|it| it.pattern == engram.pattern);
    let last = last.map(|last| format!(" Last came at {:.1} s.", seconds(last.start_ns)));
    format!(
        "{}: {} kept{numbers}, {} on trial.{}",
        pattern_label(history, engram.pattern),
        count_of(engram.kept.len(), "neuron"),
        engram.on_trial,
        last.unwrap_or_default()
    )
}
