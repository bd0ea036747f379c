//! detections.csv and members.csv. Patterns that the user has curated add two columns, to say so.

use std::io::{self, Write};
use std::path::Path;

use firstsight_base::error::Result;
use firstsight_base::files::{csv_text, write_atomically};
use firstsight_base::recording::Coverage;
use firstsight_base::time::ExactSeconds;
use firstsight_pattern::{Pattern, PatternList};

pub const FILES: [&str; 2] = ["detections.csv", "members.csv"];

/// `ids` has each member's.
pub fn save_in(
    folder: &Path,
    patterns: &PatternList,
    ids: &[String],
    coverage: &Coverage,
) -> Result<()> {
    write_atomically(&folder.join(FILES[0]), |out| write_detections(out, patterns, coverage))?;
    write_atomically(&folder.join(FILES[1]), |out| write_members(out, patterns, ids))
}

pub fn write_detections(
    out: &mut dyn Write,
    patterns: &PatternList,
    coverage: &Coverage,
) -> io::Result<()> {
    // Findings that were saved without scores give the table that they always gave.
    let is_scored = |it: &Pattern| {
        it.significance.is_none() || it.occurrences.iter().any(|it| it.nats.is_some())
    };
    let has_scores = patterns.is_empty() || patterns.iter().any(is_scored);
    let (curation, score) = (curation_header(patterns), if has_scores { ",score" } else { "" });
    writeln!(out, "time_s,pattern,start_s,trial,speed{curation}{score}")?;
    let standing: Vec<_> =
        patterns.standing().map(|it| (it, curation_cells(patterns, it))).collect();
    let mut rows = Vec::new();
    for (pattern, curation) in &standing {
        rows.extend(pattern.occurrences.iter().map(|it| (it, pattern.number, curation)));
    }
    rows.sort_by_key(|row| row.0.time_ns);
    rows.into_iter().try_for_each(|(it, number, curation)| {
        let trial = coverage.trial_at(it.time_ns);
        let (name, zero_ns) = trial.map_or(("", 0), |trial| (&trial.name, trial.zero_ns));
        let [time, start] = [it.time_ns, it.span_ns.start].map(|it| ExactSeconds(it - zero_ns));
        write!(out, "{time},{number},{start},{},{}{curation}", csv_text(name), it.speed)?;
        let score = it.nats.map_or(String::new(), |nats| format!("{nats:.2}"));
        writeln!(out, "{}{score}", if has_scores { "," } else { "" })
    })
}

pub fn write_members(
    out: &mut dyn Write,
    patterns: &PatternList,
    ids: &[String],
) -> io::Result<()> {
    writeln!(out, "pattern,neuron,offset_s{}", curation_header(patterns))?;
    for pattern in patterns.standing() {
        let curation = curation_cells(patterns, pattern);
        for it in &pattern.members {
            let (id, offset) = (csv_text(&ids[it.input as usize]), ExactSeconds(it.offset_ns));
            writeln!(out, "{},{id},{offset}{curation}", pattern.number)?;
        }
    }
    Ok(())
}

fn curation_header(patterns: &PatternList) -> &'static str {
    if patterns.is_curated() { ",name,curation" } else { "" }
}

fn curation_cells(patterns: &PatternList, pattern: &Pattern) -> String {
    if !patterns.is_curated() {
        return String::new();
    }
    let name =
        csv_text(&pattern.verdict.name.clone().unwrap_or_else(|| pattern.number.to_string()));
    let parts: Vec<_> = patterns.parts_of(pattern.number).map(|it| it.number.to_string()).collect();
    if parts.is_empty() {
        format!(",{name},kept")
    } else {
        format!(",{name},merged with {}", parts.join(" and "))
    }
}
