//! Short simulations from the start of a run's input, to see what other settings would do.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use firstsight_base::checksum::Checksum;
use firstsight_base::preset::{Preset, Settings, Trigger};
use firstsight_base::recording::Segment;
use firstsight_engine::history::{Checkup, Records, Trouble};
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Player, Runner, Threads};
use serde::{Deserialize, Serialize};

/// Ten seconds of the paper's input.
const SPIKES: f64 = 1.28e6;
/// A recording's patterns are rarer, and STDP alone takes most of a minute.
const RECORDING_FACTOR: f64 = 2.0;
const STDP_FACTOR: f64 = 6.0;
/// A simulation is looked at after each of this many parts, in case it is hopeless.
const PARTS: i64 = 10;

/// What one setting led to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// The patterns that a kept neuron answers in the last stretch, with few false alarms.
    pub answered: u32,
    /// The patterns that occur there.
    pub patterns: u32,
    /// Of all kept neurons together.
    pub false_alarm_hz: f32,
    /// The neurons alive at the end and not on trial.
    pub kept: u32,
    pub trouble: Option<Trouble>,
}

/// A stretch of input, generated once and heard by one network after another.
pub struct Probe {
    preset: Preset,
    pub input: Input,
    /// Of all but the settings that decides an outcome.
    identity: Checksum,
    segments: OnceLock<Vec<(Segment, i64)>>,
}

/// Whether it has only random neurons, and builds none.
pub fn learns_by_stdp_alone(preset: &Preset, settings: &Settings) -> bool {
    settings.construction.trigger == Trigger::Off && preset.learned.is_none()
}

impl Probe {
    pub fn new(preset: Preset, input: Input) -> Self {
        let bare = Preset { settings: Settings::default(), changes: Vec::new(), ..preset.clone() };
        let mut identity = Checksum::new().number(bare.fingerprint(0));
        if let Input::Recorded { recording, labels } = &input {
            let spans = labels
                .occurrences
                .iter()
                .flat_map(|it| [it.start_ns, it.end_ns, it.pattern.0.into()]);
            identity = spans
                .fold(identity.number(recording.fingerprint()), |sum, it| sum.number(it as u64));
        }
        Self {
            preset: Preset { changes: Vec::new(), ..preset },
            input,
            identity,
            segments: OnceLock::new(),
        }
    }

    /// Whether it plays the same stretch as one made from these would.
    pub fn serves(&self, preset: &Preset, settings: &Settings, input: &Input) -> bool {
        let is_same_input = match (&self.input, input) {
            (Input::Generated, Input::Generated) => true,
            (Input::Recorded { labels: ours, .. }, Input::Recorded { labels: theirs, .. }) => {
                Arc::ptr_eq(ours, theirs)
            }
            _ => false,
        };
        let learned = |preset: &Preset| preset.learned.as_ref().map(Arc::as_ptr);
        is_same_input
            && self.preset.seed == preset.seed
            && self.preset.settings.input == settings.input
            && self.preset.settings.construction.trigger == settings.construction.trigger
            && learned(&self.preset) == learned(preset)
    }

    /// The same, but without the spikes until they are needed again.
    pub fn unloaded(&self) -> Self {
        Self {
            preset: self.preset.clone(),
            input: self.input.clone(),
            segments: OnceLock::new(),
            ..*self
        }
    }

    /// Names an outcome, in any launch.
    pub fn key(&self, settings: &Settings) -> u64 {
        let paper = Settings::default();
        // No probe outlasts an epoch.
        let differences = settings.differences(&paper).filter(|it| it.0.key != "input.epochs");
        differences
            .fold(self.identity, |sum, (parameter, value)| {
                sum.text(parameter.key).number(value.to_bits())
            })
            .value()
    }

    fn is_slow(&self) -> bool {
        learns_by_stdp_alone(&self.preset, &self.preset.settings)
    }

    pub fn end_ns(&self) -> i64 {
        let Self { preset, input, .. } = self;
        let factor = match (self.is_slow(), input.is_generated()) {
            (true, _) => STDP_FACTOR,
            (false, true) => 1.0,
            (false, false) => RECORDING_FACTOR,
        };
        let end_ns =
            input.start_ns().saturating_add(input.time_for_spikes_ns(preset, factor * SPIKES));
        // Past an epoch's end, its patterns may be gone.
        input.recording().map_or(preset.settings.input.epoch_ns(), |it| it.end_ns()).min(end_ns)
    }

    fn segments(&self) -> &[(Segment, i64)] {
        self.segments.get_or_init(|| {
            let mut segments = Vec::new();
            Player::new(&self.input, &self.preset, self.input.start_ns(), None).play(
                self.end_ns(),
                Threads::One,
                |segment, until_ns| segments.push((segment.clone(), until_ns)),
            );
            segments
        })
    }

    /// `None` if the settings cannot run on this input, or it is cancelled.
    pub fn outcome(&self, settings: Settings, is_cancelled: &AtomicBool) -> Option<Outcome> {
        let preset = Arc::new(Preset { settings, ..self.preset.clone() });
        let mut runner = Runner::new(preset, &self.input).ok()?;
        let mut history = runner.blank_history(&self.input);
        let (start_ns, part_ns) = (runner.now_ns, ((self.end_ns() - runner.now_ns) / PARTS).max(1));
        // The last half is judged, or a quarter where learning is slow.
        let judged_ns =
            |now_ns: i64| now_ns - (now_ns - start_ns) / if self.is_slow() { 4 } else { 2 }..now_ns;
        let mut parts = 0;
        for (segment, until_ns) in self.segments() {
            if is_cancelled.load(Relaxed) {
                return None;
            }
            let mut records = Records::default();
            runner.hear(segment, *until_ns, &mut records);
            history.append(&records, *until_ns);
            let is_next_part = (until_ns - start_ns) / part_ns > parts;
            parts = (until_ns - start_ns) / part_ns;
            if is_next_part
                && self.is_hopeless(&history.checkup(judged_ns(*until_ns), &settings), parts)
            {
                break;
            }
        }
        let end_ns = runner.now_ns;
        let checkup = history.checkup(judged_ns(end_ns), &settings);
        let mut kept = history.alive(end_ns);
        kept.retain(|life| settings.pruning.min_spikes == 0 || life.has_passed(end_ns, &settings));
        Some(Outcome {
            answered: checkup.answered as u32,
            patterns: history.pattern_lengths_ns(judged_ns(end_ns)).len() as u32,
            false_alarm_hz: (checkup.false_alarm_hz() as f32 * 100.0).round() / 100.0,
            kept: kept.len() as u32,
            trouble: checkup.trouble,
        })
    }

    /// Whether the rest of the simulation could not make it work.
    fn is_hopeless(&self, checkup: &Checkup, parts: i64) -> bool {
        /// STDP brings random neurons down from about 10 Hz, but not from here.
        const RUNAWAY_HZ: f64 = 40.0;
        let is_settled = parts >= 4 && self.input.is_generated() && !self.is_slow();
        match checkup.trouble {
            Some(Trouble::Flooding) => true,
            Some(Trouble::Noise) => {
                checkup.false_alarm_hz() > RUNAWAY_HZ * checkup.active as f64
                    || is_settled
                        && checkup.answered == 0
                        && 3 * checkup.false_alarms > 2 * checkup.spikes
            }
            Some(Trouble::Silence) => is_settled && checkup.heard == 0,
            // Its answers are still worth showing, and need half of the simulation.
            Some(Trouble::Hoarding) => {
                is_settled && checkup.answered == checkup.patterns && parts >= 5
            }
            _ => false,
        }
    }
}
