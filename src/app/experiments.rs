//! A sweep that runs behind the live view.

use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::Receiver;

use crate::error::Result;
use crate::experiment::{self, Metric, Plan, Progress, Results, Shard, SweepAxis, Trial};
use crate::input::Input;
use crate::live::{Task, Waker};
use crate::preset::{Kind, PARAMETERS, Parameter, Preset, Settings};
use crate::time;

pub struct Experiments {
    pub ranges: Vec<Range>,
    pub count: u64,
    pub duration_s: f64,
    pub metric: Metric,
    pub sweep: Option<Sweep>,
}

#[derive(Clone, Copy)]
pub struct Range {
    pub parameter: &'static Parameter,
    pub ends: [f64; 2],
    pub values: usize,
}

pub struct Sweep {
    pub plan: Arc<Plan>,
    pub results: Results,
    pub progress: Arc<Progress>,
    pub began: Instant,
    trials: Receiver<Trial>,
    task: Option<Task<()>>,
}

impl Default for Experiments {
    fn default() -> Self {
        let ranges = vec![Range::around(&PARAMETERS[0], &Settings::default())];
        Self { ranges, count: 5, duration_s: 75.0, metric: Metric::Successful, sweep: None }
    }
}

impl Range {
    /// A fifth to each side of the present value, or the slider's range if that is 0 or none.
    pub fn around(parameter: &'static Parameter, settings: &Settings) -> Self {
        let value = parameter.get(settings);
        let ends = [0.8, 1.2].map(|factor| {
            if matches!(parameter.kind, Kind::Real { .. }) {
                value * factor
            } else {
                (value * factor).round()
            }
        });
        let is_usable = ends[0] < ends[1] && ends.iter().all(|&end| parameter.check(end).is_ok());
        Self { parameter, ends: if is_usable { ends } else { parameter.slider.into() }, values: 7 }
    }
}

impl Experiments {
    pub fn plan(&self, preset: Preset, input: &Input) -> Result<Plan> {
        let axes = self
            .ranges
            .iter()
            .map(|range| SweepAxis::spaced(range.parameter, range.ends, range.values));
        let until_ns = input.recording().is_none().then(|| time::from_seconds(self.duration_s));
        Plan::sweep(preset, input.clone(), until_ns, self.count, axes.collect::<Result<_>>()?)
    }

    pub fn start(&mut self, plan: Plan, wake: &Waker) {
        let (plan, progress) = (Arc::new(plan), Arc::new(Progress::default()));
        let (sender, trials) = crossbeam_channel::bounded(64);
        let (shared_plan, shared_progress, waker) = (plan.clone(), progress.clone(), wake.clone());
        // One core is left to the live view.
        let threads = (experiment::available_threads() - 1).max(1);
        let task = Task::spawn("experiment", wake, move |_| {
            experiment::run(
                &shared_plan,
                &shared_plan.jobs(Shard::WHOLE)?,
                threads,
                &shared_progress,
                |trials| {
                    // The receiver goes only with the sweep, which cancels it.
                    trials.into_iter().for_each(|trial| drop(sender.send(trial)));
                    waker();
                    Ok(())
                },
            )
        });
        let results = Results::new(plan.design.clone());
        self.sweep = Some(Sweep {
            plan,
            results,
            progress,
            began: Instant::now(),
            trials,
            task: Some(task),
        });
    }

    pub fn poll(&mut self) -> Result<()> {
        let Some(sweep) = &mut self.sweep else { return Ok(()) };
        let outcome = Task::finish(&mut sweep.task);
        sweep.trials.try_iter().for_each(|trial| sweep.results.add(trial));
        outcome.unwrap_or(Ok(()))
    }
}

impl Sweep {
    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }
}

impl Drop for Sweep {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
