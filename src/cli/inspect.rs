//! `firstsight inspect`: how a spike file is read.

use std::collections::BTreeMap;
use std::path::PathBuf;

use firstsight_base::error::{Result, excerpt};
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::{Rates, Reading, Recording, Variable};
use firstsight_base::{files, time};
use firstsight_figure::tables;
use serde_json::json;

use super::console;

const SHOWN_IDS: usize = 8;
const SHOWN_FILES: usize = 8;
const SHOWN_COLUMNS: usize = 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// A spike file, or a folder such as a sorter's
    file: PathBuf,
    /// Writes the spikes as they were read, as a CSV file of time_s,neuron
    #[arg(long, value_name = "FILE")]
    spikes: Option<PathBuf>,
    /// Prints the result as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let recording =
        firstsight_read::inspect(&arguments.file, &arguments.read).map_err(|it| it.error)?;
    recording.warnings.iter().for_each(|warning| console::tell(format_args!("warning: {warning}")));
    if let Some(path) = &arguments.spikes {
        let inputs = [std::slice::from_ref(&arguments.file), &recording.reading.files].concat();
        files::protect_inputs(&inputs, std::slice::from_ref(path), "Give --spikes another name")?;
        let spikes = recording.times_ns.iter().copied().zip(recording.inputs.iter().copied());
        files::write_atomically(path, |out| {
            tables::write_spikes(out, spikes, &recording.names, &recording.coverage)
        })?;
    }
    if arguments.json {
        console::print_json(&as_json(&recording))
    } else {
        let mut parts = vec![
            describe(&recording),
            sample(&recording.reading),
            recording.reading.outline.text(),
        ];
        parts.retain(|it| !it.trim().is_empty());
        console::print(parts.join("\n\n"))
    }
}

fn as_json(recording: &Recording) -> serde_json::Value {
    let (reading, rates) = (&recording.reading, recording.rates());
    let column = |column: Option<usize>| column.and_then(|column| reading.columns.get(column));
    let unit = reading.unit.as_ref();
    let variable = |it: &Variable| json!({"path": it.path, "shape": it.shape, "type": it.kind, "values": it.values});
    json!({
        "spikes": rates.spikes,
        "neurons": rates.neurons,
        "first_s": time::seconds(recording.first_ns()),
        "last_s": time::seconds(recording.last_ns()),
        "format": reading.format.name(),
        "files": reading.files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>(),
        "columns": reading.columns,
        "time_column": column(reading.time_column),
        "id_column": column(reading.id_column),
        "population_column": column(reading.population_columns.first().copied()),
        "unit": unit.map(|unit| unit.clock.to_string()),
        "unit_reason": unit.map(|unit| &unit.reason),
        "unit_assumed": unit.map(|unit| unit.is_assumed),
        "total_rate_hz": rates.total_hz,
        "neuron_rate_hz": {"min": rates.min_hz, "median": rates.median_hz, "max": rates.max_hz},
        "ids": recording.names,
        "warnings": recording.warnings,
        "trials": recording.coverage.trial_count(),
        "observed_s": rates.observed_s,
        "trial_column": column(reading.trial_columns.last().copied()),
        "population_columns": reading.titles(&reading.population_columns),
        "count_column": column(reading.count_column),
        "container": reading.container.unwrap_or("text"),
        "variable": reading.variable,
        "qualities": reading.qualities.iter().cloned().collect::<BTreeMap<_, _>>(),
        "conditions": reading.conditions,
        "variables": reading.outline.variables.iter().map(variable).collect::<Vec<_>>(),
        "suggestions": reading.outline.suggestions.iter().map(ReadOptions::as_flags).collect::<Vec<_>>(),
    })
}

fn describe(recording: &Recording) -> String {
    let reading = &recording.reading;
    let Rates { spikes, neurons, observed_s, total_hz, min_hz, median_hz, max_hz, .. } =
        recording.rates();
    let mut format = reading.description();
    if let (Some(separator), Some(encoding)) = (reading.separator, reading.encoding) {
        format += &format!(", separated by {}, in {encoding}", separator.name());
    }
    let mut ids: Vec<String> =
        recording.names.iter().take(SHOWN_IDS).map(|id| excerpt(id)).collect();
    ids.extend((neurons > SHOWN_IDS).then(|| "…".to_owned()));
    let (first_s, last_s) =
        (time::seconds(recording.first_ns()), time::seconds(recording.last_ns()));
    let [total, min, median, max] = [total_hz, min_hz, median_hz, max_hz].map(three_digits);
    let mut facts: Vec<_> = reading
        .files
        .iter()
        .take(SHOWN_FILES)
        .map(|file| ("file", file.display().to_string()))
        .collect();
    let more = reading.files.len().saturating_sub(SHOWN_FILES);
    facts.extend((more > 0).then(|| ("", format!("and {more} more"))));
    facts.extend(reading.variable.iter().map(|name| ("variable", excerpt(name))));
    facts.push(("format", format));
    facts.extend(
        reading.unit.iter().map(|unit| ("unit", format!("{}. {}", unit.clock, unit.reason))),
    );
    facts.extend([
        ("spikes", format!("{spikes}, from {first_s} s to {last_s} s")),
        ("neurons", format!("{neurons}: {}", ids.join(", "))),
        (
            "rate",
            format!("{total} Hz in all; {min} to {max} Hz for each neuron, median {median} Hz"),
        ),
    ]);
    let coverage = &recording.coverage;
    if !coverage.trials.is_empty() {
        let clocks = if coverage.has_own_clocks() { "one after another" } else { "on one clock" };
        facts.push(("trials", format!("{}, {clocks}", coverage.trial_count())));
    }
    if !reading.conditions.is_empty() {
        let names: Vec<String> = reading.conditions.iter().map(|it| excerpt(it)).collect();
        facts.push(("labels", format!("--label-column takes {}", names.join(", "))));
    }
    if coverage.observed_ns.len() > 1 {
        facts.push((
            "observed",
            format!("{} s, in {} stretches", three_digits(observed_s), coverage.observed_ns.len()),
        ));
    }
    let qualities: Vec<String> =
        reading.qualities.iter().map(|(name, count)| format!("{count} {name}")).collect();
    facts.extend((!qualities.is_empty()).then(|| ("quality", qualities.join(", "))));
    let lines: Vec<String> = facts.iter().map(|(name, fact)| format!("{name:<9}{fact}")).collect();
    lines.join("\n")
}

fn three_digits(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}

/// The first rows under their columns' names and roles.
fn sample(reading: &Reading) -> String {
    let is_shown = |column: &usize| *column < SHOWN_COLUMNS || reading.role(*column).is_some();
    let columns: Vec<usize> = (0..reading.columns.len()).filter(is_shown).collect();
    let cut = |row: &Vec<String>| {
        columns.iter().map(|&it| row.get(it).cloned().unwrap_or_default()).collect()
    };
    let role =
        |&column: &usize| reading.role(column).map_or(String::new(), |role| format!("[{role}]"));
    let roles: Vec<String> = columns.iter().map(role).collect();
    let mut rows = vec![cut(&reading.columns)];
    rows.extend(roles.iter().any(|role| !role.is_empty()).then_some(roles));
    rows.extend(reading.sample_rows.iter().map(cut));
    console::table(&rows, &(0..columns.len()).collect::<Vec<_>>())
}
