//! What discovery reports.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Agreement;
use crate::input::{Labels, Occurrence, PatternId};
use crate::preset::Settings;
use crate::time::MAX_NS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    /// The strongest first. Their [`PatternId`]s are their places here.
    pub patterns: Vec<Pattern>,
    /// With these the ordinary network, started empty on the recording, learns the patterns.
    /// If there are none, they merely suit the recording's rates.
    pub settings: Settings,
    /// What the user should know, each a sentence or two.
    pub notes: Vec<String>,
    pub(super) inputs: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    /// In order of their offsets.
    pub members: Vec<Member>,
    /// In order of time, and all of one length.
    pub occurrences_ns: Vec<Range<i64>>,
    /// For each occurrence, when half of the evidence for it has usually come.
    pub detections_ns: Vec<i64>,
    pub significance: Significance,
    /// From an occurrence's start: its middle part, without the members that come loosely before and after.
    pub(super) core_ns: Range<i64>,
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
    /// In nats: how much likelier the spikes are with the pattern, less the cost of describing it.
    pub score: f32,
    /// The highest score that the same search reached in any surrogate.
    pub chance_score: f32,
    pub surrogates: u32,
    /// An upper bound, which allows for everything that the search tried.
    pub p_value: f64,
}

impl Member {
    /// How much it adds to the log odds of an average occurrence.
    pub(super) fn evidence(&self) -> f32 {
        self.hit_share * self.weight
    }
}

impl Pattern {
    pub fn length_ns(&self) -> i64 {
        self.occurrences_ns.first().map_or(0, |first| first.end - first.start)
    }

    pub(super) fn core_length_ns(&self) -> i64 {
        self.core_ns.end - self.core_ns.start
    }

    /// The label whose occurrences its detections mark best.
    pub fn best_label<'a>(&self, labels: &'a Labels) -> Option<(&'a str, Agreement)> {
        let compare = |(name, id): (&'a String, u32)| {
            let own = labels.occurrences.iter().filter(|known| known.pattern == PatternId(id));
            let spans_ns: Vec<_> = own.map(|known| known.start_ns..known.end_ns).collect();
            (name.as_str(), Agreement::new(&self.detections_ns, &spans_ns, 0))
        };
        labels
            .names
            .iter()
            .zip(0..)
            .map(compare)
            .max_by(|a, b| a.1.f_score().total_cmp(&b.1.f_score()))
    }
}

impl Findings {
    /// Whether findings that were read from a file can be those of a recording of this many neurons.
    pub fn fits(&self, inputs: usize) -> bool {
        let is_sound = |pattern: &Pattern| {
            pattern.members.iter().all(|member| (member.input as usize) < inputs)
                && pattern.occurrences_ns.iter().all(crate::time::is_span)
                && pattern
                    .detections_ns
                    .iter()
                    .all(|time_ns| time_ns.unsigned_abs() <= MAX_NS as u64)
        };
        self.inputs == inputs && self.patterns.iter().all(is_sound)
    }

    /// The discovered occurrences, with the patterns named from 1.
    pub fn labels(&self) -> Labels {
        let mut occurrences = Vec::new();
        for (pattern, found) in (0..).map(PatternId).zip(&self.patterns) {
            let spans_ns = found.occurrences_ns.iter();
            occurrences.extend(spans_ns.map(|span| Occurrence {
                start_ns: span.start,
                end_ns: span.end,
                pattern,
            }));
        }
        occurrences.sort_by_key(|occurrence| occurrence.start_ns);
        Labels {
            names: (1..=self.patterns.len()).map(|number| number.to_string()).collect(),
            occurrences,
        }
    }

    /// Every input once: by pattern and then by offset, and those in no pattern last. A member of
    /// several patterns goes with the one in which it counts most.
    pub fn input_order(&self) -> Vec<(u32, Option<PatternId>)> {
        let mut homes: Vec<Option<(PatternId, Member)>> = vec![None; self.inputs];
        for (id, pattern) in (0..).map(PatternId).zip(&self.patterns) {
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
