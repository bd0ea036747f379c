//! A plot as data. The window and the SVG writer both draw it, so the two always agree.

use super::palette::Ink;
use super::unit::Unit;

#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Drawn in order.
    pub layers: Vec<Layer>,
    /// What the colours of [`Shape::Cells`] mean.
    pub scale: Option<Axis>,
    /// Why there is nothing to see.
    pub empty_note: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// With the unit of its values. A long time is drawn in a larger one: see [`Axis::caption`].
    pub title: String,
    /// Left to right, or bottom to top. It may run downwards.
    pub range: [f64; 2],
    pub ticks: Ticks,
}

#[derive(Clone, Debug, Default)]
pub enum Ticks {
    #[default]
    Round,
    Whole,
    /// In order of importance: one that would crowd an earlier one is left out.
    Named(Vec<(f64, String)>),
}

#[derive(Clone, Debug)]
pub struct Layer {
    /// Names it in the legend and in CSV. Empty for decoration.
    pub name: String,
    pub ink: Ink,
    pub opacity: f32,
    pub shape: Shape,
}

/// Sizes are in points. An infinite coordinate means the plot's edge.
#[derive(Clone, Debug)]
pub enum Shape {
    Marks {
        glyph: Glyph,
        size: f32,
        points: Vec<[f64; 2]>,
    },
    Line {
        width: f32,
        is_dashed: bool,
        points: Vec<[f64; 2]>,
    },
    /// Separate strokes, each `[x0, x1, y0, y1]`.
    Strokes {
        width: f32,
        ends: Vec<[f64; 4]>,
    },
    /// Each point is `[x, low, high]`.
    Area(Vec<[f64; 3]>),
    /// Each is `[x0, x1, y0, y1]`.
    Boxes(Vec<[f64; 4]>),
    /// Boxes, each coloured by its value on the chart's scale.
    Cells(Vec<([f64; 4], f64)>),
    /// Each hangs, centred, below its point.
    Labels(Vec<([f64; 2], String)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Glyph {
    Dot,
    Triangle,
    Ring,
    Cross,
}

pub const EDGES: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    pub fn add(&mut self, name: impl Into<String>, ink: Ink, opacity: f32, shape: Shape) {
        self.layers.push(Layer { name: name.into(), ink, opacity, shape });
    }

    /// The first layer of each name.
    pub fn legend(&self) -> Vec<&Layer> {
        let mut names = std::collections::BTreeSet::from([""]);
        let has_key = |layer: &&Layer| !matches!(layer.shape, Shape::Cells(_) | Shape::Labels(_));
        self.layers.iter().filter(has_key).filter(|layer| names.insert(&layer.name)).collect()
    }
}

impl Shape {
    pub fn marks(glyph: Glyph, size: f32, points: Vec<[f64; 2]>) -> Self {
        Self::Marks { glyph, size, points }
    }

    pub fn line(width: f32, points: Vec<[f64; 2]>) -> Self {
        Self::Line { width, is_dashed: false, points }
    }

    pub fn dashes(width: f32, points: Vec<[f64; 2]>) -> Self {
        Self::Line { width, is_dashed: true, points }
    }

    /// A dashed line across the plot.
    pub fn level(y: f64) -> Self {
        Self::dashes(1.0, EDGES.map(|x| [x, y]).to_vec())
    }

    /// A dashed line up the plot.
    pub fn instant(x: f64) -> Self {
        Self::dashes(1.0, EDGES.map(|y| [x, y]).to_vec())
    }

    /// A small sample for a legend, on axes from 0 to 1.
    pub fn key(&self) -> Self {
        match *self {
            Self::Marks { glyph, size, .. } => {
                Self::marks(glyph, size.clamp(5.0, 7.0), vec![[0.5; 2]])
            }
            Self::Line { width, is_dashed, .. } => {
                Self::Line { width, is_dashed, points: vec![[0.0, 0.5], [1.0, 0.5]] }
            }
            Self::Strokes { width, .. } => {
                Self::Strokes { width, ends: vec![[0.5, 0.5, 0.0, 1.0]] }
            }
            _ => Self::Boxes(vec![[0.15, 0.85, 0.0, 1.0]]),
        }
    }
}

impl Axis {
    pub fn new(title: impl Into<String>, range: [f64; 2]) -> Self {
        Self { title: title.into(), range, ticks: Ticks::Round }
    }

