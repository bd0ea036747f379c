//! A pattern, whoever found it; a list of them with a person's verdicts; and the one way to score
//! a pattern against labels.
//!
//! It must never know how a pattern is found, drawn or written to a file.

mod agreement;
mod curation;
mod list;
mod matching;
mod pattern;
mod saved;
#[cfg(test)]
mod tests;

pub use agreement::{Agreement, parse_slack};
pub use curation::Curation;
pub use firstsight_base::preset::{Origin, Verdict};
pub use list::PatternList;
pub use pattern::{
    Identity, Kind, Learning, Member, Occurrence, Pattern, Showing, Significance, Test,
};

pub fn median(mut values: Vec<i64>) -> Option<i64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable(middle).1)
}
