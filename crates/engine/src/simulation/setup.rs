//! A run that is ready to go.

use std::path::Path;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Document, Preset};

use super::engine::Checkpoint;
use super::one_pass::explain_density;
use super::snapshot::State;
use crate::history::History;
use crate::input::Input;

/// A run at its start, or where a snapshot left it.
#[derive(Clone)]
pub struct Setup {
    pub input: Input,
    pub checkpoint: Checkpoint,
    pub history: History,
    /// What the user should know, each a sentence or two.
    pub notes: Vec<String>,
    /// Whether it goes on from a snapshot.
    pub is_resumed: bool,
}

impl Setup {
    pub fn new(preset: Preset, input: Input) -> Result<Self> {
        let checkpoint = Checkpoint::start(Arc::new(preset), &input)?;
        let history = checkpoint.runner.blank_history(&input);
        let (preset, mut notes) = (&checkpoint.runner.preset, input.warnings());
        notes.extend(
            explain_density(preset, &input).filter(|_| checkpoint.runner.model.learner().is_some()),
        );
        Ok(Self { input, checkpoint, history, notes, is_resumed: false })
    }

    /// A snapshot, on spikes that are in memory already.
    pub fn resume(path: &Path, input: Input) -> Result<Self> {
        let Document { preset, state } = Document::load(path)?;
        let Some(text) = state else { return Self::new(preset, input) };
        let state: State = text.parse()?;
        state.check(&preset).map_err(|error| text.locate(error))?;
        if !state.was_made_on(&input) {
            return Err(text.locate(Error::new("it was made on other spikes", "Open it by itself")));
        }
        Self::from_state(state, preset, input).map_err(|error| text.locate(error))
    }

    pub fn from_state(state: State, preset: Preset, input: Input) -> Result<Self> {
        let (checkpoint, history) = state.restore(Arc::new(preset), &input)?;
        Ok(Self { input, checkpoint, history, notes: Vec::new(), is_resumed: true })
    }

    pub fn with_notes(mut self, notes: Vec<String>) -> Self {
        self.notes.extend(notes);
        self
    }

    pub fn preset(&self) -> &Arc<Preset> {
        &self.checkpoint.runner.preset
    }
}
