//! Known occurrences of patterns in a recording. Only scores and plots see them.

use super::segment::Occurrence;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Labels {
    /// Indexed by [`super::PatternId`].
    pub names: Vec<String>,
    /// In order of their starts. They may overlap.
    pub occurrences: Vec<Occurrence>,
}
