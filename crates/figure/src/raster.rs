//! The output raster: a row for each neuron, with the patterns' occurrences behind.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::preset::Settings;
use firstsight_base::recording::PatternId;
use firstsight_base::time::{self, seconds};
use firstsight_engine::history::{History, Life};
use firstsight_engine::network::{Event, EventKind};

use super::{Axis, Chart, EDGES, Glyph, Ink, Shape};

/// Beyond this many, bands would blur into a wash.
const MAX_BANDS: usize = 500;
const MAX_NUMBERED_BANDS: usize = 45;
const MIN_ROWS: usize = 8;
/// Of more rows than this, those of neurons that have fallen silent are left out.
const FEW_ROWS: usize = 12;
/// With more rows than this, lines and marks are lighter.
const ROOMY_ROWS: usize = 60;
/// The neurons that show no promise share this many lanes.
const SHARED_LANES: u32 = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum RowOrder {
    /// Those that passed their trial, then those that show promise, then the others together.
    #[default]
    Standing,
    Construction,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RasterStyle {
    pub order: RowOrder,
    pub selected: Option<u32>,
    /// Of more events than this, every nth is drawn.
    pub max_marks: Option<usize>,
}

pub struct OutputRaster {
    pub chart: Chart,
    /// The y of each neuron that has a row of its own.
    pub rows: BTreeMap<u32, f64>,
}

pub fn pattern_label(history: &History, pattern: PatternId) -> String {
    let name = firstsight_base::error::excerpt(&history.pattern_name(pattern));
    if name.trim_start_matches(['N', 'S']).parse::<u32>().is_ok() {
        format!("pattern {name}")
    } else {
        name
    }
}

/// Shades each occurrence in the span, and with `is_keyed` numbers them and lists them in the legend.
pub fn add_bands(chart: &mut Chart, history: &History, span_ns: Range<i64>, is_keyed: bool) {
    let count = history.occurrences(span_ns.clone()).take(MAX_BANDS + 1).count();
    if count > MAX_BANDS {
        return;
    }
    let mut bands: BTreeMap<PatternId, Vec<[f64; 4]>> = BTreeMap::new();
    for occurrence in history.occurrences(span_ns.clone()) {
        let (from_s, to_s) =
            (seconds(occurrence.start_ns), seconds(occurrence.end_ns.min(span_ns.end)));
        bands.entry(occurrence.pattern).or_default().push([from_s, to_s, EDGES[0], EDGES[1]]);
    }
    for (pattern, boxes) in bands {
        let (ink, name) = (Ink::Pattern(pattern), history.pattern_name(pattern));
        if is_keyed && count <= MAX_NUMBERED_BANDS {
            let short: String = name.chars().take(6).collect();
            let labels = boxes
                .iter()
                .map(|band| ([(band[0] + band[1]) / 2.0, chart.y.range[1]], short.clone()));
            chart.add("", ink, 1.0, Shape::Labels(labels.collect()));
        }
        let name = if is_keyed { pattern_label(history, pattern) } else { String::new() };
        chart.add(name, ink, 0.17, Shape::Boxes(boxes));
    }
}

impl OutputRaster {
    /// Shows what happened in the span before `now_ns`.
    pub fn new(
        history: &History,
        settings: &Settings,
        span_ns: Range<i64>,
        now_ns: i64,
        style: RasterStyle,
    ) -> Self {
        let RasterStyle { order, selected, .. } = style;
        let shown_ns = span_ns.start..span_ns.end.min(now_ns);
        let events = history.events(shown_ns.clone());
        let lives = if settings.memory.sleep {
            called(history, settings, shown_ns.clone(), style)
        } else {
            let pruned = events.iter().filter(|event| event.kind == EventKind::Prune);
            let mut lives = history.alive(shown_ns.end);
            lives.extend(pruned.filter_map(|event| history.life(event.neuron)));
            lives
        };
        let (rows, y) = match order {
            RowOrder::Standing => {
                by_standing(history, &lives, settings, shown_ns.clone(), selected)
            }
            RowOrder::Construction => by_construction(&lives),
        };
        let mut raster = Self { chart: Chart::new("Output", Axis::time(&span_ns), y), rows };
        add_bands(&mut raster.chart, history, shown_ns.clone(), true);
        raster.add_life_lines(history, &shown_ns, selected);
        raster.add_events(history, settings, shown_ns.clone(), style);
        if lives.is_empty() && events.is_empty() && history.growth(shown_ns.end).alive == 0 {
            raster.chart.empty_note = Some("No neuron has been built yet.".to_owned());
        }
        raster
    }

    fn add_life_lines(&mut self, history: &History, span_ns: &Range<i64>, selected: Option<u32>) {
        if let Some(&y) = selected.and_then(|number| self.rows.get(&number)) {
            let half = ((self.chart.y.range[1] - self.chart.y.range[0]).abs() / 80.0).max(0.5);
            self.chart.add(
                "",
                Ink::Accent,
                0.22,
                Shape::Boxes(vec![[EDGES[0], EDGES[1], y - half, y + half]]),
            );
        }
        let mut lines: BTreeMap<(bool, Ink), Vec<[f64; 4]>> = BTreeMap::new();
        for (life, &y) in
            self.rows.iter().filter_map(|(&number, y)| Some((history.life(number)?, y)))
        {
            let from_ns = life.built_ns.unwrap_or(i64::MIN).max(span_ns.start);
            let to_ns = life.pruned_ns.unwrap_or(i64::MAX).min(span_ns.end);
            let ink = Ink::of(history.cradle(life));
            let is_busy = from_ns > span_ns.start || !life.spikes_in(span_ns.clone()).is_empty();
            lines.entry((is_busy, ink)).or_default().push([seconds(from_ns), seconds(to_ns), y, y]);
        }
        for ((is_busy, ink), ends) in lines {
            let opacity = if is_busy && self.rows.len() <= ROOMY_ROWS { 0.4 } else { 0.14 };
            self.chart.add("", ink, opacity, Shape::Strokes { width: 1.0, ends });
        }
    }

    fn add_events(
        &mut self,
        history: &History,
        settings: &Settings,
        span_ns: Range<i64>,
        style: RasterStyle,
    ) {
        let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
        let events = history.events(span_ns.clone());
        let shared_top = self.rows.len().max(MIN_ROWS) as f64 + 0.3;
        let lane_height = (self.chart.y.range[0] - shared_top) / f64::from(SHARED_LANES);
        let mut marks: BTreeMap<(Standing, Glyph, Ink), Vec<[f64; 2]>> = BTreeMap::new();
        let stride = style.max_marks.map_or(1, |most| events.len().div_ceil(most).max(1));
        // Thinning spares the few marks that begin and end a row.
        let mut thinned: Vec<Event> = events.iter().step_by(stride).copied().collect();
        for life in
            self.rows.keys().filter_map(|&number| history.life(number)).filter(|_| stride > 1)
        {
            let ends = [(life.built_ns, EventKind::Construct), (life.pruned_ns, EventKind::Prune)];
            thinned.extend(ends.into_iter().filter_map(|(time_ns, kind)| {
                Some(Event {
                    time_ns: time_ns.filter(|time_ns| span_ns.contains(time_ns))?,
                    kind,
                    neuron: life.number,
                })
            }));
        }
        let standings: BTreeMap<u32, (Option<i64>, Standing, f64)> = (self.rows.iter())
            .filter_map(|(&number, &y)| {
                let life = history.life(number)?;
                let standing = if style.selected == Some(number) {
                    Standing::Passed
                } else {
                    Standing::of(history, life, settings, span_ns.end)
                };
                Some((number, (life.built_ns, standing, y)))
            })
            .collect();
        for event in thinned {
            // A cancelled neuron's number goes to a later one, whose row is not this event's.
            let row = standings
                .get(&event.neuron)
                .filter(|row| row.0.is_none_or(|built_ns| built_ns <= event.time_ns));
            let (standing, y) = match row {
                Some(&(_, standing, y)) => (standing, y),
                None if style.order == RowOrder::Construction => {
                    (Standing::Other, event.neuron.into())
                }
                None => (
                    Standing::Other,
                    shared_top + f64::from(event.neuron % SHARED_LANES) * lane_height,
                ),
            };
            let during =
                || history.occurrences_at(event.time_ns, grace_ns).next().map(|o| o.pattern);
            let (glyph, ink) = match event.kind {
                EventKind::Spike => (Glyph::Dot, during().map_or(Ink::Strong, Ink::Pattern)),
                EventKind::Construct => (Glyph::Triangle, Ink::of(during())),
                EventKind::Confirm => continue,
                EventKind::Cancel => (Glyph::Ring, Ink::Faint),
                EventKind::Prune => (Glyph::Cross, Ink::Faint),
            };
            marks.entry((standing, glyph, ink)).or_default().push([seconds(event.time_ns), y]);
        }
        let keys = [
            ("built", Glyph::Triangle),
            ("spike", Glyph::Dot),
            ("cancelled", Glyph::Ring),
            ("pruned", Glyph::Cross),
        ];
        for (name, glyph) in keys {
            self.chart.add(name, Ink::Strong, 0.8, Shape::marks(glyph, 6.0, Vec::new()));
        }
        let size = if events.len() > 1500 || self.rows.len() > ROOMY_ROWS {
            3.0
        } else if self.rows.len() > 24 {
            4.5
        } else {
            6.5
        };
        for ((standing, glyph, ink), points) in marks {
            let (opacity, size) = match (standing, glyph) {
                (Standing::Other, _) if events.len() < 60 => (0.9, size),
                (Standing::Other, _) => (0.5, (size * 0.65_f32).max(3.0)),
                (Standing::Answering, Glyph::Triangle) => (0.8, size * 1.5),
                (Standing::Answering, _) => (0.75, size),
                (Standing::Passed, Glyph::Triangle) => (1.0, size * 1.5),
                (Standing::Passed, _) => (1.0, size),
            };
            self.chart.add("", ink, opacity, Shape::marks(glyph, size, points));
        }
    }

    /// The neuron whose row is nearest to `y`, if it is within `reach`.
    pub fn neuron_at(&self, y: f64, reach: f64) -> Option<u32> {
        let distances = self.rows.iter().map(|(&number, row)| (number, (row - y).abs()));
        distances
            .filter(|near| near.1 <= reach.max(0.5))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|near| near.0)
    }
}

