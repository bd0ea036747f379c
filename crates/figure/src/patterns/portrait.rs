//! What one pattern looks like. Every spike of its members counts, and not only those that fit.

use std::ops::Range;

use firstsight_base::recording::{Labels, Recording};
use firstsight_base::time::{self, seconds};
use firstsight_pattern::{Occurrence, Pattern, PatternList};

use super::overview::{labels_within, lane};
use super::sorted::{MAX_MARKS, all_rows, neuron_axis, rows_by_input, spikes_in, stretch};
use super::words::{length_text, p_text};
use crate::{Axis, Chart, Figure, Ink, Shape};

const COLUMNS: usize = 48;
/// More members share rows, and of more occurrences an even sample is drawn.
const MAX_ROWS: usize = 80;
const MAX_AVERAGED: usize = 400;

/// The spikes around an occurrence, under the labels there. `lengths` is the span over the
/// occurrence's. With `others`, every neuron has a row, and those patterns are marked too.
pub fn occurrence_chart(
    recording: &Recording,
    labels: &Labels,
    (pattern, occurrence): (&Pattern, usize),
    lengths: f64,
    others: Option<&PatternList>,
) -> Chart {
    let (Some(own), id) = (pattern.occurrences.get(occurrence), pattern.id()) else {
        return Chart {
            empty_note: Some("It has not occurred here.".to_owned()),
            ..Chart::default()
        };
    };
    let own_ns = &own.span_ns;
    let reach_ns =
        (((own_ns.end - own_ns.start) as f64 * lengths / 2.0) as i64).clamp(1, time::MAX_NS / 4);
    let middle_ns = own_ns.start.midpoint(own_ns.end);
    let span_ns = middle_ns - reach_ns..middle_ns + reach_ns;
    let is_member = rows_by_input(recording, &pattern.inputs());
    let mut rows: Vec<_> = pattern.members.iter().map(|member| (member.input, Some(id))).collect();
    let more = others.into_iter().flat_map(|it| all_rows(recording, it));
    rows.extend(more.filter(|row| is_member[row.0 as usize].is_none()));
    let standing = others.into_iter().flat_map(|it| it.standing()).filter(|it| it.id() != id);
    let marked: Vec<&Pattern> = standing.chain([pattern]).collect();
    let alike =
        || pattern.occurrences.iter().enumerate().filter(|it| it.1.is_replay() == own.is_replay());
    let noun = if own.is_replay() { "Replay" } else { "Occurrence" };
    let title = format!(
        "{noun} {} of {}",
        alike().filter(|it| it.0 <= occurrence).count(),
        alike().count()
    );
    let mut chart = stretch(&title, recording, &marked, &rows, span_ns.clone(), MAX_MARKS);
    for edge_ns in [own_ns.start, own_ns.end] {
        chart.add("", Ink::Pattern(id), 0.7, Shape::instant(seconds(edge_ns)));
    }
    if !labels.occurrences.is_empty() {
        add_label_strip(&mut chart, labels, &span_ns);
    }
    chart
}

