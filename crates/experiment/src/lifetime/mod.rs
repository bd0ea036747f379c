//! How well and how cheaply `static`, `continual` and `lifelong` remember, on the same input.

mod cost;
mod day;
mod marker;
mod report;
mod schedule;
mod survey;
#[cfg(test)]
mod tests;

pub use day::scattered_ns;
pub use report::Report;
pub use survey::Survey;
