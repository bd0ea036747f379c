//! Known occurrences of patterns in a recording. Only scores and plots see them.

use std::path::Path;

use super::{Occurrence, PatternId};
use crate::error::{Error, Result, excerpt};
use crate::{files, time};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    /// Indexed by [`PatternId`].
    pub names: Vec<String>,
    /// In order of their starts. They may overlap.
    pub occurrences: Vec<Occurrence>,
}

impl Labels {
    /// Reads `start_s,end_s,pattern`.
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path, 64 << 20)?;
        let mut rows = Vec::new();
        for (index, line) in text.lines().enumerate().skip(1) {
            let mut cells = line.splitn(3, ',').map(str::trim);
            let mut time = || cells.next().and_then(time::parse_seconds);
            let (Some(start_ns), Some(end_ns), Some(name)) = (time(), time(), cells.next()) else {
                let cause = format!("`{}` is not a label", excerpt(line));
                return Err(
                    Error::new(cause, "Write start_s,end_s,pattern").at_line(path, index + 1)
                );
            };
            rows.push((start_ns, end_ns, name));
        }
        rows.sort_unstable();
        let mut names: Vec<String> = rows.iter().map(|row| row.2.to_owned()).collect();
        names.sort();
        names.dedup();
        let occurrences = rows.into_iter().map(|(start_ns, end_ns, name)| {
            let pattern = PatternId(names.partition_point(|other| other.as_str() < name) as u32);
            Occurrence { start_ns, end_ns, pattern }
        });
        Ok(Self { occurrences: occurrences.collect(), names })
    }
}
