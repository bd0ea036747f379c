//! What the learner tells.

use std::ops::Range;

use firstsight_base::recording::{self, Labels, PatternId};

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

/// A confirmed pattern is under way.
#[derive(Clone, Debug, PartialEq)]
pub struct Announcement {
    pub time_ns: i64,
    pub pattern: u32,
    /// The later numbers that proved to be this pattern.
    pub also: Vec<u32>,
    /// Its neuron's potential.
    pub nats: f32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Knowledge {
    /// The confirmed ones, by their numbers.
    pub patterns: Vec<Pattern>,
    pub on_trial: usize,
    /// Whether it has as many patterns as it can keep, and so confirms no more.
    pub is_full: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    /// From 1, in order of confirmation.
    pub number: u32,
    pub neuron: u32,
    /// The later numbers that proved to be this pattern.
    pub also: Vec<u32>,
    /// In order of their offsets.
    pub members: Vec<Member>,
    pub length_ns: i64,
    /// Whether its members have an order.
    pub is_sequence: bool,
    /// `None` if it was learned elsewhere.
    pub confirmed_ns: Option<i64>,
    /// In order, from the first sight. The last may still be under way.
    pub occurrences: Vec<Occurrence>,
    /// The potential that its occurrences usually reach.
    pub usual_nats: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Member {
    pub input: u32,
    /// From an occurrence's start.
    pub offset_ns: i64,
    pub hit_share: f32,
    /// What it adds to the potential of an average occurrence.
    pub nats: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Occurrence {
    /// When half of the evidence for it has usually come.
    pub time_ns: i64,
    pub span_ns: Range<i64>,
    /// The pattern's length over its own.
    pub speed: f32,
}

impl Pattern {
    /// Apart from those of labels and of the search, so that it has a colour of its own.
    pub fn id(&self) -> PatternId {
        PatternId::added(self.number - 1)
    }

    pub fn kind(&self) -> &'static str {
        if self.is_sequence { "sequence" } else { "assembly" }
    }

    /// `None` if it was learned elsewhere.
    pub fn first_sight_ns(&self) -> Option<i64> {
        self.confirmed_ns.and(self.occurrences.first()).map(|first| first.time_ns)
    }

    pub fn detections_ns(&self) -> Vec<i64> {
        self.occurrences.iter().map(|it| it.time_ns).collect()
    }
}

impl Knowledge {
    /// Without the occurrences that were over by then, such as those of an earlier recording.
    pub fn since(mut self, time_ns: i64) -> Self {
        self.patterns
            .iter_mut()
            .for_each(|it| it.occurrences.retain(|it| it.span_ns.end > time_ns));
        self
    }

    /// The patterns' own occurrences, for latencies where there are no labels.
    pub fn as_labels(&self) -> Labels {
        let mut occurrences = Vec::new();
        for pattern in &self.patterns {
            let known = |it: &Occurrence| recording::Occurrence {
                start_ns: it.span_ns.start,
                end_ns: it.span_ns.end,
                pattern: pattern.id(),
            };
            occurrences.extend(pattern.occurrences.iter().map(known));
        }
        occurrences.sort_by_key(|it| it.start_ns);
        Labels { names: Vec::new(), occurrences }
    }

    /// Each of so many inputs once: by pattern and then by offset, and those in no pattern last.
    /// A member of several patterns goes with the one in which it counts most.
    pub fn input_order(&self, inputs: usize) -> Vec<(u32, Option<PatternId>)> {
        let mut homes: Vec<Option<(PatternId, Member)>> = vec![None; inputs];
        for pattern in &self.patterns {
            for member in &pattern.members {
                let home = homes.get_mut(member.input as usize);
                if let Some(home) =
                    home.filter(|it| it.is_none_or(|(_, other)| member.nats > other.nats))
                {
                    *home = Some((pattern.id(), *member));
                }
            }
        }
        let mut order: Vec<_> = (0..).zip(homes).collect();
        order.sort_by_key(|(_, home)| home.map_or((u32::MAX, 0), |(id, it)| (id.0, it.offset_ns)));
        order.into_iter().map(|(input, home)| (input, home.map(|it| it.0))).collect()
    }
}
