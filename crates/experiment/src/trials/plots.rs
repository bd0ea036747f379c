//! The paper's plots from our trials, and a sweep's curve or heat map.

use std::collections::BTreeMap;

use firstsight_figure::{Axis, Chart, Figure, Glyph, Ink, Shape};

use super::design::{APPENDIX_WEIGHTS, Command, Key, PAPER_PRESETS};
use super::progress::GROWTH_STEPS;
use super::results::{Metric, Results};
use super::statistics::{Estimate, quantile};
use super::sweep::SweepAxis;
use super::trial::{NeuronResult, Rates};

/// Each with its file's name.
pub fn figures(results: &Results) -> Vec<(String, Figure)> {
    let page = |columns, charts| Figure::panels(results.provenance(), columns, charts);
    let of_pair = |conditions: &[usize]| {
        let pair = Pair { results, conditions };
        vec![
            page(conditions.len(), pair.counts_by_epoch(Metric::Successful, true)),
            page(1, pair.counts_by_epoch(Metric::Active, false)),
            page(2, pair.scores()),
            page(2, pair.growth()),
        ]
    };
    let pages = match results.design.command {
        Command::Trials => of_pair(&[0, 1][..results.design.conditions()]),
        Command::Sweep => vec![page(
            2,
            Metric::ALL.iter().rev().map(|&metric| sweep_chart(results, metric).0).collect(),
        )],
        Command::Reproduce => {
            let maps = vec![
                appendix_map(results, "Spikes", |n| n.spikes as f64),
                appendix_map(results, "Hits on the best pattern", |n| n.hits.into()),
            ];
            [of_pair(&[0, 1]), of_pair(&[2, 3]), vec![page(1, maps)]].concat()
        }
    };
    figure_names(results.design.command).into_iter().zip(pages).collect()
}

/// In the order in which [`figures`] draws them.
pub fn figure_names(command: Command) -> Vec<String> {
    let of_pair = |prefix: &str| {
        ["successful", "active", "scores", "growth"].map(|name| format!("{prefix}{name}")).to_vec()
    };
    match command {
        Command::Trials => of_pair(""),
        Command::Sweep => vec!["sweep".to_owned()],
        Command::Reproduce => {
            [of_pair("intermittent-"), of_pair("dense-"), vec!["appendix-a".to_owned()]].concat()
        }
    }
}

/// A network, and perhaps the static one on the same inputs.
struct Pair<'a> {
    results: &'a Results,
    conditions: &'a [usize],
}

