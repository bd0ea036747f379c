//! What `discover` may be asked.

use std::path::PathBuf;

use firstsight_base::preset::ReadOptions;
use firstsight_discovery::Options;

use crate::cli::options::ScoringFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// A spike file
    #[arg(value_name = "FILE")]
    pub file: PathBuf,
    /// Decides which parts are held out, and the surrogates
    #[arg(long, value_name = "N", default_value_t = 1, allow_negative_numbers = true, value_parser = firstsight_base::preset::parse_seed)]
    pub seed: u64,
    #[command(flatten)]
    pub scoring: ScoringFlags,
    /// The search stops at this many patterns
    #[arg(long, value_name = "N", default_value_t = Options::USUAL_MAX_PATTERNS as u16, allow_negative_numbers = true, value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub max_patterns: u16,
    /// Leaves out shorter patterns
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = Options::parse_length)]
    pub min_length: Option<i64>,
    /// Looks for no longer patterns
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = Options::parse_length)]
    pub max_length: Option<i64>,
    /// The findings.json of an earlier search of this file, in place of a new search
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seed", "max_patterns", "min_length", "max_length"])]
    pub findings: Option<PathBuf>,
    /// Writes the tables, the figures and the presets detectors.ron and learning.ron into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Writes only detections.csv, members.csv and findings.json, which is quicker
    #[arg(long, value_name = "DIR", conflicts_with = "out")]
    pub tables: Option<PathBuf>,
    /// Prints the result as one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub read: ReadOptions,
}
