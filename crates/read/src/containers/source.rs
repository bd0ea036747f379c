//! A file's bytes: opened once, so that pipes work, and unpacked if gzipped.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};

use super::limits::{MAX_SPIKES, MAX_UNPACKED_BYTES};

/// Leaves room for headings and comments.
const MAX_LINES: u64 = MAX_SPIKES + MAX_SPIKES / 100;
const OPENING_BYTES: u64 = 4096;

/// A file's type, by its first bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Hdf5,
    Mat5,
    Mat73,
    Npy,
    Zip,
    Parquet,
    /// Excel's form before 2007.
    Xls,
}

pub struct SourceFile {
    pub path: PathBuf,
    opening: Vec<u8>,
    bytes: Box<dyn Read>,
    length: u64,
    bytes_read: u64,
}

impl SourceFile {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let file = File::open(path)?;
            let length = file.metadata()?.len();
            let (mut opening, mut bytes) = peek(Box::new(file))?;
            if opening.starts_with(&[0x1f, 0x8b]) {
                (opening, bytes) = peek(Box::new(flate2::read::MultiGzDecoder::new(bytes)))?;
            }
            Ok(Self { path: path.to_owned(), opening, bytes, length, bytes_read: 0 })
        };
        open().map_err(|error| Error::reading(path, &error))
    }

    /// Refuses the well-known types that have no reader here.
    pub fn kind(&self) -> Result<Kind> {
        let starts = |signature: &[u8]| self.starts_with(signature);
        if let Some((_, what, fix)) = FOREIGN.iter().find(|foreign| starts(foreign.0)) {
            return Err(Error::new(format_args!("this is {what}"), fix).in_file(&self.path));
        }
        if matches!(self.opening[..], [0x80, 2..=5, ..]) {
            return Err(pickle("this is").in_file(&self.path));
        }
        // HDF5's signature may follow a block of the user's own.
        let is_signed = |at: usize| self.opening.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n");
        Ok(if [0, 512, 1024, 2048].into_iter().any(is_signed) {
            if starts(b"MATLAB 7.3") { Kind::Mat73 } else { Kind::Hdf5 }
        } else if starts(b"MATLAB 5.0")
            || matches!(self.opening.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI"))
        {
            Kind::Mat5
        } else if starts(b"PAR1\x15") {
            Kind::Parquet
        } else if starts(b"\x93NUMPY") {
            Kind::Npy
        } else if starts(b"PK\x03\x04") {
            Kind::Zip
        } else if starts(b"\xd0\xcf\x11\xe0") {
            Kind::Xls
        } else {
            Kind::Text
        })
    }

    pub fn starts_with(&self, bytes: &[u8]) -> bool {
        self.opening.starts_with(bytes)
    }

    pub fn into_bytes(self) -> Box<dyn Read> {
        self.bytes
    }

    /// Refuses a text that is too long before it is parsed, which takes far longer than counting.
    pub fn check_text_length(&self) -> Result<()> {
        self.check_text_bytes(self.length)?;
        let likely_lines = self.length * line_breaks(&self.opening) / OPENING_BYTES;
        let failed = |error| Error::reading(&self.path, &error);
        if likely_lines > MAX_LINES && count_lines(&self.path).map_err(failed)? > MAX_LINES {
            return Err(self.over_limit(format_args!("{} million lines", MAX_LINES / 1_000_000)));
        }
        Ok(())
    }

    fn check_text_bytes(&self, count: u64) -> Result<()> {
        if count > MAX_UNPACKED_BYTES {
            return Err(self.over_limit(format_args!("{} GB of text", MAX_UNPACKED_BYTES >> 30)));
        }
        Ok(())
    }

    fn over_limit(&self, limit: impl Display) -> Error {
        let cause = format!("holds more than the limit of {limit}");
        Error::new(cause, "Split it into shorter recordings").in_file(&self.path)
    }

    /// Fewer bytes than asked for mean the end.
    pub fn read_text_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        self.check_text_bytes(self.bytes_read)?;
        let mut chunk = Vec::with_capacity(count);
        let outcome = self.bytes.by_ref().take(count as u64).read_to_end(&mut chunk);
        self.bytes_read += outcome.map_err(|error| Error::reading(&self.path, &error))? as u64;
        Ok(chunk)
    }
}

const AS_TEXT: &str = "Export its spike times as text or for MATLAB";
const FOREIGN: [(&[u8], &str, &str); 9] = [
    (
        b"ARROW1\0",
        "an Arrow or Feather file",
        "Save it as CSV: pandas.read_feather(FILE).to_csv('spikes.csv')",
    ),
    (b"\xfd7zXZ", "an xz archive", "Unpack it"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", "Unpack it"),
    (b"version https://git-lfs", "a Git LFS pointer in place of the data", "Run git lfs pull"),
    (b"NEX1\x68\0", "NeuroExplorer's own binary file", AS_TEXT),
    (b"NEX5\xf5", "NeuroExplorer's own binary file", AS_TEXT),
    (b"NEURALEV", "a Blackrock NEV file", AS_TEXT),
    (b"BREVENTS", "a Blackrock NEV file", AS_TEXT),
    (b"AxionBio", "Axion's own binary file", "Export a spike list as CSV"),
];

/// `subject` ends in a verb.
pub fn pickle(subject: impl Display) -> Error {
    Error::new(
        format_args!("{subject} a Python pickle, which could run code and is never opened"),
        "Load it in Python and save plain arrays: numpy.savez('spikes.npz', times_s=times, neuron=ids). \
         PyNN and Neo can write .mat, .nix or .nwb",
    )
}

fn line_breaks(bytes: &[u8]) -> u64 {
    bytes.iter().filter(|&&byte| byte == b'\n').count() as u64
}

/// Stops once it is past the limit.
fn count_lines(path: &Path) -> io::Result<u64> {
    let (mut file, mut chunk, mut lines) = (File::open(path)?, vec![0; 1 << 18], 0);
    while lines <= MAX_LINES {
        match file.read(&mut chunk)? {
            0 => break,
            filled => lines += line_breaks(&chunk[..filled]),
        }
    }
    Ok(lines)
}

/// The first bytes, and the whole stream with them put back.
fn peek(mut bytes: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut opening = Vec::new();
    bytes.by_ref().take(OPENING_BYTES).read_to_end(&mut opening)?;
    Ok((opening.clone(), Box::new(Cursor::new(opening).chain(bytes))))
}
