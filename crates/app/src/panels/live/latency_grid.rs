//! The latency grid. Its headings stay in view as it scrolls.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use egui::{Align2, FontId, Id, Rect, ScrollArea, Sense, Ui, Vec2, pos2, vec2};
use firstsight_engine::history::Verdict;
use firstsight_figure::{Ink, LatencyGrid, LatencyRow};

use super::timed::Side;
use crate::context::Context;
use crate::message::Message;
use crate::widgets::{self, Dots, chart, theme};

/// For the rows' and the columns' headings.
const HEADINGS: Vec2 = vec2(54.0, 37.0);
/// The parts of a row's heading: the axis's title, its name, and its ticks.
const TITLE_WIDTH: f32 = 14.0;
const LETTER_WIDTH: f32 = 6.6;
const TICKS_WIDTH: f32 = 26.0;
const SMALLEST_CELL: Vec2 = vec2(19.0, 13.0);
/// Narrower columns have their headings without "#" and "%".
const ROOMY_WIDTH: f32 = 34.0;
const DIGIT_WIDTH: f32 = 5.8;
const WIDEST_CELL: f32 = 280.0;
const FOOT_HEIGHT: f32 = 14.0;
/// More dots than this to a point of a column's width add nothing to see.
const DOTS_PER_POINT: f32 = 12.0;

/// Where the cells are on the screen.
struct Cells<'a> {
    grid: &'a LatencyGrid,
    /// The part that is on view.
    area: Rect,
    origin: egui::Pos2,
    size: Vec2,
    columns: Range<usize>,
    rows: Range<usize>,
}

impl<'a> Cells<'a> {
    fn new(grid: &'a LatencyGrid, area: Rect, scrolled: Vec2, size: Vec2) -> Self {
        let visible = |axis: usize, count: usize| {
            let [first, last] = [scrolled[axis], scrolled[axis] + area.size()[axis]]
                .map(|points| (points / size[axis]) as usize);
            first.min(count)..(last + 1).min(count)
        };
        Self {
            grid,
            area,
            origin: area.min - scrolled,
            size,
            columns: visible(0, grid.columns.len()),
            rows: visible(1, grid.rows.len()),
        }
    }

    fn rect(&self, column: usize, row: usize) -> Rect {
        Rect::from_min_size(
            self.origin + self.size * vec2(column as f32, row as f32),
            self.size - Vec2::splat(2.0),
        )
    }
}

pub fn grid_ui(cx: &Context<'_>, ui: &mut Ui, side: &Side<'_>, grid: &LatencyGrid, whole: Rect) {
    let longest_name =
        grid.rows.iter().map(|row| row_name(side, row).chars().count()).max().unwrap_or(0);
    let headings =
        HEADINGS.max(vec2(TITLE_WIDTH + LETTER_WIDTH * longest_name as f32 + TICKS_WIDTH, 0.0));
    let area = Rect::from_min_max(whole.min + headings, whole.max - vec2(0.0, FOOT_HEIGHT));
    let is_waiting = side.run.is_self_scored() && !side.run.history.can_score();
    let waiting = is_waiting.then_some("Latencies come once a pattern is confirmed.");
    if let Some(note) = waiting.or(grid.empty_note(&side.run.history)) {
        let area = whole.with_min_x(area.left());
        ui.painter().rect_filled(area, 3, ui.visuals().extreme_bg_color);
        return chart::note_ui(ui, area, note);
    }
    let counts = vec2(grid.columns.len() as f32, grid.rows.len() as f32);
    let digits = grid.columns.iter().map(|column| column.number.max(1).ilog10() + 1).max();
    let smallest = SMALLEST_CELL.max(vec2(DIGIT_WIDTH * (digits.unwrap_or(0) as f32 + 0.7), 0.0));
    let size = (area.size() / counts).max(smallest).floor().min(vec2(WIDEST_CELL, f32::INFINITY));
    let mut inner = ui.new_child(egui::UiBuilder::new().max_rect(area));
    let scroll = ScrollArea::both()
        .id_salt(("latency", side.is_live))
        .auto_shrink(false)
        .min_scrolled_height(0.0)
        .stick_to_right(true)
        .stick_to_bottom(true);
    let shown = scroll.show_viewport(&mut inner, |ui, viewport| {
        ui.set_min_size(size * counts);
        let cells = Cells::new(grid, area, viewport.min.to_vec2(), size);
        cells_ui(cx, ui, side, &cells);
        cells
    });
    headings_ui(cx, ui, side, &shown.inner, whole);
}

fn row_name(side: &Side<'_>, row: &LatencyRow) -> String {
    side.run.history.pattern_name(row.pattern).chars().take(10).collect()
}

