//! Many dots as one texture. As shapes, tens of thousands would cost whole frames.

use egui::{
    Color32, ColorImage, Context, Id, Mesh, Painter, Pos2, Rect, TextureHandle, TextureOptions,
    pos2,
};

pub struct Dots {
    area: Rect,
    pixels_per_point: f32,
    /// Transposed, so that dots that come from left to right walk through memory in order.
    image: ColorImage,
}

impl Dots {
    pub fn new(ctx: &Context, area: Rect) -> Self {
        let pixels_per_point = ctx.pixels_per_point();
        let longest = ctx.input(|input| input.max_texture_side);
        let size = [area.height(), area.width()]
            .map(|points| ((points * pixels_per_point) as usize).clamp(1, longest));
        Self { area, pixels_per_point, image: ColorImage::filled(size, Color32::TRANSPARENT) }
    }

    /// Squares of about `size` points.
    pub fn add(&mut self, positions: impl Iterator<Item = Pos2>, size: f32, colour: Color32) {
        // The usual sides are constants, so that their loops unroll.
        match (size * self.pixels_per_point).round() as usize {
            0 | 1 => self.add_squares(positions, 1, colour),
            2 => self.add_squares(positions, 2, colour),
            side => self.add_squares(positions, side, colour),
        }
    }

    #[inline(always)]
    fn add_squares(&mut self, positions: impl Iterator<Item = Pos2>, side: usize, colour: Color32) {
        let (scale, [height, width]) = (self.pixels_per_point, self.image.size);
        let (last_x, last_y) =
            (width.saturating_sub(side) as f32, height.saturating_sub(side) as f32);
        let corner = self.area.min + egui::Vec2::splat((side as f32 - 1.0) / 2.0 / scale);
        let pixels = self.image.pixels.as_mut_slice();
        for position in positions {
            let at = (position - corner) * scale;
            if (0.0..last_x).contains(&at.x) && (0.0..last_y).contains(&at.y) {
                for column in 0..side {
                    let start = (at.x as u32 as usize + column) * height + at.y as u32 as usize;
                    for pixel in &mut pixels[start..start + side] {
                        *pixel = blend(*pixel, colour);
                    }
                }
            }
        }
    }

    /// Replaces the texture that is kept under `id`.
    pub fn upload(self, ctx: &Context, id: Id) {
        match ctx.data(|data| data.get_temp::<TextureHandle>(id)) {
            Some(mut texture) => texture.set(self.image, TextureOptions::NEAREST),
            None => {
                let texture = ctx.load_texture("dots", self.image, TextureOptions::NEAREST);
                ctx.data_mut(|data| data.insert_temp(id, texture));
            }
        }
    }

    /// Pixel for pixel, from the area's corner.
    pub fn paint(painter: &Painter, id: Id, area: Rect) {
        let Some(texture) = painter.ctx().data(|data| data.get_temp::<TextureHandle>(id)) else {
            return;
        };
        let scale = painter.pixels_per_point();
        let area = Rect::from_min_size(
            (area.min * scale).round() / scale,
            texture.size_vec2().yx() / scale,
        );
        let mut mesh = Mesh::with_texture(texture.id());
        mesh.add_rect_with_uv(area, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        mesh.vertices.iter_mut().for_each(|corner| corner.uv = pos2(corner.uv.y, corner.uv.x));
        painter.add(mesh);
    }
}

/// [`Color32::blend`] to within a level, two channels to a multiplication.
#[inline(always)]
fn blend(below: Color32, on_top: Color32) -> Color32 {
    const EVEN: u32 = 0x00ff_00ff;
    let (below, clear) = (u32::from_le_bytes(below.to_array()), 256 - u32::from(on_top.a()));
    let faded = ((below & EVEN) * clear) >> 8 & EVEN | ((below >> 8 & EVEN) * clear) & !EVEN;
    // No channel carries, as none of a premultiplied colour exceeds its alpha.
    let [r, g, b, a] = faded.wrapping_add(u32::from_le_bytes(on_top.to_array())).to_le_bytes();
    Color32::from_rgba_premultiplied(r, g, b, a)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blending_agrees_with_egui_at_every_opacity() {
        let faded = |colour: Color32| (0..=255).map(move |level| colour.gamma_multiply_u8(level));
        for below in faded(Color32::from_rgb(255, 255, 40)) {
            for on_top in faded(Color32::from_rgb(255, 90, 0)) {
                let (ours, egui) = (blend(below, on_top), below.blend(on_top));
                let mut channels = ours.to_array().into_iter().zip(egui.to_array());
                assert!(channels.all(|(a, b)| a.abs_diff(b) <= 1), "{ours:?} is not {egui:?}");
            }
        }
    }
}
