//! Findings as charts and tables.

mod lanes;
mod portrait;
mod sorted;
pub mod tables;
mod words;

pub use lanes::{Known, REPLAY_RING_SIZE, overview};
pub use portrait::{
    aligned_chart, aligned_rows, mean_chart, occurrence_chart, score_chart, summary,
};
pub use sorted::{plain_raster, sorted_raster};
pub use words::{
    length_text, marking_text, match_text, occurrences_text, p_text, provenance, remarks,
    significance_text,
};
