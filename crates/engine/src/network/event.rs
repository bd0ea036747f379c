//! What the network reports.

/// What happened to a neuron.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// In the order of their saved codes.
    pub const ALL: [Self; 5] =
        [Self::Construct, Self::Cancel, Self::Prune, Self::Spike, Self::Confirm];

    /// Those that the paper's network gives.
    #[cfg(test)]
    pub const OF_PAPER: [Self; 4] = [Self::Construct, Self::Cancel, Self::Prune, Self::Spike];

    /// The word in `events.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Construct => "construct",
            Self::Cancel => "cancel",
            Self::Prune => "prune",
            Self::Spike => "spike",
            Self::Confirm => "confirm",
        }
    }
}

/// One row of `events.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// Nanoseconds on the input's clock.
    pub time_ns: i64,
    /// What happened.
    pub kind: EventKind,
    /// Numbered from 1 in order of construction. A cancelled neuron's number is used again.
    pub neuron: u32,
}
