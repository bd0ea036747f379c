//! Rounds of guessing on one half of the recording and testing on the other.

use std::ops::Range;

use firstsight_base::error::Result;
use firstsight_base::recording::Recording;
use firstsight_pattern::{Pattern, Significance};
use rand::Rng;

use super::conditions::{self, Found};
use super::fit::grow::{Grower, Lengths, levels};
use super::fit::speeds::Replays;
use super::fit::template::{Tap, Template, placed};
use super::fit::{matching, speeds, split, timing, trials, variants};
use super::guess::candidates::{Candidate, candidates, effort};
use super::options::Options;
use super::pieces;
use super::prepare::halves::halves;
use super::prepare::prepared::{Prepared, Remarks};
use super::prepare::trains::Trains;
use super::progress::Progress;
use crate::constants::{
    LEAST_NATS, LEVEL, MIN_MEMBERS, MIN_OCCURRENCES, MISSES, REPLAY_DOUBLINGS, REPLAYED_SHARE,
    SHORT_LEAST_NATS,
};
use crate::significance::surrogates::random;
use crate::significance::tail::LEAST_P;
use crate::significance::{alignment, held_out, repeated_search, rhythm};

const MAX_ROUNDS: u32 = 24;
/// Up to this many spikes, the search can afford to be run again on surrogates.
const SHORT_SPIKES: usize = 60_000;
const LEAST_TRIALS: usize = 4;
const RARE_OCCURRENCES: usize = 20;

struct Search<'a> {
    prepared: &'a Prepared,
    options: &'a Options,
    progress: &'a Progress,
    lengths: Lengths,
    has_trials: bool,
    /// The spikes that no pattern accounts for.
    left: Trains,
    kept: Vec<Template>,
    /// Of each that is kept, unless it proved to be a later one's replays.
    patterns: Vec<Option<Pattern>>,
    tests: u64,
    failures: u32,
    /// The number of ways in which a pattern may be accepted, which share the level.
    routes: f64,
}

/// The strongest first.
pub fn find_patterns(
    recording: &Recording,
    options: &Options,
    progress: &Progress,
    remarks: &mut Remarks,
) -> Result<Vec<Pattern>> {
    progress.check()?;
    let prepared = Prepared::new(recording, &options.left_out, remarks);
    let Some(prepared) = prepared.filter(|it| it.roster.len() >= MIN_MEMBERS) else {
        remarks.notes.push(format!(
            "There are too few spikes to search: a pattern needs {MIN_MEMBERS} neurons and {MIN_OCCURRENCES} occurrences."
        ));
        return Ok(Vec::new());
    };
    let ticks = |length_ns: Option<i64>| length_ns.map(|it| prepared.ticks_in(it));
    let lengths = Lengths {
        shortest: ticks(options.min_length_ns).unwrap_or(0),
        longest: ticks(options.max_length_ns).unwrap_or(i32::MAX),
    };
    let is_short = prepared.ticks.len() <= SHORT_SPIKES;
    let (left, routes) = (prepared.trains(), if is_short { 2.0 } else { 1.0 });
    let mut search = Search {
        prepared: &prepared,
        options,
        progress,
        lengths,
        has_trials: recording.coverage.trials.len() >= LEAST_TRIALS,
        left,
        kept: Vec::new(),
        patterns: Vec::new(),
        tests: 0,
        failures: 0,
        routes,
    };
    let mut idle_rounds = 0;
    for round in 0..MAX_ROUNDS {
        let before = search.kept.len();
        search.round(round)?;
        idle_rounds = if search.kept.len() > before { 0 } else { idle_rounds + 1 };
        progress.reach(0.85 * f64::from(round + 1) / f64::from(round + 3 - idle_rounds));
        if idle_rounds == 2 || search.is_full() {
            break;
        }
    }
    if is_short && !search.is_full() {
        search.whole()?;
    }
    let found = search.kept.iter().zip(search.patterns);
    let mut found: Vec<Found> =
        found.filter_map(|(template, it)| Some(Found::new(template, it?, &prepared))).collect();
    progress.check()?;
    conditions::sort_out(&mut found, recording, &prepared, options);
    found.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    if found.len() >= options.max_patterns {
        remarks.notes.push(format!(
            "The search stopped at {} patterns. --max-patterns allows more.",
            options.max_patterns
        ));
    }
    let mut patterns: Vec<Pattern> = (1..)
        .zip(found)
        .take(options.max_patterns)
        .map(|(number, it)| Pattern { number, ..it.pattern })
        .collect();
    pieces::mark(&mut patterns, &recording.coverage);
    Ok(patterns)
}

