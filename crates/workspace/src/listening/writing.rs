//! Writes a stream's tables as their rows come.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_figure::tables::FIRINGS_HEADER;
use firstsight_read::{NOTES_HEADER, notes_beside};

use super::growing_file::GrowingFile;
use super::protocol::{Report, Shared};
use crate::learning::LEARNING_FILES;

pub const SPIKES_FILE: &str = "spikes.csv";
pub const LABELS_FILE: &str = "labels.csv";
const SPIKES_HEADER: &str = "time_s,neuron";
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);
const FLUSHES_IN_SYNC: u32 = 20;

/// In the order in which they are written, so that no spike is on disk before the note about it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Notes,
    Spikes,
    Labels,
    Firings,
    Announcements,
    Triggers,
}

impl Table {
    fn path_and_header(self, folder: &Path) -> (PathBuf, &'static str) {
        match self {
            Self::Notes => (notes_beside(&folder.join(SPIKES_FILE)), NOTES_HEADER),
            Self::Spikes => (folder.join(SPIKES_FILE), SPIKES_HEADER),
            Self::Labels => (folder.join(LABELS_FILE), "start_s,end_s,pattern"),
            Self::Firings => (folder.join(LEARNING_FILES[0]), FIRINGS_HEADER),
            Self::Announcements => (folder.join("announcements.csv"), "time_s,pattern,nats"),
            Self::Triggers => {
                (folder.join("triggers.csv"), "time_s,pattern,line,request,reply,outcome,delay_ms")
            }
        }
    }
}

/// Takes rows for the writer, if there is one.
#[derive(Clone, Default)]
pub struct RowSender(Option<Sender<(Table, Vec<u8>)>>);

impl RowSender {
    pub fn write(
        &self,
        table: Table,
        fill: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>,
    ) {
        let mut rows = Vec::new();
        // Writing to memory cannot fail, and a writer that has failed says so itself.
        if let Some(writer) =
            self.0.as_ref().filter(|_| fill(&mut rows).is_ok() && !rows.is_empty())
        {
            writer.send((table, rows)).ok();
        }
    }
}

pub struct TableWriter {
    folder: PathBuf,
    rows: Receiver<(Table, Vec<u8>)>,
    files: BTreeMap<Table, GrowingFile>,
}

impl TableWriter {
    /// Refuses a folder that holds what could not be made again.
    pub fn begin(folder: &Path) -> Result<(Self, RowSender)> {
        for table in [Table::Spikes, Table::Notes, Table::Labels, Table::Triggers] {
            let (path, header) = table.path_and_header(folder);
            if path.metadata().is_ok_and(|it| it.is_file() && it.len() > header.len() as u64 + 1) {
                let cause = "it exists already, and listening would replace it";
                return Err(
                    Error::new(cause, "Choose another folder for this stream").in_file(&path)
                );
            }
        }
        files::create_folder(folder)?;
        let (sender, rows) = crossbeam_channel::unbounded();
        let mut writer = Self { folder: folder.to_owned(), rows, files: BTreeMap::new() };
        [Table::Spikes, Table::Firings, Table::Announcements]
            .into_iter()
            .try_for_each(|it| writer.file(it).open())?;
        Ok((writer, RowSender(Some(sender))))
    }

    fn file(&mut self, table: Table) -> &mut GrowingFile {
        self.files.entry(table).or_insert_with(|| {
            let (path, header) = table.path_and_header(&self.folder);
            GrowingFile::new(path, header)
        })
    }

    /// Until every sender has gone. Fails if a row is missing then.
    pub fn serve(mut self, shared: &Shared) -> Result<()> {
        let mut sync_failure = None;
        for flushes in 1_u32.. {
            let (due, mut is_last) = (Instant::now() + FLUSH_INTERVAL, false);
            while Instant::now() < due && !is_last {
                match self.rows.recv_deadline(due) {
                    Ok((table, rows)) => self.file(table).add(&rows),
                    Err(end) => is_last = end == RecvTimeoutError::Disconnected,
                }
            }
            // Each file is tried, whatever became of the one before.
            let mut failure = self
                .files
                .values_mut()
                .map(GrowingFile::flush)
                .fold(None, |first, it| first.or(it.err()));
            if is_last || flushes % FLUSHES_IN_SYNC == 0 {
                sync_failure =
                    sync_failure.or(self.files.values_mut().find_map(|it| it.sync().err()));
            }
            failure = failure.or(sync_failure.clone());
            let before = std::mem::replace(&mut shared.status().writing_failure, failure.clone());
            match (before, failure) {
                (None, Some(error)) => shared.tell(Report::Error(error)),
                (Some(_), None) => shared.tell(Report::Remark("Writing works again.".to_owned())),
                _ => {}
            }
            if is_last {
                break;
            }
        }
        self.files.values().find_map(GrowingFile::loss).or(sync_failure).map_or(Ok(()), Err)
    }
}
