//! Independent pieces of work on several threads, with results that do not depend on how many.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// Each thread may hold a copy of the spikes and its buffers.
const MAX_THREADS: usize = 8;

pub fn threads() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// `work(0)` to `work(count - 1)`, in that order.
pub fn map<T: Send>(count: usize, threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        turns.take_while(|&index| index < count).map(|index| (index, work(index))).collect()
    };
    let mut results = thread::scope(|scope| {
        // This thread does the work of any that cannot start.
        let spawn = |number| {
            let builder = thread::Builder::new().name(format!("discovery-{number}"));
            builder.spawn_scoped(scope, take_turns).ok()
        };
        let others: Vec<_> = (1..threads.min(count).min(MAX_THREADS)).filter_map(spawn).collect();
        let mut results: Vec<(usize, T)> = take_turns();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
