//! Charts as data, made from histories and patterns, and their SVG, PNG and CSV files.
//!
//! It must never know a window, a thread or a workspace.

mod chart;
mod gaps;
mod growth;
mod latency;
mod page;
mod palette;
pub mod patterns;
mod png;
mod quiz;
mod raster;
mod svg;
pub mod tables;
#[cfg(test)]
mod tests;
mod unit;

use std::path::{Path, PathBuf};

use firstsight_base::error::Result;
use firstsight_base::files;

pub use chart::{Axis, Chart, EDGES, Glyph, Layer, Shape, Ticks};
pub use gaps::add_gaps;
pub use growth::{add_growth, growth_chart, shrink_constructed, split_growth};
pub use latency::{LatencyGrid, LatencyRow, latency_over_time};
pub use palette::{Ink, heat};
pub use png::{MAX_PNG_SIDE, rasterise};
pub use quiz::Quiz;
pub use raster::{OutputRaster, RasterStyle, RowOrder, add_bands, pattern_label};
pub use unit::Unit;

/// Charts on a page.
#[derive(Clone, Debug)]
pub struct Figure {
    /// What made it: the preset and the seed.
    pub provenance: String,
    /// Row by row.
    pub charts: Vec<Chart>,
    pub columns: usize,
    pub layout: Layout,
    /// Width and height in points.
    pub size: [f64; 2],
}

#[derive(Clone, Debug)]
pub enum Layout {
    /// Each chart has its own title, legend and axes.
    Panels,
    /// Small charts that share axes. The top row's titles head the columns, and the left
    /// column's y titles name the rows.
    Cells { title: String, x_title: String, y_title: String },
}

impl Figure {
    pub fn panels(provenance: String, columns: usize, charts: Vec<Chart>) -> Self {
        let rows = charts.len().div_ceil(columns).max(1);
        let height = if rows == 1 && columns == 1 { 420.0 } else { 30.0 + 320.0 * rows as f64 };
        let size = [(440.0 * columns as f64).max(900.0), height];
        Self { provenance, charts, columns, layout: Layout::Panels, size }
    }

    pub fn save_svg(&self, path: &Path) -> Result<()> {
        files::write_atomically(path, |out| out.write_all(page::draw(self, self.size).as_bytes()))
    }

    pub fn save_png(&self, path: &Path, size_px: [u32; 2]) -> Result<()> {
        // The page keeps its natural size or more in both directions, so that text never collides.
        let [width, height] = size_px.map(f64::from);
        let scale = (width / self.size[0]).min(height / self.size[1]);
        let svg = page::draw(self, [width / scale, height / scale]);
        let bytes =
            png::encode(&svg, size_px, &self.provenance).map_err(|error| error.in_file(path))?;
        files::write_atomically(path, |out| out.write_all(&bytes))
    }

    /// Sharp in print at its natural size.
    pub fn natural_size_px(&self) -> [u32; 2] {
        let scale = (f64::from(MAX_PNG_SIDE) / self.size[0].max(self.size[1])).min(2.0);
        self.size.map(|points| (points * scale) as u32)
    }

    /// The files that [`Self::save_in`] writes.
    pub fn paths_in(folder: &Path, name: &str) -> [PathBuf; 2] {
        ["svg", "png"].map(|extension| folder.join(format!("{name}.{extension}")))
    }

    pub fn save_in(&self, folder: &Path, name: &str) -> Result<()> {
        let [svg, png] = Self::paths_in(folder, name);
        self.save_svg(&svg)?;
        self.save_png(&png, self.natural_size_px())
    }
}
