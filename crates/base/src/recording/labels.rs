//! Known occurrences of patterns in a recording. Only scores and plots see them.

use super::segment::{Occurrence, PatternId};

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Labels {
    /// See [`Self::name`].
    pub names: Vec<String>,
    /// In order of their starts. They may overlap.
    pub occurrences: Vec<Occurrence>,
}

impl Labels {
    /// A file's labels count from 0. Patterns that stand in for labels have added ids.
    pub fn name(&self, id: PatternId) -> String {
        let index = id.added_index().unwrap_or(id.0) as usize;
        self.names.get(index).cloned().unwrap_or_else(|| (index + 1).to_string())
    }
}
