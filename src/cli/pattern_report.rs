//! Patterns as JSON and as a table, for `learn`, `listen` and `discover`.

use firstsight_base::error::excerpt;
use firstsight_base::recording::{Labels, PatternId};
use firstsight_base::time::{MAX_NS, seconds};
use firstsight_figure::patterns::{length_text, p_text, remarks, slack_text};
use firstsight_pattern::{Agreement, Pattern, PatternList};
use serde_json::{Value, json};

use super::console;
use super::options::ScoringFlags;

pub struct PatternReport<'a> {
    /// With their merges made.
    pub patterns: PatternList,
    /// Of their members.
    pub ids: &'a [String],
    pub labels: &'a Labels,
    pub slack_ns: i64,
}

/// A column's title, and its cell for each pattern that has one.
pub type Column<'a> = (&'a str, &'a dyn Fn(&Pattern) -> Option<String>);

impl<'a> PatternReport<'a> {
    /// With no patterns yet.
    pub fn new(ids: &'a [String], labels: &'a Labels, scoring: &ScoringFlags) -> Self {
        Self { patterns: PatternList::default(), ids, labels, slack_ns: scoring.slack_ns }
    }

    fn members(&self, pattern: &Pattern) -> Vec<&str> {
        pattern.members.iter().map(|it| self.ids[it.input as usize].as_str()).collect()
    }

    fn agreements(&self, pattern: &Pattern) -> impl Iterator<Item = (PatternId, Agreement)> {
        let from_ns = self.examples_end_ns().unwrap_or(i64::MIN);
        let labels = self.labels.occurrences.iter().filter(|it| it.start_ns >= from_ns);
        pattern.agreements(labels, from_ns..i64::MAX, self.slack_ns).into_iter()
    }

    /// Scores count only what comes after every example.
    fn examples_end_ns(&self) -> Option<i64> {
        let examples_ns =
            self.patterns.iter().filter_map(Pattern::showing).flat_map(|it| &it.examples_ns);
        examples_ns.map(|it| it.end).max().filter(|&it| it > -MAX_NS)
    }

    fn best_label(&self, pattern: &Pattern) -> Option<(PatternId, Agreement)> {
        Agreement::best(self.agreements(pattern))
    }

    /// For each label, the number of the pattern that marks it best, if any does.
    fn best_patterns(&self) -> Vec<(PatternId, Option<u32>, Agreement)> {
        let mut best: Vec<_> = (0..self.labels.names.len() as u32)
            .map(|id| (PatternId(id), None, Agreement::default()))
            .collect();
        // A label that was shown must be marked by its own pattern.
        let key_of = |it: &Pattern| it.showing().map(|it| it.key.clone());
        let keys: Vec<String> = self.patterns.iter().filter_map(key_of).collect();
        for pattern in self.patterns.standing() {
            for (label, agreement) in self.agreements(pattern) {
                let name = self.labels.name(label);
                let may_mark = !keys.contains(&name) || key_of(pattern) == Some(name);
                if may_mark && agreement.f_score() > best[label.0 as usize].2.f_score() {
                    best[label.0 as usize] = (label, Some(pattern.number), agreement);
                }
            }
        }
        best
    }

    fn score_json(&self, label: PatternId, it: Agreement) -> Value {
        let (name, slack_s) = (self.labels.name(label), seconds(self.slack_ns));
        json!({ "name": name, "recall": it.recall(), "precision": it.precision(), "f_score": it.f_score(), "slack_s": slack_s })
    }

    fn pattern_json(&self, pattern: &Pattern) -> Value {
        let mut fields = json!({
            "pattern": pattern.number,
            "name": pattern.verdict.name,
            "origin": pattern.origin,
            "kind": pattern.kind,
            "members": self.members(pattern),
            "occurrences": pattern.occurrences.len(),
            "length_s": seconds(pattern.length_ns),
        });
        let (learning, test) = (pattern.learning.as_ref(), pattern.significance);
        let more = match learning {
            Some(it) => json!({
                "score": f64::from(it.usual_nats).round(),
                "first_sight_s": it.first_sight_ns.map(seconds),
                "confirmed_s": it.confirmed_ns.map(seconds),
                "neuron": it.neurons[0],
                "also": it.also,
                "confirmed": pattern.is_confirmed(),
                "examples": it.showing.as_ref().map_or(0, |it| it.examples_ns.len()),
            }),
            None => json!({
                "score": test.map(|it| f64::from(it.score).round()),
                "chance_score": test.map(|it| f64::from(it.chance_score).round()),
                "p_value": test.map(|it| it.p_value),
                "test": test.map(|it| it.test),
                "runs": pattern.runs().count(),
                "replays": pattern.replays().count(),
                "replay_chance_share": pattern.replay_chance_share,
                "piece_of": pattern.piece_of,
            }),
        };
        more.as_object().into_iter().flatten().for_each(|(key, value)| fields[key] = value.clone());
        if let Some((label, agreement)) = self.best_label(pattern) {
            fields["label"] = self.score_json(label, agreement);
        }
        fields
    }

