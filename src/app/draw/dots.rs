//! Many dots as one texture. As shapes, tens of thousands would cost whole frames.

use egui::{
    Color32, ColorImage, Context, Id, Painter, Pos2, Rect, TextureHandle, TextureOptions, pos2,
};

pub struct Dots {
    area: Rect,
    pixels_per_point: f32,
    image: ColorImage,
}

impl Dots {
    pub fn new(ctx: &Context, area: Rect) -> Self {
        let pixels_per_point = ctx.pixels_per_point();
        let longest = ctx.input(|input| input.max_texture_side);
        let size = [area.width(), area.height()]
            .map(|points| ((points * pixels_per_point) as usize).clamp(1, longest));
        Self { area, pixels_per_point, image: ColorImage::filled(size, Color32::TRANSPARENT) }
    }

    /// Squares of about `size` points.
    pub fn add(&mut self, positions: impl Iterator<Item = Pos2>, size: f32, colour: Color32) {
        let side = ((size * self.pixels_per_point).round() as usize).max(1);
        let [width, height] = self.image.size;
        let (last_x, last_y) =
            (width.saturating_sub(side) as f32, height.saturating_sub(side) as f32);
        let corner =
            self.area.min + egui::Vec2::splat((side as f32 - 1.0) / 2.0 / self.pixels_per_point);
        for position in positions {
            let pixel = (position - corner) * self.pixels_per_point;
            if (0.0..last_x).contains(&pixel.x) && (0.0..last_y).contains(&pixel.y) {
                for row in 0..side {
                    let start = (pixel.y as usize + row) * width + pixel.x as usize;
                    for pixel in &mut self.image.pixels[start..start + side] {
                        *pixel = if *pixel == Color32::TRANSPARENT {
                            colour
                        } else {
                            pixel.blend(colour)
                        };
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
        let area =
            Rect::from_min_size((area.min * scale).round() / scale, texture.size_vec2() / scale);
        painter.image(
            texture.id(),
            area,
            Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
            Color32::WHITE,
        );
    }
}
