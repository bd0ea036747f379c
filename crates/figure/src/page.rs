//! Lays a figure out: titles, legends, axes and the line that says what made it.

use super::chart::{Axis, Chart, Layer};
use super::palette::heat;
use super::svg::{Anchor, Frame, LABEL_INK, RULE_INK, Svg, title_ink};
use super::{Figure, Layout};

const TITLE_SIZE: f64 = 14.0;
const LABEL_SIZE: f64 = 12.0;
const TICK_SIZE: f64 = 10.5;
const SMALL_SIZE: f64 = 9.0;
const FOOTER_LINE: f64 = 11.0;

pub fn draw(figure: &Figure, size: [f64; 2]) -> String {
    let mut svg = Svg::default();
    let page = Frame { left: 0.0, top: 0.0, width: size[0], height: size[1] };
    let footer = footer_lines(&figure.provenance, page.width - 20.0);
    let body = page.inset([10.0, 8.0, 10.0, 13.0 + FOOTER_LINE * footer.len() as f64]);
    match &figure.layout {
        Layout::Panels => {
            tiles(figure, body).for_each(|(_, chart, frame)| panel(&mut svg, chart, frame))
        }
        Layout::Cells { title, x_title, y_title } => {
            let grid = body.inset([64.0, 72.0, 4.0, 36.0]);
            svg.text(
                [body.left + 6.0, body.top + 12.0],
                Anchor::Start,
                TITLE_SIZE,
                title_ink(),
                title,
            );
            svg.text(
                [grid.x(0.5), body.bottom() - 8.0],
                Anchor::Middle,
                LABEL_SIZE,
                title_ink(),
                x_title,
            );
            svg.text(
                [body.left + 8.0, grid.y(0.5)],
                Anchor::Upright,
                LABEL_SIZE,
                title_ink(),
                y_title,
            );
            for (index, chart, frame) in tiles(figure, grid) {
                let is_last_row = index + figure.columns >= figure.charts.len();
                cell(
                    &mut svg,
                    chart,
                    frame.inset([2.0; 4]),
                    index % figure.columns == 0,
                    is_last_row,
                );
            }
        }
    }
    for (index, line) in footer.iter().rev().enumerate() {
        let fitting_size = SMALL_SIZE * (body.width / text_width(line, SMALL_SIZE)).min(1.0);
        let y = page.bottom() - 12.0 - FOOTER_LINE * index as f64;
        svg.text([body.right(), y], Anchor::End, fitting_size, LABEL_INK, line);
    }
    svg.finish(size, &figure.provenance)
}

/// Breaks the provenance between its parts, as a preset may differ in many keys.
fn footer_lines(provenance: &str, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for part in provenance.split_inclusive(" · ") {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line}{part}"), SMALL_SIZE) <= width => {
                *line += part
            }
            _ => lines.push(part.to_owned()),
        }
    }
    lines
}

fn tiles(figure: &Figure, area: Frame) -> impl Iterator<Item = (usize, &Chart, Frame)> {
    let rows = figure.charts.len().div_ceil(figure.columns);
    let (width, height) = (area.width / figure.columns as f64, area.height / rows as f64);
    figure.charts.iter().enumerate().map(move |(index, chart)| {
        let (column, row) = ((index % figure.columns) as f64, (index / figure.columns) as f64);
        (
            index,
            chart,
            Frame { left: area.left + column * width, top: area.top + row * height, width, height },
        )
    })
}

/// A generous guess, as the viewer chooses the font.
fn text_width(text: &str, size: f64) -> f64 {
    0.57 * size * text.chars().count() as f64
}

fn panel(svg: &mut Svg, chart: &Chart, area: Frame) {
    let y_ticks = chart.y.tick_labels(
        if matches!(chart.y.ticks, super::Ticks::Named(_)) { 13.0 } else { 34.0 }
            / (area.height - 90.0),
    );
    let widest = y_ticks.iter().map(|tick| text_width(&tick.1, TICK_SIZE)).fold(34.0, f64::max);
    let scale_room = if chart.scale.is_some() { 84.0 } else { 14.0 };
    let inner = area.inset([30.0 + widest, 0.0, scale_room, 44.0]);
    svg.text([inner.left, area.top + 12.0], Anchor::Start, TITLE_SIZE, title_ink(), &chart.title);
    let legend_height = legend(svg, &chart.legend(), inner.inset([0.0, 26.0, 0.0, 0.0]));
    let plot = inner.inset([0.0, 28.0 + legend_height, 0.0, 0.0]);

    svg.layers(chart, plot);
    svg.rule([plot.left, plot.top], [plot.left, plot.bottom()], LABEL_INK);
    svg.rule([plot.left, plot.bottom()], [plot.right(), plot.bottom()], LABEL_INK);
    for (value, label) in chart.x.tick_labels(56.0 / plot.width) {
        let x = plot.x(chart.x.share(value));
        svg.rule([x, plot.bottom()], [x, plot.bottom() + 4.0], LABEL_INK);
        svg.text([x, plot.bottom() + 13.0], Anchor::Middle, TICK_SIZE, LABEL_INK, &label);
    }
    for (value, label) in y_ticks {
        let y = plot.y(chart.y.share(value));
        svg.rule([plot.left - 4.0, y], [plot.left, y], LABEL_INK);
        svg.text([plot.left - 7.0, y], Anchor::End, TICK_SIZE, LABEL_INK, &label);
    }
    svg.text(
        [plot.x(0.5), plot.bottom() + 31.0],
        Anchor::Middle,
        LABEL_SIZE,
        title_ink(),
        &chart.x.caption(),
    );
    svg.text(
        [area.left + 10.0, plot.y(0.5)],
        Anchor::Upright,
        LABEL_SIZE,
        title_ink(),
        &chart.y.caption(),
    );
    if let Some(scale) = &chart.scale {
        colour_bar(svg, scale, Frame { left: plot.right() + 12.0, width: 10.0, ..plot });
    }
    if let Some(note) = &chart.empty_note {
        svg.text([plot.x(0.5), plot.y(0.5)], Anchor::Middle, LABEL_SIZE, LABEL_INK, note);
    }
}

