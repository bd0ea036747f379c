//! What `discover` prints and writes.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Result, excerpt};
use firstsight_base::preset::{Preset, RecordingFile};
use firstsight_base::recording::{Labels, Recording};
use firstsight_base::{files, time};
use firstsight_discovery::{Agreement, Detectors, Findings, Pattern};
use firstsight_figure::Figure;
use firstsight_figure::found::{self, Known, length_text, p_text, tables};
use rayon::prelude::*;
use serde_json::json;

use super::arguments::Arguments;
use crate::cli::console;

pub const DETECTORS_FILE: &str = "detectors.ron";
pub const LEARNING_FILE: &str = "learning.ron";
pub const TABLE_FILES: [&str; 3] = ["detections.csv", "members.csv", "findings.json"];

pub fn figure_name(place: usize) -> String {
    format!("pattern-{}", place + 1)
}

pub struct Report<'a> {
    pub arguments: &'a Arguments,
    pub recording: &'a Recording,
    pub findings: Findings,
    pub labels: Option<Labels>,
    /// Only with `--out`.
    pub detectors: Option<Detectors>,
    pub warnings: Vec<String>,
}

impl Report<'_> {
    fn numbered(&self) -> impl Iterator<Item = (usize, &Pattern)> {
        (1..).zip(&self.findings.patterns)
    }

    fn name(&self, input: u32) -> &str {
        &self.recording.names[input as usize]
    }

    fn provenance(&self) -> String {
        let file = &self.arguments.file;
        found::provenance(
            &file.file_name().unwrap_or(file.as_os_str()).to_string_lossy(),
            &self.findings,
        )
    }

    fn best_label(&self, pattern: &Pattern) -> Option<(&str, Agreement)> {
        pattern.best_label(self.labels.as_ref()?)
    }

    pub fn write_files(&self, folder: &Path) -> Result<()> {
        let (recording, findings) = (self.recording, &self.findings);
        let [detections, members, saved] = TABLE_FILES.map(|name| folder.join(name));
        files::write_atomically(&detections, |out| {
            tables::write_detections(out, recording, findings)
        })?;
        files::write_atomically(&members, |out| tables::write_members(out, recording, findings))?;
        findings.save(&saved, recording)?;
        let Some(detectors) = &self.detectors else { return Ok(()) };
        self.write_figures(folder)?;
        let Arguments { file, read, labels, .. } = self.arguments;
        let learning = Preset {
            seed: findings.options.seed,
            settings: self.findings.settings,
            recording: Some(RecordingFile {
                path: file.clone(),
                read: read.clone(),
                labels: labels.clone(),
            }),
            ..Preset::default()
        };
        learning.save(&folder.join(LEARNING_FILE))?;
        let learned = Some(Arc::new(detectors.learned.clone()));
        Preset { settings: detectors.settings, learned, ..learning }
            .save(&folder.join(DETECTORS_FILE))
    }

    fn write_figures(&self, folder: &Path) -> Result<()> {
        let (recording, findings, count) =
            (self.recording, &self.findings, self.findings.patterns.len());
        let known = self.labels.as_ref().map(|labels| Known { labels, first_id: count as u32 });
        (0..=count).into_par_iter().try_for_each(|index| match index.checked_sub(1) {
            None => found::sorted_raster(recording, findings, self.provenance())
                .save_in(folder, "raster"),
            Some(place) => found::summary(recording, findings, known, place, self.provenance())
                .save_in(folder, &figure_name(place)),
        })?;
        let [stale, _] = Figure::paths_in(folder, &figure_name(count));
        if stale.exists() {
            console::tell(format_args!(
                "warning: {} and those after it are left from an earlier search.",
                stale.display()
            ));
        }
        Ok(())
    }

    pub fn json(&self) -> serde_json::Value {
        let describe = |(number, pattern): (usize, &Pattern)| {
            let members: Vec<&str> = pattern.members.iter().map(|m| self.name(m.input)).collect();
            let mut fields = json!({
                "pattern": number,
                "members": members,
                "occurrences": pattern.occurrences_ns.len(),
                "length_s": time::seconds(pattern.length_ns()),
                "score": f64::from(pattern.significance.score).round(),
                "chance_score": f64::from(pattern.significance.chance_score).round(),
                "p_value": pattern.significance.p_value,
                "kind": pattern.kind,
                "test": pattern.significance.test,
                "runs": pattern.runs().count(),
                "replays": pattern.replays().count(),
                "replay_chance_share": pattern.replay_chance_share,
                "piece_of": pattern.piece_of.map(|place| place + 1),
            });
            if let Some((name, Agreement { recall, precision })) = self.best_label(pattern) {
                fields["label"] = json!({ "name": name, "recall": recall, "precision": precision });
            }
            fields
        };
        json!({
            "seed": self.findings.options.seed,
            "spikes": self.recording.times_ns.len(),
            "neurons": self.recording.names.len(),
            "patterns": self.numbered().map(describe).collect::<Vec<_>>(),
            "warnings": self.warnings,
        })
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
        if self.findings.patterns.is_empty() {
            text += "No pattern repeats more than it would by chance.";
        } else {
            text += &self.table();
            text += "\n\nchance is the best score in scrambled copies, and p allows for all that was tried.";
            for (number, pattern) in self.numbered() {
                text.extend(
                    found::remarks(pattern).iter().map(|it| format!("\nPattern {number}: {it}")),
                );
            }
            text += "\n\nMembers, in order:";
            for (number, pattern) in self.numbered() {
                text += &format!("\n{number:>3}  {}", self.first_members(pattern));
            }
        }
        match &self.arguments.out {
            _ if self.findings.patterns.is_empty() => text,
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

    fn table(&self) -> String {
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        let mut titles =
            vec!["pattern", "kind", "members", "length", "occurrences", "score", "chance", "p"];
        let has_replays = self.findings.patterns.iter().any(|it| it.replays().next().is_some());
        titles.extend(has_replays.then_some("replays"));
        titles.extend(self.detectors.as_ref().map(|_| "detector's F-score"));
        titles.extend(self.labels.iter().flat_map(|_| ["label", "recall", "precision"]));
        let mut rows = vec![titles.into_iter().map(String::from).collect()];
        for (number, pattern) in self.numbered() {
            let mut row = vec![
                number.to_string(),
                pattern.kind.map_or("", |kind| kind.name()).to_owned(),
                pattern.members.len().to_string(),
                length_text(pattern.length_ns()),
                pattern.runs().count().to_string(),
                format!("{:.0}", pattern.significance.score),
                format!("{:.0}", pattern.significance.chance_score),
                p_text(pattern.significance.p_value),
            ];
            row.extend(has_replays.then(|| pattern.replays().count().to_string()));
            row.extend(
                self.detectors
                    .as_ref()
                    .map(|d| format!("{:.2}", d.agreements[number - 1].f_score())),
            );
            if let Some((name, agreement)) = self.best_label(pattern) {
                row.extend([
                    excerpt(name),
                    percent(agreement.recall),
                    percent(agreement.precision),
                ]);
            }
            rows.push(row);
        }
        console::table(&rows, &[])
    }

    fn first_members(&self, pattern: &Pattern) -> String {
        console::first_of(&pattern.members.iter().map(|it| self.name(it.input)).collect::<Vec<_>>())
    }
}
