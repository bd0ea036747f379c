//! The outcome curves: for each main slider, what its other values would do on this input.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use firstsight_base::error::Result;
use firstsight_base::preset::{Effect, Kind, PARAMETERS, Parameter, Preset, Settings, Trigger};
use firstsight_engine::input::Input;

use super::probe::{Outcome, Probe};
use crate::live::{Run, Task, Waker};

/// Settings must hold still this long, so that a drag starts no simulations.
const PATIENCE: Duration = Duration::from_millis(350);
const EVEN_STEPS: u32 = 8;
/// Then this many more values are tried where a curve changes most.
const EXTRA_VALUES: usize = 8;

/// The four sliders that matter most in a run that starts with these settings.
pub fn main_parameters(start: &Settings) -> Vec<&'static Parameter> {
    if start.learner.on {
        let is_live = |it: &&Parameter| it.group() == "learner" && it.effect == Effect::AtOnce;
        return PARAMETERS.iter().filter(is_live).collect();
    }
    let has_own_thresholds = start.sparse.threshold_share > 0.0;
    let is_counting = start.construction.trigger == Trigger::Count;
    let keys = [
        if has_own_thresholds { "sparse.threshold_share" } else { "neuron.threshold" },
        if is_counting { "sparse.min_inputs" } else { "construction.total_weight" },
        "construction.inhibition_window_ms",
        "pruning.min_spikes",
    ];
    keys.into_iter().filter_map(|key| Parameter::find(key).ok()).collect()
}

/// The parameter's usual range, fitted to a run that starts far from the paper's value or has few inputs.
pub fn slider_range(parameter: &Parameter, run: &Run) -> [f64; 2] {
    let ((low, high), value) = (parameter.slider, parameter.get(&run.preset.settings));
    let is_far =
        value > high || value > 0.0 && value < parameter.paper_value().min(high / 3.0) / 2.0;
    let fitted = [low.min(value / 10.0), 2.5 * value];
    let fitted = if matches!(parameter.kind, Kind::Real { .. }) {
        fitted
    } else {
        [low, fitted[1].ceil().max(10.0)]
    };
    let is_valid = fitted.iter().all(|&end| end.is_finite() && parameter.check(end).is_ok());
    let [low, high] = if is_far && is_valid { fitted } else { [low, high] };
    let inputs = (run.input.count(&run.preset) as f64).max(low + 1.0);
    [low, if parameter.unit == "inputs" { high.min(inputs) } else { high }]
}

pub struct Curve {
    pub parameter: &'static Parameter,
    pub range: [f64; 2],
    /// In order of value.
    pub points: Vec<(f64, Outcome)>,
    /// Whether the points were made with other settings than the present ones.
    pub is_stale: bool,
    is_finished: bool,
}

/// What the curves are made from.
struct Basis {
    /// With the present settings from its start, and no timed changes.
    preset: Preset,
    input: Input,
}

impl Basis {
    fn is_of(&self, run: &Run) -> bool {
        let is_same_input = match (&self.input, &run.input) {
            (Input::Generated, Input::Generated) => true,
            (Input::Recorded { labels: ours, .. }, Input::Recorded { labels: theirs, .. }) => {
                Arc::ptr_eq(ours, theirs)
            }
            _ => false,
        };
        let learned = |preset: &Preset| preset.learned.as_ref().map(Arc::as_ptr);
        is_same_input
            && self.preset.seed == run.preset.seed
            && learned(&self.preset) == learned(&run.preset)
    }
}

struct Progress {
    curve: usize,
    points: Vec<(f64, Outcome)>,
    is_finished: bool,
}

#[derive(Default)]
pub struct Curves {
    pub all: Vec<Curve>,
    /// Where each simulation ends.
    pub end_ns: i64,
    basis: Option<Basis>,
    due: Option<Instant>,
    work: Option<(Task<()>, Receiver<Progress>)>,
}

impl Curves {
    /// `settings` are the run's present ones.
    pub(crate) fn poll(
        &mut self,
        run: &Run,
        settings: Settings,
        must_wait: bool,
        wake: &Waker,
    ) -> Result<()> {
        // A curve is many short simulations, and the one-pass learner needs a whole recording.
        if settings.learner.on {
            *self = Self::default();
            return Ok(());
        }
        self.follow(run, settings);
        self.due = self.due.map(|due| if must_wait { Instant::now() + PATIENCE } else { due });
        if let Some(basis) = &self.basis
            && self.due.take_if(|due| Instant::now() >= *due).is_some()
        {
            let unfinished = self.all.iter().enumerate().filter(|(_, curve)| !curve.is_finished);
            let jobs: Vec<Job> = unfinished.map(|(index, curve)| Job::new(index, curve)).collect();
            let (preset, input, waker) = (basis.preset.clone(), basis.input.clone(), wake.clone());
            let (sender, receiver) = crossbeam_channel::unbounded();
            let task = Task::spawn("curves", wake, move |is_cancelled| {
                trace(jobs, preset, input, &sender, &waker, is_cancelled);
                Ok(())
            });
            self.work = Some((task, receiver));
        }
        let Some((task, receiver)) = &self.work else { return Ok(()) };
        let outcome = task.poll();
        for Progress { curve, points, is_finished } in receiver.try_iter() {
            let curve = &mut self.all[curve];
            (curve.points, curve.is_stale, curve.is_finished) = (points, false, is_finished);
        }
        outcome.inspect(|_| self.work = None).unwrap_or(Ok(()))
    }

