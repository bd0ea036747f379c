//! `firstsight discover`: the repeating patterns in a spike file.

mod arguments;
mod report;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use firstsight_base::error::Result;
use firstsight_base::files::{self, AtomicFile};
use firstsight_base::interrupt;
use firstsight_base::recording::Recording;
use firstsight_discovery::{Detectors, Findings, Options, Progress};
use firstsight_figure::Figure;
use firstsight_figure::patterns::tables;

pub use arguments::Arguments;

use super::console;
use super::pattern_report::PatternReport;
use report::{DETECTORS_FILE, FINDINGS_FILE, LEARNING_FILE, Report, figure_name};

pub fn run(arguments: &Arguments) -> Result<()> {
    let options = Options {
        seed: arguments.seed,
        max_patterns: arguments.max_patterns.into(),
        min_length_ns: arguments.min_length,
        max_length_ns: arguments.max_length,
        left_out: Vec::new(),
    };
    options.check().map_err(|error| error.at("--min-length and --max-length"))?;
    let recording = Arc::new(firstsight_read::recording(&arguments.file, &arguments.read)?);
    let own = arguments.read.label_column.as_ref().map(|_| &arguments.file);
    let labels = arguments
        .scoring
        .labels
        .as_ref()
        .or(own)
        .map(|path| firstsight_read::labels(path, &recording))
        .transpose()?;
    let earlier =
        arguments.findings.as_deref().map(|path| Findings::load(path, &recording)).transpose()?;
    let doubt = labels.as_ref().and_then(|labels| labels.doubt(&recording));
    let mut warnings: Vec<String> = recording.warnings.iter().cloned().chain(doubt).collect();
    warnings.iter().for_each(|note| console::tell(format_args!("warning: {note}")));
    interrupt::catch(|| {});
    let folder = arguments.out.as_ref().or(arguments.tables.as_ref());
    if let Some(folder) = folder {
        let numbers =
            earlier.as_ref().map_or((1..=arguments.max_patterns.into()).collect(), |it| {
                it.patterns.iter().map(|it| it.number).collect()
            });
        check_folder(folder, arguments, &recording, numbers)?;
    }
    let (findings, detectors) = with_progress_bar(|progress| {
        let findings = earlier
            .map_or_else(|| firstsight_discovery::find(&recording, &options, progress), Ok)?;
        if arguments.out.is_none() {
            return Ok((findings, None));
        }
        let findings = firstsight_discovery::with_settings(&recording, findings, progress)?;
        Detectors::tune(&recording, &findings, progress)
            .map(|detectors| (findings, Some(detectors)))
    })?;
    findings.warnings.iter().for_each(|note| console::tell(format_args!("warning: {note}")));
    findings.notes.iter().for_each(|note| console::tell(format_args!("note: {note}")));
    warnings.extend_from_slice(&findings.warnings);
    let labels = labels.unwrap_or_default();
    let mut shown = PatternReport::new(&recording.names, &labels, &arguments.scoring);
    shown.patterns = findings.patterns.with_merges();
    let report = Report { arguments, recording: &recording, findings, shown, detectors, warnings };
    if let Some(folder) = folder {
        report.write_files(folder)?;
    }
    if arguments.json {
        console::print_json(&report.json())
    } else {
        console::print(report.summary())
    }
}

/// A place that cannot be written is better found before the work than after it.
fn check_folder(
    folder: &Path,
    arguments: &Arguments,
    recording: &Recording,
    numbers: Vec<u32>,
) -> Result<()> {
    let named = [arguments.file.clone()].into_iter().chain(arguments.scoring.labels.clone());
    let inputs: Vec<PathBuf> = named.chain(recording.reading.files.clone()).collect();
    let names = tables::FILES.into_iter().chain([FINDINGS_FILE, DETECTORS_FILE, LEARNING_FILE]);
    let figures = numbers.into_iter().map(figure_name).chain(["raster".to_owned()]);
    let figures = figures.flat_map(|name| Figure::paths_in(folder, &name));
    let outputs: Vec<PathBuf> = names.map(|name| folder.join(name)).chain(figures).collect();
    files::protect_inputs(&inputs, &outputs, "Give --out another folder")?;
    files::create_folder(folder)?;
    AtomicFile::create(&outputs[0]).map(drop)
}

fn with_progress_bar<T>(work: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    const STEPS: u64 = 1000;
    let (progress, bar) = (Progress::default(), console::progress_bar(Some(STEPS)));
    bar.set_message("searching the spikes");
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
