//! A table that grows by whole rows, and outlasts a full disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;

use firstsight_base::error::{Error, Result};
use firstsight_base::files;

/// So much waits in memory for room on the disk. Later rows are lost.
const MAX_WAITING_BYTES: usize = 64 << 20;

pub struct GrowingFile {
    path: PathBuf,
    /// Created at the first flush.
    file: Option<File>,
    length: u64,
    waiting: Vec<u8>,
    lost_rows: usize,
    is_synced: bool,
}

fn rows_in(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| byte == b'\n').count()
}

impl GrowingFile {
    pub fn new(path: PathBuf, header: &str) -> Self {
        Self {
            path,
            file: None,
            length: 0,
            waiting: format!("{header}\n").into(),
            lost_rows: 0,
            is_synced: true,
        }
    }

    pub fn open(&mut self) -> Result<()> {
        if self.file.is_none() {
            self.file =
                Some(File::create(&self.path).map_err(|error| Error::writing(&self.path, &error))?);
            files::sync_folder_of(&self.path);
        }
        Ok(())
    }

    pub fn add(&mut self, rows: &[u8]) {
        if self.waiting.len() < MAX_WAITING_BYTES {
            self.waiting.extend_from_slice(rows);
        } else {
            self.lost_rows += rows_in(rows);
        }
    }

    /// What cannot be written waits for the next time, and the file never ends in half a row.
    pub fn flush(&mut self) -> Result<()> {
        self.open()?;
        let Some(file) = self.file.as_mut().filter(|_| !self.waiting.is_empty()) else {
            return Ok(());
        };
        let outcome = file.write_all(&self.waiting);
        let mut written = self.waiting.len();
        if outcome.is_err() {
            let reached =
                file.stream_position().map_or(0, |it| it.saturating_sub(self.length)) as usize;
            let part = &self.waiting[..reached.min(written)];
            written = part.iter().rposition(|&byte| byte == b'\n').map_or(0, |it| it + 1);
            let end = self.length + written as u64;
            file.set_len(end).and(file.seek(SeekFrom::Start(end))).ok();
        }
        self.waiting.drain(..written);
        self.waiting.shrink_to(2 * self.waiting.len().max(1 << 16));
        (self.length, self.is_synced) = (self.length + written as u64, false);
        outcome.map_err(|error| Error::writing(&self.path, &error))
    }

    pub fn sync(&mut self) -> Result<()> {
        let file = self.file.as_ref().filter(|_| !std::mem::replace(&mut self.is_synced, true));
        file.map_or(io::Result::Ok(()), files::sync)
            .map_err(|error| Error::writing(&self.path, &error))
    }

    /// For the end.
    pub fn loss(&self) -> Option<Error> {
        let rows = self.lost_rows + rows_in(&self.waiting);
        let cause = format!("{rows} rows could not be written, and are missing");
        (rows > 0).then(|| {
            Error::new(cause, "Free some space before you listen again").in_file(&self.path)
        })
    }
}
