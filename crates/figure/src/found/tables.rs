//! detections.csv and members.csv. Findings that the user has curated add two columns, to say so.

use std::io::{self, Write};

use firstsight_base::files::csv_text;
use firstsight_base::recording::Recording;
use firstsight_base::time::ExactSeconds;
use firstsight_discovery::Findings;

pub fn write_detections(
    out: &mut dyn Write,
    recording: &Recording,
    findings: &Findings,
) -> io::Result<()> {
    let ends = write_header(out, "time_s,pattern,start_s,trial,speed", findings)?;
    let mut rows = Vec::new();
    for (place, pattern) in findings.standing() {
        rows.extend(
            pattern.detections_ns.iter().enumerate().map(|(at, &time_ns)| (time_ns, place, at)),
        );
    }
    rows.sort_unstable();
    rows.iter().try_for_each(|&(time_ns, place, at)| {
        let (pattern, trial) = (&findings.patterns[place], recording.coverage.trial_at(time_ns));
        let (name, zero_ns) = trial.map_or(("", 0), |trial| (&trial.name, trial.zero_ns));
        let [time, start] =
            [time_ns, pattern.occurrences_ns[at].start].map(|ns| ExactSeconds(ns - zero_ns));
        writeln!(
            out,
            "{time},{},{start},{},{}{}",
            place + 1,
            csv_text(name),
            pattern.speed(at),
            ends[place]
        )
    })
}

pub fn write_members(
    out: &mut dyn Write,
    recording: &Recording,
    findings: &Findings,
) -> io::Result<()> {
    let ends = write_header(out, "pattern,neuron,offset_s", findings)?;
    for (place, pattern) in findings.standing() {
        for member in &pattern.members {
            let name = csv_text(&recording.names[member.input as usize]);
            writeln!(
                out,
                "{},{name},{}{}",
                place + 1,
                ExactSeconds(member.offset_ns),
                ends[place]
            )?;
        }
    }
    Ok(())
}

/// Gives what ends each pattern's rows.
fn write_header(out: &mut dyn Write, header: &str, findings: &Findings) -> io::Result<Vec<String>> {
    let (is_curated, places) = (findings.is_curated(), 0..findings.patterns.len());
    writeln!(out, "{header}{}", if is_curated { ",name,curation" } else { "" })?;
    let end = |place: usize| {
        let parts: Vec<String> =
            findings.parts_of(place).map(|part| (part + 1).to_string()).collect();
        let curation = if parts.is_empty() {
            "kept".to_owned()
        } else {
            format!("merged with {}", parts.join(" and "))
        };
        if is_curated {
            format!(",{},{curation}", csv_text(&findings.name(place)))
        } else {
            String::new()
        }
    };
    Ok(places.map(end).collect())
}
