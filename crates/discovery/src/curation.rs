//! The user's verdicts on findings. They are kept beside what was found, so each can be taken back.

use super::agreement::Agreement;
use super::findings::{Findings, Member, Pattern, Verdict};
use super::fit::timing::median;
use super::options::Options;

const MAX_NAME_CHARACTERS: usize = 60;
/// From this F-score on, a pattern of a new search is one that the user has judged already.
const SAME: f64 = 0.8;

/// Patterns are given by their places.
#[derive(Clone, Debug, PartialEq)]
pub enum Curation {
    /// An empty name gives it back its number.
    Rename(usize, String),
    Reject(usize),
    Merge {
        part: usize,
        host: usize,
    },
    /// From rejection, or from its host.
    Restore(usize),
    AskOfNextSearch(Options),
}

impl Findings {
    pub fn next_options(&self) -> &Options {
        self.next_options.as_ref().unwrap_or(&self.options)
    }

    pub fn is_curated(&self) -> bool {
        self.patterns.iter().any(|pattern| pattern.verdict != Verdict::default())
    }

    /// One that names no pattern changes nothing.
    pub fn curate(&mut self, curation: Curation) {
        let count = self.patterns.len();
        match curation {
            Curation::Rename(place, name) if place < count => {
                let name: String = name
                    .trim()
                    .chars()
                    .filter(|it| !it.is_control())
                    .take(MAX_NAME_CHARACTERS)
                    .collect();
                self.patterns[place].verdict.name = Some(name).filter(|name| !name.is_empty());
            }
            Curation::Reject(place) if place < count => {
                self.patterns[place].verdict.is_rejected = true
            }
            Curation::Restore(place) if place < count => {
                let verdict = &mut self.patterns[place].verdict;
                (verdict.is_rejected, verdict.merged_into) = (false, None);
            }
            Curation::Merge { part, host }
                if part != host
                    && [part, host].iter().all(|&it| it < count && self.patterns[it].stands()) =>
            {
                for (place, Pattern { verdict, .. }) in self.patterns.iter_mut().enumerate() {
                    if place == part || verdict.merged_into == Some(part) {
                        verdict.merged_into = Some(host);
                    }
                }
            }
            Curation::AskOfNextSearch(options) => {
                self.next_options = Some(options).filter(|it| *it != self.options)
            }
            _ => {}
        }
    }

    /// The places of the patterns that are merged into this one.
    pub fn parts_of(&self, host: usize) -> impl Iterator<Item = usize> {
        let is_part =
            move |verdict: &Verdict| verdict.merged_into == Some(host) && !verdict.is_rejected;
        (0..self.patterns.len()).filter(move |&place| is_part(&self.patterns[place].verdict))
    }

    /// Each host has the members and occurrences of its parts too. Every pattern keeps its place.
    pub fn with_merges(&self) -> Self {
        let mut merged = self.clone();
        for (host, pattern) in merged.patterns.iter_mut().enumerate() {
            self.parts_of(host).for_each(|part| *pattern = joined(pattern, &self.patterns[part]));
        }
        merged
    }

    /// Takes over the verdicts on the patterns that an earlier search found too.
    pub fn inherit(&mut self, earlier: &Self) {
        let likeness = |new: &Pattern, old: &Pattern| {
            Agreement::new(&new.detections_ns, &old.occurrences_ns, 0).f_score()
        };
        let mut heirs: Vec<Option<usize>> = Vec::new();
        for old in &earlier.patterns {
            let free = self.patterns.iter().enumerate().filter(|it| !heirs.contains(&Some(it.0)));
            let best = free
                .map(|(place, new)| (place, likeness(new, old)))
                .min_by(|a, b| b.1.total_cmp(&a.1));
            heirs.push(best.filter(|best| best.1 >= SAME).map(|best| best.0));
        }
        for (old, heir) in earlier.patterns.iter().zip(&heirs) {
            let merged_into = old.verdict.merged_into.and_then(|host| heirs[host]);
            if let Some(heir) = *heir {
                self.patterns[heir].verdict = Verdict { merged_into, ..old.verdict.clone() };
            }
        }
    }
}

