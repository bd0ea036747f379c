use firstsight_engine::{history, network};
use serde::{Deserialize, Deserializer, Serialize};

/// What happened to a neuron.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// It was built.
    Construct,
    /// It was removed because another neuron spiked just after its construction.
    Cancel,
    /// It was removed because it spiked too seldom in its trial.
    Prune,
    /// It spiked.
    Spike,
    /// It became a pattern. Only the one-pass learner says so.
    Confirm,
}

impl EventKind {
    /// The word in `events.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Construct => network::EventKind::Construct,
            Self::Cancel => network::EventKind::Cancel,
            Self::Prune => network::EventKind::Prune,
            Self::Spike => network::EventKind::Spike,
            Self::Confirm => network::EventKind::Confirm,
        }
        .name()
    }
}

/// One row of `events.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Nanoseconds on the input's clock.
    pub time_ns: i64,
    /// What happened.
    pub kind: EventKind,
    /// Numbered from 1 in order of construction. A cancelled neuron's number is used again.
    pub neuron: u32,
}

impl Event {
    pub(super) fn of(network::Event { time_ns, kind, neuron }: network::Event) -> Self {
        let kind = match kind {
            network::EventKind::Construct => EventKind::Construct,
            network::EventKind::Cancel => EventKind::Cancel,
            network::EventKind::Prune => EventKind::Prune,
            network::EventKind::Spike => EventKind::Spike,
            network::EventKind::Confirm => EventKind::Confirm,
        };
        Self { time_ns, kind, neuron }
    }
}

/// The network at the end of an epoch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EpochScores {
    /// When the epoch ended, or the run if it stopped sooner.
    pub end_s: f64,
    /// The neurons alive.
    pub neurons: u32,
    /// The constructions that were not cancelled.
    pub constructed: u32,
    /// The neurons that met the paper's criterion in the scoring window.
    pub successful: u32,
    /// The neurons that spiked at all in the scoring window.
    pub active: u32,
    /// Of the neurons alive, those being simulated: all of them, unless neurons sleep.
    pub awake: u32,
}

impl EpochScores {
    pub(super) fn of(scores: history::EpochScores) -> Self {
        let history::EpochScores { end_s, neurons, constructed, successful, active, awake } =
            scores;
        Self { end_s, neurons, constructed, successful, active, awake }
    }
}

impl<'de> Deserialize<'de> for EpochScores {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        history::EpochScores::deserialize(deserializer).map(Self::of)
    }
}
