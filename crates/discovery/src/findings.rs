//! What discovery reports.

use std::ops::Range;

use firstsight_base::preset::Settings;
use firstsight_base::recording::{Labels, Occurrence, PatternId};
use firstsight_base::time::MAX_NS;
use serde::{Deserialize, Serialize};

use super::agreement::Agreement;
use super::options::Options;

/// Between the fastest run and the slowest replay that are looked for.
const REPLAY_SPEED: f32 = 2.7;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    /// The strongest first. Their [`PatternId`]s are their places here.
    pub patterns: Vec<Pattern>,
    /// With these the ordinary network, started empty on the recording, learns the patterns.
    /// If there are none, they merely suit the recording's rates.
    pub settings: Settings,
    /// What the user should know, each a sentence or two.
    pub notes: Vec<String>,
    /// What is wrong with the recording, likewise.
    #[serde(default)]
    pub warnings: Vec<String>,
    #[serde(default)]
    pub options: Options,
    /// What the user has asked of the next search, if that differs.
    #[serde(default)]
    pub(super) next_options: Option<Options>,
    pub(super) inputs: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    /// In order of their offsets.
    pub members: Vec<Member>,
    /// In order of their detections.
    pub occurrences_ns: Vec<Range<i64>>,
    /// For each occurrence, when half of the evidence for it has usually come.
    pub detections_ns: Vec<i64>,
    /// For each occurrence, the pattern's length over its own; negative in reverse. Empty if all are 1.
    #[serde(default)]
    pub(super) speeds: Vec<f32>,
    /// For each occurrence, in nats. Empty in findings that were saved without them.
    #[serde(default)]
    pub(super) scores: Vec<f32>,
    /// The share of its replays that is expected by chance, if that is known.
    #[serde(default)]
    pub replay_chance_share: Option<f32>,
    /// The place of a stronger pattern that it nearly always comes just before, with, or just after.
    #[serde(default)]
    pub piece_of: Option<usize>,
    /// This and the length are missing from the findings of format 2.
    #[serde(default)]
    pub kind: Option<Kind>,
    #[serde(default)]
    pub(super) usual_length_ns: Option<i64>,
    pub significance: Significance,
    /// From an occurrence's start: its middle part, without the members that come loosely before and after.
    pub(super) core_ns: Range<i64>,
    #[serde(default)]
    pub verdict: Verdict,
}

/// What the user has made of a pattern.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Verdict {
    pub name: Option<String>,
    pub is_rejected: bool,
    /// The place of a pattern that is not itself merged into another.
    pub merged_into: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    /// An index into the recording's names.
    pub input: u32,
    /// From an occurrence's start.
    pub offset_ns: i64,
    /// The share of occurrences in which it spikes on time.
    pub hit_share: f32,
    /// How much that spike raises the log odds of an occurrence.
    pub weight: f32,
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

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sequence => "sequence",
            Self::Assembly => "assembly",
        }
    }
}

impl Member {
    /// How much it adds to the log odds of an average occurrence.
    pub(super) fn evidence(&self) -> f32 {
        self.hit_share * self.weight
    }
}

impl Pattern {
    pub fn length_ns(&self) -> i64 {
        let of_first = || self.occurrences_ns.first().map_or(0, |first| first.end - first.start);
        self.usual_length_ns.unwrap_or_else(of_first)
    }

    pub fn speed(&self, occurrence: usize) -> f32 {
        self.speeds.get(occurrence).copied().unwrap_or(1.0)
    }

    /// How much likelier the spikes are with that occurrence, in nats.
    pub fn score(&self, occurrence: usize) -> Option<f32> {
        self.scores.get(occurrence).copied()
    }

    /// Whether it runs backwards, or several times as fast as usual.
    pub fn is_replay(&self, occurrence: usize) -> bool {
        !(0.0..REPLAY_SPEED).contains(&self.speed(occurrence))
    }

    /// The places of the occurrences that are no replays.
    pub fn runs(&self) -> impl Iterator<Item = usize> {
        (0..self.occurrences_ns.len()).filter(|&at| !self.is_replay(at))
    }

    pub fn replays(&self) -> impl Iterator<Item = usize> {
        (0..self.occurrences_ns.len()).filter(|&at| self.is_replay(at))
    }

    /// When a member with this offset fires in an occurrence.
    pub fn time_ns(&self, occurrence: usize, offset_ns: i64) -> i64 {
        let delay_ns = (offset_ns as f64 / f64::from(self.speed(occurrence))) as i64;
        self.origin_ns(occurrence).saturating_add(delay_ns).clamp(1 - MAX_NS, MAX_NS - 2)
    }

    /// The inverse of [`Self::time_ns`].
    pub fn offset_ns(&self, occurrence: usize, time_ns: i64) -> i64 {
        ((time_ns - self.origin_ns(occurrence)) as f64 * f64::from(self.speed(occurrence))) as i64
    }

    fn origin_ns(&self, occurrence: usize) -> i64 {
        let span_ns = &self.occurrences_ns[occurrence];
        if self.speed(occurrence) < 0.0 { span_ns.end - 1 } else { span_ns.start }
    }

