//! A pulse, and what became of it.

use std::sync::Arc;
use std::time::Duration;

use firstsight_base::error::Error;
use firstsight_base::time::MS;

use crate::address::Line;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TriggerRules {
    /// Between two pulses of one line, on the stream's clock.
    pub least_interval_ns: i64,
    /// From a message's arrival to the pulse that it decides.
    pub max_age: Duration,
    pub length: Duration,
}

impl TriggerRules {
    pub const LEAST_INTERVAL_MS: u32 = 200;
    pub const MAX_AGE_MS: u32 = 250;
    pub const PULSE_MS: u32 = 10;

    pub fn from_ms(least_interval_ms: u32, max_age_ms: u32, pulse_ms: u32) -> Self {
        let [max_age, length] = [max_age_ms, pulse_ms].map(|it| Duration::from_millis(it.into()));
        Self { least_interval_ns: i64::from(least_interval_ms) * MS, max_age, length }
    }
}

impl Default for TriggerRules {
    fn default() -> Self {
        Self::from_ms(Self::LEAST_INTERVAL_MS, Self::MAX_AGE_MS, Self::PULSE_MS)
    }
}

/// One request to a rig, or one that was held back.
#[derive(Clone, Debug, PartialEq)]
pub struct Pulse {
    /// Of the announcement.
    pub time_ns: i64,
    pub pattern: u32,
    pub line: Line,
    pub is_rise: bool,
    pub outcome: Outcome,
    /// From the deciding message's arrival to the request's leaving, for a rise that was sent.
    pub delay: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// With the reply.
    Handled(String),
    WrongReply(String),
    NoReply,
    NoRig,
    TooSoon,
    TooOld,
    Disarmed,
}

pub enum Told {
    Pulse(Pulse),
    /// What the user must know about a rig.
    Trouble(Error),
}

pub type Tell = Arc<dyn Fn(Told) + Send + Sync>;

impl Pulse {
    pub fn request(&self) -> String {
        format!("TTL Line={} State={}", self.line.number, u8::from(self.is_rise))
    }

    pub fn reply(&self) -> &str {
        match &self.outcome {
            Outcome::Handled(reply) | Outcome::WrongReply(reply) => reply,
            _ => "",
        }
    }

    /// Why a pulse that was wanted may not have been given.
    pub fn trouble(&self) -> Option<Error> {
        let request = self.request();
        let (cause, fix) = match &self.outcome {
            Outcome::Handled(_) | Outcome::TooSoon | Outcome::Disarmed => return None,
            Outcome::WrongReply(reply) if reply.contains("Channel=") => (
                format!(
                    "the reply to `{request}` was `{reply}`, from an old Network Events that does not know these words"
                ),
                "Update the plugin",
            ),
            Outcome::WrongReply(reply) => (
                format!("the reply to `{request}` was `{reply}`"),
                "Check the line's number, and that Open Ephys is acquiring",
            ),
            Outcome::NoReply => (
                format!("there was no reply to `{request}`"),
                "Check that Open Ephys is running, and the line's level",
            ),
            Outcome::NoRig => (
                format!("`{request}` was not sent, as nothing is connected"),
                "Check the port of Network Events",
            ),
            Outcome::TooOld => (
                "a trigger was not sent, as its spikes had waited too long".to_owned(),
                "Send spikes as they come, or allow a greater age",
            ),
        };
        Some(Error::new(cause, fix).at(&self.line))
    }
}

impl Outcome {
    pub fn words(&self) -> &'static str {
        match self {
            Self::Handled(_) => "handled",
            Self::WrongReply(_) => "wrong reply",
            Self::NoReply => "no reply",
            Self::NoRig => "not sent: no connection",
            Self::TooSoon => "not sent: too soon",
            Self::TooOld => "not sent: too old",
            Self::Disarmed => "not sent: disarmed",
        }
    }
}
