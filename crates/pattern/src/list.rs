//! The patterns of one recording or one learner, in order of their numbers.

use std::ops::{Deref, DerefMut};

use firstsight_base::recording::{self, Labels, PatternId};

use crate::pattern::{Member, Pattern};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PatternList(pub Vec<Pattern>);

impl Deref for PatternList {
    type Target = Vec<Pattern>;

    fn deref(&self) -> &Vec<Pattern> {
        &self.0
    }
}

impl DerefMut for PatternList {
    fn deref_mut(&mut self) -> &mut Vec<Pattern> {
        &mut self.0
    }
}

impl PatternList {
    pub fn numbered(&self, number: u32) -> Option<&Pattern> {
        self.iter().find(|it| it.number == number)
    }

    pub fn with_id(&self, id: PatternId) -> Option<&Pattern> {
        self.numbered(id.added_index()? + 1)
    }

    pub fn standing(&self) -> impl Iterator<Item = &Pattern> + Clone {
        self.iter().filter(|it| it.stands())
    }

    pub fn is_curated(&self) -> bool {
        self.iter().any(|it| !it.stands() || it.is_renamed())
    }

    pub fn highest_number(&self) -> u32 {
        self.last().map_or(0, |it| it.number)
    }

    /// Without the occurrences that were over by then, such as those of an earlier recording.
    pub fn since(mut self, time_ns: i64) -> Self {
        for it in self.iter_mut() {
            it.occurrences =
                it.occurrences.iter().filter(|it| it.span_ns.end > time_ns).cloned().collect();
        }
        self
    }

    /// A learner's patterns may have members that a recording of so many inputs lacks.
    pub fn keep_members_below(&mut self, inputs: usize) {
        self.iter_mut().for_each(|it| it.members.retain(|it| (it.input as usize) < inputs));
    }

    /// The runs of those that stand, for scores and latencies where there are no labels.
    pub fn as_labels(&self) -> Labels {
        /// A file may give any number, and names are kept by it.
        const MAX_NAMED: u32 = 4096;
        let mut occurrences = Vec::new();
        for pattern in self.standing() {
            occurrences.extend(pattern.runs().map(|it| recording::Occurrence {
                start_ns: it.span_ns.start,
                end_ns: it.span_ns.end,
                pattern: pattern.id(),
            }));
        }
        occurrences.sort_by_key(|it| it.start_ns);
        let name = |number| self.numbered(number).map_or(String::new(), Pattern::short_title);
        Labels {
            names: (1..=self.highest_number().min(MAX_NAMED)).map(name).collect(),
            occurrences,
        }
    }

    /// Each input once: by pattern and then by offset, and those in no pattern last, as `all` has
    /// them. A member of several patterns goes with the one in which it counts most.
    pub fn input_order(&self, all: &[u32]) -> Vec<(u32, Option<PatternId>)> {
        let mut homes: Vec<Option<(PatternId, Member)>> = vec![None; all.len()];
        for pattern in self.standing() {
            for member in &pattern.members {
                if let Some(home) = homes.get_mut(member.input as usize)
                    && home.is_none_or(|(_, other)| member.evidence() > other.evidence())
                {
                    *home = Some((pattern.id(), *member));
                }
            }
        }
        let mut order: Vec<_> = all.iter().map(|&input| (input, homes[input as usize])).collect();
        order.sort_by_key(|(_, home)| home.map_or((u32::MAX, 0), |(id, it)| (id.0, it.offset_ns)));
        order.into_iter().map(|(input, home)| (input, home.map(|it| it.0))).collect()
    }
}
