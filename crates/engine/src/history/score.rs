//! How well a neuron detects a pattern.

use std::collections::BTreeMap;
use std::ops::Range;

use firstsight_base::preset::{ScoringSettings, Settings};
use firstsight_base::recording::{Occurrence, PatternId};
use firstsight_base::time;
use serde::{Deserialize, Serialize};

use super::{History, Life};

/// A neuron's spikes over some span, against the pattern that it answers best.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// `None` if it hit no occurrence.
    pub pattern: Option<PatternId>,
    pub hits: u32,
    pub occurrences: u32,
    pub spikes: usize,
    pub false_alarm_hz: f64,
    /// The mean over each hit's first spike.
    pub latency_ms: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Successful,
    /// Too few hits.
    Misses,
    /// Enough hits, but too many false alarms.
    Unselective,
    Silent,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Successful => "successful",
            Self::Misses => "misses",
            Self::Unselective => "unselective",
            Self::Silent => "silent",
        }
    }
}

impl Score {
    pub fn hit_share(&self) -> f64 {
        f64::from(self.hits) / f64::from(self.occurrences.max(1))
    }

    pub fn verdict(&self, scoring: &ScoringSettings) -> Verdict {
        if self.spikes == 0 {
            Verdict::Silent
        } else if self.hit_share() <= scoring.min_hit_share {
            Verdict::Misses
        } else if self.false_alarm_hz >= scoring.max_false_alarm_hz {
            Verdict::Unselective
        } else {
            Verdict::Successful
        }
    }
}

/// The network at the end of an epoch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "SavedEpoch")]
pub struct EpochScores {
    /// When the epoch ended, or the run if it stopped sooner.
    pub end_s: f64,
    /// The neurons alive.
    pub neurons: u32,
    /// The constructions that were not cancelled.
    pub constructed: u32,
    /// The neurons that met the paper's criterion in the scoring window.
    pub successful: u32,
    /// The neurons that spiked at all in the scoring window.
    pub active: u32,
    /// Of the neurons alive, those being simulated: all of them, unless neurons sleep.
    pub awake: u32,
}

/// Format version 1 has no `awake`.
#[derive(Deserialize)]
#[serde(rename = "EpochScores")]
struct SavedEpoch {
    end_s: f64,
    neurons: u32,
    constructed: u32,
    successful: u32,
    active: u32,
    awake: Option<u32>,
}

impl From<SavedEpoch> for EpochScores {
    fn from(
        SavedEpoch { end_s, neurons, constructed, successful, active, awake }: SavedEpoch,
    ) -> Self {
        Self { end_s, neurons, constructed, successful, active, awake: awake.unwrap_or(neurons) }
    }
}

impl History {
    /// Only occurrences that lie wholly in the span can be hit or missed.
    pub fn score(&self, life: &Life, span_ns: Range<i64>, scoring: &ScoringSettings) -> Score {
        let span_ns = span_ns.start.max(self.start_ns)..span_ns.end;
        if let Some(score) = self.score_of_pattern(life, span_ns.clone()) {
            return score;
        }
        let spikes_ns = life.spikes_in(span_ns.clone());
        if spikes_ns.is_empty() {
            return Score::default();
        }
        let grace_ns = time::from_milliseconds(scoring.grace_ms);
        let mut tallies: BTreeMap<PatternId, Tally> = BTreeMap::new();
        let mut later_ns = spikes_ns;
        // Where patterns are many and spikes few, most patterns need no tally.
        let met: Option<Vec<PatternId>> = (spikes_ns.len() < 16).then(|| {
            spikes_ns
                .iter()
                .flat_map(|&time_ns| self.occurrences_at(time_ns, grace_ns))
                .map(|it| it.pattern)
                .collect()
        });
        let occurrences = self.occurrences(span_ns.start - grace_ns..span_ns.end);
        for occurrence in
            occurrences.filter(|it| met.as_ref().is_none_or(|met| met.contains(&it.pattern)))
        {
            while later_ns.first().is_some_and(|&time_ns| time_ns < occurrence.start_ns) {
                later_ns = &later_ns[1..];
            }
            tallies
                .entry(occurrence.pattern)
                .or_default()
                .add(occurrence, grace_ns, later_ns, &span_ns);
        }
        let rank = |tally: &Tally| {
            (f64::from(tally.hits) / f64::from(tally.occurrences.max(1)), tally.hits)
        };
        let best = tallies.iter().rev().filter(|(_, tally)| tally.hits > 0).max_by(|a, b| {
            let (a, b) = (rank(a.1), rank(b.1));
            a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
        });
        let tally = best.map(|(_, &tally)| tally).unwrap_or_default();
        Score {
            pattern: best.map(|(&pattern, _)| pattern),
            hits: tally.hits,
            occurrences: tally.occurrences,
            spikes: spikes_ns.len(),
            false_alarm_hz: (spikes_ns.len() - tally.spikes) as f64
                / time::seconds(span_ns.end - span_ns.start),
            latency_ms: best
                .map(|_| time::milliseconds(tally.latency_sum_ns) / f64::from(tally.hits)),
        }
    }

