//! Many simulations: trials, sweeps, and the paper's experiments.

mod design;
mod paper;
mod plan;
mod plots;
mod progress;
mod results;
mod runner;
mod statistics;
mod store;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;

pub use design::{Command, Design, Key};
pub use paper::compare_with_paper;
pub use plan::{Plan, Shard};
pub use plots::{figure_names, figures, sweep_chart};
pub use progress::Progress;
pub use results::{Metric, Results};
pub use runner::{available_threads, run};
pub use store::{Store, pool};
pub use sweep::SweepAxis;
pub use trial::Trial;
