//! What File → Listen asks. It is only text and numbers: keeping it connects and arms nothing.

use std::path::{Path, PathBuf};
use std::time::Duration;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::ReadOptions;
use firstsight_stream::{Endpoint, Line, Origin, TriggerRules};
use firstsight_workspace::listening::Plan;
use firstsight_workspace::{Request, listening_preset};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SourceKind {
    OpenEphys,
    Text,
    File,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ListenForm {
    pub kind: SourceKind,
    pub broadcaster: String,
    pub server: String,
    /// Of a file.
    pub speed: f64,
    pub wait_ms: u32,
    /// Empty for none.
    pub start_from: String,
    /// Empty for the app's own.
    pub folder: String,
    pub network_events: String,
    pub least_interval_ms: u32,
    pub max_age_ms: u32,
    pub pulse_ms: u32,
}

impl Default for ListenForm {
    fn default() -> Self {
        Self {
            kind: SourceKind::OpenEphys,
            broadcaster: format!("localhost:{}", Endpoint::SPIKES_PORT),
            server: "localhost:9000".to_owned(),
            speed: 1.0,
            wait_ms: Plan::WAIT_MS,
            start_from: String::new(),
            folder: String::new(),
            network_events: format!("localhost:{}", Endpoint::EVENTS_PORT),
            least_interval_ms: TriggerRules::LEAST_INTERVAL_MS,
            max_age_ms: TriggerRules::MAX_AGE_MS,
            pulse_ms: TriggerRules::PULSE_MS,
        }
    }
}

/// A pasted address may bring its scheme.
fn endpoint(text: &str, usual_port: Option<u16>) -> Result<Endpoint> {
    Endpoint::parse(text.rsplit("://").next().unwrap_or_default(), usual_port)
}

fn path_in(text: &str) -> Option<PathBuf> {
    Some(text.trim()).filter(|it| !it.is_empty()).map(PathBuf::from)
}

impl ListenForm {
    pub const SPEEDS: std::ops::RangeInclusive<f64> = 0.1..=1000.0;

    /// `None` for a file.
    pub fn rig(&self) -> Result<Option<Origin>> {
        self.line(1)?;
        if let Some(path) = path_in(&self.start_from).filter(|it| !it.is_file()) {
            return Err(Error::new(
                "there is no such file",
                "Name a learner.ron, a snapshot or a findings.json",
            )
            .in_file(&path));
        }
        Ok(match self.kind {
            SourceKind::OpenEphys => {
                Some(Origin::OpenEphys(endpoint(&self.broadcaster, Some(Endpoint::SPIKES_PORT))?))
            }
            SourceKind::Text => {
                Some(Origin::Tcp(endpoint(&self.server, None)?, Box::<ReadOptions>::default()))
            }
            SourceKind::File => None,
        })
    }

    pub fn line(&self, number: u16) -> Result<Line> {
        Ok(Line { rig: endpoint(&self.network_events, Some(Endpoint::EVENTS_PORT))?, number })
    }

    pub fn parent_folder(&self, home: &Path) -> PathBuf {
        path_in(&self.folder).unwrap_or_else(|| home.join("streams"))
    }

    /// It reads the file to start from.
    pub fn plan(&self, origin: Origin) -> Result<Plan> {
        let preset = listening_preset(&Request::default(), path_in(&self.start_from).as_deref())?;
        Ok(Plan {
            wait: Duration::from_millis(self.wait_ms.min(Plan::MAX_WAIT_MS).into()),
            rules: TriggerRules::from_ms(self.least_interval_ms, self.max_age_ms, self.pulse_ms),
            ..Plan::new(origin, preset)
        })
    }
}
