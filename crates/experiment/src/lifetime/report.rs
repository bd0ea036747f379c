//! What has been measured, as a table and a figure.

use std::io::{self, Write};

use firstsight_base::files::csv_text;
use firstsight_figure::{Axis, Chart, Figure, Glyph, Ink, Shape};

pub const NETWORKS: [&str; 3] = ["static", "continual", "lifelong"];
const INKS: [Ink; 3] = [Ink::Faint, Ink::Contrast, Ink::Accent];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    Under(f64),
    None,
}

#[derive(Debug)]
pub struct Row {
    pub measure: String,
    /// For each network. The target is the last one's.
    pub values: [Option<f64>; 3],
    pub decimals: usize,
    pub target: Target,
}

impl Row {
    pub const HEADINGS: [&str; 6] =
        ["measure", NETWORKS[0], NETWORKS[1], NETWORKS[2], "target", "verdict"];

    pub fn is_met(&self) -> Option<bool> {
        match (self.values[2]?, self.target) {
            (value, Target::AtLeast(bound)) => Some(value >= bound),
            (value, Target::AtMost(bound)) => Some(value <= bound),
            (value, Target::Under(bound)) => Some(value < bound),
            (_, Target::None) => None,
        }
    }

    pub fn cells(&self) -> Vec<String> {
        let values = self
            .values
            .map(|value| value.map(|it| format!("{it:.*}", self.decimals)).unwrap_or_default());
        let target = match self.target {
            Target::AtLeast(bound) => format!("{bound} or more"),
            Target::AtMost(bound) => format!("{bound} or less"),
            Target::Under(bound) => format!("under {bound}"),
            Target::None => String::new(),
        };
        let verdict = self.is_met().map_or("", |is_met| if is_met { "met" } else { "missed" });
        [self.measure.clone()]
            .into_iter()
            .chain(values)
            .chain([target, verdict.to_owned()])
            .collect()
    }
}

#[derive(Debug, Default)]
pub struct Report {
    pub provenance: String,
    pub rows: Vec<Row>,
    /// For each network: the patterns taught, and the percentage answered on return.
    pub recall: [Vec<[f64; 2]>; 3],
    /// For each network: its age in hours, and the milliseconds that a simulated second takes.
    pub cost: [Vec<[f64; 2]>; 3],
}

impl Report {
    /// With its headings.
    pub fn table(&self) -> Vec<Vec<String>> {
        [Row::HEADINGS.map(String::from).to_vec()]
            .into_iter()
            .chain(self.rows.iter().map(Row::cells))
            .collect()
    }

    pub fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        self.table().iter().try_for_each(|row| {
            writeln!(out, "{}", row.iter().map(|cell| csv_text(cell)).collect::<Vec<_>>().join(","))
        })
    }

    pub fn figure(&self) -> Figure {
        let fitting = |title: &str, curves: &[Vec<[f64; 2]>; 3], axis: usize| {
            Axis::fitting(title, curves.iter().flatten().map(|point| point[axis]))
        };
        let mut recall = Chart::new(
            "Recall against patterns learned",
            fitting("Patterns taught", &self.recall, 0),
            Axis::new("Answered on return (%)", [-3.0, 104.0]),
        );
        let mut cost = Chart::new(
            "Cost against age",
            fitting("Age (simulated hours)", &self.cost, 0),
            fitting("Time for a simulated second (ms)", &self.cost, 1),
        );
        for (index, (name, ink)) in NETWORKS.into_iter().zip(INKS).enumerate() {
            recall.add(name, ink, 1.0, Shape::line(1.8, self.recall[index].clone()));
            recall.add("", ink, 1.0, Shape::marks(Glyph::Dot, 6.0, self.recall[index].clone()));
            cost.add(name, ink, 1.0, Shape::line(1.8, self.cost[index].clone()));
        }
        Figure::panels(self.provenance.clone(), 2, vec![recall, cost])
    }
}
