//! A list as findings and workspaces hold it. One pattern names another by its place.

use std::ops::Range;

use firstsight_base::preset::{Origin, Verdict};
use firstsight_base::time::{MAX_NS, is_span};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::list::PatternList;
use crate::pattern::{Identity, Kind, Member, Occurrence, Pattern, Significance};

/// Earlier releases wrote fewer of these, and the search found all of their patterns.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedPattern {
    members: Vec<Member>,
    occurrences_ns: Vec<Range<i64>>,
    detections_ns: Vec<i64>,
    /// Empty if all are 1.
    speeds: Vec<f32>,
    scores: Vec<Option<f32>>,
    replay_chance_share: Option<f32>,
    piece_of: Option<u32>,
    kind: Option<Kind>,
    usual_length_ns: Option<i64>,
    significance: Option<Significance>,
    core_ns: Range<i64>,
    verdict: Verdict,
    number: Option<u32>,
    origin: Option<Origin>,
    identities: Vec<Identity>,
}

impl Serialize for PatternList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let place = |number: Option<u32>| {
            Some(self.iter().position(|it| Some(it.number) == number)? as u32)
        };
        serializer.collect_seq(self.iter().map(|it| SavedPattern {
            members: it.members.clone(),
            occurrences_ns: it.occurrences.iter().map(|it| it.span_ns.clone()).collect(),
            detections_ns: it.occurrences.iter().map(|it| it.time_ns).collect(),
            speeds: it.occurrences.iter().map(|it| it.speed).collect(),
            scores: it.occurrences.iter().map(|it| it.nats).collect(),
            replay_chance_share: it.replay_chance_share,
            piece_of: place(it.piece_of),
            kind: it.kind,
            usual_length_ns: Some(it.length_ns),
            significance: it.significance,
            core_ns: it.core_ns.clone(),
            verdict: Verdict { merged_into: place(it.verdict.merged_into), ..it.verdict.clone() },
            number: Some(it.number),
            origin: Some(it.origin),
            identities: it.identities.clone(),
        }))
    }
}

/// RON must be read with `implicit_some`, as earlier releases wrote some options bare.
impl<'de> Deserialize<'de> for PatternList {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let saved = Vec::<SavedPattern>::deserialize(deserializer)?;
        if saved.iter().any(|it| it.detections_ns.len() != it.occurrences_ns.len()) {
            return Err(de::Error::custom("a detection is missing"));
        }
        let numbers: Vec<u32> =
            (1..).zip(&saved).map(|(usual, it)| it.number.unwrap_or(usual)).collect();
        // No pattern has the number 0, so `fits` refuses it.
        let number = |place: u32| numbers.get(place as usize).copied().unwrap_or(0);
        let restore = |(place, it): (u32, SavedPattern)| {
            let occurrence = |(at, span_ns): (usize, &Range<i64>)| Occurrence {
                time_ns: it.detections_ns[at],
                span_ns: span_ns.clone(),
                speed: it.speeds.get(at).copied().unwrap_or(1.0),
                nats: it.scores.get(at).copied().flatten(),
            };
            let of_first = it.occurrences_ns.first().map(|it| it.end.saturating_sub(it.start));
            Pattern {
                occurrences: it.occurrences_ns.iter().enumerate().map(occurrence).collect(),
                number: number(place),
                origin: it.origin.unwrap_or(Origin::Search),
                verdict: Verdict { merged_into: it.verdict.merged_into.map(number), ..it.verdict },
                kind: it.kind,
                members: it.members,
                length_ns: it.usual_length_ns.or(of_first).unwrap_or(0),
                core_ns: it.core_ns,
                significance: it.significance,
                replay_chance_share: it.replay_chance_share,
                piece_of: it.piece_of.map(number),
                learning: None,
                identities: it.identities,
            }
        };
        Ok(Self((0..).zip(saved).map(restore).collect()))
    }
}

impl PatternList {
    /// Whether a list that was read from a file can be that of a recording of so many inputs.
    pub fn fits(&self, inputs: usize) -> bool {
        let is_time = |time_ns: i64| time_ns.unsigned_abs() <= MAX_NS as u64;
        let is_host =
            |number| self.numbered(number).is_some_and(|it| it.verdict.merged_into.is_none());
        let is_occurrence = |it: &Occurrence| {
            is_time(it.time_ns) && is_span(&it.span_ns) && (1e-3..1e4).contains(&it.speed.abs())
        };
        let is_sound = |it: &Pattern| {
            (1..1 << 29).contains(&it.number)
                && it.members.iter().all(|it| (it.input as usize) < inputs && is_time(it.offset_ns))
                && (it.significance.is_none()
                    || !it.occurrences.is_empty() && !it.members.is_empty())
                && it.occurrences.iter().all(is_occurrence)
                && it.occurrences.is_sorted_by_key(|it| it.time_ns)
                && (1..MAX_NS).contains(&it.length_ns)
                && is_span(&it.core_ns)
                && it.verdict.merged_into.is_none_or(is_host)
                && it.piece_of.is_none_or(|number| self.numbered(number).is_some())
        };
        self.is_sorted_by(|one, next| one.number < next.number) && self.iter().all(is_sound)
    }
}
