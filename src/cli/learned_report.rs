//! What `learn` and `listen` print at the end.

use std::ops::Range;
use std::path::Path;

use firstsight_base::time::seconds;
use firstsight_figure::patterns::curation_text;
use firstsight_learner::{FULL_NOTE, Knowledge};
use firstsight_workspace::LEARNING_FILES;
use serde_json::json;

use super::console;
use super::pattern_report::PatternReport;

/// What the learner has heard.
pub struct Pass<'a> {
    /// The command and its source.
    pub title: String,
    pub spikes: u64,
    pub neurons: usize,
    /// From the first spike.
    pub span_ns: Range<i64>,
    pub on_trial: usize,
    pub warnings: Vec<String>,
    pub report: PatternReport<'a>,
}

impl Pass<'_> {
    /// Takes the learner's patterns, with only their occurrences in this pass.
    pub fn knowing(mut self, Knowledge { patterns, on_trial, is_full }: Knowledge) -> Self {
        if is_full {
            console::tell(format_args!("warning: {FULL_NOTE}"));
            self.warnings.push(FULL_NOTE.to_owned());
        }
        self.report.patterns = patterns.since(self.span_ns.start).with_merges();
        Self { on_trial, ..self }
    }

    pub fn json(&self) -> serde_json::Value {
        let Self { spikes, neurons, on_trial, warnings, .. } = self;
        self.report.json(json!({ "spikes": spikes, "neurons": neurons, "on_trial": on_trial, "warnings": warnings }))
    }

    /// `past` is the file in the folder that shows the pass again.
    pub fn summary(&self, folder: Option<&Path>, past: &str) -> String {
        let Self { title, spikes, neurons, span_ns, .. } = self;
        let text = format!(
            "firstsight {} · {title}{}\n{spikes} spikes of {neurons} neurons, up to {:.3} s, in one pass\n\n",
            env!("CARGO_PKG_VERSION"),
            curation_text(&self.report.patterns),
            seconds(span_ns.end),
        );
        match (self.report.text(None), folder) {
            (None, _) => {
                text + "No pattern was confirmed. `firstsight discover` finds fainter ones, with hindsight."
            }
            (Some(table), None) => {
                format!(
                    "{text}{table}\n\n--out DIR writes the firings, the detections, the members and the learner."
                )
            }
            (Some(table), Some(folder)) => format!(
                "{text}{table}\n\nTo look back over the pass:\n  firstsight {}\n\
                 To detect these patterns in another recording of these neurons:\n  \
                 firstsight learn OTHER --start-from {} --hold --out DIR",
                folder.join(past).display(),
                folder.join(LEARNING_FILES[3]).display()
            ),
        }
    }
}
