//! The SVG elements that a chart's layers and text become.

use std::collections::HashSet;

use super::chart::{Chart, Glyph, Layer, Shape};
use super::palette::{Ink, Rgb, heat};

/// A rectangle on the page, in points from the top left.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub fn x(self, share: f64) -> f64 {
        self.left + share * self.width
    }

    pub fn y(self, share: f64) -> f64 {
        self.bottom() - share * self.height
    }

    /// The margins are left, top, right and bottom.
    pub fn inset(self, [left, top, right, bottom]: [f64; 4]) -> Self {
        let (width, height) = (self.width - left - right, self.height - top - bottom);
        Self {
            left: self.left + left,
            top: self.top + top,
            width: width.max(1.0),
            height: height.max(1.0),
        }
    }

    fn attributes(self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}""#)
    }
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upright,
}

#[derive(Default)]
pub struct Svg {
    body: String,
    clips: usize,
}

pub const LABEL_INK: Rgb = [0x4A, 0x51, 0x5C];
pub const RULE_INK: Rgb = [0xC5, 0xCA, 0xD3];

impl Svg {
    pub fn finish(self, [width, height]: [f64; 2], description: &str) -> String {
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.1}\" height=\"{height:.1}\" \
             viewBox=\"0 0 {width:.1} {height:.1}\" font-family=\"Inter, Helvetica, Arial, sans-serif\">\n\
             <desc>{}</desc>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(description),
            self.body
        )
    }

    /// `y` is the text's middle.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, size: f64, ink: Rgb, text: &str) {
        let (anchor, turn) = match anchor {
            Anchor::Start => ("start", String::new()),
            Anchor::Middle => ("middle", String::new()),
            Anchor::End => ("end", String::new()),
            Anchor::Upright => ("middle", format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#)),
        };
        if !text.is_empty() {
            let (baseline, fill, text) = (y + 0.36 * size, colour(ink), escape(text));
            self.body += &format!(
                "<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size:.1}\" text-anchor=\"{anchor}\" fill=\"{fill}\"{turn}>{text}</text>\n"
            );
        }
    }

    pub fn rule(&mut self, [x0, y0]: [f64; 2], [x1, y1]: [f64; 2], ink: Rgb) {
        let stroke = colour(ink);
        self.body += &format!(
            "<path d=\"M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}\" stroke=\"{stroke}\" stroke-width=\"0.8\"/>\n"
        );
    }

    pub fn fill(&mut self, frame: Frame, ink: Rgb) {
        self.body += &format!(
            "<rect {} fill=\"{}\" shape-rendering=\"crispEdges\"/>\n",
            frame.attributes(),
            colour(ink)
        );
    }

    /// Draws the chart's layers, cut off at the frame.
    pub fn layers(&mut self, chart: &Chart, frame: Frame) {
        self.clips += 1;
        let (id, rectangle) = (self.clips, frame.attributes());
        self.body += &format!(
            "<clipPath id=\"c{id}\"><rect {rectangle}/></clipPath><g clip-path=\"url(#c{id})\">\n"
        );
        chart.layers.iter().for_each(|layer| self.layer(layer, chart, frame));
        self.body += "</g>\n";
    }

    fn layer(&mut self, layer: &Layer, chart: &Chart, frame: Frame) {
        let place = |[x, y]: [f64; 2]| [frame.x(chart.x.share(x)), frame.y(chart.y.share(y))];
        let corners = |[x0, x1, y0, y1]: [f64; 4]| (place([x0, y0]), place([x1, y1]));
        let ink = colour(layer.ink.rgb(false));
        let stroke = |width: f32| {
            format!(r#"fill="none" stroke="{ink}" stroke-width="{width}" stroke-linejoin="round""#)
        };
        let filled = format!(r#"fill="{ink}""#);
        let (style, pieces): (String, Vec<String>) = match &layer.shape {
            Shape::Marks { glyph, size, points } => {
                let style = match glyph {
                    Glyph::Dot => stroke(*size) + r#" stroke-linecap="round""#,
                    Glyph::Triangle => filled,
                    Glyph::Ring | Glyph::Cross => stroke(0.9),
                };
                let places = distinct(points.iter().copied().map(place), f64::from(*size), frame);
                (style, places.map(|at| glyph_path(*glyph, at, f64::from(*size))).collect())
            }
            Shape::Line { width, is_dashed, points } => {
                let dashes = if *is_dashed { r#" stroke-dasharray="5 3""# } else { "" };
                (stroke(*width) + dashes, vec![polyline(points.iter().copied().map(place))])
            }
            Shape::Strokes { width, ends } => {
                let lines =
                    ends.iter().map(|&ends| polyline(<[_; 2]>::from(corners(ends)).into_iter()));
                (stroke(*width), lines.collect())
            }
            Shape::Area(points) => {
                let there = points.iter().map(|&[x, low, _]| [x, low]);
                let back = points.iter().rev().map(|&[x, _, high]| [x, high]);
                (filled, vec![polyline(there.chain(back).map(place))])
            }
            Shape::Boxes(boxes) => {
                let outline = |([x0, y0], [x1, y1]): ([f64; 2], [f64; 2])| {
                    format!("M{x0:.2} {y0:.1}H{x1:.2}V{y1:.1}H{x0:.2}z")
                };
                (filled, boxes.iter().copied().map(corners).map(outline).collect())
            }
            Shape::Cells(cells) => {
                for &(cell, value) in cells {
                    let ([x0, y0], [x1, y1]) = corners(cell);
                    let cell = Frame {
                        left: x0.min(x1),
                        top: y0.min(y1),
                        width: (x1 - x0).abs(),
                        height: (y1 - y0).abs(),
                    };
                    self.fill(
                        cell,
                        heat(chart.scale.as_ref().map_or(value, |scale| scale.share(value))),
                    );
                }
                return;
            }
            Shape::Labels(labels) => {
                for (point, text) in labels {
                    let [x, y] = place(*point);
                    self.text([x, y + 8.0], Anchor::Middle, 9.5, layer.ink.rgb(false), text);
                }
                return;
            }
        };
        // Some editors refuse very long attributes.
        for chunk in pieces.chunks(2000).map(<[String]>::concat).filter(|path| !path.is_empty()) {
            self.body += &format!("<path {style} opacity=\"{}\" d=\"{chunk}\"/>\n", layer.opacity);
        }
    }
}

/// Leaves out marks that are off the frame or that an earlier one hides, which bounds a file's size.
fn distinct(
    places: impl Iterator<Item = [f64; 2]>,
    size: f64,
    frame: Frame,
) -> impl Iterator<Item = [f64; 2]> {
    let (mut seen, near) = (HashSet::new(), frame.inset([-size; 4]));
    let pitch = (size / 2.0).max(0.6);
    places.filter(move |&[x, y]| {
        (near.left..near.right()).contains(&x)
            && (near.top..near.bottom()).contains(&y)
            && seen.insert([(x / pitch) as i32, (y / pitch) as i32])
    })
}

fn glyph_path(glyph: Glyph, [x, y]: [f64; 2], size: f64) -> String {
    let half = size / 2.0;
    let (left, top, bottom) = (x - half, y - half, y + half);
    match glyph {
        Glyph::Dot => format!("M{x:.1} {y:.1}h.01"),
        Glyph::Triangle => format!("M{x:.1} {top:.1}l{half:.1} {size:.1}h-{size:.1}z"),
        Glyph::Ring => format!("M{left:.1} {y:.1}a{half:.1} {half:.1} 0 1 1 0 .01"),
        Glyph::Cross => format!(
            "M{left:.1} {top:.1}l{size:.1} {size:.1}M{left:.1} {bottom:.1}l{size:.1} -{size:.1}"
        ),
    }
}

fn polyline(places: impl Iterator<Item = [f64; 2]>) -> String {
    let step = |(index, [x, y]): (usize, [f64; 2])| {
        format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })
    };
    places.enumerate().map(step).collect()
}

fn colour([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub fn title_ink() -> Rgb {
    Ink::Strong.rgb(false)
}

/// Users' text stays text. XML has no way to hold most control characters.
fn escape(text: &str) -> String {
    let is_illegal = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_illegal, " ")
}