    pub fn whole(title: impl Into<String>, range: [f64; 2]) -> Self {
        Self { ticks: Ticks::Whole, ..Self::new(title, range) }
    }

    pub fn named(title: impl Into<String>, range: [f64; 2], names: Vec<(f64, String)>) -> Self {
        Self { ticks: Ticks::Named(names), ..Self::new(title, range) }
    }

    pub fn time(span_ns: &std::ops::Range<i64>) -> Self {
        Self::new("Time (s)", [span_ns.start, span_ns.end].map(firstsight_base::time::seconds))
    }

    /// From zero, or the least value if that is lower, to a little above the greatest.
    pub fn fitting(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) =
            finite.fold((0.0_f64, 0.0_f64), |(low, high), v| (low.min(v), high.max(v)));
        Self::new(title, [low * 1.08, if high > low { high * 1.08 } else { 1.0 }])
    }

    /// Where a value lies: 0 at the start of the range and 1 at its end.
    #[inline]
    pub fn share(&self, value: f64) -> f64 {
        let length = self.range[1] - self.range[0];
        let share = (value - self.range[0]) / if length == 0.0 { 1.0 } else { length };
        if value.is_finite() { share } else { share.clamp(0.0, 1.0) }
    }

    pub fn value_at(&self, share: f64) -> f64 {
        self.range[0] + share * (self.range[1] - self.range[0])
    }

    /// The unit of its values, and the larger one in which it is drawn.
    fn units(&self) -> Option<[Unit; 2]> {
        let own = Unit::of_title(&self.title).filter(|_| matches!(self.ticks, Ticks::Round))?;
        let shown = Unit::suiting((self.range[1] - self.range[0]).abs() * own.seconds);
        (shown.seconds > own.seconds).then_some([own, shown])
    }

    /// Its title, with the unit that its tick labels are in.
    pub fn caption(&self) -> String {
        let Some([own, shown]) = self.units() else { return self.title.clone() };
        format!("{}{})", &self.title[..self.title.len() - own.name.len() - 1], shown.name)
    }

    /// Labelled values within the range, at least `gap` of its length apart.
    pub fn tick_labels(&self, gap: f64) -> Vec<(f64, String)> {
        if let Some([own, shown]) = self.units() {
            let factor = shown.seconds / own.seconds;
            let labels = Self::new("", self.range.map(|end| end / factor)).tick_labels(gap);
            return labels.into_iter().map(|(value, label)| (value * factor, label)).collect();
        }
        let (low, high) = (self.range[0].min(self.range[1]), self.range[0].max(self.range[1]));
        let least_step = (high - low) * gap.max(0.005);
        if let Ticks::Named(names) = &self.ticks {
            let mut kept: Vec<(f64, String)> = Vec::new();
            for (value, name) in names.iter().filter(|name| (low..=high).contains(&name.0)) {
                if kept.iter().all(|other| (other.0 - value).abs() >= least_step) {
                    kept.push((*value, name.clone()));
                }
            }
            return kept;
        }
        if !least_step.is_normal() {
            return Vec::new();
        }
        let decade = 10_f64.powf(least_step.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|m| m * decade).into_iter().find(|&step| step >= least_step);
        let step = step.unwrap_or(10.0 * decade).max(if matches!(self.ticks, Ticks::Whole) {
            1.0
        } else {
            0.0
        });
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let counts = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let label = |value: f64| (value, format!("{value:.decimals$}").replace('-', "−"));
        counts.map(|count| label(count as f64 * step)).collect()
    }
}
