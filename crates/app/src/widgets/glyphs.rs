//! A layer's marks as one mesh. One of them is tessellated, and the others are copies.

use egui::epaint::{Tessellator, Vertex};
use egui::{Color32, Mesh, Painter, Pos2, Shape, Stroke, pos2};
use firstsight_figure::Glyph;

pub fn stamp(
    painter: &Painter,
    glyph: Glyph,
    size: f32,
    colour: Color32,
    places: impl Iterator<Item = Pos2>,
) -> Mesh {
    let options =
        egui::epaint::TessellationOptions { prerasterized_discs: false, ..Default::default() };
    let mut tessellator = Tessellator::new(painter.pixels_per_point(), options, [1, 1], Vec::new());
    let (mut one, mut all) = (Mesh::default(), Mesh::default());
    tessellator.tessellate_shape(shape(glyph, size / 2.0, colour), &mut one);
    let count = places.size_hint().1.unwrap_or(0);
    all.vertices.reserve(count * one.vertices.len());
    all.indices.reserve(count * one.indices.len());
    for place in places {
        let first = all.vertices.len() as u32;
        all.indices.extend(one.indices.iter().map(|index| first + index));
        all.vertices
            .extend(one.vertices.iter().map(|it| Vertex { pos: place + it.pos.to_vec2(), ..*it }));
    }
    all
}

/// Around the origin.
fn shape(glyph: Glyph, half: f32, colour: Color32) -> Shape {
    let stroke = Stroke::new(1.1, colour);
    // At a few pixels, a polygon is as round as a circle.
    let circle = |radius: f32| {
        let corners = if radius < 2.6 { 8 } else { 14 };
        let turn =
            |corner| egui::Vec2::angled(std::f32::consts::TAU * corner as f32 / corners as f32);
        (0..corners).map(|corner| (1.03 * radius * turn(corner)).to_pos2()).collect()
    };
    match glyph {
        Glyph::Dot => Shape::convex_polygon(circle(half), colour, Stroke::NONE),
        Glyph::Ring => Shape::closed_line(circle(half), stroke),
        Glyph::Triangle => {
            let corners = vec![pos2(0.0, -half), pos2(half, half * 0.8), pos2(-half, half * 0.8)];
            Shape::convex_polygon(corners, colour, Stroke::NONE)
        }
        Glyph::Cross => Shape::Vec(
            [half, -half]
                .map(|y| Shape::line_segment([pos2(-half, -y), pos2(half, y)], stroke))
                .to_vec(),
        ),
    }
}
