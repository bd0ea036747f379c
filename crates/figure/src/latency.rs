//! The paper's Figure 5: a column for each neuron, a row for each pattern, a dot for each spike.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::preset::Settings;
use firstsight_base::recording::PatternId;
use firstsight_base::time;
use firstsight_engine::history::{History, Life, Score};
use firstsight_engine::network::EventKind;

use super::{Axis, Chart, Figure, Glyph, Ink, Layout, Shape, Unit, pattern_label};

#[derive(Clone, Debug, Default)]
pub struct LatencyGrid {
    /// Those that passed their trial come first, in the order in which they did.
    pub columns: Vec<LatencyColumn>,
    pub rows: Vec<LatencyRow>,
}

#[derive(Clone, Debug)]
pub struct LatencyColumn {
    pub number: u32,
    /// The learner's pattern that it fires for, with its number and name.
    pub pattern: Option<(PatternId, String)>,
    pub has_passed: bool,
    pub score: Score,
    /// The spikes shown, as indices into the life's.
    pub spikes: Range<usize>,
    /// The number of the first of them, from 1.
    pub first_number: usize,
    false_alarm_decimals: usize,
}

#[derive(Clone, Debug)]
pub struct LatencyRow {
    pub pattern: PatternId,
    pub label: String,
    /// From the earliest firing, if that is before its occurrence, to the longest one's end with the grace.
    pub range_ms: [f64; 2],
}

impl LatencyColumn {
    /// Each spike's place among the column's, and its latency in the pattern in which it fell.
    pub fn latencies<'a>(
        &self,
        history: &'a History,
        settings: &Settings,
        stride: usize,
    ) -> impl Iterator<Item = (usize, Option<(PatternId, f64)>)> + use<'a> {
        let spikes_ns =
            history.life(self.number).and_then(|life| life.spikes_ns.get(self.spikes.clone()));
        let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
        let spikes = spikes_ns.unwrap_or_default().iter().enumerate().step_by(stride);
        let number = self.number;
        spikes.map(move |(index, &time_ns)| (index, history.latency_ms(number, time_ns, grace_ns)))
    }

    pub fn heading(&self) -> [String; 3] {
        let Self { number, score, .. } = self;
        let name = self.pattern.as_ref().map_or_else(|| format!("#{number}"), |it| it.1.clone());
        if score.spikes == 0 {
            return [name, "–".to_owned(), "–".to_owned()];
        }
        [
            name,
            format!("{:.0}%", 100.0 * score.hit_share()),
            format!("{:.*} Hz", self.false_alarm_decimals, score.false_alarm_hz),
        ]
    }
}

impl LatencyGrid {
    /// For a figure: the neurons alive at the span's end that spiked within it and show promise,
    /// each scored when it was last at work.
    pub fn new(history: &History, settings: &Settings, span_ns: Range<i64>) -> Self {
        let now_ns = span_ns.end;
        Self::scored(history, settings, span_ns, |life| {
            let until_ns = scored_until_ns(life, now_ns, settings);
            Some(history.recent_score(life, until_ns, settings))
        })
    }

