//! From SVG to pixels, with the built-in font, so that a figure looks the same on every machine.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg;

use crate::error::{Error, Result};

pub const MAX_PNG_SIDE: u32 = 6000;
const MIN_PNG_SIDE: u32 = 16;

struct BuiltInFont;

impl usvg::FontResolver for BuiltInFont {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(
        &self,
        _: char,
        _: &usvg::Font,
        _: &[usvg::FontKey],
    ) -> Option<usvg::FontKey> {
        None
    }

    fn load(&self, _: usvg::FontKey) -> Option<usvg::FontData> {
        Some(usvg::FontData::new(damascene_fonts_inter::INTER_VARIABLE, 0))
    }
}

/// The pixels are RGBA, premultiplied.
pub fn rasterise(svg: &str, [width, height]: [u32; 2]) -> Result<Pixmap> {
    let sides = MIN_PNG_SIDE..=MAX_PNG_SIDE;
    let fits = sides.contains(&width) && sides.contains(&height);
    let mut pixmap = fits.then(|| Pixmap::new(width, height)).flatten().ok_or_else(|| {
        let fix = format!("Use {MIN_PNG_SIDE} to {MAX_PNG_SIDE} pixels for each side");
        Error::new(format_args!("an image cannot be {width} × {height} pixels"), fix)
    })?;
    let resolvers = usvg::Resolvers { font: &BuiltInFont, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).map_err(failure)?;
    let scale = Transform::from_scale(
        width as f32 / tree.size().width(),
        height as f32 / tree.size().height(),
    );
    resvg::render(&tree, scale, &mut pixmap.as_mut());
    Ok(pixmap)
}

/// `description` goes into the file's metadata.
pub fn encode(svg: &str, size_px: [u32; 2], description: &str) -> Result<Vec<u8>> {
    let pixmap = rasterise(svg, size_px)?;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size_px[0], size_px[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.add_itxt_chunk("Description".to_owned(), description.to_owned()).map_err(failure)?;
    let mut writer = encoder.write_header().map_err(failure)?;
    writer.write_image_data(pixmap.data()).and_then(|()| writer.finish()).map_err(failure)?;
    Ok(bytes)
}

fn failure(error: impl std::fmt::Display) -> Error {
    Error::new(
        format_args!("the figure cannot be drawn: {error}"),
        "Export a shorter range, or as SVG",
    )
}
