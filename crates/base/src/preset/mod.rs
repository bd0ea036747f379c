//! Parameters, their units and valid ranges, and the RON files that hold them.

mod change;
mod example;
mod learned;
mod offers;
mod parameter;
mod read;
mod recording;
mod settings;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use change::{Action, Change};
pub use example::Example;
pub use learned::{
    Learned, LearnedMember, LearnedNeuron, LearnedPattern, LearnedSample, LearnedShown, Origin,
    Verdict,
};
pub use offers::Offers;
pub use parameter::{Effect, FLAG, Kind, NONE, Parameter};
pub use read::{Document, parse_seed};
pub use recording::{AxisRole, Layout, ReadOptions, RecordingFile, Separator, TimeUnit};
pub use settings::{
    InputSettings, LearnerSettings, MemorySettings, PARAMETERS, ScoringSettings, Settings, Trigger,
};

pub use crate::bundled::BUILT_IN;

use crate::checksum::Checksum;
use crate::error::{Error, Result};

/// The format of the files that this release writes.
const VERSION: u64 = 1;

/// Everything that decides a run: parameters, a seed, the input, and timed changes.
///
/// The default is the paper's intermittent condition with seed 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub seed: u64,
    /// As they are at the start.
    pub settings: Settings,
    /// In time order.
    pub changes: Vec<Change>,
    /// A spike file in place of the generator.
    pub recording: Option<RecordingFile>,
    pub learned: Option<Arc<Learned>>,
}

impl Default for Preset {
    fn default() -> Self {
        Self {
            name: BUILT_IN[0].name.to_owned(),
            seed: 1,
            settings: Settings::default(),
            changes: Vec::new(),
            recording: None,
            learned: None,
        }
    }
}

impl Preset {
    /// One of `intermittent`, `dense`, `static`, `static-dense`, `continual`, `lifelong` and
    /// `consolidated`.
    pub fn built_in(name: &str) -> Result<Self> {
        let found = BUILT_IN.iter().find(|preset| preset.name.eq_ignore_ascii_case(name));
        let found = found.ok_or_else(|| {
            parameter::unknown("preset or file", name, BUILT_IN.iter().map(|preset| preset.name))
        })?;
        Ok(Document::parse(found.text, Path::new(found.name))?.preset)
    }

    /// Reads a preset file. Of a snapshot, it reads the settings alone.
    pub fn load(path: &Path) -> Result<Self> {
        Ok(Document::load(path)?.preset)
    }

