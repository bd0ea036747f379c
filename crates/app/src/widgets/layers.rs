//! Paints a chart's layers.

use egui::{Align2, Color32, FontId, Id, Mesh, Painter, Pos2, Rect, Stroke, Ui, pos2, vec2};
use firstsight_figure::{Axis, Chart, Layer, Shape, heat};

use super::dots::Dots;
use super::glyphs::stamp;
use super::theme;

/// With more marks than this in a chart, its crowded layers become dots in a texture.
const MAX_SHAPED_MARKS: usize = 1500;
const CROWDED_LAYER: usize = 120;
const THINNEST_BOX: f32 = 3.0;

#[inline]
pub fn place(chart: &Chart, frame: Rect, [x, y]: [f64; 2]) -> Pos2 {
    pos2(
        frame.left() + chart.x.share(x) as f32 * frame.width(),
        frame.bottom() - chart.y.share(y) as f32 * frame.height(),
    )
}

/// A quicker [`place`] for marks, which never lie at infinity.
fn mark_placer(chart: &Chart, frame: Rect) -> impl Fn(&[f64; 2]) -> Pos2 {
    let from = [chart.x.range[0], chart.y.range[0]];
    let per_unit = |axis: &Axis, points: f32| axis.share(axis.range[0] + 1.0) * f64::from(points);
    let scale = [per_unit(&chart.x, frame.width()), per_unit(&chart.y, -frame.height())];
    move |point| {
        let [x, y] = [0, 1].map(|axis| ((point[axis] - from[axis]) * scale[axis]) as f32);
        frame.left_bottom() + vec2(x, y)
    }
}

pub fn paint(ui: &Ui, id: Id, chart: &Chart, frame: Rect) {
    let painter = ui.painter_at(frame);
    let marks = |layer: &Layer| {
        if let Shape::Marks { points, .. } = &layer.shape { points.len() } else { 0 }
    };
    let is_crowded = chart.layers.iter().map(marks).sum::<usize>() > MAX_SHAPED_MARKS;
    let is_dotted = |layer: &Layer| is_crowded && marks(layer) > CROWDED_LAYER;
    let last_dotted = chart.layers.iter().rposition(is_dotted);
    let mut dots = last_dotted.map(|_| Dots::new(ui.ctx(), frame));
    for (index, layer) in chart.layers.iter().enumerate() {
        let colour = theme::ink(ui, layer.ink).gamma_multiply(layer.opacity);
        match (&layer.shape, &mut dots) {
            (Shape::Marks { size, points, .. }, Some(dots)) if is_dotted(layer) => {
                dots.add(points.iter().map(mark_placer(chart, frame)), size.min(3.0), colour);
            }
            (shape, _) => paint_shape(&painter, chart, frame, shape, colour),
        }
        if let Some(dots) = dots.take_if(|_| Some(index) == last_dotted) {
            dots.upload(ui.ctx(), id);
            Dots::paint(&painter, id, frame);
        }
    }
}

fn paint_shape(painter: &Painter, chart: &Chart, frame: Rect, shape: &Shape, colour: Color32) {
    let at = |point| place(chart, frame, point);
    let corners = |[x0, x1, y0, y1]: [f64; 4]| [at([x0, y0]), at([x1, y1])];
    let mut mesh = Mesh::default();
    let mut fill = |ends, colour| {
        let [from, to] = corners(ends);
        let mut area = Rect::from_two_pos(from, to);
        // A short occurrence in a long span would be a hairline.
        area =
            area.expand2(vec2((THINNEST_BOX - area.width()).max(0.0) / 2.0, 0.0)).intersect(frame);
        if area.is_positive() {
            mesh.add_colored_rect(area, colour);
        }
    };
    match shape {
        Shape::Marks { glyph, size, points } => {
            if !points.is_empty() {
                let places = points
                    .iter()
                    .map(|&point| at(point))
                    .filter(|it| frame.expand(*size).contains(*it));
                painter.add(stamp(painter, *glyph, *size, colour, places));
            }
        }
        Shape::Line { width, is_dashed, points } => {
            let (points, stroke) =
                (bends(points.iter().copied().map(at)), Stroke::new(*width, colour));
            if *is_dashed {
                painter.extend(egui::Shape::dashed_line(&points, stroke, 5.0, 3.0));
            } else {
                painter.line(points, stroke);
            }
        }
        Shape::Strokes { width, ends } => {
            let scale = painter.pixels_per_point();
            let thickness = (width * scale).round().max(1.0) / scale;
            for [from, to] in ends.iter().copied().map(corners) {
                if from.y == to.y {
                    // There is one for each neuron, and on whole pixels it needs no smoothing.
                    let top = ((from.y - thickness / 2.0) * scale).round() / scale;
                    mesh.add_colored_rect(
                        Rect::from_x_y_ranges(from.x..=to.x, top..=top + thickness),
                        colour,
                    );
                } else {
                    painter.line_segment([from, to], Stroke::new(*width, colour));
                }
            }
        }
        Shape::Boxes(boxes) => boxes.iter().for_each(|&ends| fill(ends, colour)),
        Shape::Cells(cells) => {
            for &(ends, value) in cells {
                let [red, green, blue] =
                    heat(chart.scale.as_ref().map_or(value, |scale| scale.share(value)));
                fill(ends, Color32::from_rgb(red, green, blue));
            }
        }
        Shape::Area(points) => {
            for (&[x, low, high], index) in points.iter().zip((0..).step_by(2)) {
                mesh.colored_vertex(at([x, low]), colour);
                mesh.colored_vertex(at([x, high]), colour);
                if index > 0 {
                    mesh.add_triangle(index - 2, index - 1, index);
                    mesh.add_triangle(index - 1, index, index + 1);
                }
            }
        }
        Shape::Labels(labels) => {
            for (point, text) in labels {
                painter.text(
                    at(*point) + vec2(0.0, 2.0),
                    Align2::CENTER_TOP,
                    text,
                    FontId::proportional(10.0),
                    colour,
                );
            }
        }
    }
    if !mesh.is_empty() {
        painter.add(mesh);
    }
}

/// The same line without the points inside its level stretches.
fn bends(points: impl ExactSizeIterator<Item = Pos2>) -> Vec<Pos2> {
    let mut bends: Vec<Pos2> = Vec::with_capacity(points.len());
    for point in points {
        match &mut bends[..] {
            [.., before, last] if before.y == point.y && last.y == point.y => *last = point,
            _ => bends.push(point),
        }
    }
    bends
}
