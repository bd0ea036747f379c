//! A lane for each pattern that a run has learned, and one for the neurons on trial.

use std::ops::Range;

use firstsight_base::error::shortened;
use firstsight_base::recording::Coverage;
use firstsight_base::time::seconds;
use firstsight_engine::history::History;
use firstsight_engine::network::EventKind;
use firstsight_pattern::Pattern;

use super::overview::add_occurrences;
use crate::{Axis, Chart, EDGES, Glyph, Ink, Shape, add_bands, add_gaps};

/// Of more, those that came last have a lane.
const MAX_LANES: usize = 32;
const MIN_LANES: usize = 3;
const MAX_TRIAL_MARKS: usize = 3000;

/// What happened on the axis before `now_ns`, and the neuron of each lane from the top. With
/// `has_labels`, the history's are behind it.
pub fn lanes(
    (history, coverage): (&History, &Coverage),
    axis_ns: Range<i64>,
    now_ns: i64,
    selected: Option<u32>,
    has_labels: bool,
) -> (Chart, Vec<u32>) {
    let shown_ns = axis_ns.start..axis_ns.end.min(now_ns).max(axis_ns.start);
    let is_confirmed = |it: &&Pattern| {
        it.learning
            .as_ref()
            .is_some_and(|it| it.showing.is_some() || it.confirmed_ns < Some(shown_ns.end))
    };
    let mut patterns: Vec<&Pattern> = history.patterns().standing().filter(is_confirmed).collect();
    let confirmed: Vec<u32> = history
        .patterns()
        .iter()
        .filter(is_confirmed)
        .flat_map(Pattern::neurons)
        .copied()
        .collect();
    patterns.sort_by_key(|it| std::cmp::Reverse(it.occurrences.last().map(|last| last.time_ns)));
    patterns.truncate(MAX_LANES);
    patterns.sort_by_key(|it| it.number);
    let lanes = patterns.len().max(MIN_LANES) as f64;
    let trial_ys = [lanes + 0.05 * lanes, lanes + 0.3 * lanes];
    let mut names = vec![(trial_ys[0].midpoint(trial_ys[1]), "on trial".to_owned())];
    names.extend(
        (0..).zip(&patterns).map(|(row, it)| (f64::from(row), shortened(&it.short_title(), 7))),
    );
    let top = if has_labels { -0.6 - 0.16 * lanes } else { -0.6 };
    let y = Axis::named("Pattern", [trial_ys[1] + 0.1 * lanes, top], names);
    let mut chart = Chart::new("Learned patterns", Axis::time(&axis_ns), y);
    if has_labels {
        add_bands(&mut chart, history, shown_ns.clone(), true);
    }
    let keys = [
        ("first sight", Glyph::Triangle),
        ("on trial", Glyph::Ring),
        ("fires", Glyph::Dot),
        ("pruned", Glyph::Cross),
    ];
    for (name, glyph) in keys {
        chart.add(name, Ink::Strong, 0.8, Shape::marks(glyph, 6.0, Vec::new()));
    }
    let size = if patterns.len() > 12 { 4.5 } else { 8.0 };
    for (row, pattern) in (0..).map(f64::from).zip(&patterns) {
        if selected.is_some_and(|it| pattern.neurons().contains(&it)) {
            chart.add(
                "",
                Ink::Accent,
                0.18,
                Shape::Boxes(vec![[EDGES[0], EDGES[1], row - 0.5, row + 0.5]]),
            );
        }
        add_lane(&mut chart, history, pattern, row, &shown_ns, size);
    }
    chart.add("", Ink::Faint, 0.35, Shape::level(lanes - 0.5 + 0.05 * lanes));
    add_trials(&mut chart, history, &confirmed, trial_ys, shown_ns);
    add_gaps(&mut chart, coverage, axis_ns, false);
    (chart, patterns.iter().map(|it| it.neurons()[0]).collect())
}

