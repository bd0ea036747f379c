//! Runs jobs on several threads. A trial's result does not depend on which, or on how many.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;

use super::design::Key;
use super::plan::Plan;
use super::progress::Progress;
use super::trial::{Trial, run_job};
use crate::error::{Error, Result};
use crate::simulation::Threads;

pub fn available_threads() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Calls `take` on this thread with each job's trials as it ends, and with none now and then.
pub fn run(
    plan: &Plan,
    jobs: &[Vec<Key>],
    threads: usize,
    progress: &Progress,
    mut take: impl FnMut(Vec<Trial>) -> Result<()>,
) -> Result<()> {
    let in_job = if threads >= 2 * jobs.len() { Threads::Two } else { Threads::One };
    let next_job = AtomicUsize::new(0);
    let (sender, finished) = crossbeam_channel::bounded(threads);
    let work = |sender: crossbeam_channel::Sender<_>| {
        while let Some(keys) =
            jobs.get(next_job.fetch_add(1, Relaxed)).filter(|_| !progress.is_cancelled())
        {
            if sender.send(run_job(plan, keys, in_job, progress)).is_err() {
                break;
            }
        }
    };
    thread::scope(|scope| {
        let mut outcome = Ok(());
        for index in 0..threads.min(jobs.len()) {
            let sender = sender.clone();
            let spawned = thread::Builder::new()
                .name(format!("trials-{index}"))
                .spawn_scoped(scope, || work(sender));
            if let Err(error) = spawned {
                outcome = Err(Error::new(
                    format_args!("a thread cannot be started: {error}"),
                    "Use fewer --threads",
                ));
            }
        }
        drop(sender);
        while outcome.is_ok() {
            outcome = match finished.recv_timeout(Duration::from_millis(100)) {
                Ok(trials) => trials.and_then(&mut take),
                Err(RecvTimeoutError::Timeout) => take(Vec::new()),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
        }
        progress.cancel();
        drop(finished);
        outcome
    })
}
