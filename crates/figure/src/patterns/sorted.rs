//! A recording's spikes with the neurons sorted by pattern, so that sequences show as diagonals.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::recording::{PatternId, Recording};
use firstsight_base::time::{self, seconds};
use firstsight_pattern::{Pattern, PatternList};

use crate::{Axis, Chart, EDGES, Figure, Glyph, Ink, Shape, add_gaps};

/// Of more spikes than this in one chart, every nth is drawn.
pub const MAX_MARKS: usize = 40_000;
/// A close view is at most this many times as long as the longest pattern.
const CLOSE_LENGTHS: i64 = 24;
const SIDE_BY_SIDE: usize = 8;
const MAX_BANDS: usize = 300;

/// An input, with the pattern that it goes with.
type Row = (u32, Option<PatternId>);

/// From the top down.
pub fn all_rows(recording: &Recording, patterns: &PatternList) -> Vec<Row> {
    patterns.input_order(&Vec::from_iter(0..recording.names.len() as u32))
}

/// A close view, some occurrences of each pattern side by side, and the whole recording.
pub fn sorted_raster(recording: &Recording, patterns: &PatternList, provenance: String) -> Figure {
    let (rows, standing) = (all_rows(recording, patterns), Vec::from_iter(patterns.standing()));
    let whole_ns = recording.start_ns()..recording.end_ns();
    let close_ns = close_span_ns(recording, &standing)
        .filter(|close_ns| close_ns.end - close_ns.start < (whole_ns.end - whole_ns.start) / 2);
    let members = rows.iter().take_while(|row| row.1.is_some()).count();
    let raster =
        |title, rows, span_ns| stretch(title, recording, &standing, rows, span_ns, 3 * MAX_MARKS);
    let close = close_ns.map(|it| raster("The patterns' members, close up", &rows[..members], it));
    let title = match standing.len() {
        0 => "The whole recording, in which no pattern was found",
        _ => "The whole recording",
    };
    let whole = raster(title, &rows, whole_ns);
    let (mut charts, last) = match close {
        Some(close) => (vec![close], Some(whole)),
        None => (vec![whole], None),
    };
    charts.extend(
        standing.iter().take(SIDE_BY_SIDE).map(|it| side_by_side(recording, it)).chain(last),
    );
    let mut figure = Figure::panels(provenance, 1, charts);
    figure.size[0] = 1100.0;
    figure
}

/// The whole recording in few marks, with the neurons in the order of their ids.
pub fn plain_raster(recording: &Recording) -> Chart {
    let (rows, whole_ns) =
        (all_rows(recording, &PatternList::default()), recording.start_ns()..recording.end_ns());
    let mut chart =
        stretch("The spikes as they are read", recording, &[], &rows, whole_ns, MAX_MARKS / 8);
    for layer in &mut chart.layers {
        if let Shape::Marks { size, .. } = &mut layer.shape {
            (*size, layer.ink, layer.opacity) = (size.min(2.2), Ink::Spike, 0.9);
        }
    }
    chart
}

/// The stretch that shows the most patterns, and then the most occurrences.
fn close_span_ns(recording: &Recording, patterns: &[&Pattern]) -> Option<Range<i64>> {
    const MAX_STARTS: usize = 500;
    let all = || {
        patterns.iter().flat_map(|it| it.occurrences.iter().take(MAX_STARTS)).map(|it| &it.span_ns)
    };
    let longest_ns = all().map(|span| span.end - span.start).max()?;
    let uncrowded_ns = time::from_seconds(MAX_MARKS as f64 / recording.total_rate_hz());
    let length_ns = longest_ns
        .saturating_mul(CLOSE_LENGTHS)
        .min(uncrowded_ns.max(longest_ns.saturating_mul(6)))
        .min(time::MAX_NS);
    let shown = |start_ns: &i64| {
        let counts = patterns.iter().map(|pattern| {
            let first = pattern.occurrences.partition_point(|it| it.span_ns.start < *start_ns);
            pattern.occurrences[first..].partition_point(|it| it.span_ns.end < start_ns + length_ns)
        });
        let (patterns, count) =
            counts.fold((0, 0), |sums, count| (sums.0 + count.min(2), sums.1 + count));
        (patterns, count, std::cmp::Reverse(*start_ns))
    };
    let start_ns = all().map(|span| span.start - longest_ns / 2).max_by_key(shown)?;
    Some(start_ns..start_ns + length_ns)
}

