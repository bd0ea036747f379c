//! Work on a thread of its own, so that the window never waits.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_channel::Receiver;
use firstsight_base::error::{Error, Result};

/// Asks the window for a frame.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// Dropping it asks the work to stop.
pub struct Task<T> {
    result: Receiver<Result<T>>,
    is_cancelled: Arc<AtomicBool>,
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(
        name: &str,
        wake: &Waker,
        work: impl FnOnce(&AtomicBool) -> Result<T> + Send + 'static,
    ) -> Self {
        let (sender, result) = crossbeam_channel::bounded(1);
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let (flag, wake, on_failure, thread) =
            (is_cancelled.clone(), wake.clone(), sender.clone(), name.to_owned());
        let spawned = std::thread::Builder::new().name(name.to_owned()).spawn(move || {
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&flag)));
            // Nobody listens to a task that was dropped.
            sender
                .send(outcome.unwrap_or_else(|panic| Err(failure(&thread, &describe(&*panic)))))
                .ok();
            wake();
        });
        if let Err(error) = spawned {
            on_failure.send(Err(failure(name, &error.to_string()))).ok();
        }
        Self { result, is_cancelled }
    }

    /// Gives the result, once, when there is one.
    pub fn poll(&self) -> Option<Result<T>> {
        self.result.try_recv().ok()
    }

    /// Empties the slot when its task has finished.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.as_ref()?.poll().inspect(|_| *slot = None)
    }

    pub fn wait(self) -> Option<Result<T>> {
        self.result.recv().ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Relaxed);
    }
}

fn describe(panic: &(dyn Any + Send)) -> String {
    let text = panic
        .downcast_ref::<&str>()
        .copied()
        .or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("it gave no reason").to_owned()
}

fn failure(thread: &str, reason: &str) -> Error {
    Error::new(
        format_args!("the {thread} thread failed: {reason}"),
        "Try again, and report it if it recurs",
    )
}
