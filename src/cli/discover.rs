//! `firstsight discover`: the repeating patterns in a spike file.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::console;
use crate::discovery::{self, Agreement, Detectors, Findings, Pattern, Progress};
use crate::error::{Result, excerpt};
use crate::figure::{Figure, sorted_raster};
use crate::files::{self, AtomicFile, csv_text};
use crate::input::{Labels, Recording};
use crate::interrupt;
use crate::preset::{Preset, ReadOptions, RecordingFile};
use crate::time::{self, ExactSeconds};

const DETECTORS_FILE: &str = "detectors.ron";
const LEARNING_FILE: &str = "learning.ron";

#[derive(clap::Args)]
pub struct Arguments {
    /// A spike file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Decides the surrogates
    #[arg(long, value_name = "N", default_value_t = 1, allow_negative_numbers = true, value_parser = crate::preset::parse_seed)]
    seed: u64,
    /// Known occurrences (start_s,end_s,pattern) to compare the findings with; the search never sees them
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    /// Writes detections.csv, members.csv, a sorted raster and the presets detectors.ron and learning.ron into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Prints the result as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let recording = Arc::new(Recording::read(&arguments.file, &arguments.read)?);
    let labels =
        arguments.labels.as_deref().map(|path| Labels::read(path, &recording)).transpose()?;
    let doubt = labels.as_ref().and_then(|labels| labels.doubt(&recording));
    let warnings: Vec<String> = recording.warnings.iter().cloned().chain(doubt).collect();
    warnings.iter().for_each(|note| console::tell(format_args!("warning: {note}")));
    interrupt::catch(|| {});
    if let Some(folder) = &arguments.out {
        let named = [arguments.file.clone()].into_iter().chain(arguments.labels.clone());
        let inputs: Vec<PathBuf> = named.chain(recording.reading.files.clone()).collect();
        let names = ["detections.csv", "members.csv", DETECTORS_FILE, LEARNING_FILE];
        let outputs =
            [&names.map(|name| folder.join(name))[..], &Figure::paths_in(folder, "raster")];
        files::protect_inputs(&inputs, &outputs.concat(), "Give --out another folder")?;
        // A place that cannot be written is better found before the work than after it.
        files::create_folder(folder)?;
        drop(AtomicFile::create(&folder.join("detections.csv"))?);
    }
    let (findings, detectors) = with_progress_bar(|progress| {
        let findings = discovery::discover(&recording, arguments.seed, progress)?;
        let tune = |_| Detectors::tune(&recording, &findings, progress);
        let detectors = arguments.out.as_ref().map(tune).transpose()?;
        Ok((findings, detectors))
    })?;
    findings.notes.iter().for_each(|note| console::tell(format_args!("note: {note}")));
    let report = Report { arguments, recording: &recording, findings, labels, detectors, warnings };
    if let Some(folder) = &arguments.out {
        report.write_files(folder)?;
    }
    if arguments.json {
        console::print_json(&report.json())
    } else {
        console::print(report.summary())
    }
}

fn with_progress_bar<T>(work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    const STEPS: u64 = 1000;
    let (progress, bar) = (Progress::default(), console::progress_bar(Some(STEPS)));
    bar.set_message("searching the spikes, then their surrogates");
    let (working, finished) = crossbeam_channel::bounded::<()>(0);
    let result = std::thread::scope(|scope| {
        let draw = || {
            while finished.recv_timeout(Duration::from_millis(100)).is_err_and(|e| e.is_timeout()) {
                bar.set_position((progress.share_done() * STEPS as f64) as u64);
                if interrupt::is_requested() {
                    progress.cancel();
                }
            }
        };
        let _working = working;
        // Without this thread the bar is missing, and only a second Ctrl-C stops the search.
        std::thread::Builder::new().name("progress".to_owned()).spawn_scoped(scope, draw).ok();
        work(&progress)
    });
    bar.finish_and_clear();
    result
}

struct Report<'a> {
    arguments: &'a Arguments,
    recording: &'a Recording,
    findings: Findings,
    labels: Option<Labels>,
    /// Only with `--out`.
    detectors: Option<Detectors>,
    warnings: Vec<String>,
}

