//! One list for a recording. Whoever finds a pattern again, it keeps its number and its verdict.

use firstsight_base::preset::Verdict;

use crate::agreement::Agreement;
use crate::curation::Curation;
use crate::list::PatternList;
use crate::pattern::{Identity, Kind, Pattern};

/// Two patterns are one from this F-score on. The learner's first few occurrences may hold a stray.
const SAME_F_SCORE: f64 = 0.6;
/// They must also share this much of the smaller's members, or they may merely come together.
const SAME_MEMBERS: f64 = 0.3;
/// With fewer occurrences than this, the members alone must tell. So much of them, and of their
/// order, must then be the same; two unrelated orders agree in half of their pairs.
const FEW_OCCURRENCES: usize = 3;
const SAME_SHAPE: f64 = 0.7;

impl Pattern {
    /// Of each member of both: its offset here, and there.
    pub(crate) fn shared_offsets_ns(&self, other: &Self) -> Vec<[i64; 2]> {
        let offset_ns = |input| Some(other.members.iter().find(|it| it.input == input)?.offset_ns);
        self.members.iter().filter_map(|it| Some([it.offset_ns, offset_ns(it.input)?])).collect()
    }

    fn share_of_members(&self, other: &Self) -> f64 {
        let fewer = self.members.len().min(other.members.len());
        self.shared_offsets_ns(other).len() as f64 / fewer.max(1) as f64
    }

    /// `None` unless they are one pattern.
    fn likeness(&self, other: &Self) -> Option<f64> {
        let members = Some(self.share_of_members(other)).filter(|&it| it >= SAME_MEMBERS)?;
        let [own_ns, theirs_ns] = [self, other].map(Self::detections_ns);
        if own_ns.len().min(theirs_ns.len()) < FEW_OCCURRENCES {
            let offsets_ns = self.shared_offsets_ns(other);
            let pairs =
                || (0..offsets_ns.len()).flat_map(|later| (0..later).map(move |it| (it, later)));
            let in_order = pairs().filter(|&(it, later)| offsets_ns[it][1] <= offsets_ns[later][1]);
            let has_order = self.kind == Some(Kind::Sequence) && other.kind == self.kind;
            let order = in_order.count() as f64 / pairs().count().max(1) as f64;
            let shape = members.min(if has_order { order } else { 1.0 });
            return (shape >= SAME_SHAPE).then_some(shape * members);
        }
        // A learner has heard only a part of the recording.
        let slack_ns = self.length_ns / 2;
        let known_ns = own_ns[0].max(theirs_ns[0]) - self.length_ns - other.length_ns
            ..*own_ns.last()?.min(theirs_ns.last()?) + self.length_ns + other.length_ns;
        let times_ns: Vec<i64> = own_ns.into_iter().filter(|it| known_ns.contains(it)).collect();
        let runs = other.runs().filter(|it| known_ns.contains(&it.time_ns));
        let spans_ns: Vec<_> = runs.map(|it| it.span_ns.clone()).collect();
        let f_score = Agreement::new(&times_ns, &spans_ns, slack_ns).f_score();
        (f_score >= SAME_F_SCORE).then_some(f_score * members)
    }

    fn is_known_as(&self, new: &Self) -> bool {
        // Two learners may bring other patterns under one number.
        let is_alike = || new.members.is_empty() || new.share_of_members(self) >= SAME_MEMBERS;
        new.identities.iter().any(|it| match it {
            Identity::Carried(number) => {
                (self.identities.contains(it) || *number == self.number && !new.members.is_empty())
                    && is_alike()
            }
            _ => self.identities.contains(it),
        })
    }
}

impl PatternList {
    /// Takes one finder's patterns, each as the entry that it is or as a new one. Gives their numbers
    /// here, and whether that changed the list.
    pub fn add(&mut self, found: &[Pattern]) -> (Vec<u32>, bool) {
        let (mut places, mut has_changed) = (Vec::new(), false);
        for new in found {
            let mut free = (0..self.len()).filter(|&it| !places.contains(&Some(it)));
            places.push(free.find(|&it| self[it].is_known_as(new)));
        }
        let is_news: Vec<bool> = found
            .iter()
            .zip(&places)
            .map(|(new, place)| {
                new.learning.is_none()
                    || place.is_none_or(|it| {
                        !new.identities.iter().any(|own| self[it].identities.contains(own))
                    })
            })
            .collect();
        let mut pairs = Vec::new();
        for (at, new) in found.iter().enumerate().filter(|it| places[it.0].is_none()) {
            pairs.extend(
                (0..self.len()).filter_map(|place| Some((new.likeness(&self[place])?, at, place))),
            );
        }
        pairs.sort_by(|one, other| other.0.total_cmp(&one.0));
        for (_, at, place) in pairs {
            if places[at].is_none() && !places.contains(&Some(place)) {
                places[at] = Some(place);
            }
        }
        // A learner's verdicts may be older than the list's, so they count only for a new entry.
        let overrules: Vec<bool> = found
            .iter()
            .zip(&places)
            .map(|(new, place)| place.is_none() || new.learning.is_none())
            .collect();
        let mut numbers = Vec::new();
        for ((new, place), &is_news) in found.iter().zip(&mut places).zip(&is_news) {
            let place = *place.get_or_insert_with(|| {
                let number = new.number.max(self.highest_number() + 1);
                self.push(Pattern { number, ..Pattern::default() });
                self.len() - 1
            });
            has_changed |= self[place].update(new) || is_news;
            numbers.push(self[place].number);
        }
        let renumbered = |old: u32| Some(numbers[found.iter().position(|it| it.number == old)?]);
        for (at, new) in found.iter().enumerate().filter(|it| is_news[it.0]) {
            let entry = &mut self[places[at].unwrap_or_default()];
            entry.piece_of =
                new.significance.map_or(entry.piece_of, |_| new.piece_of.and_then(renumbered));
            let name = new
                .verdict
                .name
                .clone()
                .filter(|_| overrules[at] || entry.verdict.name.is_none())
                .map(Curation::Rename);
            let merge = new
                .verdict
                .merged_into
                .filter(|_| overrules[at])
                .and_then(renumbered)
                .map(Curation::MergeInto);
            name.into_iter().chain(merge).for_each(|it| self.curate(numbers[at], it));
        }
        // Last, as nothing can be merged into what is rejected.
        for at in (0..found.len()).filter(|&at| overrules[at] && found[at].verdict.is_rejected) {
            self.curate(numbers[at], Curation::Reject);
        }
        (numbers, has_changed)
    }