impl Search<'_> {
    fn is_full(&self) -> bool {
        self.kept.len() >= self.options.max_patterns
    }

    /// Takes the best candidate that is new, after parting it from any that it is blended with.
    fn next_of(
        &self,
        pool: &mut Vec<Candidate>,
        trains: &Trains,
        needed: f32,
    ) -> Result<Option<Candidate>> {
        const MAX_SPLITS: usize = 8;
        let is_new =
            |it: &Template| !self.kept.iter().any(|old| it.is_part_of(old, self.left.length));
        pool.retain(|Candidate { template: it, .. }| {
            it.score > needed && it.extent().len() as i32 >= self.lengths.shortest && is_new(it)
        });
        pool.sort_by(|a, b| a.template.score.total_cmp(&b.template.score));
        // A rhythm gives many strong ones, which would use up the tests.
        let best =
            std::iter::from_fn(|| pool.pop()).find(|it| !rhythm::explains(&it.template, trains));
        let Some(mut best) = best.filter(|_| !self.is_full()) else { return Ok(None) };
        for _ in 0..MAX_SPLITS {
            self.progress.check()?;
            let Some([one, other]) =
                split::split(trains, &best.template, self.lengths, needed.max(30.0))
            else {
                break;
            };
            pool.push(Candidate { template: other, ..best });
            best.template = one;
        }
        Ok(Some(best))
    }

    /// Fits afresh the candidates that shared spikes with a pattern that is now gone.
    fn regrow(&self, pool: &mut Vec<Candidate>, trains: &Trains) {
        let (Some(gone), mut grower) = (self.kept.last(), Grower::new(trains, self.lengths)) else {
            return;
        };
        pool.retain_mut(|Candidate { template: it, .. }| {
            let shared =
                gone.share_covered(&it.anchors, it.span().len() as i32 / 2, self.left.length);
            shared < 0.1
                || (shared < 0.9
                    && grower.regrow(&it.anchors, it.level).map(|regrown| *it = regrown).is_some())
        });
    }

    fn round(&mut self, round: u32) -> Result<()> {
        let mut sides =
            halves(&self.left, &mut random(self.options.seed, &[0, u64::from(round / 2)]));
        if sides.iter().any(Vec::is_empty) {
            return Ok(());
        }
        sides.rotate_left(round as usize % 2);
        let [mut fitting, mut held] = sides.map(|stretches| self.left.part(stretches));
        let (mut pool, mut misses) = (
            candidates(
                &fitting,
                self.lengths,
                levels(&fitting, self.lengths),
                round,
                self.progress,
            )?,
            0,
        );
        while misses < MISSES
            && let Some(Candidate { template: best, .. }) =
                self.next_of(&mut pool, &fitting, LEAST_NATS)?
        {
            self.tests += 1;
            let needed = best.anchor_cost(&fitting);
            let mut significance =
                held_out::test(&held, &best, needed, self.options.seed ^ self.tests << 32);
            // Shares of 1/2, 1/6, 1/12… sum to the whole level. One that passes hands its share on.
            significance.p_value *=
                self.routes * f64::from((self.failures + 1) * (self.failures + 2));
            if significance.p_value <= LEVEL && self.keep(&best, needed, significance) {
                [fitting, held] =
                    [fitting.stretches, held.stretches].map(|stretches| self.left.part(stretches));
                self.regrow(&mut pool, &fitting);
                misses = 0;
            } else {
                pool.retain(|Candidate { template: it, .. }| {
                    !(it.is_part_of(&best, fitting.length) && it.resembles(&best))
                });
                (self.failures, misses) =
                    (self.failures + u32::from(significance.p_value > LEVEL), misses + 1);
            }
        }
        Ok(())
    }

    /// Four or five occurrences cannot be halved, so all that is left is searched at once.
    fn whole(&mut self) -> Result<()> {
        let levels = levels(&self.left, self.lengths);
        let tried = self.routes * levels.clone().count() as f64;
        let mut pool = candidates(&self.left, self.lengths, levels, 0, self.progress)?;
        // Commoner ones have had their chance in the halves.
        pool.retain(|it| it.template.anchors.len() <= RARE_OCCURRENCES * effort(&self.left));
        let (mut chance, mut misses) = (repeated_search::Chance::default(), 0);
        while misses < 2
            && let Some(best) = self.next_of(&mut pool, &self.left, SHORT_LEAST_NATS)?
        {
            self.tests += 1;
            let mut significance =
                chance.test(&self.left, self.lengths, &best, self.options.seed, self.progress)?;
            significance.p_value *= tried;
            if significance.p_value <= LEVEL
                && self.keep(&best.template, best.template.anchor_cost(&self.left), significance)
            {
                self.regrow(&mut pool, &self.left);
            } else {
                misses += 1;
            }
        }
        Ok(())
    }

    /// Fits a template that has passed to the whole recording. Gives whether it is still a new pattern then.
    fn keep(&mut self, passed: &Template, needed: f32, mut significance: Significance) -> bool {
        let mut grower = Grower::new(&self.left, self.lengths);
        let anchors = matching::occurrences(&self.left, passed, needed, 0);
        let Some(grown) = grower.regrow(&anchors, passed.level).filter(|it| it.score > 0.0) else {
            return false;
        };
        let grown = grower.unchained(grown);
        // Neurons do share the starts of their trials.
        if !self.has_trials {
            significance.p_value = significance.p_value.max(alignment::p_value(&grown, &self.left));
        }
        if significance.p_value > LEVEL {
            return false;
        }
        let whole = speeds::with_own_speeds(&mut grower.fitter, grown);
        if self.kept.iter().any(|old| whole.is_part_of(old, self.left.length)) {
            return false;
        }
        significance.p_value = significance.p_value.max(LEAST_P);
        let random = &mut random(self.options.seed, &[1, self.tests]);
        let all: Vec<(i32, f32)> = whole.occurrences().collect();
        let fit_sort = |places: &Vec<usize>| {
            let (anchors, speeds): (Vec<i32>, Vec<f32>) =
                places.iter().map(|&place| all[place]).unzip();
            grower.fitter.fit_at_speeds(
                &anchors,
                &speeds[..if whole.speeds.is_empty() { 0 } else { speeds.len() }],
                whole.level,
            )
        };
        let sorts =
            Some(variants::sorts(&whole, &self.left, random)).filter(|sorts| sorts.len() > 1);
        let sorts: Option<Vec<Template>> = sorts
            .and_then(|sorts| sorts.iter().map(fit_sort).collect())
            .filter(|sorts: &Vec<Template>| variants::have_own_members(sorts, &self.left));
        let before = self.kept.len();
        for mut template in sorts
            .unwrap_or_else(|| vec![trials::with_faint_ones(whole, &self.left)])
            .into_iter()
            .take(self.options.max_patterns - before)
        {
            Grower::new(&self.left, self.lengths).reach_out(&mut template);
            let (replays, replayed) = self.replays_of(&template, random);
            let pattern =
                timing::describe(self.prepared, &self.left, &template, &replays, significance);
            let is_too_short =
                self.options.min_length_ns.is_some_and(|least_ns| pattern.length_ns < least_ns);
            if is_too_short || pattern.occurrences.len() < MIN_OCCURRENCES {
                continue;
            }
            template.remove_from(&mut self.left);
            let (anchors, speeds) = replays.found.iter().map(|it| (it.peak.tick, it.speed)).unzip();
            Template { anchors, speeds, ..template.clone() }.remove_from(&mut self.left);
            self.progress.show(Pattern { number: self.kept.len() as u32 + 1, ..pattern.clone() });
            self.kept.push(template);
            self.patterns.push(Some(pattern));
            replayed.into_iter().for_each(|place| self.patterns[place] = None);
        }
        self.kept.len() > before
    }

    /// Also the places of the kept patterns that are nothing but its replays. Whole replays are
    /// more exact than a slow sequence, so they can be found before it and take their spikes away.
    fn replays_of(&self, template: &Template, random: &mut impl Rng) -> (Replays, Vec<usize>) {
        let usual = speeds::replays(template, &self.left, random);
        let is_member = |tap: &&Tap| template.taps.iter().any(|it| it.input == tap.input);
        let is_most = |count: usize, all: usize| count as f32 >= REPLAYED_SHARE * all as f32;
        let may_be_replay = |&place: &usize| {
            let it = &self.kept[place];
            it.span().len() as f32 * libm::exp2f(REPLAY_DOUBLINGS[0])
                <= template.span().len() as f32
                && is_most(it.taps.iter().filter(is_member).count(), it.taps.len())
        };
        let mut places: Vec<usize> = (0..self.kept.len()).filter(may_be_replay).collect();
        if places.is_empty() {
            return (usual, places);
        }
        // A generator of its own, so that where this finds nothing, all else stays as it is.
        let random = &mut self::random(self.options.seed, &[2, self.tests]);
        let in_all = speeds::replays(template, &self.prepared.trains(), random);
        places.retain(|&place| {
            let own = self.kept[place].spans(&self.kept[place].span());
            let is_replay = |own: &&Range<i32>| {
                let mut spans =
                    in_all.found.iter().map(|it| placed(&template.span(), it.peak.tick, it.speed));
                spans.any(|it| it.start < own.end && own.start < it.end)
            };
            is_most(own.iter().filter(is_replay).count(), own.len())
        });
        (if places.is_empty() { usual } else { in_all }, places)
    }
}