/// Where neurons sleep, the few of thousands that get a row: those that have lately answered.
fn called<'a>(
    history: &'a History,
    settings: &Settings,
    span_ns: Range<i64>,
    style: RasterStyle,
) -> Vec<&'a Life> {
    const MAX_ROWS: usize = 30;
    let since_ns = span_ns.start - time::from_seconds(settings.scoring.early_window_s);
    let mut lives = history.called(since_ns..span_ns.end);
    if lives.len() > MAX_ROWS {
        lives = history.called(span_ns.clone());
    }
    if style.order == RowOrder::Construction {
        let built = history
            .events(span_ns.clone())
            .iter()
            .filter(|event| event.kind == EventKind::Construct);
        lives.extend(built.filter_map(|event| history.life(event.neuron)));
    }
    lives.retain(|life| Some(life.number) != style.selected);
    lives.extend(
        style
            .selected
            .and_then(|number| history.life(number))
            .filter(|life| life.is_alive(span_ns.end)),
    );
    lives
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Other,
    /// On trial, and shows promise.
    Answering,
    Passed,
}

impl Standing {
    fn of(history: &History, life: &Life, settings: &Settings, now_ns: i64) -> Self {
        if life.has_passed(now_ns, settings) {
            Self::Passed
        } else if history.shows_promise(life, now_ns, settings) {
            Self::Answering
        } else {
            Self::Other
        }
    }
}

