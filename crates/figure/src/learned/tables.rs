//! firings.csv, and detections.csv and members.csv with the columns that `discover` gives them.

use std::io::{self, Write};

use firstsight_base::recording::Coverage;
use firstsight_base::time::ExactSeconds;
use firstsight_learner::{Event, EventKind, Pattern};

use crate::found::tables::{DETECTIONS_HEADER, MEMBERS_HEADER, write_detection, write_member};
use crate::tables::end_row;

pub const FIRINGS_HEADER: &str = "time_s,neuron,pattern";

pub fn write_firings(out: &mut dyn Write, events: &[Event], coverage: &Coverage) -> io::Result<()> {
    events.iter().filter(|it| it.kind == EventKind::Fired).try_for_each(|it| {
        let pattern = it.pattern.map(|number| number.to_string()).unwrap_or_default();
        write!(out, "{},{},{pattern}", ExactSeconds(it.time_ns), it.neuron)?;
        end_row(out, coverage, it.time_ns)
    })
}

pub fn write_detections(
    out: &mut dyn Write,
    patterns: &[Pattern],
    coverage: &Coverage,
) -> io::Result<()> {
    writeln!(out, "{DETECTIONS_HEADER}")?;
    let mut rows: Vec<_> = patterns
        .iter()
        .flat_map(|it| it.occurrences.iter().map(|seen| (it.number, seen)))
        .collect();
    rows.sort_by_key(|(number, seen)| (seen.time_ns, *number));
    rows.into_iter().try_for_each(|(number, seen)| {
        write_detection(
            out,
            coverage,
            number as usize,
            [seen.time_ns, seen.span_ns.start],
            seen.speed,
        )?;
        writeln!(out)
    })
}

/// `ids` has each member's.
pub fn write_members(out: &mut dyn Write, patterns: &[Pattern], ids: &[String]) -> io::Result<()> {
    writeln!(out, "{MEMBERS_HEADER}")?;
    for pattern in patterns {
        for member in &pattern.members {
            write_member(
                out,
                pattern.number as usize,
                &ids[member.input as usize],
                member.offset_ns,
            )?;
            writeln!(out)?;
        }
    }
    Ok(())
}
