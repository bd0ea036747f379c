//! A recording's spikes with the neurons sorted by pattern, so that sequences show as diagonals.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::recording::{PatternId, Recording};
use firstsight_base::time::{self, seconds};
use firstsight_discovery::{Findings, Pattern};

use crate::{Axis, Chart, EDGES, Figure, Glyph, Ink, Shape, add_gaps};

/// Of more spikes than this in one chart, every nth is drawn.
pub const MAX_MARKS: usize = 40_000;
/// A close view is at most this many times as long as the longest pattern.
const CLOSE_LENGTHS: i64 = 24;
const SIDE_BY_SIDE: usize = 8;
const MAX_BANDS: usize = 300;

pub struct Sorting<'a> {
    /// Each input once, from the top row down, with the pattern that it goes with.
    pub rows: Vec<(u32, Option<PatternId>)>,
    /// Those to mark, by their places, with their titles.
    pub patterns: BTreeMap<usize, (&'a Pattern, String)>,
}

impl<'a> Sorting<'a> {
    pub fn new(findings: &'a Findings) -> Self {
        let titled = |(place, pattern)| (place, (pattern, findings.title(place)));
        Self { rows: findings.input_order(), patterns: findings.standing().map(titled).collect() }
    }

    fn each(&self) -> impl Iterator<Item = (PatternId, &'a Pattern)> + Clone {
        self.patterns.iter().map(|(&place, it)| (PatternId(place as u32), it.0))
    }
}

/// A close view, the whole recording, and some occurrences of each pattern side by side.
pub fn sorted_raster(recording: &Recording, findings: &Findings, provenance: String) -> Figure {
    let sorting = &Sorting::new(findings);
    let whole_ns = recording.start_ns()..recording.end_ns();
    let close_ns = close_span_ns(recording, sorting)
        .filter(|close_ns| close_ns.end - close_ns.start < (whole_ns.end - whole_ns.start) / 2);
    let members = sorting.rows.iter().take_while(|row| row.1.is_some()).count();
    let mut charts = Vec::new();
    charts.extend(close_ns.map(|span_ns| {
        stretch(
            "The patterns' members, close up",
            recording,
            sorting,
            members,
            span_ns,
            3 * MAX_MARKS,
        )
    }));
    charts.extend(
        sorting.each().take(SIDE_BY_SIDE).map(|(id, pattern)| side_by_side(recording, id, pattern)),
    );
    let title = match sorting.patterns.len() {
        0 => "The whole recording, in which no pattern was found",
        _ => "The whole recording",
    };
    let place = if members > 0 && charts.len() > sorting.patterns.len().min(SIDE_BY_SIDE) {
        charts.len()
    } else {
        0
    };
    charts.insert(
        place,
        stretch(title, recording, sorting, sorting.rows.len(), whole_ns, 3 * MAX_MARKS),
    );
    let mut figure = Figure::panels(provenance, 1, charts);
    figure.size[0] = 1100.0;
    figure
}

/// The whole recording in few marks, with the neurons in the order of their ids.
pub fn plain_raster(recording: &Recording) -> Chart {
    let rows = (0..recording.names.len() as u32).map(|input| (input, None)).collect();
    let whole_ns = recording.start_ns()..recording.end_ns();
    let sorting = Sorting { rows, patterns: BTreeMap::new() };
    let mut chart = stretch(
        "The spikes as they are read",
        recording,
        &sorting,
        sorting.rows.len(),
        whole_ns,
        MAX_MARKS / 8,
    );
    for layer in &mut chart.layers {
        if let Shape::Marks { size, .. } = &mut layer.shape {
            (*size, layer.ink, layer.opacity) = (size.min(2.2), Ink::Spike, 0.9);
        }
    }
    chart
}

