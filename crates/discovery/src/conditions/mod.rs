//! Trials that differ in their neurons' rates more than in any order, as reaches in several
//! directions do. A template blends those, or misses them, so their counts are sorted instead.

mod counts;
mod mixture;

use std::ops::Range;

use firstsight_base::recording::Recording;
use firstsight_pattern::Pattern;

use crate::constants::{CONDITIONS_LEVEL, FAINT_MEMBER_NATS};
use crate::fit::template::Template;
use crate::fit::variants::are_mingled;
use crate::options::Options;
use crate::prepare::prepared::Prepared;
use crate::significance::surrogates::random;
use counts::{Counts, usual_length_ns};

const LEAST_EPISODES: usize = 24;
const MOST_EPISODES: usize = 5000;

/// A pattern, with its template's score, usual window, and score for each member and occurrence.
pub struct Found {
    pub pattern: Pattern,
    pub strength: f32,
    pub width_ns: i64,
    pub member_nats: f32,
}

impl Found {
    pub fn new(template: &Template, pattern: Pattern, prepared: &Prepared) -> Self {
        let width_ns = (f64::from(template.typical_width()) * prepared.clock.tick_ns) as i64;
        let member_nats = template.score / (template.anchors.len() * template.taps.len()) as f32;
        Self { pattern, strength: template.score, width_ns, member_nats }
    }

    fn is_loose_in(&self, length_ns: i64) -> bool {
        let is_faint = self.member_nats < FAINT_MEMBER_NATS;
        self.width_ns >= length_ns / if is_faint { 48 } else { 8 }
    }

    fn shares_members(&self, other: &Self) -> bool {
        let (own, theirs) = (&self.pattern.members, &other.pattern.members);
        5 * own.iter().filter(|it| theirs.iter().any(|other| other.input == it.input)).count()
            >= 2 * own.len()
    }
}

/// Puts a pattern for each condition in place of the loose ones that blend them, if there are conditions.
pub fn sort_out(
    found: &mut Vec<Found>,
    recording: &Recording,
    prepared: &Prepared,
    options: &Options,
) {
    let random = &mut random(options.seed, &[2]);
    let trials_ns: Vec<Range<i64>> =
        recording.coverage.trials.iter().map(|it| it.span_ns.clone()).collect();
    let has_trials = trials_ns.len() >= LEAST_EPISODES;
    let (episodes_ns, is_loose) =
        if has_trials { in_trials(found, trials_ns) } else { in_patterns(found) };
    let lengths_ns = options.min_length_ns.unwrap_or(0)..=options.max_length_ns.unwrap_or(i64::MAX);
    if !(LEAST_EPISODES..=MOST_EPISODES).contains(&episodes_ns.len())
        || !lengths_ns.contains(&usual_length_ns(&episodes_ns))
    {
        return;
    }
    // What a sharp pattern does to its members' counts is known already.
    let sharp = found.iter().zip(&is_loose).filter(|it| has_trials && !it.1);
    let taken: Vec<u32> = sharp.flat_map(|it| &it.0.pattern.members).map(|it| it.input).collect();
    let counts = Counts::new(prepared, episodes_ns, &taken);
    let Some(sorts) = mixture::sorts(&counts.residuals(0, 1), random) else { return };
    let (marked, missing): (Vec<_>, Vec<_>) =
        sorts.iter().partition(|sort| counts.is_marked(found.iter().map(|it| &it.pattern), sort));
    // Trials may well be saved in order of their conditions. Otherwise that is a drift.
    if missing.is_empty()
        || !are_all_mingled(&sorts) && (!has_trials || counts.drift_within(&sorts))
    {
        return;
    }
    let Some(significance) = counts.test(random).filter(|it| it.p_value <= CONDITIONS_LEVEL) else {
        return;
    };
    let is_blend = |it: &Pattern| {
        counts.mostly_holds(it) && !marked.iter().any(|sort| counts.keeps_to(it, sort))
    };
    let mut is_loose = is_loose.into_iter();
    found.retain(|it| is_loose.next() != Some(true) || !is_blend(&it.pattern));
    for sort in missing {
        let described = counts.describe(sort, significance);
        found.extend(described.map(|(pattern, strength)| Found {
            width_ns: pattern.length_ns,
            member_nats: 0.0,
            pattern,
            strength,
        }));
    }
}

/// The episodes, and for each pattern whether it keeps time only loosely within one.
fn in_trials(found: &[Found], trials_ns: Vec<Range<i64>>) -> (Vec<Range<i64>>, Vec<bool>) {
    let length_ns = usual_length_ns(&trials_ns);
    (trials_ns, found.iter().map(|it| it.is_loose_in(length_ns)).collect())
}

/// The same, where loose patterns with members in common mark the episodes.
fn in_patterns(found: &[Found]) -> (Vec<Range<i64>>, Vec<bool>) {
    let is_loose = |it: &Found| it.is_loose_in(it.pattern.length_ns);
    let strongest =
        found.iter().filter(|it| is_loose(it)).max_by(|a, b| a.strength.total_cmp(&b.strength));
    let length_ns = strongest.map_or(0, |it| it.pattern.length_ns);
    let is_alike = |it: &Found| {
        is_loose(it)
            && (length_ns / 2..=length_ns.saturating_mul(2)).contains(&it.pattern.length_ns)
    };
    let alike: Vec<usize> = (0..found.len()).filter(|&it| is_alike(&found[it])).collect();
    let has_kin = |one: usize| {
        alike.len() == 1
            || alike.iter().any(|&other| other != one && found[one].shares_members(&found[other]))
    };
    let marking: Vec<bool> =
        (0..found.len()).map(|it| alike.contains(&it) && has_kin(it)).collect();
    let patterns = found.iter().zip(&marking).filter(|it| *it.1).map(|it| &it.0.pattern);
    let mut spans_ns: Vec<Range<i64>> =
        patterns.flat_map(|it| it.runs().map(|it| it.span_ns.clone())).collect();
    spans_ns.sort_by_key(|it| it.start);
    let middles_ns = spans_ns
        .chunk_by(|one, next| next.start < one.end)
        .map(|it| it[0].start.midpoint(it[it.len() - 1].end));
    let reach_ns = length_ns / 8 * 5;
    let mut episodes_ns: Vec<Range<i64>> =
        middles_ns.map(|it| it - reach_ns..it + reach_ns).collect();
    episodes_ns.dedup_by(|next, kept| next.start < kept.end);
    (episodes_ns, marking)
}

fn are_all_mingled(sorts: &[Vec<usize>]) -> bool {
    let is_mingled = |one: &Vec<usize>, other: &Vec<usize>| {
        let mut both = [&one[..], other].concat();
        both.sort_unstable();
        are_mingled(&both.iter().map(|it| one.binary_search(it).is_ok()).collect::<Vec<_>>())
    };
    sorts
        .iter()
        .enumerate()
        .all(|(place, one)| sorts[..place].iter().all(|other| is_mingled(one, other)))
}