impl Pair<'_> {
    fn series(&self, values: impl Fn(usize) -> Vec<f64>) -> Vec<(String, Vec<f64>)> {
        self.conditions
            .iter()
            .map(|&condition| (self.results.design.condition_name(condition), values(condition)))
            .collect()
    }

    /// Of the last three epochs.
    fn counts_by_epoch(&self, metric: Metric, with_difference: bool) -> Vec<Chart> {
        let epochs = self.results.epochs(self.conditions[0]);
        let mut charts = Vec::new();
        for (epoch, scores) in epochs.iter().enumerate().skip(epochs.len().saturating_sub(3)) {
            let series = self
                .series(|condition| self.results.values(condition, metric, Some(epoch)).collect());
            charts.push(count_histogram(
                format!("{} at {} s", metric.title(), scores.end_s),
                metric.title(),
                &series,
            ));
            if let (true, &[first, second]) = (with_difference, self.conditions) {
                let differences = self.results.of(first).filter_map(|trial| {
                    let twin =
                        self.results.get(Key { seed: trial.outcome.seed, condition: second })?;
                    Some(
                        metric.of(trial.outcome.epochs.get(epoch)?)
                            - metric.of(twin.outcome.epochs.get(epoch)?),
                    )
                });
                let series =
                    [(format!("{} − {}", series[0].0, series[1].0), differences.collect())];
                charts.push(count_histogram(
                    "Difference on the same input".to_owned(),
                    metric.title(),
                    &series,
                ));
            }
        }
        charts
    }

    fn scores(&self) -> Vec<Chart> {
        type Period = fn(&NeuronResult) -> Option<Rates>;
        let mut charts = Vec::new();
        for (name, period) in
            [("Early", (|neuron| neuron.early) as Period), ("Final", |neuron| Some(neuron.last))]
        {
            let series = |value: fn(Rates) -> f64| {
                self.series(|c| {
                    self.results
                        .of(c)
                        .flat_map(|trial| &trial.final_neurons)
                        .filter_map(period)
                        .map(value)
                        .collect()
                })
            };
            let hits = series(|rates| (100.0 * rates.hit_share).min(99.9));
            charts.push(histogram(
                format!("{name} hit shares"),
                Axis::new("Hit share (%)", [0.0, 100.0]),
                5.0,
                "Neurons (%)",
                &hits,
            ));
            let alarms = series(|rates| rates.false_alarm_hz);
            let most_hz =
                alarms.iter().flat_map(|series| &series.1).fold(0.0_f64, |most, &hz| most.max(hz));
            let x = Axis::new("False alarms (Hz)", [0.0, most_hz.floor() + 1.0]);
            charts.push(histogram(
                format!("{name} false alarms"),
                x,
                (most_hz.floor() + 1.0) / 20.0,
                "Neurons (%)",
                &alarms,
            ));
        }
        charts
    }

    fn growth(&self) -> Vec<Chart> {
        let trials = self.results.of(self.conditions[0]);
        let Some(first) = trials.clone().next() else { return Vec::new() };
        let span_s = [first.start_s, first.outcome.epochs.last().map_or(1.0, |epoch| epoch.end_s)];
        let chart = |(index, metric): (usize, Metric)| {
            let x = Axis::new("Time (s)", span_s);
            let at_step = |step: usize| {
                let mut counts: Vec<f64> =
                    trials.clone().map(|trial| trial.growth[step][index].into()).collect();
                counts.sort_by(f64::total_cmp);
                (x.value_at(step as f64 / GROWTH_STEPS as f64), counts)
            };
            let steps: Vec<(f64, Vec<f64>)> = (0..=GROWTH_STEPS).map(at_step).collect();
            let band = |low, high| {
                Shape::Area(
                    steps.iter().map(|(x, c)| [*x, quantile(c, low), quantile(c, high)]).collect(),
                )
            };
            let mut chart = Chart::new(
                metric.title(),
                x,
                Axis::fitting("Neurons", steps.iter().map(|step| quantile(&step.1, 1.0))),
            );
            chart.add("range", Ink::Accent, 0.14, band(0.0, 1.0));
            chart.add("quartiles", Ink::Accent, 0.45, band(0.25, 0.75));
            chart.add(
                "median",
                Ink::Strong,
                1.0,
                Shape::line(1.4, steps.iter().map(|(x, c)| [*x, quantile(c, 0.5)]).collect()),
            );
            chart
        };
        [Metric::Neurons, Metric::Constructed].into_iter().enumerate().map(chart).collect()
    }
}

fn count_histogram(title: String, x_title: &str, series: &[(String, Vec<f64>)]) -> Chart {
    let values = series.iter().flat_map(|series| &series.1);
    let (low, high) =
        values.fold((0.0_f64, 1.0_f64), |(low, high), &value| (low.min(value), high.max(value)));
    histogram(title, Axis::whole(x_title, [low - 0.5, high + 0.5]), 1.0, "Trials (%)", series)
}

/// The series' bars stand side by side in each bin.
fn histogram(
    title: String,
    x: Axis,
    bin_width: f64,
    y_title: &str,
    series: &[(String, Vec<f64>)],
) -> Chart {
    let mut chart = Chart::new(title, x, Axis::default());
    let (bar_width, mut heights) = (0.86 * bin_width / series.len() as f64, Vec::new());
    for (index, (name, values)) in series.iter().enumerate() {
        let mut counts: BTreeMap<i64, f64> = BTreeMap::new();
        values.iter().for_each(|value| {
            *counts.entry(((value - chart.x.range[0]) / bin_width) as i64).or_default() += 1.0
        });
        let bar = |(bin, count): (i64, f64)| {
            let left =
                chart.x.range[0] + (bin as f64 + 0.07) * bin_width + index as f64 * bar_width;
            [left, left + bar_width, 0.0, 100.0 * count / values.len() as f64]
        };
        let bars: Vec<[f64; 4]> = counts.into_iter().map(bar).collect();
        heights.extend(bars.iter().map(|bar| bar[3]));
        chart.add(name, [Ink::Accent, Ink::Contrast][index], 0.85, Shape::Boxes(bars));
    }
    Chart { y: Axis::fitting(y_title, heights), ..chart }
}

fn appendix_map(results: &Results, title: &str, value: fn(&NeuronResult) -> f64) -> Chart {
    let (mut cells, mut in_pattern) = (Vec::new(), Vec::new());
    for (index, weight) in APPENDIX_WEIGHTS.map(f64::from).into_iter().enumerate() {
        for neuron in
            results.of(PAPER_PRESETS.len() + index).take(1).flat_map(|trial| &trial.final_neurons)
        {
            let built_ms = (1000.0 * neuron.built_s.unwrap_or_default()).round();
            cells.push((
                [built_ms - 5.0, built_ms + 5.0, weight - 25.0, weight + 25.0],
                value(neuron),
            ));
            if index == 0 && neuron.built_after_pattern_ms == Some(0.0) {
                in_pattern.push([built_ms - 5.0, built_ms + 5.0, 833.0, 850.0]);
            }
        }
    }
    let mut chart = Chart::new(
        title,
        Axis::new("Time of construction (ms)", [55.0, 1555.0]),
        Axis::new("Total weight", [275.0, 850.0]),
    );
    chart.scale = Some(Axis::fitting(title, cells.iter().map(|cell| cell.1)));
    chart.add(title, Ink::Accent, 1.0, Shape::Cells(cells));
    chart.add("built during a pattern", Ink::Contrast, 1.0, Shape::Boxes(in_pattern));
    chart
}