fn add_lane(
    chart: &mut Chart,
    history: &History,
    pattern: &Pattern,
    row: f64,
    span_ns: &Range<i64>,
    size: f32,
) {
    let Some(learning) = &pattern.learning else { return };
    let (ink, first_ns) = (Ink::Pattern(pattern.id()), learning.first_sight_ns);
    let confirmed_ns =
        learning.confirmed_ns.unwrap_or(if pattern.is_confirmed() { i64::MIN } else { i64::MAX });
    // A shown pattern is also found before its example.
    let from_ns = first_ns
        .filter(|_| pattern.showing().is_none())
        .map_or(span_ns.start, |it| it.clamp(span_ns.start, span_ns.end));
    chart.add(
        "",
        ink,
        0.35,
        Shape::Strokes {
            width: 1.0,
            ends: vec![[seconds(from_ns), seconds(span_ns.end), row, row]],
        },
    );
    add_occurrences(chart, pattern, row, span_ns, 0.3);
    let times_ns = pattern.occurrences.iter().map(|it| it.time_ns);
    let on_trial_ns = times_ns
        .take_while(|&it| it < confirmed_ns)
        .filter(|&it| Some(it) != first_ns && !pattern.is_example(it));
    let examples_ns = pattern
        .showing()
        .into_iter()
        .flat_map(|it| &it.examples_ns)
        .map(|it| it.start.midpoint(it.end));
    let lives = learning.neurons.iter().filter_map(|&it| history.life(it));
    let fired_ns = lives.flat_map(|it| it.spikes_in(confirmed_ns.max(span_ns.start)..span_ns.end));
    let marks: [(_, _, Vec<i64>); 3] = [
        (Glyph::Triangle, 1.4 * size, first_ns.into_iter().chain(examples_ns).collect()),
        (Glyph::Ring, size, on_trial_ns.collect()),
        (Glyph::Dot, size, fired_ns.copied().collect()),
    ];
    for (glyph, size, times_ns) in marks {
        let shown_ns = times_ns.into_iter().filter(|it| span_ns.contains(it));
        chart.add(
            "",
            ink,
            1.0,
            Shape::marks(glyph, size, shown_ns.map(|it| [seconds(it), row]).collect()),
        );
    }
    if span_ns.contains(&confirmed_ns) {
        let at_s = seconds(confirmed_ns);
        chart.add(
            "confirmed",
            Ink::Strong,
            0.9,
            Shape::Strokes { width: 2.0, ends: vec![[at_s, at_s, row - 0.42, row + 0.42]] },
        );
    }
}

/// The events of all neurons but the `confirmed`, spread between two heights.
fn add_trials(
    chart: &mut Chart,
    history: &History,
    confirmed: &[u32],
    [top, bottom]: [f64; 2],
    span_ns: Range<i64>,
) {
    const SUBLANES: u32 = 7;
    let events = history.events(span_ns);
    let mut points = [Vec::new(), Vec::new(), Vec::new()];
    for event in events.iter().step_by(events.len().div_ceil(MAX_TRIAL_MARKS).max(1)) {
        let is_birth =
            || history.life(event.neuron).is_some_and(|it| it.built_ns == Some(event.time_ns));
        let kind = match event.kind {
            _ if confirmed.contains(&event.neuron) => continue,
            EventKind::Construct => 0,
            EventKind::Spike if !is_birth() => 1,
            EventKind::Prune => 2,
            _ => continue,
        };
        let share = f64::from(event.neuron * 3 % SUBLANES) / f64::from(SUBLANES - 1);
        points[kind].push([seconds(event.time_ns), top + (bottom - top) * share]);
    }
    let styles = [
        (Glyph::Triangle, Ink::Faint, 0.8),
        (Glyph::Ring, Ink::Strong, 0.9),
        (Glyph::Cross, Ink::Faint, 0.6),
    ];
    for ((glyph, ink, opacity), points) in styles.into_iter().zip(points) {
        chart.add(
            "",
            ink,
            opacity,
            Shape::marks(glyph, if events.len() > 400 { 3.5 } else { 6.0 }, points),
        );
    }
}
