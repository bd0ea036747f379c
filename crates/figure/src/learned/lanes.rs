//! A lane for each pattern, and one for the neurons on trial.

use std::ops::Range;

use firstsight_base::time::seconds;
use firstsight_engine::history::{History, within};
use firstsight_engine::network::EventKind;
use firstsight_learner::{Knowledge, Pattern};

use crate::{Axis, Chart, EDGES, Glyph, Ink, Shape, add_bands};

/// Of more, those that came last have a lane.
const MAX_LANES: usize = 32;
const MIN_LANES: usize = 3;
const MAX_TRIAL_MARKS: usize = 3000;

pub fn title(pattern: &Pattern) -> String {
    format!("pattern {}", pattern.number)
}

pub struct Lanes {
    pub chart: Chart,
    /// The neuron of each lane, from the top.
    pub neurons: Vec<u32>,
}

impl Lanes {
    /// What happened in the span before `now_ns`. With `has_labels`, the history's are behind it.
    pub fn new(
        history: &History,
        knowledge: &Knowledge,
        [span_ns, shown_ns]: [Range<i64>; 2],
        selected: Option<u32>,
        has_labels: bool,
    ) -> Self {
        let mut patterns: Vec<&Pattern> =
            knowledge.patterns.iter().filter(|it| it.confirmed_ns < Some(shown_ns.end)).collect();
        patterns
            .sort_by_key(|it| std::cmp::Reverse(it.occurrences.last().map(|last| last.time_ns)));
        patterns.truncate(MAX_LANES);
        patterns.sort_by_key(|it| it.number);
        let lanes = patterns.len().max(MIN_LANES) as f64;
        let trial_ys = [lanes + 0.05 * lanes, lanes + 0.3 * lanes];
        let mut names = vec![(trial_ys[0].midpoint(trial_ys[1]), "on trial".to_owned())];
        names.extend((0..).zip(&patterns).map(|(row, it)| (f64::from(row), it.number.to_string())));
        let top = if has_labels { -0.6 - 0.16 * lanes } else { -0.6 };
        let y = Axis::named("Pattern", [trial_ys[1] + 0.1 * lanes, top], names);
        let mut chart = Chart::new("Learned patterns", Axis::time(&span_ns), y);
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
            if selected == Some(pattern.neuron) {
                chart.add(
                    "",
                    Ink::Accent,
                    0.18,
                    Shape::Boxes(vec![[EDGES[0], EDGES[1], row - 0.5, row + 0.5]]),
                );
            }
            add_lane(&mut chart, history, pattern, row, &shown_ns, size);
        }
        let neurons: Vec<u32> = patterns.iter().map(|it| it.neuron).collect();
        chart.add("", Ink::Faint, 0.35, Shape::level(lanes - 0.5 + 0.05 * lanes));
        add_trials(&mut chart, history, &neurons, trial_ys, shown_ns);
        Self { chart, neurons }
    }
}

fn add_lane(
    chart: &mut Chart,
    history: &History,
    pattern: &Pattern,
    row: f64,
    span_ns: &Range<i64>,
    size: f32,
) {
    let (ink, confirmed_ns) =
        (Ink::Pattern(pattern.id()), pattern.confirmed_ns.unwrap_or(i64::MIN));
    let from_ns =
        pattern.first_sight_ns().map_or(span_ns.start, |it| it.clamp(span_ns.start, span_ns.end));
    chart.add(
        "",
        ink,
        0.35,
        Shape::Strokes {
            width: 1.0,
            ends: vec![[seconds(from_ns), seconds(span_ns.end), row, row]],
        },
    );
    let near_ns = span_ns.start - 2 * pattern.length_ns..span_ns.end;
    let occurrences = within(&pattern.occurrences, near_ns, |it| it.span_ns.start);
    let boxes = occurrences.iter().map(|it| {
        [
            seconds(it.span_ns.start),
            seconds(it.span_ns.end.min(span_ns.end)),
            row - 0.33,
            row + 0.33,
        ]
    });
    chart.add(title(pattern), ink, 0.3, Shape::Boxes(boxes.collect()));
    let points = |times_ns: &mut dyn Iterator<Item = i64>| {
        times_ns.filter(|it| span_ns.contains(it)).map(|it| [seconds(it), row]).collect()
    };
    let first_ns = pattern.first_sight_ns();
    let mut on_trial_ns = occurrences
        .iter()
        .map(|it| it.time_ns)
        .filter(|&it| it < confirmed_ns && Some(it) != first_ns);
    let fired_ns = history
        .life(pattern.neuron)
        .map_or(&[][..], |life| life.spikes_in(confirmed_ns.max(span_ns.start)..span_ns.end));
    chart.add(
        "",
        ink,
        1.0,
        Shape::marks(Glyph::Triangle, 1.4 * size, points(&mut first_ns.into_iter())),
    );
    chart.add("", ink, 1.0, Shape::marks(Glyph::Ring, size, points(&mut on_trial_ns)));
    chart.add("", ink, 1.0, Shape::marks(Glyph::Dot, size, points(&mut fired_ns.iter().copied())));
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