/// A member's spike has its pattern's colour during an occurrence.
pub fn stretch(
    title: &str,
    recording: &Recording,
    patterns: &[&Pattern],
    rows: &[Row],
    span_ns: Range<i64>,
    max_marks: usize,
) -> Chart {
    let inputs: Vec<u32> = rows.iter().map(|row| row.0).collect();
    let mut chart = Chart::new(title, Axis::time(&span_ns), neuron_axis(recording, &inputs));
    let patterns: BTreeMap<PatternId, &Pattern> =
        patterns.iter().map(|&it| (it.id(), it)).collect();
    for (&id, pattern) in &patterns {
        let shown = pattern
            .occurrences
            .iter()
            .map(|it| &it.span_ns)
            .filter(|span| span.end > span_ns.start && span.start < span_ns.end);
        let boxes: Vec<_> = shown
            .map(|span| [seconds(span.start), seconds(span.end), EDGES[0], EDGES[1]])
            .collect();
        if boxes.len() <= MAX_BANDS {
            chart.add("", Ink::Pattern(id), 0.1, Shape::Boxes(boxes));
        }
    }
    let row_of = rows_by_input(recording, &inputs);
    let spikes = spikes_in(recording, &span_ns);
    let stride = spikes.len().div_ceil(max_marks).max(1);
    let mut marks: BTreeMap<Ink, Vec<[f64; 2]>> = BTreeMap::new();
    for spike in spikes.step_by(stride) {
        let Some(row) = row_of[recording.inputs[spike] as usize] else { continue };
        let time_ns = recording.times_ns[spike];
        let ink = Ink::of(rows[row].1.filter(|id| patterns[id].is_occurring(time_ns)));
        marks.entry(ink).or_default().push([seconds(time_ns), row as f64]);
    }
    if stride > 1 {
        chart.title += &format!(" (one spike in {stride})");
    }
    let size = mark_size(marks.values().map(Vec::len).sum());
    for (ink, points) in marks {
        let (name, opacity, size) = match ink {
            Ink::Pattern(id) => (patterns[&id].title(), 1.0, size),
            _ => ("other spikes".to_owned(), 0.6, 0.75 * size),
        };
        chart.add(name, ink, opacity, Shape::marks(Glyph::Dot, size, points));
    }
    add_gaps(&mut chart, &recording.coverage, span_ns, true);
    chart
}

/// Occurrences from all over the recording, each with half its length before and after it.
fn side_by_side(recording: &Recording, pattern: &Pattern) -> Chart {
    let (members, runs) = (pattern.inputs(), Vec::from_iter(pattern.runs()));
    let (count, row_of) = (runs.len(), rows_by_input(recording, &members));
    let shown = count.min(SIDE_BY_SIDE);
    let (mut points, mut starts, mut borders) = (Vec::new(), Vec::new(), Vec::new());
    let length_ns = pattern.length_ns.clamp(1, time::MAX_NS / 4);
    for place in 0..shown {
        let span = &runs[(2 * place + 1) * count / (2 * shown)].span_ns;
        let from_ns = span.start - length_ns / 2;
        for spike in spikes_in(recording, &(from_ns..from_ns + 2 * length_ns)) {
            let x = place as f64
                + (recording.times_ns[spike] - from_ns) as f64 / (2 * length_ns) as f64;
            points.extend(row_of[recording.inputs[spike] as usize].map(|row| [x, row as f64]));
        }
        let decimals = (1.0 - seconds(length_ns).log10()).clamp(1.0, 6.0) as usize;
        starts.push((place as f64 + 0.25, format!("{:.decimals$}", seconds(span.start))));
        borders.push([place as f64 + 1.0, place as f64 + 1.0, EDGES[0], EDGES[1]]);
    }
    let title = format!(
        "Pattern {}: {shown} of its {count} occurrences, with every spike of its {} members",
        pattern.short_title(),
        pattern.members.len()
    );
    let x_title =
        format!("Start of the occurrence (s); each box is {:.3} s wide", 2.0 * seconds(length_ns));
    let x = Axis::named(x_title, [0.0, shown.max(1) as f64], starts);
    let mut chart = Chart::new(title, x, neuron_axis(recording, &members));
    chart.add("", Ink::Faint, 0.7, Shape::Strokes { width: 1.0, ends: borders });
    chart.add(
        "",
        Ink::Pattern(pattern.id()),
        1.0,
        Shape::marks(Glyph::Dot, mark_size(points.len()), points),
    );
    chart
}

pub fn neuron_axis(recording: &Recording, inputs: &[u32]) -> Axis {
    let name = |&input: &u32| recording.names[input as usize].chars().take(20).collect();
    let names = inputs.iter().map(name).enumerate().map(|(row, name)| (row as f64, name));
    let margin = 0.5 + inputs.len() as f64 / 100.0;
    Axis::named("Neuron", [inputs.len() as f64 - 1.0 + margin, -margin], names.collect())
}

pub fn rows_by_input(recording: &Recording, inputs: &[u32]) -> Vec<Option<usize>> {
    let mut rows = vec![None; recording.names.len()];
    inputs.iter().enumerate().for_each(|(row, &input)| rows[input as usize] = Some(row));
    rows
}

pub fn spikes_in(recording: &Recording, span_ns: &Range<i64>) -> Range<usize> {
    let first_at =
        |limit_ns: i64| recording.times_ns.partition_point(|&time_ns| time_ns < limit_ns);
    first_at(span_ns.start)..first_at(span_ns.end)
}

/// The more marks, the smaller, so that they cover a similar share of any chart.
fn mark_size(marks: usize) -> f32 {
    (170.0 / (marks as f32).sqrt()).clamp(0.8, 4.0)
}