impl Report<'_> {
    fn numbered(&self) -> impl Iterator<Item = (usize, &Pattern)> {
        (1..).zip(&self.findings.patterns)
    }

    fn name(&self, input: u32) -> &str {
        &self.recording.names[input as usize]
    }

    fn provenance(&self) -> String {
        let Arguments { file, seed, .. } = self.arguments;
        let name = file.file_name().unwrap_or(file.as_os_str()).display();
        format!("firstsight {} · discover {name} · seed {seed}", env!("CARGO_PKG_VERSION"))
    }

    fn best_label(&self, pattern: &Pattern) -> Option<(&str, Agreement)> {
        pattern.best_label(self.labels.as_ref()?)
    }

    fn write_files(&self, folder: &Path) -> Result<()> {
        files::write_atomically(&folder.join("detections.csv"), |out| self.write_detections(out))?;
        files::write_atomically(&folder.join("members.csv"), |out| self.write_members(out))?;
        sorted_raster(self.recording, &self.findings, self.provenance())
            .save_in(folder, "raster")?;
        let Some(detectors) = &self.detectors else { return Ok(()) };
        let Arguments { file, read, seed, labels, .. } = self.arguments;
        let learning = Preset {
            seed: *seed,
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

    fn write_detections(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows = Vec::new();
        for (number, pattern) in self.numbered() {
            let times_ns = pattern.detections_ns.iter().zip(&pattern.occurrences_ns);
            rows.extend(times_ns.map(|(&time_ns, span_ns)| (time_ns, number, span_ns.start)));
        }
        rows.sort_unstable();
        writeln!(out, "time_s,pattern,start_s,trial")?;
        rows.iter().try_for_each(|&(time_ns, number, start_ns)| {
            let trial = self.recording.coverage.trial_at(time_ns);
            let (name, zero_ns) = trial.map_or(("", 0), |trial| (&trial.name, trial.zero_ns));
            let [time, start] = [time_ns, start_ns].map(|ns| ExactSeconds(ns - zero_ns));
            writeln!(out, "{time},{number},{start},{}", csv_text(name))
        })
    }

    fn write_members(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "pattern,neuron,offset_s")?;
        for (number, pattern) in self.numbered() {
            for member in &pattern.members {
                let name = csv_text(self.name(member.input));
                writeln!(out, "{number},{name},{}", ExactSeconds(member.offset_ns))?;
            }
        }
        Ok(())
    }

    fn json(&self) -> serde_json::Value {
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
            });
            if let Some((name, Agreement { recall, precision })) = self.best_label(pattern) {
                fields["label"] = json!({ "name": name, "recall": recall, "precision": precision });
            }
            fields
        };
        json!({
            "seed": self.arguments.seed,
            "spikes": self.recording.times_ns.len(),
            "neurons": self.recording.names.len(),
            "patterns": self.numbered().map(describe).collect::<Vec<_>>(),
            "warnings": self.warnings,
        })
    }

    fn summary(&self) -> String {
        let recording = self.recording;
        let mut text = format!(
            "{}\n{} spikes of {} neurons, from {:.3} to {:.3} s\n\n",
            self.provenance(),
            recording.times_ns.len(),
            recording.names.len(),
            time::seconds(recording.first_ns()),
            time::seconds(recording.last_ns()),
        );
        match self.findings.patterns.first() {
            None => text += "No pattern repeats more than it would by chance.",
            Some(first) => {
                text += &self.table();
                text += &format!(
                    "\n\nThe same search on {} surrogates reached a score of {:.0} at most.\n\nMembers, in order:",
                    first.significance.surrogates, first.significance.chance_score
                );
                self.numbered().for_each(|(number, pattern)| {
                    text += &format!("\n{number:>3}  {}", self.first_members(pattern))
                });
            }
        }
        match &self.arguments.out {
            _ if self.findings.patterns.is_empty() => text,
            None => text + "\n\n--out DIR writes the detections, the members and a sorted raster.",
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
        let mut titles = vec!["pattern", "members", "length", "occurrences", "score", "p"];
        titles.extend(self.detectors.as_ref().map(|_| "detector's F-score"));
        titles.extend(self.labels.iter().flat_map(|_| ["label", "recall", "precision"]));
        let mut rows = vec![titles.into_iter().map(String::from).collect()];
        for (number, pattern) in self.numbered() {
            let mut row = vec![
                number.to_string(),
                pattern.members.len().to_string(),
                match pattern.length_ns() {
                    length_ns @ time::SECOND.. => format!("{:.2} s", time::seconds(length_ns)),
                    length_ns => format!("{:.1} ms", time::milliseconds(length_ns)),
                },
                pattern.occurrences_ns.len().to_string(),
                format!("{:.0}", pattern.significance.score),
                format!("≤ {}", pattern.significance.p_value),
            ];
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
        const SHOWN: usize = 20;
        let names =
            pattern.members.iter().take(SHOWN).map(|member| excerpt(self.name(member.input)));
        let names = names.collect::<Vec<_>>().join(" ");
        match pattern.members.len().saturating_sub(SHOWN) {
            0 => names,
            more => format!("{names} … and {more} more"),
        }
    }
}
