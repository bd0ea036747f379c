//! `firstsight [FILE]`: the window, or the terminal where there is none.

use std::path::PathBuf;

use super::options::{InputFlags, PresetFlags};
use super::{console, run};
use crate::error::{Error, Result};
use crate::simulation::Request;

#[derive(clap::Args)]
pub struct Arguments {
    /// A preset or a spike file
    file: Option<PathBuf>,
    #[command(flatten)]
    preset: PresetFlags,
    #[command(flatten)]
    files: InputFlags,
}

pub fn run(Arguments { file, mut preset, mut files }: Arguments) -> Result<()> {
    if let Some(path) = file {
        let (slot, flag) = if Request::for_file(&path).preset.is_some() {
            (&mut preset.preset, "--preset")
        } else {
            (&mut files.input, "--input")
        };
        if slot.replace(path.clone()).is_some() {
            return Err(
                Error::new(format_args!("{flag} names one too"), "Name only one").in_file(&path)
            );
        }
    }
    let Some(reason) = open_window(&preset.request(&files))? else { return Ok(()) };
    console::tell(format_args!("{reason} Running in the terminal instead."));
    run::run(&run::Arguments { preset, files, ..run::Arguments::default() })
}

/// Gives the reason, if there can be no window.
#[cfg(feature = "gui")]
fn open_window(request: &Request) -> Result<Option<String>> {
    if !crate::app::has_display() {
        return Ok(Some("There is no display for a window.".to_owned()));
    }
    Ok(crate::app::launch(request.open()?)
        .err()
        .map(|error| format!("No display can be used: {error}")))
}

#[cfg(not(feature = "gui"))]
fn open_window(_: &Request) -> Result<Option<String>> {
    Ok(Some("This build has no window to display.".to_owned()))
}