fn add_label_strip(chart: &mut Chart, labels: &Labels, span_ns: &Range<i64>) {
    let [bottom, old_top] = chart.y.range;
    let top = old_top - 0.11 * (bottom - old_top);
    chart.y.range[1] = top;
    let mut texts = Vec::new();
    for (label, spans_ns) in labels_within(labels, span_ns) {
        let name = labels.name(label);
        chart.add(
            format!("label {name}"),
            Ink::Pattern(label),
            0.4,
            lane(&spans_ns, [top, old_top]),
        );
        let name: String = name.chars().take(24).collect();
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

/// Columns of time from a pattern's start, at its usual speed, with a margin on both sides.
struct Grid<'a> {
    recording: &'a Recording,
    pattern: &'a Pattern,
    offsets_ns: Range<i64>,
    member_of: Vec<Option<usize>>,
}

impl<'a> Grid<'a> {
    fn new(recording: &'a Recording, pattern: &'a Pattern) -> Self {
        let length_ns = pattern.length_ns.clamp(4, time::MAX_NS / 2);
        let member_of = rows_by_input(recording, &pattern.inputs());
        Self {
            recording,
            pattern,
            offsets_ns: -length_ns / 4..length_ns + length_ns / 4,
            member_of,
        }
    }

    /// Each spike's member and column.
    fn spikes(&self, occurrence: &Occurrence) -> impl Iterator<Item = (usize, usize)> {
        let Self { recording, offsets_ns, member_of, .. } = self;
        let [one, other] = [offsets_ns.start, offsets_ns.end].map(|it| occurrence.member_ns(it));
        spikes_in(recording, &(one.min(other)..one.max(other))).filter_map(move |spike| {
            let member = member_of[recording.inputs[spike] as usize]?;
            let past_ns = occurrence.offset_ns(recording.times_ns[spike]) - offsets_ns.start;
            let column =
                past_ns as f64 / (offsets_ns.end - offsets_ns.start) as f64 * COLUMNS as f64;
            Some((member, (column as usize).min(COLUMNS - 1)))
        })
    }

    fn axis(&self) -> Axis {
        let ends_ns = [self.offsets_ns.start, self.offsets_ns.end];
        match self.pattern.length_ns {
            time::SECOND.. => Axis::new("Time from its start (s)", ends_ns.map(seconds)),
            _ => Axis::new("Time from its start (ms)", ends_ns.map(time::milliseconds)),
        }
    }
}

/// At most `count` of them, from all over the recording, each with its place among them.
fn sample<T: Copy>(all: &[T], count: usize) -> Vec<(usize, T)> {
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
        Axis { range: [members as f64 - 0.5, -0.5], ..neuron_axis(recording, &pattern.inputs()) };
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
    let mut rows: Vec<usize> = (0..pattern.occurrences.len()).collect();
    rows.sort_by_key(|&at| pattern.occurrences[at].is_replay());
    rows
}

/// Occurrences × time, coloured by which members spike, so that a sequence is a rainbow in every row.
pub fn aligned_chart(recording: &Recording, pattern: &Pattern) -> Chart {
    let (grid, count) = (Grid::new(recording, pattern), pattern.occurrences.len());
    let runs = pattern.runs().count();
    let mut chart = Chart::new(
        if runs < count { "Runs, then replays, aligned" } else { "Occurrences, aligned" },
        grid.axis(),
        Axis::whole("Occurrence", [count as f64 + 0.5, 0.5]),
    );
    let (sample, mut cells) = (sample(&aligned_rows(pattern), MAX_ROWS), Vec::new());
    for (at, &(row, occurrence)) in sample.iter().enumerate() {
        let mut spikes: Vec<(usize, usize)> =
            grid.spikes(&pattern.occurrences[occurrence]).collect();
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

pub fn score_chart(pattern: &Pattern) -> Chart {
    let Some(it) = &pattern.significance else {
        let empty_note = Some("The search has not found it.".to_owned());
        return Chart { title: "Score against chance".to_owned(), empty_note, ..Chart::default() };
    };
    let bars = [
        ("pattern", Ink::Pattern(pattern.id()), it.score),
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
    labels: &Labels,
    pattern: &Pattern,
    provenance: String,
) -> Figure {
    let mut mean = mean_chart(recording, pattern);
    let (members, length) = (pattern.members.len(), length_text(pattern.length_ns));
    mean.title = format!(
        "Mean of {}: {} of {members} neurons, {length}",
        pattern.title(),
        pattern.kind_name()
    );
    let middle = aligned_rows(pattern).get(pattern.runs().count() / 2).copied().unwrap_or(0);
    let example = occurrence_chart(recording, labels, (pattern, middle), 2.5, None);
    let charts = vec![mean, aligned_chart(recording, pattern), example, score_chart(pattern)];
    Figure { size: [1100.0, 700.0], ..Figure::panels(provenance, 2, charts) }
}