    /// As [`Self::new`], with the scores that `score` gives, and only the neurons that get one.
    pub fn scored(
        history: &History,
        settings: &Settings,
        span_ns: Range<i64>,
        score: impl Fn(&Life) -> Option<Score>,
    ) -> Self {
        let now_ns = span_ns.end;
        let mut lives = history.alive(now_ns);
        lives.retain(|life| {
            !life.spikes_in(span_ns.clone()).is_empty()
                && history.shows_promise(life, now_ns, settings)
        });
        lives.sort_by_key(|life| {
            if life.has_passed(now_ns, settings) {
                life.passed_ns(settings)
            } else {
                Some(i64::MAX)
            }
        });
        if settings.offers().patterns {
            let own = history.patterns().standing().flat_map(|it| it.neurons());
            lives = own
                .filter_map(|&it| history.life(it))
                .filter(|it| it.has_passed(now_ns, settings))
                .collect();
        }
        // A recording's patterns come about once a minute, and so do their false detections.
        let least_decimals = if settings.offers().patterns { 3 } else { 1 };
        let column = |life: &Life| {
            let before = |time_ns| life.spikes_in(i64::MIN..time_ns).len();
            Some(LatencyColumn {
                number: life.number,
                pattern: history.pattern_of(life.number).map(|it| (it.id(), it.short_title())),
                has_passed: life.has_passed(now_ns, settings),
                score: score(life)?,
                spikes: before(span_ns.start)..before(now_ns),
                first_number: life.spike_count(span_ns.start) + 1,
                false_alarm_decimals: settings.scoring.false_alarm_decimals(least_decimals),
            })
        };
        let columns: Vec<_> = lives.into_iter().filter_map(column).collect();
        let of_patterns = columns.iter().filter(|it| it.pattern.is_some());
        let latencies: Vec<_> = of_patterns
            .flat_map(|it| it.latencies(history, settings, 1))
            .filter_map(|it| it.1)
            .collect();
        let row = |(pattern, length_ns)| {
            let usual_ms = [0.0, time::milliseconds(length_ns) + settings.scoring.grace_ms];
            let own_ms = latencies.iter().filter(|it| it.0 == pattern).map(|it| it.1);
            let range_ms = own_ms.fold(usual_ms, |[low, high], it| [low.min(it), high.max(it)]);
            LatencyRow { pattern, label: pattern_label(history, pattern), range_ms }
        };
        Self { columns, rows: history.pattern_lengths_ns(span_ns).into_iter().map(row).collect() }
    }

    /// Of every row.
    pub fn unit(&self) -> Unit {
        Unit::suiting(self.rows.iter().map(|row| row.range_ms[1] / 1e3).fold(0.0, f64::max))
    }

    /// Why there is nothing to show.
    pub fn empty_note(&self, history: &History) -> Option<&'static str> {
        if !history.can_score() {
            Some("Latencies need to know where the patterns are: discover them, or add labels.")
        } else if self.rows.is_empty() {
            Some("No pattern has occurred yet.")
        } else {
            self.columns.is_empty().then_some("No living neuron has answered a pattern yet.")
        }
    }

    pub fn figure(&self, history: &History, settings: &Settings, provenance: String) -> Figure {
        const MAX_COLUMNS: usize = 64;
        const MAX_ROWS: usize = 24;
        /// Keeps the file to a few megabytes.
        const MAX_DOTS: usize = 200_000;
        let window_s = settings.scoring.window_s;
        let when = if settings.input.fresh_epochs { " in which its pattern played" } else { "" };
        let mut title = match settings.offers().patterns {
            true => "Latency. Above each pattern: its hit share and false alarms so far".to_owned(),
            false => format!(
                "Latency. Above each neuron: its hit share and false alarms in the last {window_s} s{when}"
            ),
        };
        // Of too many, the latest are the ones still at work.
        let passed = self.columns.iter().filter(|column| column.has_passed).count();
        let columns = &self.columns[passed.saturating_sub(MAX_COLUMNS)..];
        let columns = &columns[..columns.len().min(MAX_COLUMNS)];
        let rows = &self.rows[self.rows.len().saturating_sub(MAX_ROWS)..];
        if columns.len() < self.columns.len() || rows.len() < self.rows.len() {
            title += &format!(
                " ({} of {} neurons, {} of {} patterns)",
                columns.len(),
                self.columns.len(),
                rows.len(),
                self.rows.len()
            );
        }
        let stride = columns
            .iter()
            .map(|column| column.spikes.len())
            .sum::<usize>()
            .div_ceil(MAX_DOTS)
            .max(1);
        let latencies: Vec<Vec<_>> =
            columns.iter().map(|c| c.latencies(history, settings, stride).collect()).collect();
        let mut charts = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            for (column, latencies) in columns.iter().zip(&latencies) {
                let title = if index == 0 { column.heading().join("\n") } else { String::new() };
                charts.push(Chart { title, ..cell(row, column, latencies, self.unit()) });
            }
        }
        if let Some(note) = self.empty_note(history) {
            let blank = Chart {
                empty_note: Some(note.to_owned()),
                ..Chart::new("", Axis::default(), Axis::default())
            };
            return Figure::panels(
                provenance,
                1,
                vec![Chart { title: "Latency".to_owned(), ..blank }],
            );
        }
        let size = [
            (90.0 + 44.0 * columns.len() as f64).max(900.0),
            (140.0 + 66.0 * rows.len() as f64).max(440.0),
        ];
        let (x_title, y_title) = (
            "Spike number".to_owned(),
            format!("Latency ({}); 0 outside the pattern", self.unit().name),
        );
        Figure {
            provenance,
            charts,
            columns: columns.len(),
            layout: Layout::Cells { title, x_title, y_title },
            size,
        }
    }
}

