//! A pattern: its members, its occurrences, and what its finders can say of it.

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::preset::{Origin, Verdict};
use firstsight_base::recording::PatternId;
use firstsight_base::time::MAX_NS;
use serde::{Deserialize, Serialize};

/// Between the fastest run and the slowest replay that are looked for.
const REPLAY_SPEED: f32 = 2.7;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pattern {
    /// From 1.
    pub number: u32,
    pub origin: Origin,
    pub verdict: Verdict,
    /// The oldest findings lack it.
    pub kind: Option<Kind>,
    /// In order of their offsets.
    pub members: Vec<Member>,
    pub length_ns: i64,
    /// From an occurrence's start: its middle part, without the members that come loosely before and after.
    pub core_ns: Range<i64>,
    /// In order of their times.
    pub occurrences: Arc<[Occurrence]>,
    /// Where the search has found it.
    pub significance: Option<Significance>,
    /// The share of its replays that is expected by chance, if that is known.
    pub replay_chance_share: Option<f32>,
    /// The number of a stronger pattern that it nearly always comes just before, with, or just after.
    pub piece_of: Option<u32>,
    /// Where a learner knows it.
    pub learning: Option<Learning>,
    /// The learners' patterns that are this one.
    pub identities: Vec<Identity>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    /// An index into the inputs' ids.
    pub input: u32,
    /// From an occurrence's start.
    pub offset_ns: i64,
    /// The share of occurrences in which it spikes on time.
    pub hit_share: f32,
    /// How much that spike raises the log odds of an occurrence.
    pub weight: f32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Occurrence {
    /// Its detection: when half of the evidence for it has usually come.
    pub time_ns: i64,
    pub span_ns: Range<i64>,
    /// The pattern's length over its own; negative in reverse.
    pub speed: f32,
    /// How much likelier its spikes are with it.
    pub nats: Option<f32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Learning {
    /// The learner's own number for it, and the others that it answers to.
    pub number: u32,
    pub also: Vec<u32>,
    /// Its own, and then those of the patterns that are merged into it.
    pub neurons: Vec<u32>,
    /// These two are `None` if it was learned elsewhere.
    pub first_sight_ns: Option<i64>,
    pub confirmed_ns: Option<i64>,
    /// The potential that its occurrences usually reach.
    pub usual_nats: f32,
    /// Where a person has shown it.
    pub showing: Option<Showing>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Showing {
    /// What its examples call it.
    pub key: String,
    pub examples_ns: Vec<Range<i64>>,
    /// Whether its later occurrences have beaten shifted trains.
    pub is_confirmed: bool,
}

/// Tells a learner's pattern at every moment of a run, and in the branches that share its past.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Identity {
    ConfirmedAtNs(i64),
    ShownAtNs(i64),
    /// The number with which it came from elsewhere.
    Carried(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Significance {
    /// In nats: how much likelier the spikes that it was tested on are with the pattern.
    pub score: f32,
    /// The highest score in any surrogate.
    pub chance_score: f32,
    pub surrogates: u32,
    /// It allows for everything else that the search tried.
    pub p_value: f64,
    #[serde(default)]
    pub test: Test,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Test {
    /// It was found in one half of the recording, and scored in the other.
    HeldOut,
    /// The whole search was run again on each surrogate.
    #[default]
    RepeatedSearch,
    /// Half of the neurons sorted the trials, and the other half bore that out.
    OtherNeurons,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The order of its members matters.
    Sequence,
    Assembly,
}

impl Member {
    /// How much it adds to the log odds of an average occurrence.
    pub fn evidence(&self) -> f32 {
        self.hit_share * self.weight
    }
}

impl Occurrence {
    /// Whether it runs backwards, or several times as fast as usual.
    pub fn is_replay(&self) -> bool {
        !(0.0..REPLAY_SPEED).contains(&self.speed)
    }

    /// When a member with this offset fires.
    pub fn member_ns(&self, offset_ns: i64) -> i64 {
        let delay_ns = (offset_ns as f64 / f64::from(self.speed)) as i64;
        self.origin_ns().saturating_add(delay_ns).clamp(1 - MAX_NS, MAX_NS - 2)
    }

    /// The inverse of [`Self::member_ns`].
    pub fn offset_ns(&self, time_ns: i64) -> i64 {
        ((time_ns - self.origin_ns()) as f64 * f64::from(self.speed)) as i64
    }

    fn origin_ns(&self) -> i64 {
        if self.speed < 0.0 { self.span_ns.end - 1 } else { self.span_ns.start }
    }
}

impl Pattern {
    /// Apart from the ids of labels, so that each keeps a colour of its own.
    pub fn id(&self) -> PatternId {
        PatternId::added(self.number - 1)
    }

    /// Such as `2`, or `2 outbound`.
    pub fn short_title(&self) -> String {
        let name = self.verdict.name.as_ref();
        name.map_or_else(|| self.number.to_string(), |name| format!("{} {name}", self.number))
    }

    /// Such as `pattern 2`, or `2 outbound`.
    pub fn title(&self) -> String {
        format!(
            "{}{}",
            if self.verdict.name.is_some() { "" } else { "pattern " },
            self.short_title()
        )
    }

    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            Some(Kind::Sequence) => "sequence",
            Some(Kind::Assembly) => "assembly",
            None => "pattern",
        }
    }

    /// Whether it is neither rejected nor part of another.
    pub fn stands(&self) -> bool {
        !self.verdict.is_rejected && self.verdict.merged_into.is_none()
    }

    pub fn inputs(&self) -> Vec<u32> {
        self.members.iter().map(|member| member.input).collect()
    }

    /// The occurrences that are no replays.
    pub fn runs(&self) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(|it| !it.is_replay())
    }

    pub fn replays(&self) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(|it| it.is_replay())
    }

    /// Of its runs.
    pub fn detections_ns(&self) -> Vec<i64> {
        self.runs().map(|it| it.time_ns).collect()
    }

    /// The offset of a detection.
    pub fn middle_ns(&self) -> i64 {
        let forwards = self.occurrences.iter().find(|it| it.speed > 0.0);
        forwards.map_or(self.length_ns / 2, |it| it.offset_ns(it.time_ns))
    }

    /// The first that is not over by then.
    pub fn occurrence_from(&self, time_ns: i64) -> Option<&Occurrence> {
        self.occurrences.get(self.occurrences.partition_point(|it| it.span_ns.end <= time_ns))
    }

    pub fn is_occurring(&self, time_ns: i64) -> bool {
        self.occurrence_from(time_ns).is_some_and(|it| it.span_ns.contains(&time_ns))
    }

    pub fn showing(&self) -> Option<&Showing> {
        self.learning.as_ref()?.showing.as_ref()
    }

    /// Only a shown pattern is known before it has beaten chance.
    pub fn is_confirmed(&self) -> bool {
        self.showing().is_none_or(|it| it.is_confirmed)
    }

    /// The name that its examples gave it is no verdict.
    pub fn is_renamed(&self) -> bool {
        self.verdict
            .name
            .as_ref()
            .is_some_and(|name| self.showing().is_none_or(|it| it.key != *name))
    }

    pub fn is_example(&self, time_ns: i64) -> bool {
        self.showing().is_some_and(|it| it.examples_ns.iter().any(|it| it.contains(&time_ns)))
    }

    /// The learner's that fire for it.
    pub fn neurons(&self) -> &[u32] {
        self.learning.as_ref().map_or(&[], |it| &it.neurons)
    }
}