/// The metric at the trials' end, and where each condition's trials lie on the chart.
/// Keys beyond the second are averaged over.
pub fn sweep_chart(results: &Results, metric: Metric) -> (Chart, Vec<([f64; 2], Key)>) {
    let design = &results.design;
    let mut groups: BTreeMap<Vec<usize>, Vec<(f64, Key)>> = BTreeMap::new();
    for condition in 0..design.conditions() {
        let trials = results
            .values(condition, metric, None)
            .zip(results.of(condition).map(|trial| trial.key()));
        groups
            .entry(design.places(condition).into_iter().take(2).collect())
            .or_default()
            .extend(trials);
    }
    let means = groups.iter().filter_map(|(places, trials)| {
        Some((places, Estimate::mean(trials.iter().map(|trial| trial.0))?, trials))
    });
    let title = if design.axes.len() > 2 {
        format!("{}, averaged over the other keys", metric.title())
    } else {
        metric.title().to_owned()
    };
    let mut targets = Vec::new();
    let chart = match &design.axes[..] {
        [] => Chart::default(),
        [axis] => {
            let (x, positions) = curve_axis(axis);
            let mut points: Vec<(f64, Estimate)> = Vec::new();
            for (places, mean, trials) in means {
                points.push((positions[places[0]], mean));
                targets.extend(
                    trials.iter().map(|&(value, key)| ([positions[places[0]], value], key)),
                );
            }
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut chart = Chart::new(
                title,
                x,
                Axis::fitting(metric.title(), targets.iter().map(|target| target.0[1])),
            );
            chart.y.range[0] = -0.03 * chart.y.range[1];
            let bars = points.iter().filter_map(|(x, mean)| {
                mean.standard_error.map(|error| [*x, *x, mean.value - error, mean.value + error])
            });
            let curve: Vec<[f64; 2]> = points.iter().map(|(x, mean)| [*x, mean.value]).collect();
            chart.add(
                "trial",
                Ink::Faint,
                0.6,
                Shape::marks(Glyph::Ring, 5.0, targets.iter().map(|target| target.0).collect()),
            );
            chart.add("", Ink::Accent, 1.0, Shape::line(1.6, curve.clone()));
            chart.add("mean", Ink::Accent, 1.0, Shape::marks(Glyph::Dot, 7.0, curve));
            chart.add(
                "standard error",
                Ink::Accent,
                1.0,
                Shape::Strokes { width: 1.8, ends: bars.collect() },
            );
            chart
        }
        [first, second, ..] => {
            let mut cells = Vec::new();
            for (places, mean, trials) in means {
                let (x, y) = (places[0] as f64, places[1] as f64);
                cells.push(([x - 0.5, x + 0.5, y - 0.5, y + 0.5], mean.value));
                targets.push(([x, y], trials[0].1));
            }
            let mut chart = Chart::new(title, stepped_axis(first), stepped_axis(second));
            chart.scale = Some(Axis::fitting(
                format!("{} (mean)", metric.title()),
                cells.iter().map(|cell| cell.1),
            ));
            chart.add("mean", Ink::Accent, 1.0, Shape::Cells(cells));
            chart
        }
    };
    (chart, targets)
}

/// The values at equal steps.
fn stepped_axis(axis: &SweepAxis) -> Axis {
    let names = axis.values.iter().enumerate().map(|(place, value)| (place as f64, value.clone()));
    Axis::named(axis.title(), [-0.5, axis.values.len() as f64 - 0.5], names.collect())
}

/// Numbers at their true places, and words at equal steps.
fn curve_axis(axis: &SweepAxis) -> (Axis, Vec<f64>) {
    let Some(numbers) = axis.numbers().filter(|numbers| numbers.len() > 1) else {
        return (stepped_axis(axis), (0..axis.values.len()).map(|place| place as f64).collect());
    };
    let (low, high) =
        numbers.iter().fold((f64::MAX, f64::MIN), |(low, high), &n| (low.min(n), high.max(n)));
    (Axis::new(axis.title(), [low - 0.05 * (high - low), high + 0.05 * (high - low)]), numbers)
}
