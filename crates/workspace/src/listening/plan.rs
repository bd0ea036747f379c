//! What to listen to, and how.

use std::path::PathBuf;
use std::time::Duration;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Preset, Verdict};
use firstsight_learner::Learner;
use firstsight_stream::{Line, Origin, TriggerRules};

#[derive(Clone)]
pub struct Plan {
    pub origin: Origin,
    /// The learner's settings, and what it starts with.
    pub preset: Preset,
    /// With none, nothing is written.
    pub folder: Option<PathBuf>,
    /// For spikes that come out of order.
    pub wait: Duration,
    pub certainty_nats: f32,
    pub rules: TriggerRules,
    /// Each pattern and line that is armed from the start.
    pub triggers: Vec<(u32, Line)>,
    /// Whether the spikes and the learner's events are reported, for a window to show.
    pub is_watched: bool,
    pub example_lines: ExampleLines,
}

/// The TTL lines whose pulses are examples.
#[derive(Clone, Default)]
pub struct ExampleLines {
    /// From 1, as the rig's own window counts them.
    pub numbers: Vec<u16>,
    /// From each rise. With none, an example lasts while its line is high.
    pub length_ns: Option<i64>,
    /// Only so many pulses of each line.
    pub first: Option<usize>,
}

impl ExampleLines {
    pub fn name(number: u16) -> String {
        format!("line {number}")
    }
}

impl Plan {
    pub const WAIT_MS: u32 = 50;
    pub const MAX_WAIT_MS: u32 = 2000;
    pub const CERTAINTY_NATS: f32 = 0.0;

    pub fn new(origin: Origin, preset: Preset) -> Self {
        Self {
            origin,
            preset,
            folder: None,
            wait: Duration::from_millis(Self::WAIT_MS.into()),
            certainty_nats: Self::CERTAINTY_NATS,
            rules: TriggerRules::default(),
            triggers: Vec::new(),
            is_watched: false,
            example_lines: ExampleLines::default(),
        }
    }

    /// The number and the verdict of each pattern that it starts with, or is to be shown.
    pub fn first_patterns(&self) -> Vec<(u32, Verdict)> {
        let Some(learned) = &self.preset.learned else { return Vec::new() };
        let mut all: Vec<_> =
            learned.patterns.iter().map(|it| (it.number, it.verdict.clone())).collect();
        all.extend(learned.shown.iter().map(|it| (it.number, it.verdict.clone())));
        let mut learner = Learner::carried_on(&self.preset.settings.learner, learned, None);
        let named = |name: &String| {
            Some((
                learner.expect(name)?,
                Verdict { name: Some(name.clone()), ..Verdict::default() },
            ))
        };
        all.extend(learned.expected.iter().filter_map(named));
        all
    }

    /// Refuses a trigger that could never fire.
    pub fn check(&self) -> Result<()> {
        let patterns = self.preset.learned.iter().flat_map(|it| &it.patterns);
        let mut known: Vec<u32> =
            patterns.flat_map(|it| it.also.iter().chain([&it.number])).copied().collect();
        known.extend(self.first_patterns().into_iter().map(|it| it.0));
        known.sort_unstable();
        known.dedup();
        let is_rejected =
            |number| self.first_patterns().iter().any(|it| it.0 == number && it.1.is_rejected);
        if let Some((pattern, _)) = self.triggers.iter().find(|it| is_rejected(it.0)) {
            let cause = format!("a trigger is for pattern {pattern}, which was rejected");
            return Err(Error::new(cause, "Name another, or restore it in the window"));
        }
        match self
            .triggers
            .iter()
            .find(|it| self.preset.settings.learner.hold && !known.contains(&it.0))
        {
            None => Ok(()),
            Some((pattern, _)) => Err(Error::new(
                format_args!(
                    "a trigger is for pattern {pattern}, but learning is held with the patterns {known:?}"
                ),
                "Name one of those, or do not hold",
            )),
        }
    }

    /// The first inputs, whether they spike or not.
    pub fn known_ids(&self) -> Vec<String> {
        self.preset.learned.as_ref().map(|it| it.inputs.clone()).unwrap_or_default()
    }
}