    /// Where the scoring window before `now_ns` starts. A learner's patterns come so seldom that all count.
    pub fn window_start_ns(&self, now_ns: i64, settings: &Settings) -> i64 {
        let start_ns = now_ns - time::from_seconds(settings.scoring.window_s);
        if settings.offers().patterns { self.start_ns } else { start_ns.max(self.start_ns) }
    }

    /// Over the scoring window before `now_ns`, or since its construction if that is later.
    pub fn recent_score(&self, life: &Life, now_ns: i64, settings: &Settings) -> Score {
        self.score_since(life, self.window_start_ns(now_ns, settings)..now_ns, &settings.scoring)
    }

    /// Over the part of the span that is after its construction. A pattern is older than its neuron.
    pub fn score_since(
        &self,
        life: &Life,
        span_ns: Range<i64>,
        scoring: &ScoringSettings,
    ) -> Score {
        let built_ns =
            life.built_ns.filter(|_| self.slack_ns.and(self.pattern_of(life.number)).is_none());
        self.score(life, span_ns.start.max(built_ns.unwrap_or(i64::MIN))..span_ns.end, scoring)
    }

    /// Over the scoring window at the end of an epoch, as the paper scores.
    pub fn final_score(
        &self,
        life: &Life,
        epoch_ns: &Range<i64>,
        scoring: &ScoringSettings,
    ) -> Score {
        let start_ns = epoch_ns.end - time::from_seconds(scoring.window_s);
        self.score(life, start_ns.max(epoch_ns.start)..epoch_ns.end, scoring)
    }

    /// Over the first part of its life, in a run that began at `run_start_ns`.
    pub fn early_score(&self, life: &Life, run_start_ns: i64, scoring: &ScoringSettings) -> Score {
        let start_ns = life.built_ns.unwrap_or(run_start_ns);
        let end_ns = start_ns + time::from_seconds(scoring.early_window_s);
        self.score(life, start_ns..end_ns.min(self.end_ns), scoring)
    }

    pub fn epoch_scores(&self, epoch_ns: Range<i64>, settings: &Settings) -> EpochScores {
        let scoring = &settings.scoring;
        let alive = self.alive(epoch_ns.end);
        let verdicts: Vec<Verdict> = alive
            .iter()
            .map(|life| self.final_score(life, &epoch_ns, scoring).verdict(scoring))
            .collect();
        let count = |verdict| verdicts.iter().filter(|&&other| other == verdict).count() as u32;
        let growth = self.growth(epoch_ns.end);
        EpochScores {
            end_s: time::seconds(epoch_ns.end),
            neurons: growth.alive,
            constructed: growth.constructed,
            successful: count(Verdict::Successful),
            active: verdicts.len() as u32 - count(Verdict::Silent),
            awake: growth.alive,
        }
    }
}

/// One neuron against one pattern.
#[derive(Clone, Copy, Default)]
struct Tally {
    occurrences: u32,
    hits: u32,
    spikes: usize,
    latency_sum_ns: i64,
    /// Keeps a spike from counting twice where labels overlap.
    counted_until_ns: Option<i64>,
}

impl Tally {
    /// `later_ns` are the spikes from the occurrence's start on.
    fn add(
        &mut self,
        occurrence: &Occurrence,
        grace_ns: i64,
        later_ns: &[i64],
        span_ns: &Range<i64>,
    ) {
        let end_ns = occurrence.end_ns + grace_ns;
        let inside = later_ns.iter().take_while(|&&time_ns| time_ns < end_ns);
        self.spikes +=
            inside.clone().filter(|&&time_ns| Some(time_ns) >= self.counted_until_ns).count();
        self.counted_until_ns = self.counted_until_ns.max(Some(end_ns));
        if occurrence.start_ns >= span_ns.start && occurrence.end_ns <= span_ns.end {
            self.occurrences += 1;
            if let Some(first_ns) = inside.clone().next() {
                self.hits += 1;
                self.latency_sum_ns =
                    self.latency_sum_ns.saturating_add(first_ns - occurrence.start_ns);
            }
        }
    }
}
