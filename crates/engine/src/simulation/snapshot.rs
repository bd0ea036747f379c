//! The `state` of a snapshot preset: the network, the input's position and the history.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::packed;
use firstsight_base::preset::{Learned, Preset};
use firstsight_base::time::MAX_NS;
use serde::{Deserialize, Serialize};

use super::engine::{Checkpoint, Engine};
use super::model::{Model, passed_neurons};
use super::one_pass::{self, OnePass};
use super::runner::Runner;
use crate::history::{History, SavedHistory};
use crate::input::{GeneratorPosition, Input};
use crate::network::{Network, SavedNetwork};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    time_ns: i64,
    input_spikes: u64,
    /// Rewinding replays the settings, so they must be the ones that made the state.
    settings_fingerprint: u64,
    input: SavedInput,
    /// Earlier releases saved an empty one beside a learner.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    network: Option<SavedNetwork>,
    history: SavedHistory,
    /// The one-pass learner, where it runs.
    #[serde(default, with = "packed", skip_serializing_if = "Vec::is_empty")]
    learner: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum SavedInput {
    Generated(Option<GeneratorPosition>),
    Recorded { fingerprint: u64, ids: Vec<String> },
}

/// `history` ends at the engine's present.
pub fn save(path: &Path, engine: &Engine, history: SavedHistory) -> Result<()> {
    let Runner { preset, model, now_ns, input_spikes, .. } = &engine.runner;
    if let Some((tape, learner)) = engine.input.tape().zip(model.learner()) {
        return save_learner(path, preset, learner, tape.names.to_vec());
    }
    let state = State {
        time_ns: *now_ns,
        input_spikes: *input_spikes,
        settings_fingerprint: preset.fingerprint(*now_ns),
        input: match engine.input.recording() {
            Some(r) => SavedInput::Recorded { fingerprint: r.fingerprint(), ids: r.names.clone() },
            None => SavedInput::Generated(engine.player.position()),
        },
        network: model.network().map(|it| it.to_saved()),
        history,
        learner: model.learner().map_or_else(Vec::new, |it| it.to_bytes()),
    };
    preset.save_snapshot(path, &state)
}

/// A learner on a stream, whose spikes are not all there to tie a state to. It is a preset that
/// starts with all that the learner is. `ids` names its inputs.
pub fn save_learner(
    path: &Path,
    preset: &Preset,
    learner: &firstsight_learner::Learner,
    ids: Vec<String>,
) -> Result<()> {
    let (settings, learned) =
        (preset.settings_at(learner.now_ns()), Some(Arc::new(learner.as_learned(ids))));
    Preset { settings, changes: Vec::new(), learned, ..preset.clone() }.save(path)
}

fn inconsistent(part: &str) -> Error {
    let cause = format!("the saved {part} does not fit the rest of the file");
    Error::new(cause, "Save the file again, or remove `state` to run its settings from the start")
}

impl State {
    pub fn time_ns(&self) -> i64 {
        self.time_ns
    }

    /// Refuses a state that `preset` did not make.
    pub fn check(&self, preset: &Preset) -> Result<()> {
        if !(-MAX_NS..=MAX_NS).contains(&self.time_ns) || self.input_spikes > u64::MAX / 2 {
            return Err(inconsistent("time"));
        }
        if preset.fingerprint(self.time_ns) != self.settings_fingerprint {
            return Err(Error::new(
                "the settings were edited after the state was saved",
                "Undo the edit and use --set, or remove `state` to run the new settings from the start",
            ));
        }
        Ok(())
    }

    /// Whether `input` holds the very spikes that the state was made on.
    pub fn was_made_on(&self, input: &Input) -> bool {
        match (&self.input, input.recording()) {
            (SavedInput::Generated(_), None) => true,
            (SavedInput::Recorded { fingerprint, .. }, Some(recording)) => {
                *fingerprint == recording.fingerprint()
            }
            _ => false,
        }
    }

    pub fn restore(self, preset: Arc<Preset>, input: &Input) -> Result<(Checkpoint, History)> {
        let generated = &preset.settings.input;
        let position = match self.input {
            SavedInput::Generated(position) => {
                let fits = position
                    .as_ref()
                    .map_or(self.time_ns == 0, |p| p.fits(generated, self.time_ns));
                if !fits {
                    return Err(inconsistent("position of the input"));
                }
                position
            }
            SavedInput::Recorded { .. } => None,
        };
        let model = if preset.settings.offers().patterns {
            Model::Learner(
                OnePass::restore(&self.learner, &preset, input)
                    .ok_or_else(|| inconsistent("learner"))?,
            )
        } else {
            Model::Network(
                restore_network(self.network, &preset, input.count(&preset), self.time_ns)?.into(),
            )
        };
        let mut history = (self.history.restore(self.time_ns, generated.segment_ns()))
            .filter(|history| {
                let alive = history.alive(self.time_ns);
                let numbers = alive.iter().map(|life| life.number);
                history.start_ns() >= input.start_ns()
                    && match &model {
                        Model::Learner(it) => numbers.eq(it.learner.neurons().map(|it| it.0)),
                        Model::Network(network) => {
                            history.growth(self.time_ns).constructed == network.constructed()
                                && alive.len() == network.all_neurons().count()
                                && alive.iter().all(|life| network.neuron(life.number).is_some())
                        }
                    }
            })
            .ok_or_else(|| inconsistent("history"))?;
        if let Input::Recorded { labels, .. } = input {
            history.set_labels(labels);
        }
        history.fit(&preset.settings);
        history.score_ended_epochs(&preset, &[]);
        let runner = Runner::resume(preset, model, self.time_ns, self.input_spikes);
        Ok((Checkpoint { runner, position }, history))
    }

    /// The neurons alone, for another input.
    pub fn into_learned(self, preset: &Preset, input: &Input) -> Result<Learned> {
        let ids = match self.input {
            SavedInput::Recorded { ids, .. } => ids,
            SavedInput::Generated(_) => {
                (0..preset.settings.input.count).map(|id| id.to_string()).collect()
            }
        };
        if preset.settings.offers().patterns {
            return one_pass::carry(&self.learner, ids, preset, input)
                .ok_or_else(|| inconsistent("learner"));
        }
        let network = restore_network(self.network, preset, ids.len(), self.time_ns)?;
        let neurons = passed_neurons(&network, &preset.settings_at(self.time_ns));
        Ok(Learned { inputs: ids, neurons, ..Learned::default() })
    }
}

fn restore_network(
    saved: Option<SavedNetwork>,
    preset: &Preset,
    inputs: usize,
    time_ns: i64,
) -> Result<Network> {
    let network = saved.and_then(|it| it.restore(&preset.settings, inputs, time_ns));
    let mut network = network.ok_or_else(|| inconsistent("network"))?;
    network.set_settings(&preset.settings_at(time_ns));
    Ok(network)
}
