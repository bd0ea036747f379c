//! A workspace's own copy of a recording, so that its runs outlast the spike file.
//!
//! It is gzipped: a line of JSON, then for each spike the nanoseconds since the one before and
//! its input, as little-endian `i64` and `u32`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use firstsight_base::checksum::Checksum;
use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_base::recording::{Coverage, Reading, Recording};
use firstsight_base::time::MAX_NS;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

const MAX_HEADING_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Heading {
    spikes: u32,
    names: Vec<String>,
    warnings: Vec<String>,
    #[serde(default)]
    coverage: Coverage,
}

/// Where a recording can be had.
#[derive(Clone)]
pub enum Spikes {
    InMemory(Arc<Recording>),
    OnDisk { path: PathBuf, key: String },
}

impl Spikes {
    pub fn load(self) -> Result<Arc<Recording>> {
        let (path, expected) = match self {
            Self::InMemory(recording) => return Ok(recording),
            Self::OnDisk { path, key } => (path, key),
        };
        let recording = read(&path).and_then(|recording| {
            if key(&recording) == expected { Ok(recording) } else { Err(damaged()) }
        });
        recording.map(Arc::new).map_err(|error| Error::reading(&path, &error))
    }
}

/// Equal for recordings with the same spikes, ids, trials and gaps.
pub fn key(recording: &Recording) -> String {
    let sum = Checksum::new().number(recording.fingerprint());
    let mut sum = recording.names.iter().fold(sum, |sum, name| sum.text(name));
    for span_ns in &recording.coverage.observed_ns {
        sum = sum.number(span_ns.start as u64).number(span_ns.end as u64);
    }
    for trial in &recording.coverage.trials {
        sum = sum.text(&trial.name).number(trial.span_ns.start as u64).number(trial.zero_ns as u64);
    }
    format!("{:016x}", sum.value())
}

pub fn size_bytes(recording: &Recording) -> usize {
    size_of_val(recording.times_ns.as_slice()) + size_of_val(recording.inputs.as_slice())
}

pub fn write(path: &Path, recording: &Recording) -> Result<()> {
    let heading = Heading {
        spikes: recording.times_ns.len() as u32,
        names: recording.names.clone(),
        warnings: recording.warnings.clone(),
        coverage: recording.coverage.clone(),
    };
    files::write_atomically(path, |out| {
        let mut out = BufWriter::new(GzEncoder::new(out, Compression::fast()));
        writeln!(out, "{}", serde_json::to_string(&heading)?)?;
        let mut last_ns = 0;
        for (&time_ns, input) in recording.times_ns.iter().zip(&recording.inputs) {
            out.write_all(&(time_ns - std::mem::replace(&mut last_ns, time_ns)).to_le_bytes())?;
            out.write_all(&input.to_le_bytes())?;
        }
        out.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map(drop)
    })
}

fn read(path: &Path) -> io::Result<Recording> {
    let (mut file, mut line) = (BufReader::new(GzDecoder::new(File::open(path)?)), String::new());
    file.by_ref().take(MAX_HEADING_BYTES).read_line(&mut line)?;
    let Heading { spikes, names, warnings, coverage } = serde_json::from_str(&line)?;
    let (mut times_ns, mut inputs) = (Vec::new(), Vec::new());
    times_ns.try_reserve_exact(spikes as usize)?;
    inputs.try_reserve_exact(spikes as usize)?;
    let (mut gap, mut input, mut last) = ([0; 8], [0; 4], None);
    for _ in 0..spikes {
        file.read_exact(&mut gap)?;
        file.read_exact(&mut input)?;
        let time_ns = times_ns.last().unwrap_or(&0_i64).saturating_add(i64::from_le_bytes(gap));
        let spike = (time_ns, u32::from_le_bytes(input));
        let is_possible = (-MAX_NS..=MAX_NS).contains(&time_ns) && (spike.1 as usize) < names.len();
        if !is_possible || last.replace(spike) > Some(spike) {
            return Err(damaged());
        }
        times_ns.push(time_ns);
        inputs.push(spike.1);
    }
    last.filter(|_| coverage.is_sound()).ok_or_else(damaged)?;
    Ok(Recording { times_ns, inputs, names, coverage, warnings, reading: Reading::default() })
}

fn damaged() -> io::Error {
    io::Error::other("its spikes are damaged")
}
