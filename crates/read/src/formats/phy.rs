//! A Kilosort/Phy folder: sample numbers, clusters, and the sample rate.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter::{self, GROUPS};
use crate::containers::folder::{file_name, find};
use crate::gather::import::Import;
use crate::values::clock;

const TIMES: [&str; 1] = ["spike_times.npy"];
/// In order of preference. Before any curation there may be only templates.
const CLUSTERS: [&str; 2] = ["spike_clusters.npy", "spike_templates.npy"];
const PARAMETERS: [&str; 1] = ["params.py"];

/// Whether naming this file means its folder.
pub fn is_key_file(path: &Path) -> bool {
    let name = file_name(path);
    [&TIMES[..], &CLUSTERS, &GROUPS, &PARAMETERS]
        .concat()
        .iter()
        .any(|key| name.eq_ignore_ascii_case(key))
}

pub fn is_among(files: &[PathBuf]) -> bool {
    find(files, &TIMES).is_some() && find(files, &[&CLUSTERS[..], &PARAMETERS].concat()).is_some()
}

pub fn read(files: &[PathBuf], import: &mut Import) -> Result<()> {
    import.reading.format = Format::Phy;
    let require = |names: &[&str]| {
        find(files, names).ok_or_else(|| {
            let cause = format!("the Kilosort/Phy folder has no {}", names.join(" or "));
            Error::new(cause, "Copy it there from the sorter's output")
        })
    };
    import.reading.files.extend(find(files, &PARAMETERS).cloned());
    sorter::read_arrays([require(&TIMES)?, require(&CLUSTERS)?], sample_rate(files), import)?;
    sorter::read_qualities(files, import)
}

fn sample_rate(files: &[PathBuf]) -> Result<UnitChoice> {
    const FIX: &str = "Give the samples per second with --sample-rate";
    let missing = || {
        Error::new("the times are in samples, and there is no params.py to give their rate", FIX)
    };
    let path = find(files, &PARAMETERS).ok_or_else(missing)?;
    let text = files::read_text(path, 1 << 20)?;
    let lines = text.lines().flat_map(|line| line.split('\r')).zip(1..);
    let statements = lines.flat_map(|(line, number)| {
        line.split('#').next().unwrap_or_default().split(';').map(move |it| (it, number))
    });
    let assignments = statements.filter_map(|(statement, number)| {
        let (key, value) = statement.split_once('=')?;
        key.trim().eq_ignore_ascii_case("sample_rate").then_some((value.trim(), number))
    });
    // As in Python, the last assignment holds.
    let (value, line) = assignments
        .last()
        .ok_or_else(|| Error::new("there is no sample_rate", FIX).in_file(path))?;
    let not_plain = |_| Error::new(format_args!("`{}` is not a plain number", excerpt(value)), FIX);
    let rate_hz = unwrapped(value).replace('_', "").parse().map_err(not_plain);
    let rate_hz = rate_hz.and_then(|rate_hz| clock::check_rate(rate_hz).map(|()| rate_hz));
    let clock = Clock::Ticks { rate_hz: rate_hz.map_err(|error| error.at_line(path, line))? };
    Ok(UnitChoice::stated(clock, format!("By params.py, the times are {clock}.")))
}

/// NumPy 2 prints a number as `np.float64(30000.0)`.
fn unwrapped(value: &str) -> &str {
    let is_type = |call: &str| {
        let name = call.trim_start_matches("numpy.").trim_start_matches("np.");
        ["float", "int", "uint", "array", "double"]
            .contains(&name.trim_end_matches(|c: char| c.is_ascii_digit()))
    };
    let inner =
        value.strip_suffix(')').and_then(|it| it.split_once('(')).filter(|it| is_type(it.0));
    inner.map_or(value, |it| it.1).trim_matches(['\'', '"', '[', ']', ' '])
}
