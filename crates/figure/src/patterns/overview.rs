//! When each pattern and each label occurs, in a lane of its own.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::error::shortened;
use firstsight_base::recording::{Labels, PatternId, Recording};
use firstsight_base::time::seconds;
use firstsight_pattern::{Pattern, PatternList};

use super::sorted::spikes_in;
use crate::{Axis, Chart, Glyph, Ink, Shape, add_gaps};

const MAX_LABEL_LANES: usize = 16;
const RATE_BINS: i64 = 500;
/// The axis has room for so many characters.
const SHORT_NAME: usize = 6;

/// A replay is too short for a box, and is not to be taken for a run.
const REPLAY_RING_SIZE: f32 = 3.5;

/// The spans of each label that reach into `span_ns`.
pub fn labels_within(
    labels: &Labels,
    span_ns: &Range<i64>,
) -> BTreeMap<PatternId, Vec<Range<i64>>> {
    let mut spans_ns: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for it in labels
        .occurrences
        .iter()
        .filter(|it| it.end_ns > span_ns.start && it.start_ns < span_ns.end)
    {
        spans_ns.entry(it.pattern).or_default().push(it.start_ns..it.end_ns);
    }
    spans_ns
}

pub fn lane(spans_ns: &[Range<i64>], [low, high]: [f64; 2]) -> Shape {
    Shape::Boxes(
        spans_ns.iter().map(|it| [seconds(it.start), seconds(it.end), low, high]).collect(),
    )
}

/// Those in the span, in a lane at this height: a box for each run, and a ring for each replay.
pub fn add_occurrences(
    chart: &mut Chart,
    pattern: &Pattern,
    row: f64,
    span_ns: &Range<i64>,
    opacity: f32,
) {
    let is_shown = |it: &Range<i64>| it.end > span_ns.start && it.start < span_ns.end;
    let runs_ns = pattern.runs().map(|it| &it.span_ns).filter(|it| is_shown(it));
    let runs_ns: Vec<_> = runs_ns.map(|it| it.start..it.end.min(span_ns.end)).collect();
    let (name, ink, opacity) = match pattern.stands() {
        true => (pattern.title(), Ink::Pattern(pattern.id()), opacity),
        false => (String::new(), Ink::Faint, 0.25),
    };
    chart.add(name, ink, opacity, lane(&runs_ns, [row - 0.36, row + 0.36]));
    let replays = pattern.replays().filter(|it| is_shown(&it.span_ns));
    let rings: Vec<_> = replays.map(|it| [seconds(it.time_ns), row]).collect();
    if !rings.is_empty() {
        let name = format!("replays of {}", pattern.title());
        chart.add(name, ink, opacity, Shape::marks(Glyph::Ring, REPLAY_RING_SIZE, rings));
    }
}

/// The lanes, in which the pattern at place `n` has row `n`, and the population's rate.
pub fn overview(recording: &Recording, patterns: &PatternList, labels: &Labels) -> [Chart; 2] {
    let whole_ns = recording.start_ns()..recording.end_ns();
    let mut chart = Chart::new("Whole recording", Axis::time(&whole_ns), Axis::default());
    let (mut names, short) = (Vec::new(), |name: String| shortened(&name, SHORT_NAME));
    for pattern in patterns.iter() {
        add_occurrences(&mut chart, pattern, names.len() as f64, &whole_ns, 1.0);
        names.push((names.len() as f64, short(pattern.short_title())));
    }
    for (label, spans_ns) in labels_within(labels, &whole_ns).into_iter().take(MAX_LABEL_LANES) {
        let (row, name) = (names.len() as f64, labels.name(label));
        chart.add(
            format!("label {name}"),
            Ink::Pattern(label),
            0.6,
            lane(&spans_ns, [row - 0.36, row + 0.36]),
        );
        names.push((row, short(name)));
    }
    if names.len() > patterns.len() {
        chart.add("", Ink::Faint, 0.8, Shape::level(patterns.len() as f64 - 0.5));
    }
    let title = if names.len() > patterns.len() { "Pattern, label" } else { "Pattern" };
    chart.empty_note = names.is_empty().then(|| "No pattern is known.".to_owned());
    chart.y = Axis::named(title, [names.len().max(1) as f64 - 0.4, -0.6], names);
    add_gaps(&mut chart, &recording.coverage, whole_ns.clone(), false);
    [chart, rate_chart(recording, whole_ns)]
}

fn rate_chart(recording: &Recording, whole_ns: Range<i64>) -> Chart {
    let width_ns = (whole_ns.end - whole_ns.start) / RATE_BINS + 1;
    let point = |bin: i64| {
        let bin_ns = whole_ns.start + bin * width_ns..whole_ns.start + (bin + 1) * width_ns;
        let observed_ns: i64 =
            recording.coverage.observed_in(bin_ns.clone()).iter().map(|it| it.end - it.start).sum();
        // A sliver of observed time would give a rate far off the scale.
        let rate_hz = spikes_in(recording, &bin_ns).len() as f64
            / seconds(observed_ns.max(width_ns / 20).max(1));
        [seconds(bin_ns.start + width_ns / 2), 0.0, rate_hz / recording.names.len() as f64]
    };
    let points: Vec<[f64; 3]> = (0..RATE_BINS).map(point).collect();
    let y = Axis::fitting("Rate (Hz)", points.iter().map(|point| point[2]));
    let mut chart = Chart::new("Mean rate of a neuron", Axis::time(&whole_ns), y);
    chart.add("rate", Ink::Faint, 0.7, Shape::Area(points));
    add_gaps(&mut chart, &recording.coverage, whole_ns, false);
    chart
}
