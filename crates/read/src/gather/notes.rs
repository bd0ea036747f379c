//! The notes beside a stream's spike file: its gaps, and the spikes that came late.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::Separator;
use firstsight_base::recording::{Coverage, holds, joined};
use firstsight_base::time::parse_seconds;

use super::ids::unguard;
use super::import::Import;
use crate::containers::cells::Cells;
use crate::containers::folder::file_name;
use crate::containers::limits;

pub const HEADER: &str = "kind,start_s,end_s,about";
pub const GAP: &str = "gap";
pub const LATE: &str = "late";

pub fn path_beside(spike_file: &Path) -> PathBuf {
    spike_file.with_extension("notes.csv")
}

/// `None` if there are no such notes. The spikes are in order, and `names` names them.
pub fn coverage(
    import: &mut Import,
    playing_ns: Range<i64>,
    names: &[String],
) -> Result<Option<Coverage>> {
    let path = match &import.reading.files[..] {
        [only] if path_beside(only).is_file() => path_beside(only),
        _ => return Ok(None),
    };
    let failed = |error| Error::reading(&path, &error);
    let mut lines = BufReader::new(File::open(&path).map_err(failed)?).split(b'\n');
    if lines
        .next()
        .transpose()
        .map_err(failed)?
        .is_none_or(|it| it.trim_ascii() != HEADER.as_bytes())
    {
        return Ok(None);
    }
    let inputs: HashMap<&str, u32> = names.iter().map(String::as_str).zip(0..).collect();
    let (mut cells, mut gaps_ns, mut late) = (Cells::default(), Vec::new(), Vec::new());
    for (line, number) in lines.zip(2..) {
        let damaged = || {
            let fix = "Correct the row, or remove this file to read the spikes alone";
            Error::new("this is no note that `listen` wrote", fix).at_line(&path, number)
        };
        let line = line.map_err(failed)?;
        cells.split(&String::from_utf8_lossy(&line), Separator::Comma).map_err(|_| damaged())?;
        let time_ns = |column| parse_seconds(cells.get(column)).ok_or_else(damaged);
        match (cells.get(0), inputs.get(unguard(cells.get(3)))) {
            (GAP, _) => limits::push(&mut gaps_ns, time_ns(1)?..time_ns(2)?)?,
            (LATE, Some(&input)) => limits::push(&mut late, (time_ns(1)?, input))?,
            _ => {}
        }
    }
    let spikes = &import.spikes.kept;
    late.retain(|late| spikes.binary_search_by_key(late, |it| (it.time_ns, it.neuron)).is_ok());
    let (coverage, name) =
        (Coverage::of_stream(playing_ns, &joined(gaps_ns), late), file_name(&path));
    if !coverage.observed_ns.is_empty()
        && !spikes.iter().all(|it| holds(&coverage.observed_ns, it.time_ns))
    {
        import.warn(format!("Spikes lie in the gaps that {name} gives, so it is not used."));
        return Ok(None);
    }
    if !coverage.unheard.is_empty() {
        import.warn(format!(
            "Spikes came too late for the live learner: {}. The learner skips them here too, so that \
             it fires as it did then. Without {name} it hears them.",
            coverage.unheard.len()
        ));
    }
    import.reading.files.push(path);
    Ok(Some(coverage))
}
