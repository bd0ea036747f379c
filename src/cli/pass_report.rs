//! What `learn` and `listen` print at the end.

use std::ops::Range;
use std::path::Path;

use firstsight_base::error::excerpt;
use firstsight_base::recording::Labels;
use firstsight_base::time::seconds;
use firstsight_discovery::Agreement;
use firstsight_figure::found::length_text;
use firstsight_learner::{FULL_NOTE, Knowledge, Pattern};
use firstsight_workspace::LEARNING_FILES;
use serde_json::json;

use super::console;

/// What the learner has heard.
pub struct Pass<'a> {
    /// The command and its source.
    pub title: String,
    pub spikes: u64,
    pub neurons: usize,
    /// From the first spike.
    pub span_ns: Range<i64>,
    pub ids: Vec<String>,
    pub labels: &'a Labels,
}

pub struct Report<'a> {
    pub pass: Pass<'a>,
    /// With only the occurrences in this pass.
    pub knowledge: Knowledge,
    /// For each pattern, in whichever pass it came.
    first_sights_ns: Vec<Option<i64>>,
    warnings: Vec<String>,
}

impl<'a> Report<'a> {
    pub fn new(pass: Pass<'a>, knowledge: Knowledge, mut warnings: Vec<String>) -> Self {
        let first_sights_ns = knowledge.patterns.iter().map(Pattern::first_sight_ns).collect();
        if knowledge.is_full {
            console::tell(format_args!("warning: {FULL_NOTE}"));
            warnings.push(FULL_NOTE.to_owned());
        }
        Self { knowledge: knowledge.since(pass.span_ns.start), pass, first_sights_ns, warnings }
    }

    fn patterns(&self) -> impl Iterator<Item = (&Pattern, Option<i64>)> {
        self.knowledge.patterns.iter().zip(self.first_sights_ns.iter().copied())
    }

    fn members(&self, pattern: &Pattern) -> Vec<&str> {
        pattern.members.iter().map(|it| self.pass.ids[it.input as usize].as_str()).collect()
    }

    fn best_label(&self, pattern: &Pattern) -> Option<(&str, Agreement)> {
        Agreement::with_best_label(&pattern.detections_ns(), self.pass.labels, 0)
    }

    pub fn json(&self) -> serde_json::Value {
        let describe = |(pattern, first_ns): (&Pattern, Option<i64>)| {
            let mut fields = json!({
                "pattern": pattern.number,
                "members": self.members(pattern),
                "occurrences": pattern.occurrences.len(),
                "length_s": seconds(pattern.length_ns),
                "score": f64::from(pattern.usual_nats).round(),
                "kind": pattern.kind(),
                "first_sight_s": first_ns.map(seconds),
                "confirmed_s": pattern.confirmed_ns.map(seconds),
                "neuron": pattern.neuron,
                "also": pattern.also,
            });
            if let Some((name, Agreement { recall, precision })) = self.best_label(pattern) {
                fields["label"] = json!({ "name": name, "recall": recall, "precision": precision });
            }
            fields
        };
        json!({
            "spikes": self.pass.spikes,
            "neurons": self.pass.neurons,
            "patterns": self.patterns().map(describe).collect::<Vec<_>>(),
            "on_trial": self.knowledge.on_trial,
            "warnings": self.warnings,
        })
    }

    /// `past` is the file in the folder that shows the pass again.
    pub fn summary(&self, folder: Option<&Path>, past: &str) -> String {
        let Pass { title, spikes, neurons, span_ns, .. } = &self.pass;
        let mut text = format!(
            "firstsight {} · {title}\n{spikes} spikes of {neurons} neurons, up to {:.3} s, in one pass\n\n",
            env!("CARGO_PKG_VERSION"),
            seconds(span_ns.end),
        );
        if self.knowledge.patterns.is_empty() {
            return text
                + "No pattern was confirmed. `firstsight discover` finds fainter ones, with hindsight.";
        }
        text += &self.table();
        text += "\n\nMembers, in order:";
        for pattern in &self.knowledge.patterns {
            text +=
                &format!("\n{:>3}  {}", pattern.number, console::first_of(&self.members(pattern)));
        }
        match folder {
            None => {
                text + "\n\n--out DIR writes the firings, the detections, the members and the learner."
            }
            Some(folder) => format!(
                "{text}\n\nTo look back over the pass:\n  firstsight {}\n\
                 To detect these patterns in another recording of these neurons:\n  \
                 firstsight learn OTHER --start-from {} --hold --out DIR",
                folder.join(past).display(),
                folder.join(LEARNING_FILES[3]).display()
            ),
        }
    }

    fn table(&self) -> String {
        let time = |time_ns: Option<i64>| {
            time_ns.map_or("earlier".to_owned(), |it| format!("{:.1} s", seconds(it)))
        };
        let mut titles =
            vec!["pattern", "kind", "members", "length", "occurrences", "first sight", "confirmed"];
        let mut rows = Vec::new();
        for (pattern, first_ns) in self.patterns() {
            let mut row = vec![
                pattern.number.to_string(),
                pattern.kind().to_owned(),
                pattern.members.len().to_string(),
                length_text(pattern.length_ns),
                pattern.occurrences.len().to_string(),
                time(first_ns),
                time(pattern.confirmed_ns),
            ];
            if let Some((name, Agreement { recall, precision })) = self.best_label(pattern) {
                row.push(excerpt(name));
                row.extend([recall, precision].map(|share| format!("{:.0}%", 100.0 * share)));
            }
            rows.push(row);
        }
        titles.extend(
            ["label", "recall", "precision"].into_iter().take(rows[0].len() - titles.len()),
        );
        rows.insert(0, titles.into_iter().map(String::from).collect());
        console::table(&rows, &[])
    }
}
