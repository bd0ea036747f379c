//! From SVG to pixels, with the built-in font, so that a figure looks the same on every machine.

use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg;

pub const MAX_PNG_SIDE: u32 = 6000;
const MIN_PNG_SIDE: u32 = 16;

fn options() -> usvg::Options<'static> {
    let mut options = usvg::Options::default();
    let inter = usvg::fontdb::Source::Binary(Arc::new(damascene_fonts_inter::INTER_VARIABLE));
    let font = options.fontdb_mut().load_font_source(inter).first().copied();
    options.font_resolver = usvg::FontResolver {
        select_font: Box::new(move |_, _| font),
        select_fallback: Box::new(|_, _, _| None),
    };
    options
}

/// The pixels are RGBA, premultiplied.
pub fn rasterise(svg: &str, [width, height]: [u32; 2]) -> Result<Pixmap> {
    let sides = MIN_PNG_SIDE..=MAX_PNG_SIDE;
    let fits = sides.contains(&width) && sides.contains(&height);
    let mut pixmap = fits.then(|| Pixmap::new(width, height)).flatten().ok_or_else(|| {
        let fix = format!("Use {MIN_PNG_SIDE} to {MAX_PNG_SIDE} pixels for each side");
        Error::new(format_args!("an image cannot be {width} × {height} pixels"), fix)
    })?;
    let tree = usvg::Tree::from_str(svg, &options()).map_err(failure)?;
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
