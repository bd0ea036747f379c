//! What a workspace has to tell the user.

use std::path::PathBuf;

use firstsight_base::error::Error;

use crate::keeping::manifest::RunId;

pub enum News {
    Error(Error),
    Warning(String),
    /// About how the live run's spike file was read.
    ReadingWarning(String),
    /// About the stream. It makes the last such one out of date.
    StreamWarning(String),
    Remark(String),
    /// A file that the user named has been read.
    Opened(PathBuf),
    Saved(PathBuf),
    /// A spike file could not be read, and the preview shows what was found.
    Unread,
    /// The live run's recording has been searched, and the run may have started again.
    Found {
        has_restarted: bool,
        was_too_sparse: bool,
    },
    /// The one-pass learner has begun on the live run's recording.
    Learning,
    /// A stream has ended, and its runs are on a recording now.
    Listened {
        folder: PathBuf,
        mishaps: String,
    },
    /// The user named a file of findings.
    FindingsOpened,
    Branched {
        trunk: RunId,
    },
    /// In words. It can be undone.
    Deleted(String),
}