fn by_standing(
    history: &History,
    lives: &[&Life],
    settings: &Settings,
    span_ns: Range<i64>,
    selected: Option<u32>,
) -> (BTreeMap<u32, f64>, Axis) {
    let mut listed: Vec<_> = (lives.iter())
        .map(|life| (Standing::of(history, life, settings, span_ns.end), life))
        .filter(|(standing, life)| *standing != Standing::Other || Some(life.number) == selected)
        .collect();
    let all = listed.len();
    if all > FEW_ROWS {
        let since_ns = span_ns.start - time::from_seconds(settings.scoring.early_window_s);
        listed.retain(|(_, life)| {
            history.start_ns() >= since_ns && life.built_ns.is_none()
                || life.is_at_work(since_ns..span_ns.end, settings)
                || Some(life.number) == selected
        });
    }
    let title =
        if listed.len() < all || settings.memory.sleep { "Active neuron" } else { "Neuron" };
    let mut ranked: Vec<_> = (listed.into_iter())
        .map(|(standing, life)| {
            let passed_ns = life.passed_ns(settings).filter(|_| standing == Standing::Passed);
            (std::cmp::Reverse(standing), passed_ns, life.number)
        })
        .collect();
    ranked.sort_unstable();
    let rows: Vec<(u32, f64)> =
        ranked.iter().enumerate().map(|(row, rank)| (rank.2, row as f64)).collect();
    let count = rows.len().max(MIN_ROWS) as f64;
    let has_shared_zone =
        lives.iter().any(|life| life.built_ns.is_some()) || lives.is_empty() || rows.len() < all;
    let bottom = if has_shared_zone { count * 1.3 + 0.3 } else { count };
    let mut names: Vec<(f64, String)> =
        rows.iter().map(|&(number, y)| (y, number.to_string())).collect();
    names.sort_by_key(|name| name.1.parse().ok() != selected);
    names.extend(has_shared_zone.then(|| (count * 1.15 + 0.3, "others".to_owned())));
    (rows.into_iter().collect(), Axis::named(title, [bottom, -0.6 - count * 0.16], names))
}

fn by_construction(lives: &[&Life]) -> (BTreeMap<u32, f64>, Axis) {
    let rows: BTreeMap<u32, f64> =
        lives.iter().map(|life| (life.number, life.number.into())).collect();
    let low = rows.values().next().copied().unwrap_or(1.0);
    let high = rows.values().next_back().copied().unwrap_or(1.0).max(low + MIN_ROWS as f64);
    let margin = (high - low) * 0.03;
    (rows, Axis::whole("Neuron", [low - 0.5 - margin, high + 1.0 + 4.0 * margin]))
}
