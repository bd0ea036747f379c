//! What one pattern looks like. Every spike of its members counts, and not only those that fit.

use std::ops::Range;

use firstsight_base::recording::{PatternId, Recording};
use firstsight_base::time::{self, seconds};
use firstsight_discovery::{Findings, Pattern};

use super::lanes::{Known, lane};
use super::sorted::{MAX_MARKS, Sorting, neuron_axis, rows_by_input, spikes_in, stretch};
use super::words::{length_text, p_text};
use crate::{Axis, Chart, Figure, Ink, Shape};

const COLUMNS: usize = 48;
/// More members share rows, and of more occurrences an even sample is drawn.
const MAX_ROWS: usize = 80;
const MAX_AVERAGED: usize = 400;

/// The spikes around an occurrence, under the labels there. `lengths` is the span over the occurrence's.
pub fn occurrence_chart(
    recording: &Recording,
    findings: &Findings,
    known: Option<Known<'_>>,
    [place, occurrence]: [usize; 2],
    (lengths, has_all_neurons): (f64, bool),
) -> Chart {
    let (pattern, id) = (&findings.patterns[place], PatternId(place as u32));
    let own_ns = &pattern.occurrences_ns[occurrence];
    let reach_ns =
        (((own_ns.end - own_ns.start) as f64 * lengths / 2.0) as i64).clamp(1, time::MAX_NS / 4);
    let middle_ns = own_ns.start.midpoint(own_ns.end);
    let span_ns = middle_ns - reach_ns..middle_ns + reach_ns;
    let mut sorting = Sorting::new(findings);
    let is_member = rows_by_input(recording, &inputs_of(pattern));
    sorting.rows.retain(|row| has_all_neurons && is_member[row.0 as usize].is_none());
    sorting.rows.splice(0..0, pattern.members.iter().map(|member| (member.input, Some(id))));
    sorting.patterns.retain(|_, _| has_all_neurons);
    sorting.patterns.insert(place, (pattern, findings.title(place)));
    let is_replay = pattern.is_replay(occurrence);
    let alike =
        || (0..pattern.occurrences_ns.len()).filter(|&at| pattern.is_replay(at) == is_replay);
    let (noun, number) = (
        if is_replay { "Replay" } else { "Occurrence" },
        alike().filter(|&at| at <= occurrence).count(),
    );
    let title = format!("{noun} {number} of {}", alike().count());
    let mut chart =
        stretch(&title, recording, &sorting, sorting.rows.len(), span_ns.clone(), MAX_MARKS);
    for edge_ns in [own_ns.start, own_ns.end] {
        chart.add("", Ink::Pattern(id), 0.7, Shape::instant(seconds(edge_ns)));
    }
    if let Some(known) = known {
        add_label_strip(&mut chart, known, &span_ns);
    }
    chart
}

fn add_label_strip(chart: &mut Chart, known: Known<'_>, span_ns: &Range<i64>) {
    let [bottom, old_top] = chart.y.range;
    let top = old_top - 0.11 * (bottom - old_top);
    chart.y.range[1] = top;
    let mut texts = Vec::new();
    for (label, spans_ns) in known.within(span_ns) {
        chart.add(
            format!("label {}", known.name(label)),
            known.ink(label),
            0.4,
            lane(&spans_ns, [top, old_top]),
        );
        let name: String = known.name(label).chars().take(24).collect();
        let seen = spans_ns.iter().map(|it| it.start.max(span_ns.start)..it.end.min(span_ns.end));
        let has_room = |it: &Range<i64>| {
            (it.end - it.start) as f64 * 120.0
                > (span_ns.end - span_ns.start) as f64 * name.len() as f64
        };
        texts.extend(
            seen.filter(has_room)
                .map(|it| ([seconds(it.start.midpoint(it.end)), top], name.clone())),
        );
    }
    chart.add("", Ink::Strong, 1.0, Shape::Labels(texts));
}

