//! Turns a panic of another library, which a damaged file can cause, into an error.

use std::sync::Once;
use std::{panic, thread};

use firstsight_base::error::{Error, Result};

const THREAD_NAME: &str = "file-library";

pub fn guarded<T: Send>(kind: &str, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if thread::current().name() != Some(THREAD_NAME) {
                report(info);
            }
        }));
    });
    thread::scope(|scope| {
        let builder = thread::Builder::new().name(THREAD_NAME.to_owned()).stack_size(64 << 20);
        let no_thread = |error| {
            Error::new(format_args!("no thread can be started: {error}"), "Close other programs")
        };
        let worker = builder.spawn_scoped(scope, work).map_err(no_thread)?;
        worker.join().unwrap_or_else(|_| Err(damaged(kind, "its structure is inconsistent")))
    })
}

pub fn damaged(kind: &str, detail: impl ToString) -> Error {
    let detail: String = detail.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    let cause = format!("the {kind} is damaged, or uses a feature that cannot be read ({detail})");
    Error::new(cause, "Copy it again, unpack it if it is gzipped, or export its spikes as CSV")
}
