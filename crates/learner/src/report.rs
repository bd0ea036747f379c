//! What the learner tells.

use firstsight_pattern::PatternList;

pub const FULL_NOTE: &str =
    "The learner has as many patterns as it can keep, and confirms no more.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub time_ns: i64,
    pub kind: EventKind,
    /// Numbered from 1 in order of construction.
    pub neuron: u32,
    /// As known at that moment.
    pub pattern: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// From this moment and an earlier one that it repeats. It fires at once.
    Built,
    Fired,
    Confirmed,
    /// It stayed silent, lost its place, or proved to be one with another neuron.
    Pruned,
}

/// A confirmed or shown pattern is under way.
#[derive(Clone, Debug, PartialEq)]
pub struct Announcement {
    pub time_ns: i64,
    pub pattern: u32,
    /// The numbers that proved to be this pattern, or were merged into it.
    pub also: Vec<u32>,
    /// Its neuron's potential.
    pub nats: f32,
    /// A shown pattern is announced before it has beaten chance.
    pub is_confirmed: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Knowledge {
    /// The confirmed and the shown ones. The last occurrence of each may still be under way.
    pub patterns: PatternList,
    pub on_trial: usize,
    /// Whether it has as many patterns as it can keep, and so confirms no more.
    pub is_full: bool,
}
