//! What the user may ask of a search. None of it is needed.

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::time;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// Decides which parts are held out, and the surrogates.
    pub seed: u64,
    pub max_patterns: usize,
    pub min_length_ns: Option<i64>,
    pub max_length_ns: Option<i64>,
    /// Indices into the recording's names, in order.
    pub left_out: Vec<u32>,
}

impl Options {
    pub const USUAL_MAX_PATTERNS: usize = 40;

    pub fn check(&self) -> Result<()> {
        match self.min_length_ns.zip(self.max_length_ns) {
            Some((min_ns, max_ns)) if min_ns > max_ns => Err(Error::new(
                "the least length is above the greatest",
                "Swap them, or leave one out",
            )),
            _ => Ok(()),
        }
    }

    /// Reads a pattern's length in seconds, as nanoseconds.
    pub fn parse_length(text: &str) -> Result<i64> {
        time::parse_seconds(text.trim()).filter(|&length_ns| length_ns > 0).ok_or_else(|| {
            Error::new(
                format_args!("`{}` is not a length", excerpt(text)),
                "Use a number of seconds above 0, such as 0.5",
            )
        })
    }

    /// For a figure's footer: the seed, and whatever is not usual.
    pub fn describe(&self) -> String {
        let mut parts = vec![format!("seed {}", self.seed)];
        parts.extend(
            (self.max_patterns != Self::USUAL_MAX_PATTERNS)
                .then(|| format!("{} patterns at most", self.max_patterns)),
        );
        parts.extend(self.min_length_ns.map(|it| format!("{} s or longer", time::seconds(it))));
        parts.extend(self.max_length_ns.map(|it| format!("{} s or shorter", time::seconds(it))));
        parts.extend(
            (!self.left_out.is_empty())
                .then(|| format!("neurons left out: {}", self.left_out.len())),
        );
        parts.join(" · ")
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            max_patterns: Self::USUAL_MAX_PATTERNS,
            min_length_ns: None,
            max_length_ns: None,
            left_out: Vec::new(),
        }
    }
}