    /// As [`Self::add`], for a learner whose own numbers must hold, since triggers go by them.
    pub fn add_as_numbered(&mut self, learned: &[Pattern]) -> (Vec<u32>, bool) {
        let mut has_changed = false;
        for new in learned {
            let place = self.partition_point(|it| it.number < new.number);
            if self.numbered(new.number).is_none() {
                let (number, verdict) = (new.number, new.verdict.clone());
                self.insert(place, Pattern { number, verdict, ..Pattern::default() });
            }
            has_changed |= self[place].update(new);
        }
        (learned.iter().map(|it| it.number).collect(), has_changed)
    }

    /// A learner's patterns under the numbers and verdicts of their entries. The first part of a host
    /// that the learner lacks stands in for it.
    pub fn renumber(&self, learned: &[Pattern], numbers: &[u32]) -> Self {
        let mut listed = Self::default();
        for (own, &number) in learned.iter().zip(numbers) {
            let host = self
                .numbered(number)
                .filter(|it| !it.verdict.is_rejected)
                .and_then(|it| it.verdict.merged_into);
            let vacant = host.filter(|&it| !numbers.contains(&it) && listed.numbered(it).is_none());
            let number = vacant.unwrap_or(number);
            let verdict =
                self.numbered(number).map_or_else(Verdict::default, |it| it.verdict.clone());
            let mut pattern = Pattern { number, verdict, ..own.clone() };
            // The numbers that it has absorbed may be other patterns' here.
            let is_free = |it: &u32| {
                number == own.number
                    && !numbers.contains(it)
                    && self.numbered(*it).is_none_or(|it| it.significance.is_none())
            };
            pattern.learning.iter_mut().for_each(|it| it.also.retain(is_free));
            listed.push(pattern);
        }
        listed.sort_by_key(|it| it.number);
        listed
    }

    /// What there is to show: the search's patterns, those with a name, and those that a learner knows by these numbers.
    pub fn shown(&self, learned: &[Pattern], numbers: &[u32]) -> Self {
        let is_known = |it: &Pattern| {
            it.significance.is_some() || it.verdict.name.is_some() || numbers.contains(&it.number)
        };
        let is_host =
            |number| self.iter().any(|it| it.verdict.merged_into == Some(number) && is_known(it));
        let show = |entry: &Pattern| {
            let mut entry = entry.clone();
            if let Some((own, _)) = learned.iter().zip(numbers).find(|it| *it.1 == entry.number) {
                if entry.significance.is_none() {
                    entry.take_shape(own);
                }
                entry.learning.clone_from(&own.learning);
            }
            entry
        };
        Self(self.iter().filter(|it| is_known(it) || is_host(it.number)).map(show).collect())
    }
}

impl Pattern {
    /// Gives whether it has changed. The search's account, which has hindsight, comes before a learner's.
    fn update(&mut self, new: &Self) -> bool {
        let more: Vec<_> =
            new.identities.iter().filter(|it| !self.identities.contains(it)).collect();
        // Each change is saved, so a learner's account is taken only once it has grown by half.
        let has_grown =
            self.length_ns == 0 || 2 * new.occurrences.len() > 3 * self.occurrences.len();
        let is_better = new.significance.is_some() || self.significance.is_none() && has_grown;
        if is_better {
            self.take_shape(new);
        }
        self.identities.extend(more.iter().copied());
        is_better || !more.is_empty()
    }

    fn take_shape(&mut self, new: &Self) {
        let Self { number, verdict, identities, .. } = std::mem::take(self);
        *self = Self { number, verdict, identities, learning: None, piece_of: None, ..new.clone() };
    }
}
