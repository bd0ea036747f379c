//! Neurons alive and constructed over time.

use std::ops::Range;

use firstsight_base::preset::{Action, Preset};
use firstsight_base::recording::PatternId;
use firstsight_base::time::seconds;
use firstsight_engine::history::{Growth, History};

use super::{Axis, Chart, EDGES, Ink, Layer, Shape, Ticks};

const SAMPLES: i64 = 700;
/// More would hide the curves.
const MAX_EPOCH_MARKS: i64 = 70;

/// With marks at the preset's changes, and where an epoch brings new patterns.
pub fn growth_chart(history: &History, preset: &Preset, span_ns: Range<i64>) -> Chart {
    let mut chart = Chart::new("Growth", Axis::time(&span_ns), Axis::whole("Neurons", [0.0, 1.0]));
    add_growth(&mut chart, history, preset, span_ns.clone(), None);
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

/// Adds a run's curves, and makes room for them. A `rival` is named and drawn apart.
pub fn add_growth(
    chart: &mut Chart,
    history: &History,
    preset: &Preset,
    span_ns: Range<i64>,
    rival: Option<&str>,
) {
    let (from_ns, to_ns) =
        (span_ns.start.max(history.start_ns()), span_ns.end.min(history.end_ns()));
    let step_ns = ((span_ns.end - span_ns.start) / SAMPLES).max(1);
    let times_ns =
        (from_ns..to_ns).step_by(step_ns as usize).chain((from_ns <= to_ns).then_some(to_ns));
    let samples: Vec<(f64, Growth)> = times_ns
        .clone()
        .map(|time_ns| (seconds(time_ns), history.lasting_growth(time_ns)))
        .collect();
    let curve = |count: fn(&Growth) -> u32| -> Vec<[f64; 2]> {
        samples.iter().map(|(time_s, growth)| [*time_s, count(growth).into()]).collect()
    };
    let (alive, constructed) = (curve(|growth| growth.alive), curve(|growth| growth.constructed));
    let heights = alive.iter().chain(&constructed).map(|point| point[1]);
    chart.y.range[1] = Axis::fitting("", heights).range[1].max(chart.y.range[1]).max(5.0);
    chart.y.ticks = Ticks::Whole;
    let (ink, prefix) =
        rival.map_or((Ink::Accent, String::new()), |name| (Ink::Contrast, format!("{name}: ")));
    // Where neurons sleep, nearly all that are alive are on trial, and the few that are kept are the subject.
    let kept = preset.settings.memory.sleep.then(|| {
        let kept_at = history.kept_counter(&preset.settings_at(to_ns));
        times_ns.map(|time_ns| [seconds(time_ns), kept_at(time_ns) as f64]).collect::<Vec<_>>()
    });
    if rival.is_none() {
        let area = kept.as_ref().unwrap_or(&alive).iter().map(|&[x, y]| [x, 0.0, y]);
        chart.add("", ink, 0.16, Shape::Area(area.collect()));
    }
    if let Some(kept) = kept {
        chart.add(format!("{prefix}kept"), ink, 1.0, Shape::line(1.7, kept));
        chart.add(
            format!("{prefix}alive"),
            if rival.is_none() { Ink::Faint } else { ink },
            0.9,
            Shape::dashes(1.0, alive),
        );
    } else {
        chart.add(format!("{prefix}alive"), ink, 1.0, Shape::line(1.7, alive));
    }
    chart.add(format!("{prefix}constructed"), ink, 0.8, Shape::dashes(1.2, constructed));
}

/// What the dashed curves count.
const LARGE_COUNTS: [&str; 2] = ["alive", "constructed"];

/// Which of those a layer is.
fn large_count(layer: &Layer) -> Option<&'static str> {
    let is_dashed = matches!(layer.shape, Shape::Line { is_dashed: true, .. });
    LARGE_COUNTS.into_iter().find(|name| is_dashed && layer.name.contains(name))
}

/// Of the dashed curves of that name, or of the solid ones.
fn peak(chart: &Chart, count: Option<&str>) -> f64 {
    let layers = chart.layers.iter().filter(|layer| large_count(layer) == count);
    let curves = layers.filter_map(|layer| {
        if let Shape::Line { points, .. } = &layer.shape { Some(points) } else { None }
    });
    curves.flatten().map(|point| point[1]).fold(1.0, f64::max)
}

/// Whether the dashed curves would flatten the solid ones.
fn is_unequal(chart: &Chart) -> bool {
    let has_sleepers = chart.layers.iter().any(|layer| large_count(layer) == Some("alive"));
    peak(chart, Some("constructed")) > if has_sleepers { 2.0 } else { 20.0 } * peak(chart, None)
}

/// Gives the large counts charts of their own where they would flatten the other curves.
pub fn split_growth(chart: Chart) -> Vec<Chart> {
    if !is_unequal(&chart) {
        return vec![chart];
    }
    let part = |name: &str, count: Option<&str>| {
        let mut part = Chart { title: format!("Neurons {name}"), ..chart.clone() };
        part.y.range = Axis::fitting("", [peak(&chart, count)]).range;
        part.layers.retain(|layer| large_count(layer) == count);
        part
    };
    let mut parts: Vec<Chart> =
        LARGE_COUNTS.into_iter().map(|name| part(name, Some(name))).collect();
    parts.retain(|part| !part.layers.is_empty());
    parts.insert(0, part(if parts.len() > 1 { "kept" } else { "alive" }, None));
    parts
}

/// Divides the large counts by powers of ten where they would flatten the other curves.
pub fn shrink_constructed(chart: &mut Chart) {
    if !is_unequal(chart) {
        return;
    }
    let solid = peak(chart, None).max(5.0);
    let mut top = solid;
    for name in LARGE_COUNTS {
        let highest = peak(chart, Some(name));
        let divisor = 10_f64.powi((highest / (2.0 * solid)).log10().ceil().max(0.0) as i32);
        top = top.max(highest / divisor);
        for layer in chart
            .layers
            .iter_mut()
            .filter(|layer| divisor > 1.0 && large_count(layer) == Some(name))
        {
            if let Shape::Line { points, .. } = &mut layer.shape {
                points.iter_mut().for_each(|point| point[1] /= divisor);
            }
            layer.name += &format!(" ÷ {divisor}");
        }
    }
    chart.y.range[1] = Axis::fitting("", [top]).range[1];
}
