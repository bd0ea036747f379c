//! When each pattern and each label occurs, in a lane of its own.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::recording::{Labels, PatternId, Recording};
use firstsight_base::time::seconds;
use firstsight_discovery::Findings;
use firstsight_learner::Pattern;

use super::sorted::spikes_in;
use crate::{Axis, Chart, Glyph, Ink, Shape, add_gaps};

const MAX_LABEL_LANES: usize = 16;
const MAX_LEARNED_LANES: usize = 32;
const RATE_BINS: i64 = 500;
/// The axis has room for so many characters.
const SHORT_NAME: usize = 6;

/// A replay is too short for a box, and is not to be taken for a run.
pub const REPLAY_RING_SIZE: f32 = 3.5;

/// Labels, whose colours count on from those of the patterns.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub labels: &'a Labels,
    pub first_id: u32,
}

impl Known<'_> {
    pub fn ink(&self, label: PatternId) -> Ink {
        Ink::Pattern(PatternId(self.first_id + label.0))
    }

    /// The spans of each label that reach into `span_ns`.
    pub fn within(&self, span_ns: &Range<i64>) -> BTreeMap<PatternId, Vec<Range<i64>>> {
        let mut spans_ns: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for it in self
            .labels
            .occurrences
            .iter()
            .filter(|it| it.end_ns > span_ns.start && it.start_ns < span_ns.end)
        {
            spans_ns.entry(it.pattern).or_default().push(it.start_ns..it.end_ns);
        }
        spans_ns
    }

    pub fn name(&self, label: PatternId) -> &str {
        &self.labels.names[label.0 as usize]
    }
}

pub fn lane(spans_ns: &[Range<i64>], [low, high]: [f64; 2]) -> Shape {
    Shape::Boxes(
        spans_ns.iter().map(|it| [seconds(it.start), seconds(it.end), low, high]).collect(),
    )
}

/// The lanes, in which the pattern at place `n` has row `n`, and the population's rate.
pub fn overview(
    recording: &Recording,
    findings: &Findings,
    known: Option<Known<'_>>,
    learned: &[Pattern],
) -> [Chart; 2] {
    let whole_ns = recording.start_ns()..recording.end_ns();
    let mut chart = Chart::new("Whole recording", Axis::time(&whole_ns), Axis::default());
    let (mut names, around) = (Vec::new(), |row: f64| [row - 0.36, row + 0.36]);
    for (place, pattern) in findings.patterns.iter().enumerate() {
        let row = place as f64;
        let (name, ink, opacity) = match pattern.stands() {
            true => (findings.title(place), Ink::Pattern(PatternId(place as u32)), 1.0),
            false => (String::new(), Ink::Faint, 0.25),
        };
        let runs_ns: Vec<_> = pattern.runs().map(|at| pattern.occurrences_ns[at].clone()).collect();
        chart.add(name, ink, opacity, lane(&runs_ns, around(row)));
        let rings: Vec<_> =
            pattern.replays().map(|at| [seconds(pattern.detections_ns[at]), row]).collect();
        if !rings.is_empty() {
            let name = format!("replays of {}", findings.title(place));
            chart.add(name, ink, opacity, Shape::marks(Glyph::Ring, REPLAY_RING_SIZE, rings));
        }
        names.push((row, findings.name(place).chars().take(SHORT_NAME).collect()));
    }
    for pattern in learned.iter().take(MAX_LEARNED_LANES) {
        let (row, ink) = (names.len() as f64, Ink::Pattern(pattern.id()));
        let spans_ns: Vec<_> = pattern.occurrences.iter().map(|it| it.span_ns.clone()).collect();
        chart.add(format!("learned {}", pattern.number), ink, 1.0, lane(&spans_ns, around(row)));
        names.push((row, format!("live {}", pattern.number)));
    }
    let without_labels = names.len();
    for (known, (label, spans_ns)) in known
        .iter()
        .flat_map(|it| std::iter::repeat(it).zip(it.within(&whole_ns)))
        .take(MAX_LABEL_LANES)
    {
        let row = names.len() as f64;
        chart.add(
            format!("label {}", known.name(label)),
            known.ink(label),
            0.6,
            lane(&spans_ns, around(row)),
        );
        names.push((row, known.name(label).chars().take(SHORT_NAME).collect()));
    }
    let patterns = findings.patterns.len();
    if names.len() > patterns {
        chart.add("", Ink::Faint, 0.8, Shape::level(patterns as f64 - 0.5));
    }
    let title = if names.len() > without_labels { "Pattern, label" } else { "Pattern" };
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
