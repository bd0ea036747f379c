//! `firstsight learn`: one pass over a spike file, in time order.

use std::path::{Path, PathBuf};

use firstsight_base::error::Result;
use firstsight_base::files::{self, AtomicFile};
use firstsight_base::interrupt;
use firstsight_base::preset::ReadOptions;
use firstsight_engine::simulation::{Setup, Simulation, Threads, member_ids};
use firstsight_figure::patterns::tables;
use firstsight_figure::tables::{FIRINGS_HEADER, write_firings, write_header};
use firstsight_workspace::{LEARNING_FILES, Request, learning_setup};

use super::console;
use super::learned_report::Pass;
use super::options::LearnerFlags;
use super::pattern_report::PatternReport;

#[derive(clap::Args)]
pub struct Arguments {
    /// A spike file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    learner: LearnerFlags,
    /// Writes firings.csv, detections.csv, members.csv and learner.ron into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Prints the result as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = arguments.learner.start_from.as_ref();
    let request = Request {
        input: Some(arguments.file.clone()),
        read: arguments.read.clone(),
        labels: arguments.learner.scoring.labels.clone(),
        overrides: arguments.learner.overrides(),
        ..Request::default()
    };
    let setup =
        learning_setup(&request, start.map(PathBuf::as_path), arguments.learner.examples())?;
    let warnings = setup.notes.clone();
    warnings.iter().for_each(|note| console::tell(format_args!("warning: {note}")));
    interrupt::catch(|| {});
    let begin = |folder: &Path| begin_firings(folder, &setup, &arguments.learner);
    let mut firings = arguments.out.as_deref().map(begin).transpose()?;
    let mut simulation = Simulation::from_setup(setup);
    play(&mut simulation, firings.as_mut())?;
    if interrupt::is_requested() {
        let at_s = simulation.time_s();
        console::tell(format_args!("Interrupted at {at_s:.3} s; the results reach that far."));
    }
    let (engine, preset) = (&simulation.engine, simulation.preset());
    let (ids, labels) = (&member_ids(preset, &engine.input), &engine.input.labels());
    let pass = Pass {
        title: format!("learn {}", preset.source_name()),
        spikes: engine.runner.input_spikes,
        neurons: engine.input.count(preset),
        span_ns: engine.input.first_ns().unwrap_or_default()..engine.now_ns(),
        on_trial: 0,
        warnings,
        report: PatternReport::new(ids, labels, &arguments.learner.scoring),
    };
    let pass =
        pass.knowing(engine.runner.model.learner().map(|it| it.knowledge()).unwrap_or_default());
    if let Some((folder, firings)) = arguments.out.as_deref().zip(firings) {
        firings.commit()?;
        tables::save_in(folder, &pass.report.patterns, ids, engine.input.coverage())?;
        simulation.save(&folder.join(LEARNING_FILES[3]))?;
    }
    if arguments.json {
        console::print_json(&pass.json())
    } else {
        console::print(pass.summary(arguments.out.as_deref(), LEARNING_FILES[3]))
    }
}

/// A place that cannot be written is better found before the work than after it.
fn begin_firings(folder: &Path, setup: &Setup, flags: &LearnerFlags) -> Result<AtomicFile> {
    let mut inputs = setup.input.files(setup.preset());
    inputs.extend(flags.start_from.iter().chain(&flags.examples).cloned());
    let outputs = LEARNING_FILES.map(|name| folder.join(name));
    files::protect_inputs(&inputs, &outputs, "Give --out another folder")?;
    files::create_folder(folder)?;
    let mut firings = AtomicFile::create(&outputs[0])?;
    firings.write(|out| write_header(out, FIRINGS_HEADER, setup.input.coverage()))?;
    Ok(firings)
}

fn play(simulation: &mut Simulation, mut firings: Option<&mut AtomicFile>) -> Result<()> {
    /// Between two looks at whether to stop.
    const STRIDE_SPIKES: usize = 10_000;
    let Some(recording) = simulation.engine.input.recording().cloned() else { return Ok(()) };
    let bar = console::progress_bar(Some(recording.times_ns.len() as u64));
    bar.set_message("learning");
    let stops_ns =
        recording.times_ns.iter().copied().step_by(STRIDE_SPIKES).chain([recording.end_ns()]);
    let mut outcome = Ok(());
    for stop_ns in stops_ns.take_while(|_| !interrupt::is_requested()) {
        simulation.advance(stop_ns, Threads::One, |scorer| {
            if let Some(file) = firings.as_mut().filter(|_| outcome.is_ok()) {
                outcome = file.write(|out| {
                    write_firings(out, &scorer.records.of_learner, &recording.coverage)
                });
            }
        });
        outcome.clone()?;
        bar.set_position(simulation.engine.runner.input_spikes);
    }
    bar.finish_and_clear();
    Ok(())
}
