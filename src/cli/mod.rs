//! The commands.

mod console;
mod discover;
mod experiments;
mod inspect;
mod learn;
mod learned_report;
mod lifelong;
mod listen;
mod options;
mod pattern_report;
mod report;
mod run;
mod run_files;
mod summary;
mod window;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use firstsight_base::error::Result;
use firstsight_base::interrupt;

/// Learns spike patterns from a few examples or unaided, in recordings or live, and shows how.
///
/// With no command, opens the window.
#[derive(Parser)]
#[command(name = "firstsight", version, args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// One simulation, with no window
    Run(run::Arguments),
    /// Many simulations, with seeds from --seed on
    Trials(experiments::TrialsArguments),
    /// Trials at each combination of values
    Sweep(experiments::SweepArguments),
    /// The paper's figures beside ours
    Reproduce(experiments::ReproduceArguments),
    /// Measures how static, continual and lifelong remember, and at what cost
    Lifelong(lifelong::Arguments),
    /// Pools the results that shards wrote
    Report(report::Arguments),
    /// Learns the patterns in a spike file in one pass, as they come
    Learn(learn::Arguments),
    /// Learns the patterns in a live stream, announces them, and triggers on them
    Listen(listen::Arguments),
    /// Finds the repeating patterns in a spike file
    Discover(discover::Arguments),
    /// How a spike file is read
    Inspect(inspect::Arguments),
}

/// The `firstsight` command, on this process's arguments.
pub fn main() -> ExitCode {
    let outcome = dispatch(CommandLine::parse());
    if let Err(error) = &outcome {
        console::tell(format_args!("error: {error}"));
        error.details().into_iter().for_each(console::tell);
    }
    ExitCode::from(interrupt::status().unwrap_or(outcome.is_err().into()))
}

fn dispatch(line: CommandLine) -> Result<()> {
    match line.command {
        Some(Command::Run(arguments)) => run::run(&arguments),
        Some(Command::Trials(arguments)) => experiments::trials(&arguments),
        Some(Command::Sweep(arguments)) => experiments::sweep(&arguments),
        Some(Command::Reproduce(arguments)) => experiments::reproduce(&arguments),
        Some(Command::Lifelong(arguments)) => lifelong::run(&arguments),
        Some(Command::Report(arguments)) => report::run(&arguments),
        Some(Command::Learn(arguments)) => learn::run(&arguments),
        Some(Command::Listen(arguments)) => listen::run(&arguments),
        Some(Command::Discover(arguments)) => discover::run(&arguments),
        Some(Command::Inspect(arguments)) => inspect::run(&arguments),
        None => window::run(line.window),
    }
}
