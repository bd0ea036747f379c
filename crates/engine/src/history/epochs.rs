//! Each epoch's scores, which outlast the records that they were drawn from.

use firstsight_base::preset::Preset;
use firstsight_base::time;

use super::{EpochScores, History};

impl History {
    /// Those that have ended, in order.
    pub fn ended_epochs(&self) -> &[EpochScores] {
        &self.epochs
    }

    /// Scores the epochs that have ended since the last call. A recording has none.
    /// `awake` is from the records.
    pub fn score_ended_epochs(&mut self, preset: &Preset, awake: &[(i64, u32)]) {
        if self.label_names.is_some() {
            return;
        }
        let length_ns = preset.settings.input.epoch_ns();
        let scored = self.epochs.last().map_or(0, |last| last.number(length_ns));
        for epoch in scored.max(self.start_ns / length_ns)..self.end_ns / length_ns {
            let epoch_ns = epoch * length_ns..(epoch + 1) * length_ns;
            let settings = preset.settings_at(epoch_ns.end - 1);
            let from_ns = epoch_ns.end - time::from_seconds(settings.scoring.window_s);
            // A snapshot without scores may have lost part of its first epoch's scoring window.
            let is_cut = self.start_ns > from_ns.max(epoch_ns.start) && epoch > scored;
            if !is_cut {
                let awake = awake.iter().find(|count| count.0 == epoch_ns.end);
                let scores = self.epoch_scores(epoch_ns, &settings);
                self.epochs.push(EpochScores {
                    awake: awake.map_or(scores.awake, |count| count.1),
                    ..scores
                });
            }
        }
    }

    pub(super) fn epochs_until(&self, end_ns: i64) -> Vec<EpochScores> {
        let has_ended = |epoch: &&EpochScores| epoch.end_s <= time::seconds(end_ns);
        self.epochs.iter().take_while(has_ended).copied().collect()
    }
}

impl EpochScores {
    /// Counted from 1, among epochs of this length.
    pub fn number(&self, length_ns: i64) -> i64 {
        (self.end_s / time::seconds(length_ns) - 1e-9).ceil().max(1.0) as i64
    }
}