    /// Writes a preset file, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<()> {
        self.save_with_state(path, None)
    }

    /// Sets a parameter's starting value, as `--set KEY=VALUE` does.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        if key.eq_ignore_ascii_case("seed") {
            self.seed = parse_seed(value)?;
        } else {
            let parameter = Parameter::find(key)?;
            parameter.set(&mut self.settings, parameter.parse(value)?);
        }
        Ok(())
    }

    /// The settings once every change up to and including `time_ns` is made.
    pub fn settings_at(&self, time_ns: i64) -> Settings {
        let mut settings = self.settings;
        for change in self.changes_until(time_ns) {
            if let Action::Set(parameter, value) = change.action {
                parameter.set(&mut settings, value);
            }
        }
        settings
    }

    pub fn changes_until(&self, time_ns: i64) -> &[Change] {
        &self.changes[..self.changes.partition_point(|change| change.at_ns <= time_ns)]
    }

    /// Those that the learner is given in this span. Each acts as time goes on from its change.
    pub fn examples_in(
        &self,
        span_ns: std::ops::Range<i64>,
    ) -> impl Iterator<Item = (i64, &Example)> {
        let later = &self.changes[self.changes.partition_point(|it| it.at_ns < span_ns.start)..];
        later.iter().take_while(move |it| it.at_ns < span_ns.end).filter_map(|it| {
            match &it.action {
                Action::Example(example) => Some((it.at_ns, example)),
                _ => None,
            }
        })
    }

    /// Adds a change. Of several to one parameter at one instant only the last stays, and none
    /// if that restores the value.
    pub fn add_change(&mut self, change: Change) {
        if let Action::Set(parameter, value) = change.action {
            self.changes.retain(|old| {
                old.at_ns != change.at_ns
                    || !matches!(old.action, Action::Set(p, _) if p == parameter)
            });
            if parameter.get(&self.settings_at(change.at_ns)) == value {
                return;
            }
        }
        self.changes.insert(self.changes_until(change.at_ns).len(), change);
    }

    /// This preset with one more change, which overrules later ones to the same parameter.
    pub fn what_if(&self, change: Change) -> Result<Self> {
        let mut preset = self.clone();
        if let Action::Set(parameter, _) = change.action {
            preset.changes.retain(|old| {
                old.at_ns <= change.at_ns
                    || !matches!(old.action, Action::Set(p, _) if p == parameter)
            });
        }
        preset.add_change(change);
        preset.check().map(|()| preset)
    }

    /// The time from which its changes are not these.
    pub fn first_difference_ns(&self, changes: &[Change]) -> Option<i64> {
        let same =
            self.changes.iter().zip(changes).take_while(|(ours, theirs)| ours == theirs).count();
        [self.changes.get(same), changes.get(same)].into_iter().flatten().map(|it| it.at_ns).min()
    }

    /// Refuses settings that do not fit together, at the start or after any change.
    pub fn check(&self) -> Result<()> {
        if let Some((_, early)) =
            self.examples_in(i64::MIN..i64::MAX).find(|it| it.0 < it.1.span_ns.end)
        {
            let cause = format!("{} would be given before it is over", early.describe());
            return Err(Error::new(cause, "Give it at its end, or later"));
        }
        self.conflict().map_or(Ok(()), |(conflict, _)| Err(conflict.error))
    }

    /// The first conflict, and the index of the change that brings it about.
    fn conflict(&self) -> Option<(settings::Conflict, Option<usize>)> {
        if self.recording.is_some() {
            return None;
        }
        let mut settings = self.settings;
        if let Some(conflict) = settings.generator_conflict() {
            return Some((conflict, None));
        }
        self.changes.iter().enumerate().find_map(|(index, change)| {
            let Action::Set(parameter, value) = change.action else { return None };
            parameter.set(&mut settings, value);
            Some((settings.generator_conflict()?, Some(index)))
        })
    }

    /// The same input with no construction and the paper's nine random neurons.
    pub fn static_twin(&self) -> Self {
        const STATIC_NEURONS: u32 = 9;
        let mut twin = Self { name: "static".to_owned(), learned: None, ..self.clone() };
        twin.settings.construction.trigger = Trigger::Off;
        twin.settings.memory = MemorySettings::default();
        twin.settings.learner = LearnerSettings::default();
        twin.settings.network.initial_neurons = STATIC_NEURONS;
        twin.changes.retain(|change| {
            !matches!(change.action, Action::Set(parameter, _) if matches!(parameter.group(), "construction" | "memory" | "learner"))
        });
        twin
    }

    /// Identifies what decides the events before `time_ns`. Values that are the paper's stay
    /// out of it, so that it holds when a release adds a parameter.
    pub fn fingerprint(&self, time_ns: i64) -> u64 {
        let mut changed: Vec<_> = self.settings.differences(&Settings::default()).collect();
        changed.sort_by_key(|(parameter, _)| parameter.key);
        let with_value = |sum: Checksum, (parameter, value): (&Parameter, f64)| {
            sum.text(parameter.key).text(&parameter.format(value))
        };
        let mut sum = changed.into_iter().fold(Checksum::new().number(self.seed), with_value);
        for change in self.changes_until(time_ns - 1) {
            sum = sum.number(change.at_ns as u64);
            sum = match &change.action {
                Action::Set(parameter, value) => with_value(sum, (parameter, *value)),
                Action::NewPattern => sum.text("new"),
                Action::Show(name) => sum.text("show").text(name),
                Action::Quiz => sum.text("quiz"),
                Action::Example(Example { name, span_ns, is_wrong }) => {
                    [span_ns.start, span_ns.end, (*is_wrong).into()]
                        .into_iter()
                        .fold(sum.text("example").text(name), |sum, it| sum.number(it as u64))
                }
                Action::SwitchPattern { name, on } => sum.text(name).number((*on).into()),
            };
        }
        for neuron in self.learned.iter().flat_map(|learned| &learned.neurons) {
            let values = neuron.weights.iter().chain(&neuron.threshold);
            sum =
                values.fold(sum.number(neuron.number.into()), |s, v| s.number(v.to_bits().into()));
        }
        self.learned.as_ref().map_or(sum, |learned| learned.add_patterns_to(sum)).value()
    }

    /// Its spike file's name, or else its own.
    pub fn source_name(&self) -> String {
        let file = self.recording.as_ref().and_then(|file| file.path.file_name());
        file.map_or(self.name.clone(), |name| crate::error::excerpt(&name.to_string_lossy()))
    }

    /// One line that says what made a figure.
    pub fn provenance(&self) -> String {
        format!("firstsight {} · {}", env!("CARGO_PKG_VERSION"), self.with_seed(self.description()))
    }

    /// The text, and after it the seed if that decides anything.
    pub fn with_seed(&self, text: String) -> String {
        if self.has_seed() { format!("{text} · seed {}", self.seed) } else { text }
    }

    pub fn has_seed(&self) -> bool {
        self.recording.is_none() || self.settings.offers().weights
    }

    /// Its name, and how it differs from the built-in preset of that name.
    pub fn description(&self) -> String {
        let mut parts = vec![format!("preset {}", self.name)];
        if let Some(file) = &self.recording {
            let name = file.path.file_name().unwrap_or(file.path.as_os_str());
            parts.push(format!("input {}", name.display()));
        }
        let named = Self::built_in(&self.name).unwrap_or_default();
        let differences = self.settings.differences(&named.settings);
        parts.extend(differences.map(|(p, value)| format!("{}={}", p.key, p.format(value))));
        if !self.changes.is_empty() {
            parts.push(format!("timed changes: {}", self.changes.len()));
        }
        parts.join(" · ")
    }
}

impl Settings {
    /// The parameters that differ from `other`'s, with their values here.
    pub fn differences<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'static Parameter, f64)> + 'a {
        let values = PARAMETERS.iter().map(|parameter| (parameter, parameter.get(self)));
        values.filter(|(parameter, value)| parameter.get(other) != *value)
    }
}

/// Splits `KEY=VALUE`.
pub fn split_assignment(text: &str) -> Result<(&str, &str)> {
    let (key, value) = text.split_once('=').ok_or_else(|| {
        Error::new("there is no `=`", "Write KEY=VALUE, such as neuron.threshold=500")
    })?;
    Ok((key.trim(), value.trim()))
}

/// As a map from each key that differs from the paper to its value.
impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let paper = Self::default();
        serializer
            .collect_map(self.differences(&paper).map(|(it, value)| (it.key, it.format(value))))
    }
}

impl<'de> Deserialize<'de> for Settings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let mut preset = Preset::default();
        for (key, value) in BTreeMap::<String, String>::deserialize(deserializer)? {
            preset.set(&key, &value).map_err(serde::de::Error::custom)?;
        }
        Ok(preset.settings)
    }
}
