//! Patterns as charts, tables and words, whoever found them. A list here has its merges made.

mod lanes;
mod overview;
mod portrait;
mod sorted;
pub mod tables;
mod words;

pub use lanes::lanes;
pub use overview::{add_occurrences, labels_within, lane, overview};
pub use portrait::{
    aligned_chart, aligned_rows, mean_chart, occurrence_chart, score_chart, summary,
};
pub use sorted::{plain_raster, sorted_raster};
pub use words::{
    curation_text, length_text, marking_text, p_text, provenance, remarks, significance_text,
    slack_text,
};
