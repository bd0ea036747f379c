//! `firstsight [FILE]`: the window, or the terminal where there is none.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_workspace::Request;

use super::options::{InputFlags, PresetFlags};
use super::{console, run};

#[derive(clap::Args)]
#[command(mut_arg("preset", |flag| flag.help(
    "A preset file, or continual (the window's default), lifelong, intermittent, consolidated, dense, static or static-dense"
)))]
pub struct Arguments {
    /// A spike file, a preset or a workspace
    file: Option<PathBuf>,
    /// The findings.json that `discover` wrote for the spike file, in place of a search
    #[arg(long, value_name = "FILE")]
    findings: Option<PathBuf>,
    #[command(flatten)]
    preset: PresetFlags,
    #[command(flatten)]
    files: InputFlags,
}

pub fn run(Arguments { mut file, findings, mut preset, mut files }: Arguments) -> Result<()> {
    let workspace = file.take_if(|path| firstsight_base::files::is_workspace(path));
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
    let Some(reason) =
        open_window(preset.request(&files), workspace.as_deref(), findings.as_deref())?
    else {
        return Ok(());
    };
    if let Some(path) = workspace {
        let fix = format!(
            "{reason} Unzip it instead: each run-*.ron inside is a snapshot for `run --preset`"
        );
        return Err(Error::new("a workspace opens only in the window", fix).in_file(&path));
    }
    if let Some(path) = findings {
        let fix = format!("{reason} `discover --findings` writes them as figures");
        return Err(Error::new("findings open only in the window", fix).in_file(&path));
    }
    if console::is_followed() {
        return Err(Error::new("the window cannot be opened", reason));
    }
    console::tell(format_args!("{reason} Running in the terminal instead."));
    run::run(&run::Arguments { preset, files, ..run::Arguments::default() })
}

/// Gives the reason, if there can be no window.
#[cfg(feature = "gui")]
fn open_window(
    mut request: Request,
    workspace: Option<&Path>,
    findings: Option<&Path>,
) -> Result<Option<String>> {
    use firstsight_app::Message;
    use firstsight_workspace::{FIRST_PRESET, Opening};

    if !firstsight_app::has_display() {
        return Ok(Some("There is no display for a window.".to_owned()));
    }
    if let Some(path) = workspace {
        path.metadata().map_err(|error| Error::reading(path, &error))?;
    }
    let is_wanted = request != Request::default() || findings.is_some();
    if request.input.is_none() {
        request.preset.get_or_insert_with(|| FIRST_PRESET.into());
    }
    let mut opening: Vec<Message> =
        workspace.map(|path| Message::Open(path.to_owned())).into_iter().collect();
    let first = match (is_wanted.then(|| Opening::read(request)).transpose()?, findings) {
        (None, _) => None,
        (Some(Opening::Opened(first)), None) => Some(*first),
        (Some(Opening::Opened(first)), Some(path)) => Some(first.with_findings(path)?),
        (Some(Opening::Unread(unread)), None) => {
            console::tell(format_args!("error: {}", unread.failure.error));
            opening.push(Message::ShowUnread(unread));
            None
        }
        (Some(Opening::Unread(unread)), Some(_)) => return Err(unread.failure.error),
    };
    let outcome = firstsight_app::launch(first, opening, || {
        if console::is_followed() {
            console::tell("progress: open");
        }
    });
    Ok(outcome.err().map(|error| format!("No display can be used: {error}")))
}

#[cfg(not(feature = "gui"))]
fn open_window(_: Request, _: Option<&Path>, _: Option<&Path>) -> Result<Option<String>> {
    Ok(Some("This build has no window to display.".to_owned()))
}