/// Gives the height that it took.
fn legend(svg: &mut Svg, layers: &[&Layer], area: Frame) -> f64 {
    const LINE: f64 = 16.0;
    const MAX_LINES: f64 = 3.0;
    let (mut left, mut line) = (area.left, 0.0);
    for &layer in layers {
        let width = 30.0 + text_width(&layer.name, TICK_SIZE);
        if left + width > area.right() + 12.0 && left > area.left {
            if line + 1.0 == MAX_LINES {
                svg.text(
                    [left, area.top + line * LINE + 5.0],
                    Anchor::Start,
                    TICK_SIZE,
                    LABEL_INK,
                    "…",
                );
                break;
            }
            (left, line) = (area.left, line + 1.0);
        }
        let frame = Frame { left, top: area.top + line * LINE, width: 15.0, height: 10.0 };
        let mut key = Chart::new("", Axis::new("", [0.0, 1.0]), Axis::new("", [0.0, 1.0]));
        key.add("", layer.ink, layer.opacity.max(0.4), layer.shape.key());
        svg.layers(&key, frame);
        svg.text(
            [frame.right() + 4.0, frame.y(0.5)],
            Anchor::Start,
            TICK_SIZE,
            LABEL_INK,
            &layer.name,
        );
        left += width;
    }
    if layers.is_empty() { 0.0 } else { (line + 1.0) * LINE }
}

fn colour_bar(svg: &mut Svg, scale: &Axis, bar: Frame) {
    const STEPS: u32 = 48;
    for step in 0..STEPS {
        let (share, height) =
            (f64::from(step + 1) / f64::from(STEPS), bar.height / f64::from(STEPS));
        svg.fill(Frame { top: bar.y(share), height: height + 0.3, ..bar }, heat(share));
    }
    for (value, label) in scale.tick_labels(34.0 / bar.height) {
        svg.text(
            [bar.right() + 4.0, bar.y(scale.share(value))],
            Anchor::Start,
            TICK_SIZE,
            LABEL_INK,
            &label,
        );
    }
    svg.text(
        [bar.right() + 48.0, bar.y(0.5)],
        Anchor::Upright,
        LABEL_SIZE,
        title_ink(),
        &scale.caption(),
    );
}

fn cell(svg: &mut Svg, chart: &Chart, frame: Frame, is_first_column: bool, is_last_row: bool) {
    svg.fill(frame, [0xF5, 0xF6, 0xF9]);
    svg.rule([frame.left, frame.bottom()], [frame.right(), frame.bottom()], RULE_INK);
    svg.layers(chart, frame);
    for (line, text) in chart.title.lines().enumerate() {
        let (size, ink) =
            if line == 0 { (TICK_SIZE, title_ink()) } else { (SMALL_SIZE, LABEL_INK) };
        svg.text(
            [frame.x(0.5), frame.top - 34.0 + 13.0 * line as f64],
            Anchor::Middle,
            size,
            ink,
            text,
        );
    }
    if is_first_column {
        let ink = chart.layers.last().map_or(LABEL_INK, |layer| layer.ink.rgb(false));
        svg.text(
            [frame.left - 36.0, frame.y(0.5)],
            Anchor::Upright,
            TICK_SIZE,
            ink,
            &chart.y.caption(),
        );
        for (value, label) in chart.y.tick_labels(18.0 / frame.height) {
            let y = frame.y(chart.y.share(value)).clamp(frame.top + 3.0, frame.bottom() - 3.0);
            svg.text([frame.left - 4.0, y], Anchor::End, SMALL_SIZE, LABEL_INK, &label);
        }
    }
    if is_last_row {
        let last = format!("{:.0}", chart.x.range[1].floor());
        svg.text([frame.right(), frame.bottom() + 9.0], Anchor::End, SMALL_SIZE, LABEL_INK, &last);
        if frame.width > 60.0 {
            let first = format!("{:.0}", chart.x.range[0].ceil());
            svg.text(
                [frame.left + 4.0, frame.bottom() + 9.0],
                Anchor::Start,
                SMALL_SIZE,
                LABEL_INK,
                &first,
            );
        }
    }
    if let Some(note) = &chart.empty_note {
        svg.text([frame.x(0.5), frame.y(0.5)], Anchor::Middle, LABEL_SIZE, LABEL_INK, note);
    }
}
