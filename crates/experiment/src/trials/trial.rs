//! Runs networks on one input, and measures each.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::ScoringSettings;
use firstsight_base::time;
use firstsight_engine::history::{History, Life, Score};
use firstsight_engine::simulation::{Outcome, Player, Runner, Scorer, Threads};
use serde::{Deserialize, Serialize};

use super::design::{Design, Key};
use super::plan::Plan;
use super::progress::{GROWTH_STEPS, Progress};

/// One line of a results file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    #[serde(flatten)]
    pub outcome: Outcome,
    pub condition: String,
    pub condition_index: usize,
    /// A sweep's keys, each with its value here.
    pub values: BTreeMap<String, serde_json::Value>,
    pub start_s: f64,
    /// Neurons alive and constructed, at equal steps from the start to the end.
    pub growth: Vec<[u32; 2]>,
    /// Those alive at the end.
    pub final_neurons: Vec<NeuronResult>,
    pub experiment: Arc<Design>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NeuronResult {
    pub built_s: Option<f64>,
    /// The time since a pattern was last playing; 0 if it was built during one.
    pub built_after_pattern_ms: Option<f64>,
    pub spikes: usize,
    /// On its best pattern, over the whole history.
    pub hits: u32,
    /// `None` if its first seconds are no longer in the history.
    pub early: Option<Rates>,
    #[serde(rename = "final")]
    pub last: Rates,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    pub hit_share: f64,
    pub false_alarm_hz: f64,
}

impl From<Score> for Rates {
    fn from(score: Score) -> Self {
        Self { hit_share: score.hit_share(), false_alarm_hz: score.false_alarm_hz }
    }
}

impl Trial {
    pub fn key(&self) -> Key {
        Key { seed: self.outcome.seed, condition: self.condition_index }
    }
}

struct Entrant {
    key: Key,
    runner: Runner,
    scorer: Scorer,
    growth: Vec<[u32; 2]>,
}

/// Gives nothing if it is cancelled.
pub fn run_job(
    plan: &Plan,
    keys: &[Key],
    threads: Threads,
    progress: &Progress,
) -> Result<Vec<Trial>> {
    let enter = |&key: &Key| {
        let runner = Runner::new(Arc::new(plan.preset(key)?), &plan.input)?;
        let scorer = Scorer::new(runner.blank_history(&plan.input), &runner.preset, &plan.input);
        Ok(Entrant { key, runner, scorer, growth: Vec::new() })
    };
    let mut entrants = keys.iter().map(enter).collect::<Result<Vec<_>>>()?;
    let preset = entrants[0].runner.preset.clone();
    let (start_ns, end_ns) = (plan.input.start_ns(), plan.end_ns(&preset)?);
    let mut player = Player::new(&plan.input, &preset, start_ns, None);
    let (mut now_ns, slice_ns) = (start_ns, plan.input.time_for_spikes_ns(&preset, 1e6));
    for step in 0..=GROWTH_STEPS {
        let step_ns =
            start_ns + (i128::from(end_ns - start_ns) * step as i128 / GROWTH_STEPS as i128) as i64;
        while now_ns < step_ns {
            if progress.is_cancelled() {
                return Ok(Vec::new());
            }
            now_ns = step_ns.min(now_ns.saturating_add(slice_ns));
            player.play(now_ns, threads, |segment, until_ns| {
                entrants.iter_mut().for_each(|e| e.scorer.hear(&mut e.runner, segment, until_ns));
            });
        }
        for entrant in &mut entrants {
            let growth = entrant.scorer.history.growth(now_ns);
            entrant.growth.push([growth.alive, growth.constructed]);
        }
        progress.add_steps(keys.len());
    }
    let design = Arc::new(plan.design.clone());
    Ok(entrants.into_iter().map(|entrant| entrant.finish(&design, start_ns)).collect())
}

impl Entrant {
    fn finish(self, design: &Arc<Design>, start_ns: i64) -> Trial {
        let (history, epoch_ns) = (&self.scorer.history, self.scorer.last_epoch_ns());
        let scoring = self.runner.preset.settings_at(epoch_ns.end).scoring;
        let neurons = history.alive(epoch_ns.end).into_iter();
        let as_json = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| text.into());
        let values = design.values(self.key.condition).into_iter();
        Trial {
            outcome: self.scorer.outcome(&self.runner),
            condition: design.condition_name(self.key.condition),
            condition_index: self.key.condition,
            values: values.map(|(key, value)| (key.to_owned(), as_json(value))).collect(),
            start_s: time::seconds(start_ns),
            final_neurons: neurons
                .map(|life| measure(history, life, start_ns, &epoch_ns, &scoring))
                .collect(),
            growth: self.growth,
            experiment: design.clone(),
        }
    }
}

fn measure(
    history: &History,
    life: &Life,
    start_ns: i64,
    epoch_ns: &Range<i64>,
    scoring: &ScoringSettings,
) -> NeuronResult {
    let is_remembered = life.built_ns.unwrap_or(start_ns) >= history.start_ns();
    let after_pattern_ms = |built_ns: i64| {
        let last = history.occurrences(i64::MIN..built_ns + 1).next_back()?;
        Some(time::milliseconds((built_ns - last.end_ns).max(0)))
    };
    NeuronResult {
        built_s: life.built_ns.map(time::seconds),
        built_after_pattern_ms: life.built_ns.and_then(after_pattern_ms),
        spikes: life.spike_count(epoch_ns.end),
        hits: history.score(life, start_ns..epoch_ns.end, scoring).hits,
        early: is_remembered.then(|| history.early_score(life, start_ns, scoring).into()),
        last: history.final_score(life, epoch_ns, scoring).into(),
    }
}
