//! `firstsight run`: one simulation, with no window.

use std::path::{Path, PathBuf};
use std::time::Instant;

use firstsight_base::error::{Error, Result};
use firstsight_base::files::{self, AtomicFile};
use firstsight_base::interrupt;
use firstsight_base::time::{self, MAX_NS};
use firstsight_engine::simulation::{
    Obstacle, Setup, Simulation, Threads, explain_crowding, proxy_peak,
};

use super::options::{InputFlags, PresetFlags, parse_time};
use super::run_files::RunFiles;
use super::{console, summary};

#[derive(clap::Args, Default)]
pub struct Arguments {
    #[command(flatten)]
    pub preset: PresetFlags,
    /// The simulated time at which to stop [default: the preset's end, or the file's]
    #[arg(long = "until", value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_time)]
    pub until_ns: Option<i64>,
    /// Writes events.csv, latencies.csv, weights.csv and the figures into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Writes a snapshot preset at the end
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Prints the result as one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub files: InputFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let setup = arguments.preset.request(&arguments.files).open()?;
    check_outputs(arguments, &setup)?;
    interrupt::catch(|| {});
    setup.notes.iter().for_each(|note| console::tell(format_args!("warning: {note}")));
    let mut simulation = Simulation::from_setup(setup);
    simulation.scorer.forgets_old_epochs = arguments.out.is_none() && arguments.save.is_none();
    let start_ns = simulation.engine.now_ns();
    let until_ns = stop_time_ns(&simulation, arguments.until_ns)?;
    warn_of_a_late_start(&simulation, arguments.out.is_some());
    let mut files =
        arguments.out.as_deref().map(|folder| RunFiles::create(folder, &simulation)).transpose()?;
    // A place that cannot be written is better found before the work than after it.
    drop(arguments.save.as_deref().map(AtomicFile::create).transpose()?);

    let began = Instant::now();
    play(&mut simulation, until_ns, files.as_mut())?;
    let speed =
        time::seconds(simulation.engine.now_ns() - start_ns) / began.elapsed().as_secs_f64();
    if interrupt::is_requested() {
        console::tell(format_args!(
            "Interrupted at {:.3} s; the results reach that far.",
            simulation.time_s()
        ));
    }
    if let Some(path) = &arguments.save {
        simulation.save(path)?;
    }
    if let Some(files) = files {
        files.finish(&simulation)?;
    }
    explain_obstacle(&simulation);
    let census = simulation.engine.runner.model.network().and_then(|it| it.census());
    if let Some(census) = census.filter(|it| it.crowded_out > 0) {
        console::tell(format_args!(
            "note: {} memory.budget_mb sets the budget.",
            explain_crowding(census.crowded_out)
        ));
    }
    if arguments.json {
        console::print_json(&simulation.outcome())
    } else {
        console::print(summary::describe(&simulation, speed))
    }
}

fn check_outputs(arguments: &Arguments, setup: &Setup) -> Result<()> {
    let under_out = arguments.out.as_deref().map(RunFiles::paths).unwrap_or_default();
    let mut inputs = setup.input.files(setup.preset());
    let named = inputs.len();
    inputs.extend(arguments.preset.preset.clone());
    files::protect_inputs(&inputs, &under_out, "Give --out another folder")?;
    let Some(save) = &arguments.save else { return Ok(()) };
    // A snapshot that goes on may be saved over itself, as the new one holds the same run.
    if setup.is_resumed {
        inputs.truncate(named);
    }
    files::protect_inputs(&inputs, std::slice::from_ref(save), "Give --save another name")?;
    let place = |path: &Path| {
        let folder = std::path::absolute(path).ok()?.parent()?.to_owned();
        Some(files::real_path(&folder).unwrap_or(folder).join(path.file_name()?))
    };
    if under_out.iter().any(|out| files::is_same_file(out, save) || place(out) == place(save)) {
        return Err(
            Error::new("--out writes this file too", "Give --save another name").in_file(save)
        );
    }
    Ok(())
}

