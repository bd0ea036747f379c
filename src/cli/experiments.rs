//! `trials`, `sweep` and `reproduce`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::{files, interrupt};
use firstsight_engine::input::Input;
use firstsight_experiment::trials::{self, Key, Plan, Progress, Results, Shard, Store, SweepAxis};

use super::options::{InputFlags, PresetFlags, parse_time};
use super::{console, report};

#[derive(clap::Args)]
pub struct WorkFlags {
    /// Keeps each trial's result here as it ends, and goes on from there; then tables and figures
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Prints a line of JSON for each simulation
    #[arg(long)]
    json: bool,
    /// Does the Kth of N parts of the work; `report` pools them
    #[arg(long, value_name = "K/N", value_parser = Shard::parse)]
    shard: Option<Shard>,
    /// How many trials run at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(clap::Args)]
pub struct TrialFlags {
    /// How many trials, with seeds from --seed on
    #[arg(long, value_name = "N", default_value_t = 10)]
    count: u64,
    #[command(flatten)]
    preset: PresetFlags,
    /// The simulated time at which each trial stops [default: the preset's end, or the file's]
    #[arg(long = "until", value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_time)]
    until_ns: Option<i64>,
    #[command(flatten)]
    work: WorkFlags,
    #[command(flatten)]
    files: InputFlags,
}

#[derive(clap::Args)]
pub struct TrialsArguments {
    /// Runs the static network on each trial's input too
    #[arg(long)]
    with_static: bool,
    #[command(flatten)]
    flags: TrialFlags,
}

#[derive(clap::Args)]
pub struct SweepArguments {
    /// KEY=A,B,C or KEY=FROM:TO:STEP
    #[arg(required = true, value_name = "KEY=VALUES")]
    axes: Vec<String>,
    #[command(flatten)]
    flags: TrialFlags,
}

#[derive(clap::Args)]
pub struct ReproduceArguments {
    /// Trials of each condition; 10 is the quick version
    #[arg(long, value_name = "N", default_value_t = 100)]
    count: u64,
    /// The first trial's seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    work: WorkFlags,
}

impl TrialFlags {
    /// Also gives the files that were read.
    fn open(&self) -> Result<(Preset, Input, Vec<PathBuf>)> {
        let (preset, notes) = self.preset.request(&self.files).settings_only()?;
        let input = firstsight_workspace::open_input(&preset)?;
        let of_file = input.warnings();
        notes
            .iter()
            .chain(&of_file)
            .for_each(|note| console::tell(format_args!("warning: {note}")));
        let files = input.files(&preset).into_iter().chain(self.preset.preset.clone()).collect();
        Ok((preset, input, files))
    }
}

pub fn trials(TrialsArguments { with_static, flags }: &TrialsArguments) -> Result<()> {
    let (preset, input, files) = flags.open()?;
    let plan = Plan::trials(preset, input, flags.until_ns, flags.count, *with_static)?;
    carry_out(&plan, &flags.work, &files)
}

pub fn sweep(SweepArguments { axes, flags }: &SweepArguments) -> Result<()> {
    let axes = axes.iter().map(|text| SweepAxis::parse(text)).collect::<Result<_>>()?;
    let (preset, input, files) = flags.open()?;
    carry_out(&Plan::sweep(preset, input, flags.until_ns, flags.count, axes)?, &flags.work, &files)
}

pub fn reproduce(arguments: &ReproduceArguments) -> Result<()> {
    carry_out(&Plan::reproduce(arguments.seed, arguments.count)?, &arguments.work, &[])
}

fn carry_out(plan: &Plan, flags: &WorkFlags, inputs: &[PathBuf]) -> Result<()> {
    let shard = flags.shard.unwrap_or(Shard::WHOLE);
    let mut jobs = plan.jobs(shard)?;
    let keys: BTreeSet<Key> = jobs.iter().flatten().copied().collect();
    let mut results = Results::new(plan.design.clone());
    let mut store = None;
    if let Some(folder) = &flags.out {
        let mut outputs = report::paths(plan.design.command, folder);
        outputs.push(Store::path_in(folder, shard));
        files::protect_inputs(inputs, &outputs, "Give --out another folder")?;
        let (opened, earlier) = Store::open(folder, &plan.design, shard)?;
        earlier
            .into_iter()
            .filter(|trial| keys.contains(&trial.key()))
            .for_each(|trial| results.add(trial));
        store = Some(opened);
    }
    jobs.iter_mut().for_each(|job| job.retain(|&key| results.get(key).is_none()));
    jobs.retain(|job| !job.is_empty());
    let to_do: usize = jobs.iter().map(Vec::len).sum();
    if to_do < keys.len() {
        console::tell(format_args!(
            "Going on from {} of {} simulations.",
            keys.len() - to_do,
            keys.len()
        ));
    }

    interrupt::catch(|| {});
    let (bar, progress) = (console::progress_bar(Some(100 * to_do as u64)), Progress::default());
    let (mut unprinted, mut done) =
        (keys.iter().filter(|_| flags.json).peekable(), keys.len() - to_do);
    let mut take = |trials: Vec<trials::Trial>| {
        store.as_mut().map_or(Ok(()), |store| store.append(&trials))?;
        done += trials.len();
        trials.into_iter().for_each(|trial| results.add(trial));
        // Lines come in the plan's order, whichever trial ends first.
        while let Some(trial) = unprinted.peek().and_then(|&&key| results.get(key)) {
            bar.suspend(|| console::print_json(trial))?;
            unprinted.next();
        }
        bar.set_position((100.0 * progress.simulations_done()) as u64);
        bar.set_message(format!("{done} of {} simulations", keys.len()));
        if interrupt::is_requested() {
            progress.cancel();
        }
        Ok(())
    };
    let threads = flags.threads.map_or_else(trials::available_threads, usize::from);
    let outcome =
        take(Vec::new()).and_then(|()| trials::run(plan, &jobs, threads, &progress, take));
    bar.finish_and_clear();
    outcome?;

    if done < keys.len() {
        let next = if store.is_some() {
            "The same command goes on from here."
        } else {
            "With --out DIR, a run can go on."
        };
        console::tell(format_args!(
            "Interrupted after {done} of {} simulations. {next}",
            keys.len()
        ));
    } else if shard != Shard::WHOLE {
        console::tell(format_args!(
            "Shard {}/{} is done. `firstsight report` pools the shards.",
            shard.part, shard.parts
        ));
    }
    let is_whole = done == keys.len() && shard == Shard::WHOLE;
    report::present(&results, flags.out.as_deref().filter(|_| is_whole), flags.json)
}
