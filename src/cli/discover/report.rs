//! What `discover` prints and writes.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::{Preset, RecordingFile};
use firstsight_base::recording::Recording;
use firstsight_base::time;
use firstsight_discovery::{Detectors, Findings};
use firstsight_figure::Figure;
use firstsight_figure::patterns::{self, tables};
use firstsight_pattern::Pattern;
use rayon::prelude::*;
use serde_json::json;

use super::arguments::Arguments;
use crate::cli::console;
use crate::cli::pattern_report::PatternReport;

pub const DETECTORS_FILE: &str = "detectors.ron";
pub const LEARNING_FILE: &str = "learning.ron";
pub const FINDINGS_FILE: &str = "findings.json";

pub fn figure_name(number: u32) -> String {
    format!("pattern-{number}")
}

pub struct Report<'a> {
    pub arguments: &'a Arguments,
    pub recording: &'a Recording,
    pub findings: Findings,
    pub shown: PatternReport<'a>,
    /// Only with `--out`.
    pub detectors: Option<Detectors>,
    pub warnings: Vec<String>,
}

impl Report<'_> {
    fn provenance(&self) -> String {
        let file = &self.arguments.file;
        let source = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy();
        patterns::provenance(&source, &self.findings.options.describe(), &self.shown.patterns)
    }

    pub fn write_files(&self, folder: &Path) -> Result<()> {
        let (recording, findings) = (self.recording, &self.findings);
        tables::save_in(folder, &self.shown.patterns, &recording.names, &recording.coverage)?;
        findings.save(&folder.join(FINDINGS_FILE), recording)?;
        let Some(detectors) = &self.detectors else { return Ok(()) };
        self.write_figures(folder)?;
        let Arguments { file, read, scoring, .. } = self.arguments;
        let learning = Preset {
            seed: findings.options.seed,
            settings: self.findings.settings,
            recording: Some(RecordingFile {
                path: file.clone(),
                read: read.clone(),
                labels: scoring.labels.clone(),
            }),
            ..Preset::default()
        };
        learning.save(&folder.join(LEARNING_FILE))?;
        let learned = Some(Arc::new(detectors.learned.clone()));
        Preset { settings: detectors.settings, learned, ..learning }
            .save(&folder.join(DETECTORS_FILE))
    }

    fn write_figures(&self, folder: &Path) -> Result<()> {
        let (recording, PatternReport { patterns: all, labels, .. }) =
            (self.recording, &self.shown);
        let pages: Vec<Option<&Pattern>> =
            [None].into_iter().chain(all.standing().map(Some)).collect();
        pages.into_par_iter().try_for_each(|page| match page {
            None => {
                patterns::sorted_raster(recording, all, self.provenance()).save_in(folder, "raster")
            }
            Some(it) => patterns::summary(recording, labels, it, self.provenance())
                .save_in(folder, &figure_name(it.number)),
        })?;
        let [stale, _] = Figure::paths_in(folder, &figure_name(all.highest_number() + 1));
        if stale.exists() {
            console::tell(format_args!(
                "warning: {} and those after it are left from an earlier search.",
                stale.display()
            ));
        }
        Ok(())
    }

    pub fn json(&self) -> serde_json::Value {
        self.shown.json(json!({
            "seed": self.findings.options.seed,
            "spikes": self.recording.times_ns.len(),
            "neurons": self.recording.names.len(),
            "warnings": self.warnings,
        }))
    }

    pub fn summary(&self) -> String {
        let recording = self.recording;
        let mut text = format!(
            "{}\n{} spikes of {} neurons, from {:.3} to {:.3} s\n\n",
            self.provenance(),
            recording.times_ns.len(),
            recording.names.len(),
            time::seconds(recording.first_ns()),
            time::seconds(recording.last_ns()),
        );
        let of_detector = |pattern: &Pattern| {
            let detectors = self.detectors.as_ref()?;
            let place =
                detectors.learned.neurons.iter().position(|it| it.number == pattern.number)?;
            Some(format!("{:.2}", detectors.agreements[place].f_score()))
        };
        let Some(table) = self.shown.text(Some(("detector's F-score", &of_detector))) else {
            return text + "No pattern repeats more than it would by chance.";
        };
        text += &table;
        match &self.arguments.out {
            None => text + "\n\n--out DIR writes the detections, the members and the figures.",
            Some(folder) => format!(
                "{text}\n\nSee {}. To watch the network learn the patterns:\n  firstsight {}\n\
                 To apply the detectors to another recording of these neurons:\n  \
                 firstsight run --preset {} --input OTHER --out DIR",
                folder.join("raster.png").display(),
                folder.join(LEARNING_FILE).display(),
                folder.join(DETECTORS_FILE).display()
            ),
        }
    }
}
