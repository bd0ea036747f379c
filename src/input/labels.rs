//! Known occurrences of patterns in a recording. Only scores and plots see them.

use std::path::Path;

use super::{Occurrence, read};
use crate::error::Result;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Labels {
    /// Indexed by [`super::PatternId`].
    pub names: Vec<String>,
    /// In order of their starts. They may overlap.
    pub occurrences: Vec<Occurrence>,
}

impl Labels {
    /// Reads a table of `start_s,end_s,pattern`.
    pub fn read(path: &Path) -> Result<Self> {
        read::labels(path)
    }
}