/// The stretch that shows the most patterns, and then the most occurrences.
fn close_span_ns(recording: &Recording, sorting: &Sorting<'_>) -> Option<Range<i64>> {
    const MAX_STARTS: usize = 500;
    let all = || sorting.each().flat_map(|(_, p)| p.occurrences_ns.iter().take(MAX_STARTS));
    let longest_ns = all().map(|span| span.end - span.start).max()?;
    let uncrowded_ns = time::from_seconds(MAX_MARKS as f64 / recording.total_rate_hz());
    let length_ns = longest_ns
        .saturating_mul(CLOSE_LENGTHS)
        .min(uncrowded_ns.max(longest_ns.saturating_mul(6)))
        .min(time::MAX_NS);
    let shown = |start_ns: &i64| {
        let counts = sorting.each().map(|(_, pattern)| {
            let first = pattern.occurrences_ns.partition_point(|span| span.start < *start_ns);
            pattern.occurrences_ns[first..].partition_point(|span| span.end < start_ns + length_ns)
        });
        let (patterns, count) =
            counts.fold((0, 0), |sums, count| (sums.0 + count.min(2), sums.1 + count));
        (patterns, count, std::cmp::Reverse(*start_ns))
    };
    let start_ns = all().map(|span| span.start - longest_ns / 2).max_by_key(shown)?;
    Some(start_ns..start_ns + length_ns)
}

/// The first `rows` rows. A member's spike has its pattern's colour during an occurrence.
pub fn stretch(
    title: &str,
    recording: &Recording,
    sorting: &Sorting<'_>,
    rows: usize,
    span_ns: Range<i64>,
    max_marks: usize,
) -> Chart {
    let inputs: Vec<u32> = sorting.rows[..rows].iter().map(|row| row.0).collect();
    let mut chart = Chart::new(title, Axis::time(&span_ns), neuron_axis(recording, &inputs));
    for (id, pattern) in sorting.each() {
        let shown = pattern
            .occurrences_ns
            .iter()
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
        let is_occurring = |id: &PatternId| {
            let spans_ns = &sorting.patterns[&(id.0 as usize)].0.occurrences_ns;
            let next = spans_ns.get(spans_ns.partition_point(|span| span.end <= time_ns));
            next.is_some_and(|span| span.contains(&time_ns))
        };
        let ink = Ink::of(sorting.rows[row].1.filter(is_occurring));
        marks.entry(ink).or_default().push([seconds(time_ns), row as f64]);
    }
    if stride > 1 {
        chart.title += &format!(" (one spike in {stride})");
    }
    let size = mark_size(marks.values().map(Vec::len).sum());
    for (ink, points) in marks {
        let (name, opacity, size) = match ink {
            Ink::Pattern(id) => (sorting.patterns[&(id.0 as usize)].1.clone(), 1.0, size),
            _ => ("other spikes".to_owned(), 0.6, 0.75 * size),
        };
        chart.add(name, ink, opacity, Shape::marks(Glyph::Dot, size, points));
    }
    add_gaps(&mut chart, &recording.coverage, span_ns, true);
    chart
}

/// Occurrences from all over the recording, each with half its length before and after it.
fn side_by_side(recording: &Recording, id: PatternId, pattern: &Pattern) -> Chart {
    let members: Vec<u32> = pattern.members.iter().map(|member| member.input).collect();
    let runs: Vec<usize> = pattern.runs().collect();
    let (count, row_of) = (runs.len(), rows_by_input(recording, &members));
    let shown = count.min(SIDE_BY_SIDE);
    let (mut points, mut starts, mut borders) = (Vec::new(), Vec::new(), Vec::new());
    let length_ns = pattern.length_ns().clamp(1, time::MAX_NS / 4);
    for place in 0..shown {
        let span = &pattern.occurrences_ns[runs[(2 * place + 1) * count / (2 * shown)]];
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
        id.0 + 1,
        pattern.members.len()
    );
    let x_title =
        format!("Start of the occurrence (s); each box is {:.3} s wide", 2.0 * seconds(length_ns));
    let x = Axis::named(x_title, [0.0, shown.max(1) as f64], starts);
    let mut chart = Chart::new(title, x, neuron_axis(recording, &members));
    chart.add("", Ink::Faint, 0.7, Shape::Strokes { width: 1.0, ends: borders });
    chart.add("", Ink::Pattern(id), 1.0, Shape::marks(Glyph::Dot, mark_size(points.len()), points));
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
