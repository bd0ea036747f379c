//! Many simulations: trials, sweeps, and the paper's experiments.

mod design;
mod paper;
mod plan;
mod plots;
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
pub use plots::{figures, sweep_chart};
pub use results::{Metric, Results};
pub use runner::{Progress, available_threads, run};
pub use store::{Store, pool};
pub use sweep::SweepAxis;
pub use trial::Trial;
