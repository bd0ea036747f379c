//! Which values of a slider are tried, and which of them work.

use firstsight_base::preset::{Kind, Parameter};

use super::probe::Outcome;

const EVEN_STEPS: u32 = 8;
/// Then this many more values are tried where a curve changes most.
const EXTRA_VALUES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub struct Slider {
    pub parameter: &'static Parameter,
    pub range: [f64; 2],
    /// The run's own, which is always tried.
    pub first_value: f64,
    /// Otherwise a value works if it answers as many patterns as any does.
    pub needs_every_pattern: bool,
}

/// A curve as far as its outcomes are known.
#[derive(Default)]
pub struct Trace {
    /// In order of value.
    pub points: Vec<(f64, Outcome)>,
    /// The values that it needs next. None, once it is finished.
    pub wanted: Vec<f64>,
    pub has_outline: bool,
}

impl Slider {
    /// `known` gives nothing for a value that is yet to be tried, and no outcome for one that cannot run.
    pub fn trace(&self, known: impl Fn(f64) -> Option<Option<Outcome>>) -> Trace {
        let ([low, high], mut trace, mut tried) = (self.range, Trace::default(), Vec::new());
        let even = (0..=EVEN_STEPS)
            .map(|step| self.tidy(low + (high - low) * f64::from(step) / f64::from(EVEN_STEPS)));
        let mut values: Vec<f64> = [self.first_value].into_iter().chain(even).collect();
        values
            .retain(|&value| (low..=high).contains(&value) && self.parameter.check(value).is_ok());
        for _ in 0..=EXTRA_VALUES {
            for value in values {
                match known(value) {
                    _ if tried.contains(&value) => continue,
                    None => trace.wanted.push(value),
                    Some(None) => {}
                    Some(Some(outcome)) => {
                        let place = trace.points.partition_point(|point| point.0 < value);
                        trace.points.insert(place, (value, outcome));
                    }
                }
                tried.push(value);
            }
            if !trace.wanted.is_empty() {
                break;
            }
            trace.has_outline = true;
            values = self.next_value(&trace.points, &tried).into_iter().collect();
        }
        trace
    }

    /// Tells whether an outcome is as good as this curve asks.
    pub fn judge(&self, points: &[(f64, Outcome)]) -> impl Fn(&Outcome) -> bool + use<> {
        let sound = points.iter().filter(|point| point.1.trouble.is_none());
        let (most, needs_all) =
            (sound.map(|point| point.1.answered).max(), self.needs_every_pattern);
        move |outcome| {
            let enough = if needs_all { outcome.patterns } else { most.unwrap_or(0) };
            outcome.trouble.is_none() && outcome.answered >= enough.max(1)
        }
    }

    /// The longest stretch of values that all work.
    pub fn working_range(&self, points: &[(f64, Outcome)]) -> Option<[f64; 2]> {
        let works = self.judge(points);
        let stretches = points.split(|point| !works(&point.1));
        let ends = stretches.filter_map(|stretch| Some([stretch.first()?.0, stretch.last()?.0]));
        ends.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))
    }

    /// To a step that someone would type.
    fn tidy(&self, value: f64) -> f64 {
        let decimals = 2 - (self.range[1] - self.range[0]).log10().round() as i32;
        let decimals = if matches!(self.parameter.kind, Kind::Real { .. }) {
            decimals
        } else {
            decimals.min(0)
        };
        let rounded = if decimals > 0 {
            (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
        } else {
            (value / 10_f64.powi(-decimals)).round() * 10_f64.powi(-decimals)
        };
        rounded.clamp(self.range[0], self.range[1])
    }

    /// Halfway along the stretch that is widest and changes most, above all at the edge of what works.
    fn next_value(&self, points: &[(f64, Outcome)], tried: &[f64]) -> Option<f64> {
        let works = self.judge(points);
        let candidates = points.windows(2).map(|pair| {
            let [(low, below), (high, above)] = [pair[0], pair[1]];
            let answered = f64::from(below.answered.abs_diff(above.answered))
                / f64::from(below.patterns.max(1));
            let is_edge = works(&below) != works(&above);
            // What works may hide between too much firing and too little.
            let is_turn = below.trouble != above.trouble;
            let change = 0.05
                + answered
                + 2.0 * f64::from(u8::from(is_edge))
                + 0.5 * f64::from(u8::from(is_turn));
            ((high - low) * change, self.tidy(low.midpoint(high)))
        });
        let untried = candidates.filter(|candidate| !tried.contains(&candidate.1));
        untried.max_by(|a, b| a.0.total_cmp(&b.0)).map(|candidate| candidate.1)
    }
}
