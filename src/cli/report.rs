//! `firstsight report`, and the tables and figures that every experiment ends with.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_base::{files, interrupt};
use firstsight_experiment::trials::{
    self, Command, Design, Key, Metric, Results, compare_with_paper,
};
use firstsight_figure::{Figure, tables};

use super::console;

#[derive(clap::Args)]
pub struct Arguments {
    /// The results*.jsonl files that --out wrote, their folder, or saved --json output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Writes tables and figures into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Prints a line of JSON for each simulation
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let pooled = trials::pool(&arguments.files)?;
    let design = &pooled.results.design;
    if let Some(folder) = &arguments.out {
        let outputs = paths(design.command, folder);
        files::protect_inputs(&arguments.files, &outputs, "Give --out another folder")?;
    }
    interrupt::catch(|| {});
    if !pooled.repeated.is_empty() {
        console::tell(format_args!(
            "warning: repeated, and counted once: {}.",
            name_all(design, &pooled.repeated)
        ));
    }
    if arguments.json {
        pooled.results.all().into_iter().try_for_each(console::print_json)?;
    }
    present(&pooled.results, arguments.out.as_deref(), arguments.json)?;
    if pooled.missing.is_empty() {
        return Ok(());
    }
    let cause = format!("the report is incomplete. Missing: {}", name_all(design, &pooled.missing));
    Err(Error::new(cause, "Name every shard's file, or run the unfinished shards again"))
}

fn name_all(design: &Design, keys: &[Key]) -> String {
    const MAX_NAMED: usize = 40;
    let name = |key: &Key| match design.conditions() {
        1 => format!("seed {}", key.seed),
        _ => format!("seed {} of {}", key.seed, design.condition_name(key.condition)),
    };
    let more = (keys.len() > MAX_NAMED).then(|| format!("and {} more", keys.len() - MAX_NAMED));
    keys.iter().take(MAX_NAMED).map(name).chain(more).collect::<Vec<_>>().join(", ")
}

/// Writes the files, and prints the summary: on standard error if standard output holds JSON.
pub fn present(results: &Results, folder: Option<&Path>, is_json: bool) -> Result<()> {
    if results.all().is_empty() {
        return Ok(());
    }
    let table = if results.design.command == Command::Reproduce {
        paper_table(results)
    } else {
        means_table(results)
    };
    let summary = format!("{}\nMeans ± standard errors.\n\n{table}", results.provenance());
    if is_json {
        console::tell(summary);
    } else {
        console::print(summary)?;
    }
    folder.map_or(Ok(()), |folder| write_files(results, folder))
}

/// Every file that [`present`] writes.
pub fn paths(command: Command, folder: &Path) -> Vec<PathBuf> {
    let mut paths = vec![folder.join("trials.csv"), folder.join("summary.csv")];
    paths.extend((command == Command::Reproduce).then(|| folder.join("comparison.csv")));
    for name in trials::figure_names(command) {
        paths.extend(Figure::paths_in(folder, &name));
        paths.push(folder.join(format!("{name}.csv")));
    }
    paths
}

fn write_files(results: &Results, folder: &Path) -> Result<()> {
    files::create_folder(folder)?;
    files::write_atomically(&folder.join("trials.csv"), |out| results.write_trials(out))?;
    files::write_atomically(&folder.join("summary.csv"), |out| results.write_summary(out))?;
    if results.design.command == Command::Reproduce {
        files::write_atomically(&folder.join("comparison.csv"), |out| {
            compare_with_paper(results).write(out)
        })?;
    }
    trials::figures(results).into_iter().try_for_each(|(name, figure)| {
        figure.save_in(folder, &name)?;
        files::write_atomically(&folder.join(format!("{name}.csv")), |out| {
            tables::write_charts(out, &figure.charts)
        })
    })
}

fn means_table(results: &Results) -> String {
    /// Of a long run, the last epochs are shown; the files have them all.
    const MAX_EPOCHS: usize = 6;
    let headers =
        ["condition", "trials", "end (s)"].into_iter().chain(Metric::ALL.map(Metric::name));
    let mut rows = vec![headers.map(String::from).collect()];
    for condition in 0..results.design.conditions() {
        let epochs = results.epochs(condition);
        for (index, epoch) in
            epochs.iter().enumerate().skip(epochs.len().saturating_sub(MAX_EPOCHS))
        {
            let means = Metric::ALL.map(|metric| {
                results.mean(condition, metric, Some(index)).map(|mean| mean.to_string())
            });
            let (name, trials) =
                (results.design.condition_name(condition), results.of(condition).len());
            rows.push(
                [name, trials.to_string(), format!("{:.1}", epoch.end_s)]
                    .into_iter()
                    .chain(means.into_iter().flatten())
                    .collect(),
            );
        }
    }
    console::table(&rows, &[0])
}

fn paper_table(results: &Results) -> String {
    let mut rows =
        vec![["figure", "paper", "ours", "accepted", "verdict"].map(String::from).to_vec()];
    for group in compare_with_paper(results).rows.chunk_by(|a, b| a.group == b.group) {
        rows.push(vec![group[0].group.to_owned()]);
        rows.extend(group.iter().map(|row| {
            let ours = row.ours.map_or("–".to_owned(), |ours| ours.to_string());
            vec![
                format!("  {}", row.figure),
                row.paper.to_string(),
                ours,
                row.accepted_text(),
                row.verdict(),
            ]
        }));
    }
    console::table(&rows, &[0, 4])
}
