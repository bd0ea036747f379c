//! detections.csv and members.csv. Findings that the user has curated add two columns, to say so.

use std::io::{self, Write};

use firstsight_base::files::csv_text;
use firstsight_base::recording::{Coverage, Recording};
use firstsight_base::time::ExactSeconds;
use firstsight_discovery::Findings;

pub const DETECTIONS_HEADER: &str = "time_s,pattern,start_s,trial,speed";
pub const MEMBERS_HEADER: &str = "pattern,neuron,offset_s";

/// A row without its end, from the times of a detection and of its occurrence's start.
pub fn write_detection(
    out: &mut dyn Write,
    coverage: &Coverage,
    pattern: usize,
    times_ns: [i64; 2],
    speed: f32,
) -> io::Result<()> {
    let trial = coverage.trial_at(times_ns[0]);
    let (name, zero_ns) = trial.map_or(("", 0), |trial| (&trial.name, trial.zero_ns));
    let [time, start] = times_ns.map(|time_ns| ExactSeconds(time_ns - zero_ns));
    write!(out, "{time},{pattern},{start},{},{speed}", csv_text(name))
}

/// A row without its end.
pub fn write_member(
    out: &mut dyn Write,
    pattern: usize,
    id: &str,
    offset_ns: i64,
) -> io::Result<()> {
    write!(out, "{pattern},{},{}", csv_text(id), ExactSeconds(offset_ns))
}

pub fn write_detections(
    out: &mut dyn Write,
    recording: &Recording,
    findings: &Findings,
) -> io::Result<()> {
    let ends = write_header(out, DETECTIONS_HEADER, findings)?;
    // Findings that were saved without scores give the table that they always gave.
    let has_scores =
        findings.patterns.is_empty() || findings.patterns.iter().any(|it| it.score(0).is_some());
    writeln!(out, "{}", if has_scores { ",score" } else { "" })?;
    let mut rows = Vec::new();
    for (place, pattern) in findings.standing() {
        rows.extend(
            pattern.detections_ns.iter().enumerate().map(|(at, &time_ns)| (time_ns, place, at)),
        );
    }
    rows.sort_unstable();
    rows.iter().try_for_each(|&(time_ns, place, at)| {
        let pattern = &findings.patterns[place];
        let times_ns = [time_ns, pattern.occurrences_ns[at].start];
        write_detection(out, &recording.coverage, place + 1, times_ns, pattern.speed(at))?;
        let score = pattern.score(at).map_or(String::new(), |nats| format!("{nats:.2}"));
        writeln!(out, "{}{}{score}", ends[place], if has_scores { "," } else { "" })
    })
}

pub fn write_members(
    out: &mut dyn Write,
    recording: &Recording,
    findings: &Findings,
) -> io::Result<()> {
    let ends = write_header(out, MEMBERS_HEADER, findings)?;
    writeln!(out)?;
    for (place, pattern) in findings.standing() {
        for member in &pattern.members {
            write_member(
                out,
                place + 1,
                &recording.names[member.input as usize],
                member.offset_ns,
            )?;
            writeln!(out, "{}", ends[place])?;
        }
    }
    Ok(())
}

/// Without its end. Gives what curation adds to each pattern's rows.
fn write_header(out: &mut dyn Write, header: &str, findings: &Findings) -> io::Result<Vec<String>> {
    let (is_curated, places) = (findings.is_curated(), 0..findings.patterns.len());
    write!(out, "{header}{}", if is_curated { ",name,curation" } else { "" })?;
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
