//! The selected neuron's potential and the proxy's, against the threshold.

use firstsight_base::preset::Action;
use firstsight_base::time::seconds;
use firstsight_engine::history::within;
use firstsight_engine::network::EventKind;
use firstsight_figure::{Axis, Chart, EDGES, Ink, Shape};
use firstsight_live::Sample;

use super::moment::Moment;

impl Moment<'_> {
    /// Each point is of the stretch that ends there.
    fn potential_of_shown(&self) -> Chart {
        let y = Axis::new("× threshold", [-1.0, 2.6]);
        let mut chart = Chart::new("Potential", Axis::time(&self.axis_ns), y);
        chart.add("threshold", Ink::Contrast, 1.0, Shape::level(1.0));
        let Some(pattern) = self.focus.selected.and_then(|it| self.run.history.pattern_of(it))
        else {
            return chart;
        };
        let point = |it: &Sample| Some([seconds(it.time_ns), it.neuron?.into()]);
        let points: Vec<_> = self.samples().iter().filter_map(point).collect();
        chart.empty_note = points
            .is_empty()
            .then(|| "It has a potential from its first example on. Play on.".to_owned());
        let name = format!("{}, on the stretch that ends there", pattern.title());
        chart.add(&name, Ink::Pattern(pattern.id()), 1.0, Shape::line(1.4, points));
        chart
    }

    pub fn potential(&self) -> Chart {
        if self.run.offers().patterns {
            return self.potential_of_shown();
        }
        let settings = self.run.preset.settings_at(self.now_ns);
        let neuron = self.inspected.filter(|neuron| Some(neuron.number) == self.focus.selected);
        let own = neuron.and_then(|neuron| neuron.threshold).map(f64::from);
        let threshold = own.unwrap_or(settings.neuron.threshold);
        let mut chart = Chart::new(
            "Potential",
            Axis::time(&self.axis_ns),
            Axis::new("Potential", [-0.8 * threshold, 2.1 * threshold]),
        );
        chart.add(
            "inhibition window",
            Ink::Faint,
            0.16,
            Shape::Boxes(self.inhibition_windows(settings.inhibition_window_ns())),
        );
        chart.add(
            "threshold",
            Ink::Contrast,
            1.0,
            own.map_or_else(|| self.common_threshold(), Shape::level),
        );
        let point =
            |sample: &Sample, value: Option<f32>| Some([seconds(sample.time_ns), value?.into()]);
        let opacity = if self.focus.selected.is_some() { 0.55 } else { 1.0 };
        let proxy = self.samples().iter().filter_map(|sample| point(sample, sample.proxy));
        chart.add("proxy", Ink::Faint, opacity, Shape::line(1.0, proxy.collect()));
        if let Some(life) = self.focus.selected.and_then(|number| self.run.history.life(number)) {
            // Before its birth, its number may have been a cancelled neuron's.
            let is_simulated =
                |sample: &Sample| sample.neuron.is_some() && life.built_ns < Some(sample.time_ns);
            let name = format!(
                "neuron {}{}",
                life.number,
                if settings.memory.sleep { ", while awake" } else { "" }
            );
            chart.add(&name, Ink::Accent, 1.0, Shape::line(1.4, Vec::new()));
            for awake in
                self.samples().split(|sample| !is_simulated(sample)).filter(|it| !it.is_empty())
            {
                let points = awake.iter().filter_map(|sample| point(sample, sample.neuron));
                chart.add(&name, Ink::Accent, 1.0, Shape::line(1.4, points.collect()));
            }
        }
        chart
    }

    /// It steps where the slider was moved.
    fn common_threshold(&self) -> Shape {
        let (preset, start_ns) = (&self.run.preset, self.axis_ns.start);
        let mut level = preset.settings_at(start_ns).neuron.threshold;
        let mut points = vec![[seconds(start_ns), level]];
        for change in within(&preset.changes, start_ns + 1..self.now_ns + 1, |change| change.at_ns)
        {
            if let Action::Set(parameter, value) = change.action
                && parameter.key == "neuron.threshold"
            {
                points.extend(
                    [std::mem::replace(&mut level, value), value]
                        .map(|y| [seconds(change.at_ns), y]),
                );
            }
        }
        points.push([seconds(self.axis_ns.end), level]);
        Shape::dashes(1.0, points)
    }

    /// Each spike and construction starts one. Those that overlap are joined.
    fn inhibition_windows(&self, length_ns: i64) -> Vec<[f64; 4]> {
        let shown_ns = self.shown_ns();
        let events = self
            .run
            .history
            .events(shown_ns.start.max(self.detail.start_ns) - length_ns..shown_ns.end);
        let mut windows: Vec<[f64; 4]> = Vec::new();
        for event in events
            .iter()
            .filter(|event| matches!(event.kind, EventKind::Spike | EventKind::Construct))
        {
            let (from_s, to_s) =
                (seconds(event.time_ns), seconds((event.time_ns + length_ns).min(shown_ns.end)));
            match windows.last_mut() {
                Some(last) if last[1] >= from_s => last[1] = to_s,
                _ => windows.push([from_s, to_s, EDGES[0], EDGES[1]]),
            }
        }
        windows
    }
}
