//! What `benches/` and `fuzz/` run. It lives here because it uses private parts.

mod brian;
mod engine;
mod scaling;

use std::fmt::Display;
use std::time::Instant;

pub use engine::engine;

#[cfg(feature = "gui")]
pub use crate::app::bench::window;
pub use crate::input::check_readers;

/// Whether the command line names this part, or names none.
pub(crate) fn is_chosen(part: &str) -> bool {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    words.is_empty() || words.iter().any(|word| word == part)
}

pub(crate) fn timed_s<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let began = Instant::now();
    let result = std::hint::black_box(work());
    (began.elapsed().as_secs_f64(), result)
}

pub(crate) fn report(what: impl Display, figure: impl Display) {
    println!("{:<44}{figure}", what.to_string());
}

/// The most that a process has held in memory. Only Linux tells.
pub(crate) fn peak_memory_mb(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f64>().ok()? * 1024.0 / 1e6)
}
