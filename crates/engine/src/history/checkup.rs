//! How a network has done over a few seconds, and what is wrong with it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use firstsight_base::preset::{Settings, Trigger};
use firstsight_base::recording::PatternId;
use firstsight_base::time::{self, seconds};
use serde::{Deserialize, Serialize};

use super::{ANSWER_STREAK, History, Life, Score, Verdict};
use crate::network::EventKind;

/// Fewer false alarms, misses or neurons than this may be chance.
const EVIDENCE: usize = 8;
/// The paper's network builds about every two membrane time constants, and cannot do so in one.
const FLOOD_PER_TAU: f64 = 1.5;
/// A tenth of the neurons that the paper's network builds on noise.
const HOARD_PER_TAU: f64 = 0.03;
/// A neuron on trial counts as kept if it spikes this much more often than its trial asks.
const PACE_MARGIN: f64 = 1.4;

/// In order of how much it matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trouble {
    Noise,
    PruningWorkers,
    Flooding,
    Silence,
    NoBuilding,
    /// Neurons that were built outside any pattern are kept.
    Hoarding,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Checkup {
    pub span_s: f64,
    /// The patterns that came often enough to be judged, and those that a kept neuron answers.
    pub patterns: usize,
    pub answered: usize,
    /// Of those patterns: their occurrences, and the ones in which any neuron spiked.
    pub occurrences: usize,
    pub heard: usize,
    /// Of the neurons that are past their first few spikes.
    pub spikes: usize,
    pub false_alarms: usize,
    /// Of those, the ones that spiked more than once, and the ones with too many false alarms.
    pub active: usize,
    pub unselective: usize,
    /// Cancelled ones too.
    pub constructions: usize,
    /// Successful neurons that were pruned, and left their pattern with none.
    pub pruned_workers: usize,
    pub hoarded: usize,
    pub trouble: Option<Trouble>,
}

impl Checkup {
    pub fn false_alarm_hz(&self) -> f64 {
        if self.span_s > 0.0 { self.false_alarms as f64 / self.span_s } else { 0.0 }
    }

    fn diagnose(&self, settings: &Settings, is_generated: bool) -> Option<Trouble> {
        let taus = self.span_s / seconds(settings.membrane_tau_ns());
        let trigger = settings.construction.trigger;
        let is_noisy = self.false_alarms >= EVIDENCE
            && self.false_alarm_hz()
                >= self.patterns.max(1) as f64 * settings.scoring.max_false_alarm_hz
            && (3 * self.false_alarms > self.spikes || 5 * self.unselective > 2 * self.active);
        let missed = self.occurrences - self.heard;
        let wait_s = seconds(settings.inhibition_window_ns());
        let signs = [
            (Trouble::Noise, is_noisy),
            (Trouble::PruningWorkers, self.pruned_workers > 0),
            (
                Trouble::Flooding,
                trigger == Trigger::Proxy
                    && self.constructions as f64 > FLOOD_PER_TAU * taus.max(50.0),
            ),
            (Trouble::Silence, missed >= EVIDENCE && missed > self.heard),
            (
                Trouble::NoBuilding,
                trigger == Trigger::Proxy
                    && self.constructions == 0
                    && taus >= 200.0
                    && self.span_s > 2.0 * wait_s,
            ),
            // Labels may leave patterns out, so only the generator knows what is noise.
            (
                Trouble::Hoarding,
                is_generated
                    && self.hoarded >= EVIDENCE
                    && self.hoarded as f64 > HOARD_PER_TAU * taus,
            ),
        ];
        signs.into_iter().find(|sign| sign.1).map(|sign| sign.0)
    }
}