fn inputs_of(pattern: &Pattern) -> Vec<u32> {
    pattern.members.iter().map(|member| member.input).collect()
}

/// Columns of time from a pattern's start, at its usual speed, with a margin on both sides.
struct Grid<'a> {
    recording: &'a Recording,
    pattern: &'a Pattern,
    offsets_ns: Range<i64>,
    member_of: Vec<Option<usize>>,
}

impl<'a> Grid<'a> {
    fn new(recording: &'a Recording, pattern: &'a Pattern) -> Self {
        let length_ns = pattern.length_ns().clamp(4, time::MAX_NS / 2);
        let member_of = rows_by_input(recording, &inputs_of(pattern));
        Self {
            recording,
            pattern,
            offsets_ns: -length_ns / 4..length_ns + length_ns / 4,
            member_of,
        }
    }

    /// Each spike's member and column.
    fn spikes(&self, occurrence: usize) -> impl Iterator<Item = (usize, usize)> {
        let Self { recording, pattern, offsets_ns, member_of } = self;
        let [one, other] =
            [offsets_ns.start, offsets_ns.end].map(|it| pattern.time_ns(occurrence, it));
        spikes_in(recording, &(one.min(other)..one.max(other))).filter_map(move |spike| {
            let member = member_of[recording.inputs[spike] as usize]?;
            let past_ns =
                pattern.offset_ns(occurrence, recording.times_ns[spike]) - offsets_ns.start;
            let column =
                past_ns as f64 / (offsets_ns.end - offsets_ns.start) as f64 * COLUMNS as f64;
            Some((member, (column as usize).min(COLUMNS - 1)))
        })
    }

    fn axis(&self) -> Axis {
        let ends_ns = [self.offsets_ns.start, self.offsets_ns.end];
        match self.pattern.length_ns() {
            time::SECOND.. => Axis::new("Time from its start (s)", ends_ns.map(seconds)),
            _ => Axis::new("Time from its start (ms)", ends_ns.map(time::milliseconds)),
        }
    }
}

/// At most `count` of them, from all over the recording, each with its place among them.
fn sample(all: &[usize], count: usize) -> Vec<(usize, usize)> {
    let count = all.len().min(count);
    (0..count).map(|at| at * all.len() / count).map(|place| (place, all[place])).collect()
}

fn cell(x: &Axis, column: usize, rows: Range<f64>) -> [f64; 4] {
    let [left, right] = [column, column + 1].map(|it| x.value_at(it as f64 / COLUMNS as f64));
    [left, right, rows.start, rows.end]
}

/// Members × time, without the replays, each row scaled to its own peak.
pub fn mean_chart(recording: &Recording, pattern: &Pattern) -> Chart {
    let (grid, members) = (Grid::new(recording, pattern), pattern.members.len());
    let per_row = members.div_ceil(MAX_ROWS).max(1);
    let mut counts = vec![[0_u32; COLUMNS]; members.div_ceil(per_row)];
    for (_, occurrence) in sample(&pattern.runs().collect::<Vec<_>>(), MAX_AVERAGED) {
        grid.spikes(occurrence).for_each(|(member, column)| counts[member / per_row][column] += 1);
    }
    let y =
        Axis { range: [members as f64 - 0.5, -0.5], ..neuron_axis(recording, &inputs_of(pattern)) };
    let mut chart = Chart::new("Mean", grid.axis(), y);
    let mut cells = Vec::new();
    for (row, counts) in counts.iter().enumerate() {
        let peak = f64::from(counts.iter().copied().fold(1, u32::max));
        let rows = (row * per_row) as f64 - 0.5..((row + 1) * per_row).min(members) as f64 - 0.5;
        cells.extend((0..COLUMNS).map(|column| {
            (cell(&chart.x, column, rows.clone()), f64::from(counts[column]) / peak)
        }));
    }
    chart.scale = Some(Axis::new("Rate over its peak", [0.0, 1.0]));
    chart.add("mean", Ink::Accent, 1.0, Shape::Cells(cells));
    chart
}

