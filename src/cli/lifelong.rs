//! `firstsight lifelong`.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_base::time::SECOND;
use firstsight_base::{files, interrupt};
use firstsight_experiment::lifetime::{Report, Survey};
use firstsight_figure::tables;

use super::console;

#[derive(clap::Args)]
pub struct Arguments {
    /// Writes the table and the figure into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The seed of the input, and of the first trial
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Takes about a minute: 30 patterns, a life of five minutes and 2 trials
    #[arg(long)]
    quick: bool,
}

pub fn run(Arguments { out, seed, quick }: &Arguments) -> Result<()> {
    let (patterns, first_s, day_s, trials) =
        if *quick { (30, 30, 300, 2) } else { (1000, 1350, 86_400, 100) };
    let survey = Survey {
        seed: *seed,
        patterns,
        first_ns: first_s * SECOND,
        day_ns: day_s * SECOND,
        trials,
    };
    let mut report = Report::default();
    // A folder that cannot be written is better found now than after the work.
    if let Some(folder) = out {
        files::create_folder(folder)?;
        files::AtomicFile::create(&folder.join("lifelong.csv"))?;
    }
    interrupt::catch(|| {});
    let bar = console::progress_bar(Some(1000));
    let outcome = survey.carry_out(&mut report, &|what, share| {
        if bar.message() != what {
            bar.reset();
            bar.set_message(what.to_owned());
        }
        bar.set_position((1000.0 * share) as u64);
        if interrupt::is_requested() {
            return Err(Error::new(
                "the measurements were interrupted",
                "Run the command again for all of them",
            ));
        }
        Ok(())
    });
    bar.finish_and_clear();
    if !report.rows.is_empty() {
        console::print(format_args!(
            "{}\n\n{}",
            report.provenance,
            console::table(&report.table(), &[0, 4, 5])
        ))?;
    }
    outcome?;
    out.as_deref().map_or(Ok(()), |folder| write_files(&report, folder))
}

fn write_files(report: &Report, folder: &Path) -> Result<()> {
    let figure = report.figure();
    files::write_atomically(&folder.join("lifelong.csv"), |out| report.write_table(out))?;
    files::write_atomically(&folder.join("recall-and-cost.csv"), |out| {
        tables::write_charts(out, &figure.charts)
    })?;
    figure.save_in(folder, "recall-and-cost")
}
