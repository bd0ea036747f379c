//! Neurons alive and constructed over time.

use std::ops::Range;

use firstsight_base::preset::{Action, Preset};
use firstsight_base::recording::PatternId;
use firstsight_base::time::seconds;
use firstsight_engine::history::{Growth, History};

use super::{Axis, Chart, EDGES, Ink, Shape, Ticks};

const SAMPLES: i64 = 700;
/// More would hide the curves.
const MAX_EPOCH_MARKS: i64 = 70;

/// With marks at the preset's changes, and where an epoch brings new patterns.
pub fn growth_chart(history: &History, preset: &Preset, span_ns: Range<i64>) -> Chart {
    let mut chart = Chart::new("Growth", Axis::time(&span_ns), Axis::whole("Neurons", [0.0, 1.0]));
    add_growth(&mut chart, history, span_ns.clone(), None);
    let marks = |times_ns: &mut dyn Iterator<Item = i64>| {
        let mut ends: Vec<_> = times_ns
            .filter(|t| span_ns.contains(t))
            .map(|t| [seconds(t), seconds(t), EDGES[0], EDGES[1]])
            .collect();
        let pitch_s = seconds(span_ns.end - span_ns.start) / SAMPLES as f64;
        ends.dedup_by(|later, earlier| later[0] - earlier[0] < pitch_s);
        (!ends.is_empty()).then_some(Shape::Strokes { width: 1.2, ends })
    };
    let input = preset.settings.input;
    let epoch_ns = input.epoch_ns();
    let epochs = (span_ns.start / epoch_ns).max(1)..=span_ns.end / epoch_ns;
    let are_few = (span_ns.end - span_ns.start) / epoch_ns <= MAX_EPOCH_MARKS;
    let fresh = epochs
        .filter(|_| are_few && input.fresh_epochs && preset.recording.is_none())
        .map(|epoch| epoch * epoch_ns);
    let changes = |is_new: bool| {
        preset
            .changes
            .iter()
            .filter(|change| !matches!(change.action, Action::Show(_)))
            .filter(move |c| (c.action == Action::NewPattern) == is_new)
            .map(|c| c.at_ns)
    };
    if let Some(shape) = marks(
        &mut fresh.chain(changes(true)).collect::<std::collections::BTreeSet<_>>().into_iter(),
    ) {
        chart.add("new patterns", Ink::Faint, 0.8, shape);
    }
    let shown = preset.changes.iter().filter(|change| matches!(change.action, Action::Show(_)));
    if let Some(shape) = marks(&mut shown.map(|change| change.at_ns)) {
        chart.add("shown once", Ink::Pattern(PatternId(2)), 0.6, shape);
    }
    if let Some(shape) = marks(&mut changes(false)) {
        chart.add("change", Ink::Strong, 0.6, shape);
    }
    chart
}

/// Adds a run's two curves, and makes room for them. A `rival` is named and drawn apart.
pub fn add_growth(chart: &mut Chart, history: &History, span_ns: Range<i64>, rival: Option<&str>) {
    let (from_ns, to_ns) =
        (span_ns.start.max(history.start_ns()), span_ns.end.min(history.end_ns()));
    let step_ns = ((span_ns.end - span_ns.start) / SAMPLES).max(1);
    let times_ns =
        (from_ns..to_ns).step_by(step_ns as usize).chain((from_ns <= to_ns).then_some(to_ns));
    let samples: Vec<(f64, Growth)> =
        times_ns.map(|time_ns| (seconds(time_ns), history.lasting_growth(time_ns))).collect();
    let curve = |count: fn(&Growth) -> u32| -> Vec<[f64; 2]> {
        samples.iter().map(|(time_s, growth)| [*time_s, count(growth).into()]).collect()
    };
    let (alive, constructed) = (curve(|growth| growth.alive), curve(|growth| growth.constructed));
    let heights = alive.iter().chain(&constructed).map(|point| point[1]);
    chart.y.range[1] = Axis::fitting("", heights).range[1].max(chart.y.range[1]).max(5.0);
    chart.y.ticks = Ticks::Whole;
    let (ink, prefix) =
        rival.map_or((Ink::Accent, String::new()), |name| (Ink::Contrast, format!("{name}: ")));
    if rival.is_none() {
        chart.add("", ink, 0.16, Shape::Area(alive.iter().map(|&[x, y]| [x, 0.0, y]).collect()));
    }
    chart.add(format!("{prefix}alive"), ink, 1.0, Shape::line(1.7, alive));
    chart.add(format!("{prefix}constructed"), ink, 0.8, Shape::dashes(1.2, constructed));
}

/// The highest counts of living and of constructed neurons, if the second would flatten the first.
fn unequal_peaks(chart: &Chart) -> Option<(f64, f64)> {
    const MAX_RATIO: f64 = 20.0;
    let peak = |dashed: bool| {
        let curves = chart.layers.iter().filter_map(|layer| match &layer.shape {
            Shape::Line { is_dashed, points, .. } if *is_dashed == dashed => Some(points),
            _ => None,
        });
        curves.flatten().map(|point| point[1]).fold(1.0, f64::max)
    };
    let (alive, constructed) = (peak(false), peak(true));
    (constructed > MAX_RATIO * alive).then_some((alive, constructed))
}

/// Gives the constructions a chart of their own where they would flatten the other curves.
pub fn split_growth(chart: Chart) -> Vec<Chart> {
    let Some((alive, constructed)) = unequal_peaks(&chart) else { return vec![chart] };
    let part = |title: &str, peak: f64, is_constructed: bool| {
        let mut part = Chart { title: title.to_owned(), ..chart.clone() };
        part.y.range = Axis::fitting("", [peak]).range;
        part.layers.retain(|layer| {
            is_constructed == matches!(layer.shape, Shape::Line { is_dashed: true, .. })
        });
        part
    };
    vec![part("Neurons alive", alive, false), part("Neurons constructed", constructed, true)]
}

/// Divides the counts of constructions by a power of ten where they would flatten the other curves.
pub fn shrink_constructed(chart: &mut Chart) {
    let Some((alive, constructed)) = unequal_peaks(chart) else { return };
    let divisor = 10_f64.powi((constructed / (2.0 * alive)).log10().ceil() as i32);
    for layer in &mut chart.layers {
        if let Shape::Line { is_dashed: true, points, .. } = &mut layer.shape {
            points.iter_mut().for_each(|point| point[1] /= divisor);
            layer.name += &format!(" ÷ {divisor}");
        }
    }
    chart.y.range[1] = Axis::fitting("", [alive, constructed / divisor]).range[1];
}