impl History {
    /// `settings` are those that held in the span.
    pub fn checkup(&self, span_ns: Range<i64>, settings: &Settings) -> Checkup {
        let span_ns = span_ns.start.max(self.start_ns).min(span_ns.end)..span_ns.end;
        let of_kind = |kind| self.events(span_ns.clone()).iter().filter(move |it| it.kind == kind);
        let mut checkup = Checkup {
            span_s: seconds(span_ns.end - span_ns.start),
            constructions: of_kind(EventKind::Construct).count(),
            ..Checkup::default()
        };
        if self.can_score() {
            let hearings = self.hearings(span_ns.clone(), settings);
            checkup.patterns = hearings.len();
            checkup.occurrences = hearings.values().map(|it| it.0).sum();
            checkup.heard = hearings.values().map(|it| it.1).sum();
            let spiking: BTreeSet<u32> = of_kind(EventKind::Spike).map(|it| it.neuron).collect();
            let mut answered = BTreeSet::new();
            for life in spiking.into_iter().filter_map(|number| self.life(number)) {
                let own_ns = span_ns.start.max(life.built_ns.unwrap_or(i64::MIN))..span_ns.end;
                let score = self.score(life, own_ns.clone(), &settings.scoring);
                if life.has_passed(span_ns.end, settings)
                    || life.spike_count(span_ns.end) > ANSWER_STREAK
                {
                    let false_alarms = (score.false_alarm_hz * seconds(own_ns.end - own_ns.start))
                        .round() as usize;
                    let is_active = score.spikes > 1;
                    let is_unselective = false_alarms > 1
                        && score.false_alarm_hz >= settings.scoring.max_false_alarm_hz;
                    checkup.spikes += score.spikes;
                    checkup.false_alarms += false_alarms;
                    checkup.active += usize::from(is_active);
                    checkup.unselective += usize::from(is_unselective);
                }
                if self.will_be_kept(life, score, own_ns.clone(), settings)
                    && self.works(life, score, own_ns, settings)
                {
                    answered.extend(score.pattern.filter(|it| hearings.contains_key(it)));
                }
            }
            checkup.answered = answered.len();
            let pruned = of_kind(EventKind::Prune).filter_map(|it| self.life(it.neuron));
            let left = pruned.filter_map(|life| self.last_work(life, settings));
            checkup.pruned_workers = left.filter(|it| !answered.contains(it)).count();
            checkup.hoarded = self.hoarded(span_ns, settings);
        }
        Checkup { trouble: checkup.diagnose(settings, self.label_names.is_none()), ..checkup }
    }

    /// For each pattern that comes often enough: its occurrences, and those that hold a spike.
    fn hearings(
        &self,
        span_ns: Range<i64>,
        settings: &Settings,
    ) -> BTreeMap<PatternId, (usize, usize)> {
        let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
        let mut hearings = BTreeMap::<_, (usize, usize)>::new();
        let all = self.occurrences(span_ns.clone());
        for occurrence in all.filter(|it| it.start_ns >= span_ns.start && it.end_ns <= span_ns.end)
        {
            let during =
                self.events(occurrence.start_ns..span_ns.end.min(occurrence.end_ns + grace_ns));
            let counts = hearings.entry(occurrence.pattern).or_default();
            counts.0 += 1;
            counts.1 += usize::from(during.iter().any(|it| it.kind == EventKind::Spike));
        }
        hearings.retain(|_, counts| counts.0 >= ANSWER_STREAK);
        hearings
    }

    /// By the paper's criterion. A recording's occurrences differ too much for that, so there a streak will do.
    fn works(&self, life: &Life, score: Score, span_ns: Range<i64>, settings: &Settings) -> bool {
        let (scoring, Some(pattern)) = (&settings.scoring, score.pattern) else { return false };
        let has_streak = || {
            let grace_ns = time::from_milliseconds(scoring.grace_ms);
            self.label_names.is_some()
                && score.false_alarm_hz < scoring.max_false_alarm_hz
                && self.is_answered(pattern, span_ns, grace_ns, |number| number == life.number)
        };
        score.hits as usize >= ANSWER_STREAK
            && (score.verdict(scoring) == Verdict::Successful || has_streak())
    }

    fn will_be_kept(
        &self,
        life: &Life,
        score: Score,
        span_ns: Range<i64>,
        settings: &Settings,
    ) -> bool {
        let in_a_trial =
            score.spikes as f64 * settings.trial_ns() as f64 / (span_ns.end - span_ns.start) as f64;
        life.is_alive(span_ns.end)
            && (life.has_passed(span_ns.end, settings)
                || in_a_trial >= PACE_MARGIN * f64::from(settings.pruning.min_spikes))
    }

    /// The pattern for which a pruned neuron was working when it went.
    fn last_work(&self, life: &Life, settings: &Settings) -> Option<PatternId> {
        let pruned_ns = life.pruned_ns.filter(|_| life.spikes_ns.len() >= ANSWER_STREAK)?;
        let span_ns = life.built_ns?.max(pruned_ns - settings.trial_ns())..pruned_ns;
        let score = self.score(life, span_ns.clone(), &settings.scoring);
        score.pattern.filter(|_| self.works(life, score, span_ns, settings))
    }

    fn hoarded(&self, span_ns: Range<i64>, settings: &Settings) -> usize {
        let built =
            self.events(span_ns.clone()).iter().filter(|it| it.kind == EventKind::Construct);
        let lives = built
            .filter_map(|it| self.life(it.neuron).filter(|life| life.built_ns == Some(it.time_ns)));
        let is_kept = |life: &&Life| {
            settings.pruning.min_spikes == 0 || life.has_passed(span_ns.end, settings)
        };
        lives.filter(is_kept).filter(|life| self.cradle(life).is_none()).count()
    }
}