fn cells_ui(cx: &Context<'_>, ui: &Ui, side: &Side<'_>, cells: &Cells<'_>) {
    let (grid, painter) = (cells.grid, ui.painter_at(cells.area));
    let mut grounds = egui::Mesh::default();
    for column in cells.columns.clone() {
        let is_selected =
            Some(grid.columns[column].number) == cx.view.focus.selected.filter(|_| side.is_live);
        let ground = ui
            .visuals()
            .extreme_bg_color
            .gamma_multiply(if grid.columns[column].has_passed { 1.0 } else { 0.45 });
        let ground = if is_selected {
            ground.blend(theme::ink(ui, Ink::Accent).gamma_multiply(0.2))
        } else {
            ground
        };
        cells
            .rows
            .clone()
            .for_each(|row| grounds.add_colored_rect(cells.rect(column, row), ground));
    }
    painter.add(grounds);
    let (id, mut hasher) = (Id::unique(("latency dots", side.is_live)), DefaultHasher::new());
    let Cells { area, origin, size, .. } = cells;
    let geometry = [
        area.left(),
        area.top(),
        area.right(),
        area.bottom(),
        origin.x,
        origin.y,
        size.x,
        size.y,
        ui.pixels_per_point(),
    ];
    (cx.digest.version, ui.visuals().dark_mode, geometry.map(f32::to_bits)).hash(&mut hasher);
    if ui.data_mut(|data| {
        std::mem::replace(data.get_temp_mut_or_default::<u64>(id), hasher.finish())
    }) != hasher.finish()
    {
        dots(ui, side, cells).upload(ui.ctx(), id);
    }
    Dots::paint(&painter, id, cells.area);
}

fn dots(ui: &Ui, side: &Side<'_>, cells: &Cells<'_>) -> Dots {
    let (grid, settings, mut dots) =
        (cells.grid, side.run.preset.settings_at(side.now_ns), Dots::new(ui.ctx(), cells.area));
    for index in cells.columns.clone() {
        let column = &grid.columns[index];
        let (count, opacity) =
            (column.spikes.len() as f32, if column.has_passed { 1.0 } else { 0.55 });
        let stride = (count / (cells.size.x * DOTS_PER_POINT)).ceil().max(1.0) as usize;
        let latencies: Vec<_> = column.latencies(&side.run.history, &settings, stride).collect();
        let size: f32 = if count < cells.size.x / 2.0 {
            3.0
        } else if count < 4.0 * cells.size.x {
            2.0
        } else {
            1.0
        };
        for row in cells.rows.clone() {
            let (cell, pattern) = (cells.rect(index, row).shrink(2.5), grid.rows[row].pattern);
            let [low_ms, high_ms] = grid.rows[row].range_ms;
            let per_ms = cell.height() / (high_ms - low_ms) as f32;
            let at = |spike: usize, ms: f64| {
                pos2(
                    cell.left() + cell.width() * (spike as f32 + 0.5) / count.max(8.0),
                    cell.bottom() - per_ms * (ms - low_ms) as f32,
                )
            };
            let outside =
                latencies.iter().filter(|spike| spike.1.is_none_or(|(own, _)| own != pattern));
            dots.add(
                outside.map(|spike| at(spike.0, 0.0)),
                size.min(2.0),
                theme::ink(ui, Ink::Faint).gamma_multiply(0.45 * opacity),
            );
            let inside = latencies.iter().filter_map(|&(spike, latency)| {
                Some(at(spike, latency.filter(|own| own.0 == pattern)?.1))
            });
            dots.add(inside, size, theme::ink(ui, Ink::Pattern(pattern)).gamma_multiply(opacity));
        }
    }
    dots
}