/// A snapshot holds only as much of its past as the history's budget allows.
fn warn_of_a_late_start(simulation: &Simulation, writes_tables: bool) {
    let (history, input) = (simulation.history(), &simulation.engine.input);
    if history.start_ns() <= input.start_ns() {
        return;
    }
    let remedy = "Remove `state` from a copy of it to run from the start.";
    if writes_tables {
        console::tell(format_args!(
            "warning: the snapshot holds events from {:.3} s on, so events.csv and latencies.csv start there. {remedy}",
            time::seconds(history.start_ns())
        ));
    }
    let first = simulation.epochs().first().map_or(1, |epoch| simulation.epoch_number(epoch));
    if first > 1 {
        console::tell(format_args!(
            "warning: the snapshot was saved without the scores of the epochs before number {first}. {remedy}"
        ));
    }
}

/// `None` for a run with no end.
fn stop_time_ns(simulation: &Simulation, until_ns: Option<i64>) -> Result<Option<i64>> {
    let now_ns = simulation.engine.now_ns();
    match until_ns {
        Some(until_ns) if until_ns < now_ns => {
            let cause = format!(
                "{} s is before the run's start at {} s",
                time::seconds(until_ns),
                time::seconds(now_ns)
            );
            Err(Error::new(
                cause,
                "Give a later time: it is a time on the run's clock, not a duration",
            )
            .at("--until"))
        }
        Some(until_ns) => Ok(Some(until_ns)),
        None => {
            let end_ns = simulation.engine.input.end_ns(simulation.preset());
            if end_ns.is_none() {
                console::tell(
                    "This preset has no end. Ctrl-C stops it and gives the results; --until sets an end.",
                );
            }
            Ok(end_ns.map(|end_ns| end_ns.max(now_ns)))
        }
    }
}

fn play(
    simulation: &mut Simulation,
    until_ns: Option<i64>,
    mut files: Option<&mut RunFiles>,
) -> Result<()> {
    /// About how long the bar and Ctrl-C may wait.
    const SLICE_S: f64 = 0.15;
    let start_ns = simulation.engine.now_ns();
    let bar = console::progress_bar(until_ns.map(|until_ns| (until_ns - start_ns) as u64));
    let (until_ns, mut slice_ns) = (until_ns.unwrap_or(MAX_NS), 50 * time::MS);
    let threads = if firstsight_experiment::trials::available_threads() > 1 {
        Threads::Two
    } else {
        Threads::One
    };
    let mut written = Ok(());
    while simulation.engine.now_ns() < until_ns && !interrupt::is_requested() && written.is_ok() {
        let began = Instant::now();
        let stop_ns = simulation.engine.now_ns().saturating_add(slice_ns).min(until_ns);
        simulation.advance(stop_ns, threads, |scorer| {
            if let (Some(files), Ok(())) = (&mut files, &written) {
                written = files.append(&scorer.history, &scorer.records.events);
            }
        });
        slice_ns =
            (slice_ns as f64 * (SLICE_S / began.elapsed().as_secs_f64()).min(4.0)) as i64 + 1;
        let growth = simulation.history().growth(stop_ns);
        bar.set_position((stop_ns - start_ns) as u64);
        bar.set_message(format!(
            "{:.0} s, {} neurons, {} constructed",
            simulation.time_s(),
            growth.alive,
            growth.constructed
        ));
    }
    bar.finish_and_clear();
    written
}

fn explain_obstacle(simulation: &Simulation) {
    let (input, preset, now_ns) =
        (&simulation.engine.input, simulation.preset(), simulation.engine.now_ns());
    let growth = simulation.history().growth(now_ns);
    let Some(obstacle) = Obstacle::find(
        &preset.settings_at(now_ns),
        growth,
        input.count(preset),
        proxy_peak(input, preset),
    ) else {
        return;
    };
    let remedy = match obstacle {
        Obstacle::LimitSpent(_) => "--set construction.limit=none lifts it.",
        Obstacle::AtCap(_) => {
            "network.max_neurons sets the cap, and the preset lifelong has none to reach."
        }
        Obstacle::TooSparse { .. } => {
            "`firstsight learn FILE` needs no settings, and `firstsight discover FILE` chooses some that suit the file."
        }
    };
    console::tell(format_args!("note: {} {remedy}", obstacle.explain()));
}
