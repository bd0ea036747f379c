//! The input raster and the population rate.

use std::collections::BTreeMap;

use firstsight_base::recording::{PatternId, total_ns};
use firstsight_base::time::seconds;
use firstsight_engine::history::within;
use firstsight_figure::patterns::{add_occurrences, labels_within, lane};
use firstsight_figure::{Axis, Chart, Glyph, Ink, Shape, add_bands, add_gaps, pattern_label};
use firstsight_live::InputSpike;
use firstsight_workspace::Workspace;

use super::moment::Moment;

impl Moment<'_> {
    pub fn input_raster(&self) -> Chart {
        let (rows, history) = (self.focus.rows(), &self.run.history);
        let mut chart = Chart::new("Input", Axis::time(&self.axis_ns), self.row_axis());
        let spikes = within(&self.detail.spikes, self.shown_ns(), |spike| spike.time_ns);
        if self.focus.shows_patterns && !self.run.input.is_generated() {
            add_bands(&mut chart, history, self.shown_ns(), false);
        }
        let (mut plain, mut coloured) =
            (Vec::with_capacity(spikes.len()), BTreeMap::<PatternId, Vec<_>>::new());
        let (y_of, known) = (self.focus.heights(), |id| self.focus.patterns.as_ref()?.with_id(id));
        for &spike in spikes {
            let Some(row) = rows.row_of[spike.input as usize] else { continue };
            let point = [seconds(spike.time_ns), y_of(spike.input).unwrap_or_default()];
            let during = || {
                rows.patterns[row as usize]
                    .filter(|&it| known(it).is_some_and(|it| it.is_occurring(spike.time_ns)))
            };
            match spike.pattern().or_else(during).filter(|_| self.focus.shows_patterns) {
                Some(pattern) => coloured.entry(pattern).or_default().push(point),
                None => plain.push(point),
            }
        }
        let size = if spikes.len() < 2500 {
            2.4
        } else if spikes.len() < 6000 {
            1.8
        } else {
            1.0
        };
        let opacity = (24_000.0 / spikes.len() as f32)
            .clamp(0.25, if coloured.is_empty() { 1.0 } else { 0.8 });
        // A recording's few spikes are the subject, and the generator's many a backdrop.
        let ink = if spikes.len() < 6000 && !self.run.input.is_generated() {
            Ink::Spike
        } else {
            Ink::Faint
        };
        chart.add("spike", ink, opacity, Shape::marks(Glyph::Dot, size, plain));
        for (pattern, points) in coloured {
            let size = if spikes.len() < 20_000 { size.max(1.8) } else { size };
            let size = if self.focus.is_learning { size + 1.0 } else { size };
            chart.add(
                known(pattern).map_or_else(|| pattern_label(history, pattern), |it| it.title()),
                Ink::Pattern(pattern),
                1.0,
                Shape::marks(Glyph::Dot, size, points),
            );
        }
        self.add_birth(&mut chart, spikes);
        add_gaps(&mut chart, self.run.input.coverage(), self.axis_ns.clone(), true);
        if spikes.is_empty()
            && self.detail.start_ns <= self.axis_ns.start
            && !self.samples().is_empty()
        {
            chart.empty_note = Some("These inputs have not spiked in this span.".to_owned());
        }
        chart
    }

    fn row_axis(&self) -> Axis {
        const MAX_ID_CHARS: usize = 6;
        let rows = self.focus.rows();
        let range = [-1.0, rows.inputs.len() as f64];
        let round_rows = Axis::whole("", range)
            .tick_labels(0.1)
            .into_iter()
            .map(|tick| tick.0)
            .filter(|&row| row >= 0.0);
        let names = round_rows.filter_map(|row| {
            let id = self.run.input.name(*rows.inputs.get(row as usize)? as usize);
            let cut = id
                .char_indices()
                .rev()
                .nth(MAX_ID_CHARS)
                .map(|_| id.char_indices().rev().nth(MAX_ID_CHARS - 2).unwrap_or_default().0);
            Some((row, cut.map_or(id.clone(), |cut| format!("…{}", &id[cut..]))))
        });
        // A recording's patterns run from the top down in every view.
        let range = if self.run.input.is_generated() { range } else { [range[1], range[0]] };
        Axis::named(rows.title, range, names.collect())
    }

    /// Rings the spikes that the selected neuron was built from.
    fn add_birth(&self, chart: &mut Chart, spikes: &[InputSpike]) {
        let Some(neuron) =
            self.inspected.filter(|neuron| Some(neuron.number) == self.focus.selected)
        else {
            return;
        };
        let built_ns = self.run.history.life(neuron.number).and_then(|life| life.built_ns);
        let Some(built_ns) = built_ns.filter(|built_ns| self.shown_ns().contains(built_ns)) else {
            return;
        };
        let mut last_ns = BTreeMap::new();
        for spike in within(spikes, i64::MIN..built_ns, |spike| spike.time_ns) {
            if neuron.birth_weights[spike.input as usize] > 0.0 {
                last_ns.insert(self.focus.rows().row_of[spike.input as usize], spike.time_ns);
            }
        }
        let points =
            last_ns.into_iter().filter_map(|(row, time_ns)| Some([seconds(time_ns), row?.into()]));
        chart.add("", Ink::Accent, 0.8, Shape::instant(seconds(built_ns)));
        chart.add(
            format!("built #{}", neuron.number),
            Ink::Strong,
            1.0,
            Shape::marks(Glyph::Ring, 6.0, points.collect()),
        );
    }

    /// A lane for the findings and one for the labels, so that they can be held against each other.
    pub fn lanes(&self, workspace: &Workspace) -> Option<Chart> {
        let shown_ns = self.shown_ns();
        let (dataset, labels) = (workspace.dataset(), workspace.shown_labels()?);
        let (names, top) = match dataset {
            Some(_) => (vec![(1.0, "found".to_owned()), (0.0, "labels".to_owned())], 1.55),
            None => (vec![(0.0, "TTL".to_owned())], 0.55),
        };
        let mut chart =
            Chart::new("Patterns", Axis::time(&self.axis_ns), Axis::named("", [-0.55, top], names));
        for pattern in dataset.iter().flat_map(|it| it.searched_patterns().standing()) {
            add_occurrences(&mut chart, pattern, 1.0, &shown_ns, 0.9);
        }
        for (label, spans_ns) in labels_within(labels, &shown_ns) {
            let spans_ns: Vec<_> =
                spans_ns.iter().map(|it| it.start..it.end.min(shown_ns.end)).collect();
            chart.add("", Ink::Pattern(label), 0.9, lane(&spans_ns, [-0.36, 0.36]));
        }
        Some(chart)
    }

    /// The mean of all inputs, shown or not.
    pub fn population_rate(&self) -> Chart {
        const SAMPLES_IN_BIN: i64 = 8;
        let bin_ns = (SAMPLES_IN_BIN * self.detail.sample_ns).max(1);
        let edges: Vec<_> =
            self.samples().iter().filter(|sample| sample.time_ns % bin_ns == 0).collect();
        let inputs = self.focus.rows().row_of.len() as f64;
        let coverage = self.run.input.coverage();
        // A bin that was hardly observed has no rate.
        let rate = |pair: &[&firstsight_live::Sample]| {
            let observed_ns = total_ns(&coverage.observed_in(pair[0].time_ns..pair[1].time_ns));
            let rate_hz =
                (pair[1].input_spikes - pair[0].input_spikes) as f64 / seconds(observed_ns);
            (2 * observed_ns >= bin_ns)
                .then(|| [seconds(pair[1].time_ns - bin_ns / 2), rate_hz / inputs])
        };
        let rates: Vec<Option<[f64; 2]>> = edges.windows(2).map(rate).collect();
        let points: Vec<[f64; 2]> = rates.iter().flatten().copied().collect();
        // A round top holds still as the curve scrolls.
        let least_hz = if points.iter().any(|point| point[1] > 0.0) { 1e-3 } else { 1.0 };
        let highest_hz = points.iter().fold(least_hz, |highest: f64, point| highest.max(point[1]));
        let decade = 10_f64.powf(highest_hz.log10().floor());
        let top_hz = [2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|&top| top >= highest_hz)
            .unwrap_or(10.0 * decade);
        let ticks = [0.0, top_hz].map(|hz| (hz, format!("{}", (hz * 1e4).round() / 1e4))).to_vec();
        let y = Axis::named("Rate (Hz)", [-0.15 * top_hz, 1.35 * top_hz], ticks);
        let mut chart = Chart::new("Population rate", Axis::time(&self.axis_ns), y);
        if self.focus.shows_patterns {
            add_bands(&mut chart, &self.run.history, self.shown_ns(), false);
        }
        for stretch in rates.split(Option::is_none).filter(|it| !it.is_empty() || points.is_empty())
        {
            let points = stretch.iter().flatten().copied().collect();
            chart.add("mean of all inputs", Ink::Strong, 0.75, Shape::line(1.0, points));
        }
        add_gaps(&mut chart, coverage, self.axis_ns.clone(), false);
        chart
    }
}