/// Where each epoch has new patterns, a neuron is scored in the last one in which it was at work.
fn scored_until_ns(life: &Life, now_ns: i64, settings: &Settings) -> i64 {
    let spikes_ns = life.spikes_in(i64::MIN..now_ns);
    // A few stray spikes come after its pattern has gone.
    let late_ns = spikes_ns.get(spikes_ns.len() * 9 / 10).filter(|_| settings.input.fresh_epochs);
    let epoch_ns = settings.input.epoch_ns();
    late_ns.map_or(now_ns, |late_ns| now_ns.min((late_ns / epoch_ns + 1) * epoch_ns))
}

fn cell(
    row: &LatencyRow,
    column: &LatencyColumn,
    latencies: &[(usize, Option<(PatternId, f64)>)],
    unit: Unit,
) -> Chart {
    let per_ms = 0.001 / unit.seconds;
    let first = column.first_number as f64;
    let x = Axis::whole("", [first - 0.9, first + column.spikes.len() as f64 - 0.1]);
    let name: String = row.label.chars().take(14).collect();
    let [low, high] = row.range_ms.map(|ms| ms * per_ms);
    let y = Axis::new(name, [-0.05, 1.02].map(|share| low + share * (high - low)));
    let mut chart = Chart::new("", x, y);
    let (mut inside, mut outside) = (Vec::new(), Vec::new());
    for &(index, latency) in latencies {
        match latency.filter(|latency| latency.0 == row.pattern) {
            Some((_, latency_ms)) => inside.push([first + index as f64, latency_ms * per_ms]),
            None => outside.push([first + index as f64, 0.0]),
        }
    }
    let (size, opacity) =
        (if latencies.len() < 100 { 3.0 } else { 1.7 }, if column.has_passed { 1.0 } else { 0.5 });
    chart.add("", Ink::Faint, 0.7 * opacity, Shape::marks(Glyph::Dot, size, outside));
    chart.add("", Ink::Pattern(row.pattern), opacity, Shape::marks(Glyph::Dot, size, inside));
    chart
}

/// Each spike's latency against its time. Those outside any pattern lie at 0.
pub fn latency_over_time(
    history: &History,
    settings: &Settings,
    axis_ns: Range<i64>,
    now_ns: i64,
    longest_ms: f64,
) -> Chart {
    const MAX_MARKS: usize = 6000;
    let y = Axis::new("Latency (ms)", [-0.1 * longest_ms, 1.08 * longest_ms]);
    let mut chart = Chart::new("Latency", Axis::time(&axis_ns), y);
    let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
    let events = history.events(axis_ns.start..axis_ns.end.min(now_ns));
    let spikes = events.iter().filter(|event| event.kind == EventKind::Spike);
    let mut marks: BTreeMap<Option<PatternId>, Vec<[f64; 2]>> = BTreeMap::new();
    for spike in spikes.step_by(events.len().div_ceil(MAX_MARKS).max(1)) {
        let (pattern, latency_ms) =
            history.latency_ms(spike.neuron, spike.time_ns, grace_ns).unzip();
        marks
            .entry(pattern)
            .or_default()
            .push([time::seconds(spike.time_ns), latency_ms.unwrap_or(0.0)]);
    }
    let size = if events.len() > 1500 { 2.0 } else { 4.0 };
    for (pattern, points) in marks {
        chart.y.range[0] =
            points.iter().fold(chart.y.range[0], |low, it| low.min(it[1] - 0.1 * longest_ms));
        let name = pattern.map_or("outside".to_owned(), |pattern| pattern_label(history, pattern));
        chart.add(name, Ink::of(pattern), 1.0, Shape::marks(Glyph::Dot, size, points));
    }
    chart
}