    /// `facts` are the command's own fields.
    pub fn json(&self, mut facts: Value) -> Value {
        facts["patterns"] = self.patterns.standing().map(|it| self.pattern_json(it)).collect();
        let of_label = |(label, pattern, agreement): (_, Option<u32>, _)| {
            let mut fields = self.score_json(label, agreement);
            fields["pattern"] = json!(pattern);
            fields
        };
        if !self.labels.names.is_empty() {
            facts["labels"] = self.best_patterns().into_iter().map(of_label).collect();
        }
        facts
    }

    /// `None` if no pattern stands. `own` is one more column.
    pub fn text(&self, own: Option<Column<'_>>) -> Option<String> {
        let standing: Vec<&Pattern> = self.patterns.standing().collect();
        let time = |time_ns: Option<i64>| {
            time_ns.map_or("earlier".to_owned(), |it| format!("{:.1} s", seconds(it)))
        };
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        let has_replays = standing.iter().any(|it| it.replays().next().is_some());
        let facts: [Column<'_>; 12] = [
            ("pattern", &|it| Some(it.number.to_string())),
            ("name", &|it| it.verdict.name.as_deref().map(excerpt)),
            ("kind", &|it| Some(it.kind_name().to_owned())),
            ("members", &|it| Some(it.members.len().to_string())),
            ("length", &|it| Some(length_text(it.length_ns))),
            ("occurrences", &|it| Some(it.runs().count().to_string())),
            ("first sight", &|it| Some(time(it.learning.as_ref()?.first_sight_ns))),
            ("confirmed", &|it| {
                Some(if it.is_confirmed() {
                    time(it.learning.as_ref()?.confirmed_ns)
                } else {
                    "not yet".to_owned()
                })
            }),
            ("score", &|it| Some(format!("{:.0}", it.significance?.score))),
            ("chance", &|it| Some(format!("{:.0}", it.significance?.chance_score))),
            ("p", &|it| Some(p_text(it.significance?.p_value))),
            ("replays", &|it| has_replays.then(|| it.replays().count().to_string())),
        ];
        let marked = |it: &Pattern| self.best_label(it).filter(|best| best.1.hits > 0);
        let scores: [Column<'_>; 3] = [
            ("label", &|it| Some(excerpt(&self.labels.name(marked(it)?.0)))),
            ("recall", &|it| Some(percent(marked(it)?.1.recall()))),
            ("precision", &|it| Some(percent(marked(it)?.1.precision()))),
        ];
        let mut columns: Vec<Column<'_>> = facts.into_iter().chain(own).chain(scores).collect();
        columns.retain(|(_, cell)| standing.iter().any(|it| cell(it).is_some()));
        let row =
            |it: &&Pattern| columns.iter().map(|(_, cell)| cell(it).unwrap_or_default()).collect();
        let mut rows = vec![columns.iter().map(|it| it.0.to_owned()).collect()];
        rows.extend(standing.first().map(|_| standing.iter().map(row))?);
        let mut text = console::table(&rows, &[]) + "\n";
        if standing.iter().any(|it| it.significance.is_some()) {
            text += "\nchance is the best score in scrambled copies, and p allows for all that was tried.";
        }
        if let best @ [_, ..] = &self.best_patterns()[..] {
            let mean = best.iter().map(|it| it.2.f_score()).sum::<f64>() / best.len() as f64;
            let slack = slack_text(self.slack_ns);
            text += &format!(
                "\nThe labels' mean F-score is {mean:.2}, with {slack} (--slack) and one hit for each."
            );
        }
        if let Some(end_ns) = self.examples_end_ns().filter(|_| !self.labels.names.is_empty()) {
            text += &format!(
                "\nScores count only what comes after the last example, at {:.3} s.",
                seconds(end_ns)
            );
        }
        if standing.iter().any(|it| !it.is_confirmed()) {
            text += "\nOne that is not yet confirmed has not beaten shifted trains, so its occurrences may be chance.";
        }
        for pattern in &standing {
            text.extend(
                remarks(pattern).iter().map(|it| format!("\nPattern {}: {it}", pattern.number)),
            );
        }
        text = format!("{}\n\nMembers, in order:", text.trim_end());
        text.extend(
            standing
                .iter()
                .map(|it| format!("\n{:>3}  {}", it.number, console::first_of(&self.members(it)))),
        );
        Some(text)
    }
}