    /// Whether it is neither rejected nor part of another.
    pub fn stands(&self) -> bool {
        !self.verdict.is_rejected && self.verdict.merged_into.is_none()
    }

    /// The middle parts of the occurrences that are no replays.
    pub(super) fn cores_ns(&self) -> impl Iterator<Item = Range<i64>> {
        self.runs().map(|at| {
            let [start, end] =
                [self.core_ns.start, self.core_ns.end].map(|it| self.time_ns(at, it));
            start..end
        })
    }

    pub(super) fn core_length_ns(&self) -> i64 {
        self.core_ns.end - self.core_ns.start
    }

    /// The label whose occurrences its runs mark best.
    pub fn best_label<'a>(&self, labels: &'a Labels) -> Option<(&'a str, Agreement)> {
        let times_ns: Vec<i64> = self.runs().map(|at| self.detections_ns[at]).collect();
        Agreement::with_best_label(&times_ns, labels, 0)
    }
}

impl Findings {
    /// With the default settings.
    pub fn of(patterns: Vec<Pattern>, inputs: usize, options: Options) -> Self {
        let (settings, notes, warnings) = Default::default();
        Self { patterns, settings, notes, warnings, options, next_options: None, inputs }
    }

    /// The user's name for a pattern, or else its number.
    pub fn name(&self, place: usize) -> String {
        self.patterns[place].verdict.name.clone().unwrap_or_else(|| (place + 1).to_string())
    }

    /// Such as `pattern 2`, or `2 outbound`.
    pub fn title(&self, place: usize) -> String {
        match &self.patterns[place].verdict.name {
            Some(name) => format!("{} {name}", place + 1),
            None => format!("pattern {}", place + 1),
        }
    }

    pub fn standing(&self) -> impl Iterator<Item = (usize, &Pattern)> {
        self.patterns.iter().enumerate().filter(|it| it.1.stands())
    }

    /// Whether findings that were read from a file can be those of a recording of this many neurons.
    pub fn fits(&self, inputs: usize) -> bool {
        let is_time = |time_ns: i64| time_ns.unsigned_abs() <= MAX_NS as u64;
        let is_host = |place| {
            self.patterns.get(place).is_some_and(|it: &Pattern| it.verdict.merged_into.is_none())
        };
        let is_sound = |pattern: &Pattern| {
            let count = pattern.occurrences_ns.len();
            pattern.members.iter().all(|it| (it.input as usize) < inputs && is_time(it.offset_ns))
                && (count > 0 && !pattern.members.is_empty())
                && (pattern.detections_ns.len() == count && pattern.detections_ns.is_sorted())
                && pattern.speeds.iter().all(|speed| (1e-3..1e4).contains(&speed.abs()))
                && pattern.usual_length_ns.is_none_or(|it| (1..MAX_NS).contains(&it))
                && firstsight_base::time::is_span(&pattern.core_ns)
                && pattern.verdict.merged_into.is_none_or(is_host)
                && pattern.piece_of.is_none_or(|place| place < self.patterns.len())
                && [0, count].contains(&pattern.scores.len())
                && pattern.occurrences_ns.iter().all(firstsight_base::time::is_span)
                && pattern.detections_ns.iter().copied().all(is_time)
        };
        let mut left_out =
            self.next_options.iter().chain([&self.options]).flat_map(|it| &it.left_out);
        self.inputs == inputs
            && left_out.all(|&input| (input as usize) < inputs)
            && self.patterns.iter().all(is_sound)
    }

    /// The discovered occurrences but for replays, with the patterns named from 1 or by the user.
    pub fn labels(&self) -> Labels {
        let mut occurrences = Vec::new();
        for (pattern, found) in self.standing() {
            let pattern = PatternId(pattern as u32);
            let spans_ns = found.runs().map(|at| &found.occurrences_ns[at]);
            occurrences.extend(spans_ns.map(|span| Occurrence {
                start_ns: span.start,
                end_ns: span.end,
                pattern,
            }));
        }
        occurrences.sort_by_key(|occurrence| occurrence.start_ns);
        Labels {
            names: (0..self.patterns.len()).map(|place| self.name(place)).collect(),
            occurrences,
        }
    }

    /// Every input once: by pattern and then by offset, and those in no pattern last. A member of
    /// several patterns goes with the one in which it counts most.
    pub fn input_order(&self) -> Vec<(u32, Option<PatternId>)> {
        let mut homes: Vec<Option<(PatternId, Member)>> = vec![None; self.inputs];
        for (id, pattern) in self.standing() {
            let id = PatternId(id as u32);
            for member in &pattern.members {
                let home = &mut homes[member.input as usize];
                if home.is_none_or(|(_, other)| member.evidence() > other.evidence()) {
                    *home = Some((id, *member));
                }
            }
        }
        let mut inputs: Vec<u32> = (0..self.inputs as u32).collect();
        inputs.sort_by_key(|&input| {
            homes[input as usize].map_or((u32::MAX, 0), |(id, member)| (id.0, member.offset_ns))
        });
        inputs.into_iter().map(|input| (input, homes[input as usize].map(|home| home.0))).collect()
    }
}
