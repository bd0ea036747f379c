//! Findings as a file, which spares a second search.

use std::path::Path;

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::preset::Learned;
use firstsight_base::recording::Recording;
use firstsight_learner::teach;
use firstsight_pattern::Pattern;
use serde::{Deserialize, Serialize};

use super::findings::Findings;

const VERSION: u64 = 1;
const FIX: &str = "Name the findings.json that `discover` wrote for this spike file";
const MAX_FILE_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Saved<F> {
    version: u64,
    /// Of the recording that was searched.
    fingerprint: u64,
    findings: F,
    /// The patterns as the one-pass learner takes them, with their inputs' ids.
    #[serde(default)]
    learned: Option<Learned>,
}

impl Findings {
    pub fn save(&self, path: &Path, recording: &Recording) -> Result<()> {
        // A rejected one needs its neuron too, or it would be learned again.
        let learned = Some(self.as_learned(recording, |it| it.verdict.merged_into.is_none()));
        let fingerprint = recording.fingerprint();
        let saved = Saved { version: VERSION, fingerprint, findings: self, learned };
        files::write_atomically(path, |out| Ok(serde_json::to_writer(out, &saved)?))
    }

    fn as_learned(&self, recording: &Recording, is_taught: fn(&Pattern) -> bool) -> Learned {
        let patterns =
            teach(recording, self.patterns.with_merges().iter().filter(|it| is_taught(it)));
        Learned { inputs: recording.names.clone(), patterns, ..Learned::default() }
    }

    /// The patterns in a file of findings, for a learner that is to hear `recording`, or a stream.
    pub fn load_learned(path: &Path, recording: Option<&Recording>) -> Result<Learned> {
        let saved = Self::read(path)?;
        match (recording.filter(|it| saved.fits(it)), saved.learned) {
            (_, Some(mut learned)) => {
                // Earlier releases wrote neither here, and a person may have edited the verdicts.
                for it in &mut learned.patterns {
                    if let Some(found) = saved.findings.patterns.numbered(it.number) {
                        (it.origin, it.verdict) = (found.origin, found.verdict.clone());
                    }
                }
                learned.check().map(|()| learned).map_err(|error| error.in_file(path))
            }
            (Some(recording), None) => Ok(saved.findings.as_learned(recording, Pattern::stands)),
            (None, None) => Err(Error::new(
                "these findings are of other spikes, and do not give their neurons' ids",
                "Write them again with: firstsight discover THEIR_SPIKES --findings THIS_FILE --tables DIR",
            )
            .in_file(path)),
        }
    }

    pub fn load(path: &Path, recording: &Recording) -> Result<Self> {
        let saved = Self::read(path)?;
        if !saved.fits(recording) {
            let fix = format!("{FIX}, and read that with the same flags");
            return Err(Error::new("these findings are not of these spikes", fix).in_file(path));
        }
        Ok(saved.findings)
    }

    fn read(path: &Path) -> Result<Saved<Self>> {
        let text = files::read_text(path, MAX_FILE_BYTES)?;
        let unread = |error: serde_json::Error| {
            let cause = format!("these are no findings ({})", excerpt(&error.to_string()));
            Error::new(cause, FIX).at_line(path, error.line())
        };
        #[derive(Deserialize)]
        struct Head {
            version: u64,
        }
        let head: Head = serde_json::from_str(&text).map_err(unread)?;
        if head.version > VERSION {
            let cause = format!(
                "the findings have format version {}, and this release reads up to {VERSION}",
                head.version
            );
            return Err(Error::new(cause, "Open them with a newer firstsight").in_file(path));
        }
        serde_json::from_str(&text).map_err(unread)
    }
}

impl Saved<Findings> {
    fn fits(&self, recording: &Recording) -> bool {
        self.fingerprint == recording.fingerprint() && self.findings.fits(recording.names.len())
    }
}
