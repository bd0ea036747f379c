//! Timing and reporting, which every benchmark shares.

use std::fmt::Display;
use std::time::Instant;

use firstsight_base::recording::Segment;
use firstsight_engine::input::Generator;

/// Whether the command line names this part, or names none.
pub fn is_chosen(part: &str) -> bool {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    words.is_empty() || words.iter().any(|word| word == part)
}

pub fn timed_s<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let began = Instant::now();
    let result = std::hint::black_box(work());
    (began.elapsed().as_secs_f64(), result)
}

pub fn report(what: impl Display, figure: impl Display) {
    println!("{:<44}{figure}", what.to_string());
}

/// Shows `hear` each segment up to a time, and gives the time that generating took.
pub fn each_segment(
    mut generator: Generator,
    until_ns: i64,
    mut hear: impl FnMut(&Segment),
) -> f64 {
    let (mut segment, mut generating_s) = (Segment::default(), 0.0);
    while segment.end_ns < until_ns {
        generating_s += timed_s(|| generator.next_segment(&mut segment)).0;
        hear(&segment);
    }
    generating_s
}