/// What turns the part's offsets into the host's. Where they come together that is their lag,
/// and otherwise it is told by the members that they share.
fn shift_ns(host: &Pattern, part: &Pattern) -> i64 {
    let reach_ns = host.length_ns().saturating_add(part.length_ns());
    let lag_ns = |occurrence: usize| {
        let time_ns = part.time_ns(occurrence, 0);
        let next = host.detections_ns.partition_point(|&it| it < time_ns);
        let near = next.saturating_sub(1)..(next + 1).min(host.detections_ns.len());
        near.map(|at| host.offset_ns(at, time_ns))
            .min_by_key(|it| it.saturating_sub(host.length_ns() / 2).unsigned_abs())
    };
    let lags_ns = (0..part.occurrences_ns.len()).filter_map(lag_ns);
    let lags_ns: Vec<i64> = lags_ns.filter(|it| (-reach_ns..reach_ns).contains(it)).collect();
    if 2 * lags_ns.len() > part.occurrences_ns.len() {
        return median(lags_ns).unwrap_or(0);
    }
    let shared = |member: &Member| {
        Some(host.members.iter().find(|it| it.input == member.input)?.offset_ns - member.offset_ns)
    };
    median(part.members.iter().filter_map(shared).collect()).unwrap_or(0)
}

fn joined(host: &Pattern, part: &Pattern) -> Pattern {
    let shift_ns = shift_ns(host, part);
    let (first_ns, end_ns) =
        (shift_ns.min(0), host.length_ns().max(shift_ns.saturating_add(part.length_ns())));
    let middle_ns = host.offset_ns(0, host.detections_ns[0]);
    let placed = |pattern: &Pattern, shift_ns: i64| -> Vec<_> {
        let one = |at: usize| {
            let [first, middle, last] =
                [first_ns, middle_ns, end_ns - 1].map(|it| pattern.time_ns(at, it - shift_ns));
            (middle, first.min(last)..first.max(last) + 1, pattern.speed(at), pattern.score(at))
        };
        (0..pattern.occurrences_ns.len()).map(one).collect()
    };
    let (mut occurrences, mut more) = (placed(host, 0), placed(part, shift_ns));
    occurrences.sort_by_key(|it| it.0);
    more.retain(|(time_ns, ..)| {
        let next = occurrences.partition_point(|it| it.0 < *time_ns);
        !occurrences.iter().skip(next.saturating_sub(1)).take(2).any(|it| it.1.contains(time_ns))
    });
    occurrences.append(&mut more);
    occurrences.sort_by_key(|it| it.0);

    let moved = |by_ns: i64| {
        move |member: &Member| Member { offset_ns: member.offset_ns + by_ns, ..*member }
    };
    let new =
        part.members.iter().filter(|member| host.members.iter().all(|it| it.input != member.input));
    let mut members: Vec<Member> = host
        .members
        .iter()
        .map(moved(-first_ns))
        .chain(new.map(moved(shift_ns - first_ns)))
        .collect();
    members.sort_by_key(|member| member.offset_ns);
    Pattern {
        members,
        detections_ns: occurrences.iter().map(|it| it.0).collect(),
        speeds: occurrences.iter().map(|it| it.2).collect(),
        scores: occurrences.iter().map(|it| it.3).collect::<Option<_>>().unwrap_or_default(),
        replay_chance_share: host
            .replay_chance_share
            .into_iter()
            .chain(part.replay_chance_share)
            .reduce(f32::max),
        occurrences_ns: occurrences.into_iter().map(|it| it.1).collect(),
        usual_length_ns: Some(end_ns - first_ns),
        core_ns: host.core_ns.start - first_ns..host.core_ns.end - first_ns,
        ..host.clone()
    }
}
