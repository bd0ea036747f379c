//! Runs jobs on several threads. A trial's result does not depend on which, or on how many.

use std::thread;
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use firstsight_base::error::{Error, Result};
use firstsight_engine::simulation::Threads;

use super::design::Key;
use super::plan::Plan;
use super::progress::Progress;
use super::trial::{Trial, run_job};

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
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(jobs.len()).max(1));
    let pool = pool.thread_name(|index| format!("trials-{index}")).build().map_err(|error| {
        Error::new(format_args!("a thread cannot be started: {error}"), "Use fewer --threads")
    })?;
    let (sender, finished) = crossbeam_channel::bounded(threads);
    pool.in_place_scope_fifo(|scope| {
        for keys in jobs {
            let sender = sender.clone();
            scope.spawn_fifo(move |_| {
                if !progress.is_cancelled() {
                    // Nobody listens after a failure.
                    sender.send(run_job(plan, keys, in_job, progress)).ok();
                }
            });
        }
        drop(sender);
        let mut outcome = Ok(());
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