fn headings_ui(cx: &Context<'_>, ui: &mut Ui, side: &Side<'_>, cells: &Cells<'_>, whole: Rect) {
    let (grid, scoring, weak) = (
        cells.grid,
        side.run.preset.settings_at(side.now_ns).scoring,
        ui.visuals().weak_text_color(),
    );
    let (small, area) = (FontId::proportional(9.5), cells.area);
    let line_y = |line: usize| whole.top() + 6.0 + 11.5 * line as f32;
    for (line, text) in
        [if side.run.offers().patterns { "pattern" } else { "neuron" }, "hits, %", "false, Hz"]
            .into_iter()
            .enumerate()
    {
        ui.painter().text(
            pos2(area.left() - 4.0, line_y(line)),
            Align2::RIGHT_CENTER,
            text,
            small.clone(),
            weak,
        );
    }
    let across = ui.painter_at(whole.with_min_x(area.left()));
    for index in cells.columns.clone() {
        let (column, x_range) = (&grid.columns[index], cells.rect(index, 0).x_range());
        let is_successful = !cx.digest.ours.is_too_early
            && column.has_passed
            && column.score.verdict(&scoring) == Verdict::Successful;
        let name_colour = match (
            Some(column.number) == cx.view.focus.selected.filter(|_| side.is_live),
            column.has_passed,
        ) {
            (true, _) => theme::ink(ui, Ink::Accent),
            (false, true) => ui.visuals().strong_text_color(),
            (false, false) => weak,
        };
        for (line, text) in column.heading().iter().enumerate() {
            let colour = if line == 0 {
                column.pattern.as_ref().map_or(name_colour, |it| theme::ink(ui, Ink::Pattern(it.0)))
            } else if is_successful {
                theme::success(ui)
            } else {
                weak
            };
            across
                .with_clip_rect(Rect::from_x_y_ranges(x_range.expand(1.0), whole.y_range()))
                .text(
                    pos2(x_range.center(), line_y(line)),
                    Align2::CENTER_CENTER,
                    text.trim_end_matches(" Hz")
                        .trim_matches(|c| cells.size.x < ROOMY_WIDTH && "#%".contains(c)),
                    small.clone(),
                    colour,
                );
        }
        let target = Rect::from_x_y_ranges(
            x_range.intersection(area.x_range()),
            whole.top()..=area.bottom() - 10.0,
        );
        let response = ui.interact(
            target,
            Id::unique(("latency column", side.is_live, column.number)),
            Sense::CLICK,
        );
        let response = response
            .accessible_name(format!(
                "Latencies of neuron {} in {}",
                column.number, side.entry.record.id
            ))
            .on_hover_ui_at_pointer(|ui| {
                let [name, hits, false_alarms] = column.heading();
                let noun = if column.pattern.is_some() { "Pattern" } else { "Neuron" };
                ui.label(format!(
                    "{noun} {}: {} spikes in all. Hits {hits} and false alarms {false_alarms}, {}.",
                    name.trim_start_matches('#'),
                    column.spikes.len(),
                    cx.digest.ours.window_text()
                ));
                (!column.has_passed).then(|| widgets::hint(ui, "Still on trial."));
            });
        cx.send_all(
            (response.clicked() && side.is_live).then_some(Message::Select(Some(column.number))),
        );
    }
    let down = ui.painter_at(Rect::from_x_y_ranges(whole.x_range(), area.y_range()));
    for index in cells.rows.clone() {
        let (row, cell) = (&grid.rows[index], cells.rect(0, index));
        let colour = theme::ink(ui, Ink::Pattern(row.pattern));
        down.text(
            pos2(area.left() - TICKS_WIDTH, cell.center().y),
            Align2::RIGHT_CENTER,
            row_name(side, row),
            FontId::proportional(11.0),
            colour,
        );
        let [low, length] = row.range_ms.map(|ms| ms / 1e3 / grid.unit().seconds);
        if cell.height() < 18.0 && index + 1 < cells.rows.end {
            continue;
        }
        down.text(
            pos2(area.left() - 4.0, cell.top().min(cell.bottom() - 18.0)),
            Align2::RIGHT_TOP,
            format!("{length:.*}", usize::from(length < 9.95)),
            FontId::proportional(8.5),
            weak,
        );
        down.text(
            pos2(area.left() - 4.0, cell.bottom()),
            Align2::RIGHT_BOTTOM,
            if low < 0.0 {
                format!("−{:.*}", usize::from(length < 9.95), -low)
            } else {
                "0".to_owned()
            },
            FontId::proportional(8.5),
            weak,
        );
    }
    chart::upright_text(
        ui,
        pos2(whole.left() + 4.0, area.center().y),
        &format!("Latency ({})", grid.unit().name),
    );
    let hidden = grid.columns.len() > cells.columns.len() || grid.rows.len() > cells.rows.len();
    let title = if hidden {
        format!(
            "Spike number · scroll for all {} neurons and {} patterns",
            grid.columns.len(),
            grid.rows.len()
        )
    } else {
        "Spike number".to_owned()
    };
    let title = if cx.digest.rival.is_some() {
        format!("{}: {title}", side.entry.record.id)
    } else {
        title
    };
    ui.painter_at(whole).text(
        pos2(
            area.left() + area.width().min(cells.size.x * grid.columns.len() as f32) / 2.0,
            whole.bottom(),
        ),
        Align2::CENTER_BOTTOM,
        title,
        FontId::proportional(11.0),
        weak,
    );
}