    fn follow(&mut self, run: &Run, settings: Settings) {
        let start = &run.preset.settings;
        let sliders = main_parameters(start).into_iter().map(|it| (it, slider_range(it, run)));
        let known = self.basis.as_ref().filter(|basis| {
            basis.is_of(run)
                && sliders.clone().eq(self.all.iter().map(|it| (it.parameter, it.range)))
        });
        match known {
            Some(basis) if basis.preset.settings == settings => return,
            Some(basis) => {
                let moved: Vec<_> = settings.differences(&basis.preset.settings).collect();
                for curve in &mut self.all {
                    if moved.iter().any(|(parameter, _)| *parameter != curve.parameter) {
                        (curve.is_stale, curve.is_finished) = (true, false);
                    }
                }
                self.due = Some(Instant::now() + PATIENCE);
            }
            None => {
                let blank = |(parameter, range)| Curve {
                    parameter,
                    range,
                    points: Vec::new(),
                    is_stale: true,
                    is_finished: false,
                };
                (self.all, self.due) = (sliders.map(blank).collect(), Some(Instant::now()));
            }
        }
        let preset = Preset { settings, changes: Vec::new(), ..Preset::clone(&run.preset) };
        (self.end_ns, self.work) = (Probe::end_ns(&preset, &run.input), None);
        self.basis = Some(Basis { preset, input: run.input.clone() });
    }

    /// When [`Self::poll`] next has something to start.
    pub(crate) fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn are_finished(&self) -> bool {
        !self.all.is_empty() && self.all.iter().all(|curve| curve.is_finished)
    }
}

/// One curve in the making.
struct Job {
    curve: usize,
    parameter: &'static Parameter,
    range: [f64; 2],
    points: Vec<(f64, Outcome)>,
    tried: Vec<f64>,
}

impl Job {
    fn new(index: usize, curve: &Curve) -> Self {
        Self {
            curve: index,
            parameter: curve.parameter,
            range: curve.range,
            points: Vec::new(),
            tried: Vec::new(),
        }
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

    fn attempt(
        &mut self,
        value: f64,
        mut settings: Settings,
        probe: &Probe,
        is_cancelled: &AtomicBool,
    ) {
        if self.tried.contains(&value) || self.parameter.check(value).is_err() {
            return;
        }
        self.tried.push(value);
        self.parameter.set(&mut settings, value);
        if let Some(outcome) = probe.outcome(settings, is_cancelled) {
            self.points
                .insert(self.points.partition_point(|point| point.0 < value), (value, outcome));
        }
    }

    /// Halfway along the stretch that is widest and changes most.
    fn next_value(&self) -> Option<f64> {
        let candidates = self.points.windows(2).map(|pair| {
            let [(low, below), (high, above)] = [pair[0], pair[1]];
            let answered = f64::from(below.answered.abs_diff(above.answered))
                / f64::from(below.patterns.max(1));
            let kept = (f64::from(below.kept + 1) / f64::from(above.kept + 1)).ln().abs();
            ((high - low) * (0.05 + 2.0 * answered + 0.3 * kept), self.tidy(low.midpoint(high)))
        });
        let untried = candidates.filter(|candidate| !self.tried.contains(&candidate.1));
        untried.max_by(|a, b| a.0.total_cmp(&b.0)).map(|candidate| candidate.1)
    }
}

/// Sends every curve in outline first, and then each in detail.
fn trace(
    mut jobs: Vec<Job>,
    preset: Preset,
    input: Input,
    sender: &Sender<Progress>,
    wake: &Waker,
    is_cancelled: &AtomicBool,
) {
    let (settings, probe) = (preset.settings, Probe::new(preset, input));
    let send = |job: &Job, is_finished| {
        // Once cancelled, nobody listens.
        sender.send(Progress { curve: job.curve, points: job.points.clone(), is_finished }).ok();
        wake();
    };
    for job in &mut jobs {
        let [low, high] = job.range;
        let even = (0..=EVEN_STEPS)
            .map(|step| job.tidy(low + (high - low) * f64::from(step) / f64::from(EVEN_STEPS)));
        let present =
            Some(job.parameter.get(&settings)).filter(|value| (low..=high).contains(value));
        for value in even.chain(present).collect::<Vec<_>>() {
            job.attempt(value, settings, &probe, is_cancelled);
        }
        send(job, false);
    }
    for job in &mut jobs {
        for _ in (0..EXTRA_VALUES).take_while(|_| !is_cancelled.load(Relaxed)) {
            let Some(value) = job.next_value() else { break };
            job.attempt(value, settings, &probe, is_cancelled);
        }
        send(job, true);
    }
}
