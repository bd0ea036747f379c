//! Findings as a file, which spares a second search.

use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::recording::Recording;
use serde::{Deserialize, Serialize};

use super::findings::Findings;

const VERSION: u64 = 1;
const MAX_FILE_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Saved<F> {
    version: u64,
    /// Of the recording that was searched.
    fingerprint: u64,
    findings: F,
}

impl Findings {
    pub fn save(&self, path: &Path, recording: &Recording) -> Result<()> {
        let saved =
            Saved { version: VERSION, fingerprint: recording.fingerprint(), findings: self };
        files::write_atomically(path, |out| Ok(serde_json::to_writer(out, &saved)?))
    }

    pub fn load(path: &Path, recording: &Recording) -> Result<Self> {
        const FIX: &str = "Name the findings.json that `discover` wrote for this spike file";
        let text = files::read_text(path, MAX_FILE_BYTES)?;
        let unread = |error: serde_json::Error| {
            let cause = format!("these are no findings ({})", excerpt(&error.to_string()));
            Error::new(cause, FIX).at_line(path, error.line())
        };
        let head: Saved<serde::de::IgnoredAny> = serde_json::from_str(&text).map_err(unread)?;
        if head.version > VERSION {
            let cause = format!(
                "the findings have format version {}, and this release reads up to {VERSION}",
                head.version
            );
            return Err(Error::new(cause, "Open them with a newer firstsight").in_file(path));
        }
        let Saved::<Self> { fingerprint, findings, .. } =
            serde_json::from_str(&text).map_err(unread)?;
        if fingerprint != recording.fingerprint() || !findings.fits(recording.names.len()) {
            let fix = format!("{FIX}, and read that with the same flags");
            return Err(Error::new("these findings are not of these spikes", fix).in_file(path));
        }
        Ok(findings)
    }
}
