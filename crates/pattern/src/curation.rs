//! A person's verdicts. They are kept beside what was found, so each can be taken back.

use crate::list::PatternList;
use crate::median;
use crate::pattern::{Member, Occurrence, Pattern};

const MAX_NAME_CHARACTERS: usize = 60;

/// What is done to a pattern.
#[derive(Clone, Debug, PartialEq)]
pub enum Curation {
    /// An empty name leaves it only its number.
    Rename(String),
    Reject,
    MergeInto(u32),
    /// From rejection, or from its host.
    Restore,
}

impl PatternList {
    /// A number that no pattern has changes nothing.
    pub fn curate(&mut self, number: u32, curation: Curation) {
        let Some(place) = self.iter().position(|it| it.number == number) else { return };
        match curation {
            Curation::Rename(name) => {
                let name = name.trim().chars().filter(|it| !it.is_control());
                let name: String = name.take(MAX_NAME_CHARACTERS).collect();
                self[place].verdict.name = Some(name).filter(|name| !name.is_empty());
            }
            Curation::Reject => self[place].verdict.is_rejected = true,
            Curation::Restore => {
                let verdict = &mut self[place].verdict;
                (verdict.is_rejected, verdict.merged_into) = (false, None);
            }
            Curation::MergeInto(host) => {
                let stands = |number| self.numbered(number).is_some_and(Pattern::stands);
                if host != number && stands(host) && stands(number) {
                    self.iter_mut()
                        .filter(|it| it.number == number || it.verdict.merged_into == Some(number))
                        .for_each(|it| it.verdict.merged_into = Some(host));
                }
            }
        }
    }

    pub fn parts_of(&self, host: u32) -> impl Iterator<Item = &Pattern> {
        self.iter()
            .filter(move |it| it.verdict.merged_into == Some(host) && !it.verdict.is_rejected)
    }

    /// Each host has the members and occurrences of its parts too. The parts stay in the list.
    pub fn with_merges(&self) -> Self {
        let merged = |host: &Pattern| self.parts_of(host.number).fold(host.clone(), joined);
        Self(self.iter().map(merged).collect())
    }
}

/// The occurrences on both sides of a time.
fn around(occurrences: &[Occurrence], time_ns: i64) -> impl Iterator<Item = &Occurrence> {
    let next = occurrences.partition_point(|it| it.time_ns < time_ns);
    occurrences[next.saturating_sub(1)..(next + 1).min(occurrences.len())].iter()
}

/// What turns the part's offsets into the host's. Where they come together that is their lag,
/// and otherwise it is told by the members that they share.
fn shift_ns(host: &Pattern, part: &Pattern) -> i64 {
    let reach_ns = host.length_ns.saturating_add(part.length_ns);
    let lag_ns = |own: &Occurrence| {
        let lags_ns =
            around(&host.occurrences, own.member_ns(0)).map(|it| it.offset_ns(own.member_ns(0)));
        lags_ns.min_by_key(|it| it.saturating_sub(host.length_ns / 2).unsigned_abs())
    };
    let lags_ns = part.occurrences.iter().filter_map(lag_ns);
    let lags_ns: Vec<i64> = lags_ns.filter(|it| (-reach_ns..reach_ns).contains(it)).collect();
    if 2 * lags_ns.len() > part.occurrences.len() {
        return median(lags_ns).unwrap_or(0);
    }
    median(host.shared_offsets_ns(part).iter().map(|[own, theirs]| own - theirs).collect())
        .unwrap_or(0)
}

fn joined(host: Pattern, part: &Pattern) -> Pattern {
    let shift_ns = shift_ns(&host, part);
    let (first_ns, end_ns) =
        (shift_ns.min(0), host.length_ns.max(shift_ns.saturating_add(part.length_ns)));
    let offsets_ns = [first_ns, host.middle_ns(), end_ns - 1];
    let placed = |own: &Occurrence, shift_ns: i64| {
        let [first, time_ns, last] = offsets_ns.map(|it| own.member_ns(it - shift_ns));
        Occurrence { time_ns, span_ns: first.min(last)..first.max(last) + 1, ..*own }
    };
    let mut occurrences: Vec<_> = host.occurrences.iter().map(|it| placed(it, 0)).collect();
    occurrences.sort_by_key(|it| it.time_ns);
    let mut more: Vec<_> = part.occurrences.iter().map(|it| placed(it, shift_ns)).collect();
    more.retain(|new| {
        !around(&occurrences, new.time_ns).any(|it| it.span_ns.contains(&new.time_ns))
    });
    occurrences.append(&mut more);
    occurrences.sort_by_key(|it| it.time_ns);

    let moved =
        |it: &Member, by_ns: i64| Member { offset_ns: it.offset_ns + by_ns - first_ns, ..*it };
    let new = part.members.iter().filter(|new| host.members.iter().all(|it| it.input != new.input));
    let own = host.members.iter().map(|it| moved(it, 0));
    let mut members: Vec<Member> = own.chain(new.map(|it| moved(it, shift_ns))).collect();
    members.sort_by_key(|member| member.offset_ns);

    let mut learning = host.learning.clone();
    if let Some((own, theirs)) = learning.as_mut().zip(part.learning.as_ref()) {
        own.neurons.extend(&theirs.neurons);
        own.also.extend([part.number].iter().chain(&theirs.also));
    }
    let shares = host.replay_chance_share.into_iter().chain(part.replay_chance_share);
    Pattern {
        members,
        occurrences: occurrences.into(),
        replay_chance_share: shares.reduce(f32::max),
        length_ns: end_ns - first_ns,
        core_ns: host.core_ns.start - first_ns..host.core_ns.end - first_ns,
        learning: learning.or_else(|| part.learning.clone()),
        ..host
    }
}
