//! What discovery reports, and what is known of a recording's patterns.

use firstsight_base::preset::Settings;
use firstsight_pattern::{Pattern, PatternList};
use serde::{Deserialize, Serialize};

use super::options::Options;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    /// A first search numbers them from the strongest.
    pub patterns: PatternList,
    /// With these the ordinary network, started empty on the recording, learns the patterns.
    /// If there are none, they merely suit the recording's rates.
    pub settings: Settings,
    /// What the user should know, each a sentence or two.
    pub notes: Vec<String>,
    /// What is wrong with the recording, likewise.
    #[serde(default)]
    pub warnings: Vec<String>,
    #[serde(default)]
    pub options: Options,
    /// What the user has asked of the next search, if that differs.
    #[serde(default)]
    next_options: Option<Options>,
    inputs: usize,
    /// False while it holds only what a learner has found.
    #[serde(default = "yes")]
    pub is_searched: bool,
}

fn yes() -> bool {
    true
}

impl Findings {
    /// Of a search, with the default settings.
    pub fn of(patterns: Vec<Pattern>, inputs: usize, options: Options) -> Self {
        Self {
            patterns: PatternList(patterns),
            options,
            inputs,
            is_searched: true,
            ..Self::default()
        }
    }

    pub fn next_options(&self) -> &Options {
        self.next_options.as_ref().unwrap_or(&self.options)
    }

    pub fn ask_of_next_search(&mut self, options: Options) {
        self.next_options = Some(options).filter(|it| *it != self.options);
    }

    /// With newer findings of the same recording. Their search takes the place of this one, and a
    /// pattern that is found again keeps its number and its verdict.
    pub fn updated(&self, newer: &Self) -> Self {
        let mut patterns = self.patterns.clone();
        for pattern in patterns.iter_mut().filter(|_| newer.is_searched) {
            (pattern.significance, pattern.piece_of) = (None, None);
        }
        patterns.add(&newer.patterns);
        Self { patterns, ..if newer.is_searched { newer.clone() } else { self.clone() } }
    }

    /// Whether findings that were read from a file can be those of a recording of this many neurons.
    pub fn fits(&self, inputs: usize) -> bool {
        let mut left_out =
            self.next_options.iter().chain([&self.options]).flat_map(|it| &it.left_out);
        (self.inputs == inputs || !self.is_searched)
            && left_out.all(|&input| (input as usize) < inputs)
            && self.patterns.fits(inputs)
    }
}