/// The occurrence in each row of [`aligned_chart`].
pub fn aligned_rows(pattern: &Pattern) -> Vec<usize> {
    pattern.runs().chain(pattern.replays()).collect()
}

/// Occurrences × time, coloured by which members spike, so that a sequence is a rainbow in every row.
pub fn aligned_chart(recording: &Recording, pattern: &Pattern) -> Chart {
    let (grid, count) = (Grid::new(recording, pattern), pattern.occurrences_ns.len());
    let runs = pattern.runs().count();
    let mut chart = Chart::new(
        if runs < count { "Runs, then replays, aligned" } else { "Occurrences, aligned" },
        grid.axis(),
        Axis::whole("Occurrence", [count as f64 + 0.5, 0.5]),
    );
    let (sample, mut cells) = (sample(&aligned_rows(pattern), MAX_ROWS), Vec::new());
    for (at, &(row, occurrence)) in sample.iter().enumerate() {
        let mut spikes: Vec<(usize, usize)> = grid.spikes(occurrence).collect();
        spikes.sort_unstable_by_key(|&(member, column)| (column, member));
        spikes.dedup();
        let rows = row as f64 + 0.5..sample.get(at + 1).map_or(count, |it| it.0) as f64 + 0.5;
        for same in spikes.chunk_by(|one, other| one.1 == other.1) {
            let (member, column) = same[same.len() / 2];
            cells.push((cell(&chart.x, column, rows.clone()), member as f64 + 1.0));
        }
    }
    chart.scale = Some(Axis::whole("Median member", [1.0, pattern.members.len().max(2) as f64]));
    chart.add("spikes", Ink::Accent, 1.0, Shape::Cells(cells));
    if runs < count {
        chart.add("", Ink::Faint, 1.0, Shape::level(runs as f64 + 0.5));
    }
    chart
}

pub fn score_chart(findings: &Findings, place: usize) -> Chart {
    let it = &findings.patterns[place].significance;
    let bars = [
        ("pattern", Ink::Pattern(PatternId(place as u32)), it.score),
        ("chance", Ink::Faint, it.chance_score),
    ];
    let y = Axis::named(
        "",
        [1.6, -0.6],
        (0..).zip(bars).map(|(row, bar)| (f64::from(row), bar.0.to_owned())).collect(),
    );
    let x = Axis::fitting("Score (nats)", bars.map(|bar| bar.2.into()));
    let mut chart = Chart::new(
        format!("Score against the best of {} surrogates, p {}", it.surrogates, p_text(it.p_value)),
        x,
        y,
    );
    for (row, (name, ink, score)) in [0.0, 1.0].into_iter().zip(bars) {
        chart.add(name, ink, 1.0, Shape::Boxes(vec![[0.0, score.into(), row - 0.3, row + 0.3]]));
    }
    chart
}

/// A page on one pattern, with the occurrence in the middle of the recording as its example.
pub fn summary(
    recording: &Recording,
    findings: &Findings,
    known: Option<Known<'_>>,
    place: usize,
    provenance: String,
) -> Figure {
    let pattern = &findings.patterns[place];
    let mut mean = mean_chart(recording, pattern);
    let kind = pattern.kind.map_or("", |kind| kind.name());
    mean.title = format!(
        "Mean of {}: {kind} of {} neurons, {}",
        findings.title(place),
        pattern.members.len(),
        length_text(pattern.length_ns())
    );
    let example = occurrence_chart(
        recording,
        findings,
        known,
        [place, pattern.runs().nth(pattern.runs().count() / 2).unwrap_or(0)],
        (2.5, false),
    );
    let charts =
        vec![mean, aligned_chart(recording, pattern), example, score_chart(findings, place)];
    Figure { size: [1100.0, 700.0], ..Figure::panels(provenance, 2, charts) }
}
