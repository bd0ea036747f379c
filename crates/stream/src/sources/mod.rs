//! A file for each source of spikes.

mod lines;
mod open_ephys;
mod playback;
mod source;
mod standard_input;
mod tcp;

use std::io;
use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::Recording;

use crate::address::{Endpoint, OPEN_EPHYS, after_scheme};
pub use source::Source;
#[cfg(test)]
pub use {lines::Lines, open_ephys::hear as hear_open_ephys};

const TCP: &str = "tcp://";

#[derive(Clone)]
pub enum Origin {
    StandardInput(Box<ReadOptions>),
    Tcp(Endpoint, Box<ReadOptions>),
    OpenEphys(Endpoint),
    /// A file, at this many of its seconds in a real one.
    Playback {
        name: String,
        recording: Arc<Recording>,
        speed: f64,
    },
}

impl Origin {
    /// Reads `-`, `tcp://HOST:PORT` or `open-ephys://HOST:PORT`. The options are for text.
    pub fn parse(text: &str, options: &ReadOptions) -> Result<Self> {
        if let Some(rest) = after_scheme(text, OPEN_EPHYS) {
            if *options != ReadOptions::default() {
                let cause = "Open Ephys names its own neurons and units";
                return Err(Error::new(cause, "Leave out the flags for reading"));
            }
            return Endpoint::parse(rest, Some(Endpoint::SPIKES_PORT)).map(Self::OpenEphys);
        }
        lines::Lines::new(options)?;
        match after_scheme(text, TCP) {
            Some(rest) => Ok(Self::Tcp(Endpoint::parse(rest, None)?, Box::new(options.clone()))),
            None if text == "-" => Ok(Self::StandardInput(Box::new(options.clone()))),
            None => Err(Error::new(
                format_args!("`{}` is no source of live spikes", excerpt(text)),
                "Name - for standard input, tcp://HOST:PORT or open-ephys://HOST:PORT. `learn` takes a file",
            )),
        }
    }

    pub fn playback(name: String, path: &Path, speed: f64) -> Result<Self> {
        let recording = Arc::new(firstsight_read::recording(path, &ReadOptions::default())?);
        Ok(Self::Playback { name, recording, speed })
    }

    /// What the user should know about how a file was read.
    pub fn warnings(&self) -> &[String] {
        if let Self::Playback { recording, .. } = self { &recording.warnings } else { &[] }
    }

    pub fn name(&self) -> String {
        match self {
            Self::StandardInput(_) => "standard input".to_owned(),
            Self::Tcp(endpoint, _) => format!("{TCP}{endpoint}"),
            Self::OpenEphys(endpoint) => format!("{OPEN_EPHYS}{endpoint}"),
            Self::Playback { name, .. } => name.clone(),
        }
    }

    /// Whether it drops what is not read in time.
    pub fn may_lose_spikes(&self) -> bool {
        matches!(self, Self::OpenEphys(_))
    }

    /// Whether it can go away and come back.
    pub(crate) fn is_remote(&self) -> bool {
        matches!(self, Self::Tcp(..) | Self::OpenEphys(_))
    }

    pub(crate) fn open(&self) -> io::Result<Box<dyn Source>> {
        let lines = |options| lines::Lines::new(options).map_err(io::Error::other);
        Ok(match self {
            Self::StandardInput(options) => {
                Box::new(standard_input::StandardInput::open(lines(options)?)?)
            }
            Self::Tcp(endpoint, options) => Box::new(tcp::Tcp::open(endpoint, lines(options)?)?),
            Self::OpenEphys(endpoint) => Box::new(open_ephys::Broadcaster::open(endpoint)?),
            Self::Playback { recording, speed, .. } => {
                Box::new(playback::Playback::new(recording.clone(), *speed))
            }
        })
    }
}
