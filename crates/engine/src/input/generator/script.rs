//! What a preset's timed changes mean for each segment of the generated input.

use std::collections::BTreeMap;

use firstsight_base::preset::{Action, InputSettings, Preset};
use firstsight_base::recording::PatternId;

use super::showings::Showings;

/// A change reaches the second segment after its own, because jitter from the next one has
/// already been played.
const DELAY_SEGMENTS: i64 = 2;
/// Each added pattern is held in memory and bids for every segment.
const MAX_ADDED_PATTERNS: usize = 100;

/// Every list is in order of the segment from which an entry holds.
pub struct Script {
    settings: Vec<(u64, InputSettings)>,
    additions: Vec<u64>,
    switches: BTreeMap<String, Vec<(u64, bool)>>,
    pub showings: Showings,
}

impl Script {
    pub fn new(preset: &Preset) -> Self {
        let mut current = preset.settings;
        let mut script = Self {
            settings: vec![(0, current.input)],
            additions: Vec::new(),
            switches: BTreeMap::new(),
            showings: Showings::default(),
        };
        for change in &preset.changes {
            let from = (change.at_ns.max(0) / current.input.segment_ns() + DELAY_SEGMENTS) as u64;
            match &change.action {
                Action::Set(parameter, value) if parameter.group() == "input" => {
                    parameter.set(&mut current, *value);
                    script.settings.push((from, current.input));
                }
                Action::Set(..) | Action::Example(_) => {}
                Action::Show(name) => {
                    PatternId::named(name).into_iter().for_each(|id| script.showings.show(from, id))
                }
                Action::Quiz => script.showings.quiz(
                    from,
                    &current.input,
                    script.additions.len().min(MAX_ADDED_PATTERNS),
                ),
                Action::NewPattern => script.additions.push(from),
                Action::SwitchPattern { name, on } => {
                    script.switches.entry(name.clone()).or_default().push((from, *on));
                }
            }
        }
        script.additions.truncate(MAX_ADDED_PATTERNS);
        script
    }

    pub fn settings(&self, segment: u64) -> InputSettings {
        latest(&self.settings, segment).unwrap_or(self.settings[0].1)
    }

    pub fn added_patterns(&self, segment: u64) -> u32 {
        self.additions.partition_point(|&from| from <= segment) as u32
    }

    pub fn is_on(&self, pattern: PatternId, segment: u64) -> bool {
        self.switches.is_empty()
            || self
                .switches
                .get(&pattern.generated_name())
                .and_then(|s| latest(s, segment))
                .unwrap_or(true)
    }
}

fn latest<T: Copy>(entries: &[(u64, T)], segment: u64) -> Option<T> {
    entries[..entries.partition_point(|entry| entry.0 <= segment)].last().map(|entry| entry.1)
}
