//! Short simulations from the start of a run's input, to see what other settings would do.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use firstsight_base::preset::{Preset, Settings};
use firstsight_base::recording::Segment;
use firstsight_base::time;
use firstsight_engine::history::Records;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Learner, Player, Threads};

/// Twenty seconds of the paper's input.
const MAX_SPIKES: f64 = 2.56e6;

/// What one setting led to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The patterns that a kept neuron answers in the second half.
    pub answered: u32,
    /// The patterns that occur there.
    pub patterns: u32,
    /// The neurons alive at the end and not on trial.
    pub kept: u32,
}

/// A stretch of input, generated once and heard by one network after another.
pub struct Probe {
    preset: Preset,
    input: Input,
    segments: Vec<(Segment, i64)>,
}

impl Probe {
    pub fn end_ns(preset: &Preset, input: &Input) -> i64 {
        let end_ns = input.start_ns().saturating_add(input.time_for_spikes_ns(preset, MAX_SPIKES));
        // Past an epoch's end, its patterns may be gone.
        input.recording().map_or(preset.settings.input.epoch_ns(), |it| it.end_ns()).min(end_ns)
    }

    pub fn new(preset: Preset, input: Input) -> Self {
        let mut segments = Vec::new();
        Player::new(&input, &preset, input.start_ns(), None).play(
            Self::end_ns(&preset, &input),
            Threads::One,
            |segment, until_ns| segments.push((segment.clone(), until_ns)),
        );
        Self { preset, input, segments }
    }

    /// `None` if the settings cannot run on this input, or it is cancelled.
    pub fn outcome(&self, settings: Settings, is_cancelled: &AtomicBool) -> Option<Outcome> {
        let preset = Arc::new(Preset { settings, ..self.preset.clone() });
        let mut learner = Learner::new(preset, &self.input).ok()?;
        let mut history = learner.blank_history(&self.input);
        let start_ns = learner.now_ns;
        for (segment, until_ns) in &self.segments {
            if is_cancelled.load(Relaxed) {
                return None;
            }
            let mut records = Records::default();
            learner.hear(segment, *until_ns, &mut records);
            history.append(&records, *until_ns);
        }
        let end_ns = learner.now_ns;
        let mut kept = history.alive(end_ns);
        kept.retain(|life| settings.pruning.min_spikes == 0 || life.has_passed(end_ns, &settings));
        let kept: BTreeSet<u32> = kept.iter().map(|life| life.number).collect();
        let late_ns = start_ns.midpoint(end_ns)..end_ns;
        let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
        let patterns = history.pattern_lengths_ns(late_ns.clone());
        let answered = patterns.keys().filter(|&&pattern| {
            history.is_answered(pattern, late_ns.clone(), grace_ns, |neuron| kept.contains(&neuron))
        });
        Some(Outcome {
            answered: answered.count() as u32,
            patterns: patterns.len() as u32,
            kept: kept.len() as u32,
        })
    }
}
