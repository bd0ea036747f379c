//! Moments from which a run can be simulated again, within a fixed amount of memory.

use std::sync::Arc;

use firstsight_base::preset::Preset;
use firstsight_base::time::SECOND;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Checkpoint;

/// Where neurons sleep there is more history to rewind in.
pub fn live_budget_bytes(preset: &Preset) -> usize {
    if preset.settings.memory.sleep { 160 << 20 } else { 64 << 20 }
}

/// A run that is not the live one gets less.
pub const IDLE_BUDGET_BYTES: usize = 16 << 20;

/// Further back than this, checkpoints may lie this many times as far apart.
const RECENT_NS: i64 = 3600 * SECOND;
const OLD_SPARSENESS: i64 = 16;

/// Five seconds of the paper's input, which take some twenty milliseconds to simulate.
pub fn spacing_ns(input: &Input, preset: &Preset) -> i64 {
    if input.tape().is_some() {
        return 5 * SECOND;
    }
    let length_ns =
        input.recording().map_or(i64::MAX, |recording| recording.end_ns() - recording.start_ns());
    input.time_for_spikes_ns(preset, 640_000.0).min(length_ns / 50).max(1)
}

/// In time order, and never empty.
#[derive(Clone)]
pub struct Checkpoints(Vec<Arc<Checkpoint>>);

impl Checkpoints {
    pub fn new(first: Checkpoint) -> Self {
        Self(vec![Arc::new(first)])
    }

    /// The latest at or before this time, or else the first.
    pub fn before(&self, time_ns: i64) -> &Arc<Checkpoint> {
        &self.0[self.count_until(time_ns).max(1) - 1]
    }

    pub fn all(&self) -> &[Arc<Checkpoint>] {
        &self.0
    }

    fn count_until(&self, time_ns: i64) -> usize {
        self.0.partition_point(|checkpoint| checkpoint.time_ns() <= time_ns)
    }

    pub fn insert(&mut self, checkpoint: Arc<Checkpoint>) {
        if self.before(checkpoint.time_ns()).time_ns() != checkpoint.time_ns() {
            self.0.insert(self.count_until(checkpoint.time_ns()), checkpoint);
        }
    }

    /// Gives the time of the first that stays. If none would, all do.
    pub fn drop_before(&mut self, time_ns: i64) -> Option<i64> {
        let first = self.count_until(time_ns - 1);
        let first_ns = self.0.get(first)?.time_ns();
        self.0.drain(..first);
        Some(first_ns)
    }

    pub fn moved(&self, inputs: [&Input; 2]) -> Option<Self> {
        self.0.iter().map(|it| it.moved(inputs).map(Arc::new)).collect::<Option<_>>().map(Self)
    }

    pub fn drop_after(&mut self, time_ns: i64) {
        self.0.truncate(self.count_until(time_ns).max(1));
    }

    pub fn size_bytes(&self) -> usize {
        let newcomers = |pair: &[Arc<Checkpoint>]| {
            let network = pair[1].runner.model.network();
            network.map_or(0, |it| it.newcomers_bytes(pair[1].time_ns() - pair[0].time_ns()))
        };
        self.0
            .iter()
            .map(|checkpoint| checkpoint.size_bytes())
            .chain(self.0.windows(2).map(newcomers))
            .sum()
    }

    /// Drops those that only lead to times before `start_ns`, then those that leave the least gap.
    /// The two before `present_ns` go last, as each change of view simulates from one of them.
    pub fn thin(&mut self, start_ns: i64, present_ns: i64, budget_bytes: usize) {
        self.0.drain(..self.count_until(start_ns).saturating_sub(1));
        while self.size_bytes() > budget_bytes && self.0.len() > 2 {
            let past = self.count_until(present_ns);
            let worth = |&index: &usize| {
                let gap_ns = self.0[index + 1].time_ns() - self.0[index - 1].time_ns();
                let is_old = self.0[index + 1].time_ns() < present_ns.saturating_sub(RECENT_NS);
                (
                    (past.saturating_sub(2)..past).contains(&index),
                    if is_old { gap_ns / OLD_SPARSENESS } else { gap_ns },
                )
            };
            let Some(spare) = (1..self.0.len() - 1).min_by_key(worth) else { break };
            self.0.remove(spare);
        }
    }
}
