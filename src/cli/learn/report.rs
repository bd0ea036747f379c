//! What `learn` prints and writes.

use std::path::Path;

use firstsight_base::error::{Result, excerpt};
use firstsight_base::files;
use firstsight_base::time::seconds;
use firstsight_discovery::Agreement;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::{Simulation, member_ids};
use firstsight_figure::found::length_text;
use firstsight_figure::learned::tables;
use firstsight_learner::{FULL_NOTE, Knowledge, Pattern};
use serde_json::json;

use crate::cli::console;

pub const FILES: [&str; 4] = ["firings.csv", "detections.csv", "members.csv", "learner.ron"];

pub struct Report<'a> {
    simulation: &'a Simulation,
    /// With only the occurrences in this file.
    knowledge: Knowledge,
    /// For each pattern, in whichever file it came.
    first_sights_ns: Vec<Option<i64>>,
    ids: Vec<String>,
    warnings: Vec<String>,
}

impl<'a> Report<'a> {
    pub fn new(simulation: &'a Simulation, mut warnings: Vec<String>) -> Self {
        let (input, mut knowledge) =
            (&simulation.engine.input, simulation.engine.learner.knowledge().unwrap_or_default());
        let first_sights_ns = knowledge.patterns.iter().map(Pattern::first_sight_ns).collect();
        let first_ns = input.recording().map_or(0, |it| it.first_ns());
        knowledge
            .patterns
            .iter_mut()
            .for_each(|it| it.occurrences.retain(|it| it.span_ns.end > first_ns));
        if knowledge.is_full {
            console::tell(format_args!("warning: {FULL_NOTE}"));
            warnings.push(FULL_NOTE.to_owned());
        }
        Self {
            simulation,
            knowledge,
            first_sights_ns,
            ids: member_ids(simulation.preset(), input),
            warnings,
        }
    }

    fn patterns(&self) -> impl Iterator<Item = (&Pattern, Option<i64>)> {
        self.knowledge.patterns.iter().zip(self.first_sights_ns.iter().copied())
    }

    fn members(&self, pattern: &Pattern) -> Vec<&str> {
        pattern.members.iter().map(|it| self.ids[it.input as usize].as_str()).collect()
    }

    fn best_label(&self, pattern: &Pattern) -> Option<(&str, Agreement)> {
        let Input::Recorded { labels, .. } = &self.simulation.engine.input else { return None };
        Agreement::with_best_label(&pattern.detections_ns(), labels, 0)
    }

    pub fn write_files(&self, folder: &Path) -> Result<()> {
        let [_, detections, members, learner] = FILES.map(|name| folder.join(name));
        let (patterns, coverage) =
            (&self.knowledge.patterns, self.simulation.engine.input.coverage());
        files::write_atomically(&detections, |out| {
            tables::write_detections(out, patterns, coverage)
        })?;
        files::write_atomically(&members, |out| tables::write_members(out, patterns, &self.ids))?;
        self.simulation.save(&learner)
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
        let engine = &self.simulation.engine;
        json!({
            "spikes": engine.learner.input_spikes,
            "neurons": engine.input.count(self.simulation.preset()),
            "patterns": self.patterns().map(describe).collect::<Vec<_>>(),
            "on_trial": self.knowledge.on_trial,
            "warnings": self.warnings,
        })
    }

    pub fn summary(&self, folder: Option<&Path>) -> String {
        let (engine, preset) = (&self.simulation.engine, self.simulation.preset());
        let mut text = format!(
            "firstsight {} · learn {}\n{} spikes of {} neurons, up to {:.3} s, in one pass\n\n",
            env!("CARGO_PKG_VERSION"),
            preset.source_name(),
            engine.learner.input_spikes,
            engine.input.count(preset),
            self.simulation.time_s(),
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
        match folder.map(|folder| folder.join(FILES[3])) {
            None => {
                text + "\n\n--out DIR writes the firings, the detections, the members and the learner."
            }
            Some(path) => format!(
                "{text}\n\nTo look back over the pass:\n  firstsight {0}\n\
                 To detect these patterns in another recording of these neurons:\n  \
                 firstsight learn OTHER --start-from {0} --hold --out DIR",
                path.display()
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
