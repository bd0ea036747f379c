//! A file's bytes: opened once, so that pipes work, and unpacked if gzipped.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use super::spikes::MAX_SPIKES;
use crate::error::{Error, Result};

const MAX_TEXT_BYTES: u64 = 4 << 30;
/// Leaves room for headings and comments.
const MAX_LINES: u64 = MAX_SPIKES + MAX_SPIKES / 100;
const OPENING_BYTES: u64 = 4096;

pub struct Source {
    pub path: PathBuf,
    opening: Vec<u8>,
    bytes: Box<dyn Read>,
    length: u64,
    bytes_read: u64,
}

impl Source {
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

    /// The signature may follow a block of the user's own.
    pub fn is_hdf5(&self) -> bool {
        let is_signed = |at: usize| self.opening.get(at..at + 8) == Some(b"\x89HDF\r\n\x1a\n");
        [0, 512, 1024, 2048].into_iter().any(is_signed) && self.foreign_kind().is_none()
    }

    /// What it is, if it is a well-known kind of file that has no reader here.
    pub fn foreign_kind(&self) -> Option<&'static str> {
        const SIGNATURES: [(&[u8], &str); 9] = [
            (b"PK\x03\x04", "a spreadsheet, an .npz file or another zip archive"),
            (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
            (b"MATLAB 5.0 MAT", "a MATLAB file"),
            (b"MATLAB 7.3 MAT", "a MATLAB file"),
            (b"\x93NUMPY", "a NumPy array outside a Kilosort/Phy folder"),
            (b"PAR1\x15", "a Parquet file"),
            (b"\xfd7zXZ", "an xz archive"),
            (b"\x28\xb5\x2f\xfd", "a Zstandard archive"),
            (b"version https://git-lfs", "a Git LFS pointer in place of the data"),
        ];
        SIGNATURES.iter().find(|kind| self.opening.starts_with(kind.0)).map(|kind| kind.1)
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
        if count > MAX_TEXT_BYTES {
            return Err(self.over_limit(format_args!("{} GB of text", MAX_TEXT_BYTES >> 30)));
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
