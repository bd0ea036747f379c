//! A sweep that runs behind the live view, and its results.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::Receiver;
use firstsight_base::error::{Error, Result};
use firstsight_base::preset::Preset;
use firstsight_engine::input::Input;
use firstsight_experiment::trials::{self, Plan, Progress, Results, Shard, Trial};
use firstsight_live::{Task, Waker};

use crate::keeping::manifest::{self, SweepRecord};

pub struct Sweep {
    pub(crate) record: SweepRecord,
    pub(crate) base: Arc<Preset>,
    pub results: Arc<Results>,
    done: usize,
    work: Option<Work>,
}

struct Work {
    progress: Arc<Progress>,
    began: Instant,
    to_do: usize,
    trials: Receiver<Trial>,
    task: Task<()>,
}

impl Drop for Work {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl Sweep {
    pub(crate) fn new(
        plan: &Plan,
        base: Preset,
        until_ns: Option<i64>,
        recording: Option<String>,
    ) -> Self {
        let record = SweepRecord {
            design: plan.design.clone(),
            until_ns,
            recording,
            preset_name: base.name.clone(),
            preset_file: manifest::fresh_name("sweep", "ron"),
            results_file: None,
        };
        let results = Arc::new(Results::new(plan.design.clone()));
        Self { record, base: Arc::new(base), results, done: 0, work: None }
    }

    pub(crate) fn load(record: SweepRecord, folder: &Path) -> Result<Self> {
        let base = Preset {
            name: record.preset_name.clone(),
            ..Preset::load(&folder.join(&record.preset_file))?
        };
        let mut results = Results::new(record.design.clone());
        if let Some(path) = record.results_file.as_ref().map(|file| folder.join(file)) {
            results = trials::pool(std::slice::from_ref(&path))?.results;
            if results.design.axes != record.design.axes
                || results.design.command != record.design.command
            {
                return Err(Error::new("these are another sweep's results", "Run the sweep again")
                    .in_file(&path));
            }
        }
        let done = results.all().len();
        Ok(Self { record, base: Arc::new(base), results: Arc::new(results), done, work: None })
    }

    pub fn name(&self) -> String {
        let axes = self.record.design.axes.iter().map(|axis| axis.title());
        format!("{} · {}", axes.collect::<Vec<_>>().join(" × "), self.base.source_name())
    }

    pub(crate) fn plan(&self, input: Input) -> Result<Plan> {
        let SweepRecord { design, until_ns, .. } = &self.record;
        Plan::sweep(Preset::clone(&self.base), input, *until_ns, design.count, design.axes.clone())
    }

    /// Runs the trials that have no result yet.
    pub(crate) fn start(&mut self, plan: Plan, wake: &Waker) -> Result<()> {
        if plan.design.fingerprint != self.record.design.fingerprint {
            let cause = "the sweep was scored against other patterns than its recording is now";
            return Err(Error::new(cause, "Score against those again, or run a new sweep"));
        }
        let mut jobs = plan.jobs(Shard::WHOLE)?;
        jobs.iter_mut().for_each(|job| job.retain(|&key| self.results.get(key).is_none()));
        jobs.retain(|job| !job.is_empty());
        let (progress, to_do) = (Arc::new(Progress::default()), jobs.iter().map(Vec::len).sum());
        let (sender, trials) = crossbeam_channel::bounded(64);
        let (shared, waker) = (progress.clone(), wake.clone());
        // One core is left to the live view.
        let threads = (trials::available_threads() - 1).max(1);
        let task = Task::spawn("experiment", wake, move |_| {
            trials::run(&plan, &jobs, threads, &shared, |trials| {
                // The receiver goes only with the work, which cancels it.
                trials.into_iter().for_each(|trial| drop(sender.send(trial)));
                waker();
                Ok(())
            })
        });
        self.work = Some(Work { progress, began: Instant::now(), to_do, trials, task });
        Ok(())
    }

    pub(crate) fn poll(&mut self) -> Result<()> {
        let Some(work) = &self.work else { return Ok(()) };
        let outcome = work.task.poll();
        for trial in work.trials.try_iter() {
            Arc::make_mut(&mut self.results).add(trial);
            self.done += 1;
            self.record.results_file = Some(manifest::fresh_name("results", "jsonl"));
        }
        outcome.inspect(|_| self.work = None).unwrap_or(Ok(()))
    }

    /// Keeps the trials that have ended.
    pub(crate) fn stop(&self) {
        self.work.iter().for_each(|work| work.progress.cancel());
    }

    pub fn is_running(&self) -> bool {
        self.work.is_some()
    }

    /// The trials that have ended, and all of them.
    pub fn trials(&self) -> [usize; 2] {
        let design = &self.record.design;
        [self.done, design.count as usize * design.repeated_conditions()]
    }

    pub fn seconds_left(&self) -> Option<f64> {
        let work = self.work.as_ref()?;
        let share = work.progress.simulations_done() / work.to_do as f64;
        (share > 0.0).then(|| work.began.elapsed().as_secs_f64() * (1.0 - share) / share)
    }
}
