//! What the folders of Kilosort, Phy and ALF share: arrays of times and clusters, and their quality.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::preset::ReadOptions;
use firstsight_base::recording::{Clock, UnitChoice};

use crate::containers::array::Array;
use crate::containers::folder::{file_name, find};
use crate::containers::source::SourceFile;
use crate::containers::{delimited, npy};
use crate::gather::import::Import;
use crate::values::names::Name;

/// The curator's verdicts come before the sorter's.
pub const GROUPS: [&str; 5] = [
    "cluster_group.tsv",
    "cluster_groups.csv",
    "cluster_info.tsv",
    "cluster_KSLabel.tsv",
    "clusters.metrics.csv",
];

pub fn read_arrays(
    paths: [&PathBuf; 2],
    unit: Result<UnitChoice>,
    import: &mut Import,
) -> Result<()> {
    let names = paths.map(|path| file_name(path));
    import.reading.container = Some("NumPy");
    import.reading.files.splice(0..0, paths.map(PathBuf::clone));
    import.reading.name_arrays(&names[0], &names[1]);
    let (times, clusters) = (npy::open_list(paths[0])?, npy::open_list(paths[1])?);
    if times.len() != clusters.len() {
        let cause = format!(
            "{} has {} spikes, but {} has {}",
            names[0],
            times.len(),
            names[1],
            clusters.len()
        );
        return Err(Error::new(cause, "Take both files from the same run of the sorter"));
    }
    add_pairs(&times, &clusters, unit, import).map_err(|error| error.in_file(paths[0]))
}

/// The arrays are of one length.
pub fn add_pairs(
    times: &Array,
    ids: &Array,
    unit: Result<UnitChoice>,
    import: &mut Import,
) -> Result<()> {
    import.spikes.check_room(times.len())?;
    let (times, ids) = (times.values()?, ids.values()?);
    let pairs = || times.cells().zip(ids.cells());
    pairs().take(10).for_each(|(time, id)| {
        import.reading.offer_sample(|| vec![time.to_string(), excerpt(&id.to_string())])
    });
    let is_given = import.options.time_unit.is_some() || import.options.sample_rate_hz.is_some();
    let is_samples = matches!(import.choose_clock(unit)?, Clock::Ticks { .. }) && !is_given;
    for (time, id) in pairs() {
        if is_samples && time.to_f64().is_some_and(|it| it.abs() < 1e15 && it != (it as i64) as f64)
        {
            let cause = format!("{time} is not a whole number of samples");
            return Err(Error::new(cause, "If these are seconds, give --time-unit s"));
        }
        let neuron = import.spikes.ids.of(id)?;
        import.add(time, neuron)?;
    }
    Ok(())
}

/// From the first table of verdicts that has any.
pub fn read_qualities(files: &[PathBuf], import: &mut Import) -> Result<()> {
    let mut qualities = HashMap::new();
    for path in GROUPS.iter().filter_map(|name| find(files, &[name])) {
        import.reading.files.push(path.clone());
        qualities = match qualities_in(path) {
            Err(_)
                if import.options.keep_noise
                    || !GROUPS[..3].contains(&file_name(path).as_str()) =>
            {
                continue;
            }
            qualities => qualities?,
        };
        if !qualities.is_empty() {
            break;
        }
    }
    mark(|id| qualities.get(id).cloned(), import);
    Ok(())
}

pub fn mark(quality_of: impl Fn(&str) -> Option<String>, import: &mut Import) {
    import.spikes.leaves_out_noise = true;
    for neuron in 0..import.spikes.ids.count() {
        if let Some(quality) = quality_of(import.spikes.ids.bare(neuron)) {
            import.spikes.mark(neuron as u32, &quality);
        }
    }
}

fn qualities_in(path: &Path) -> Result<HashMap<String, String>> {
    let is_header = |names: &[Name]| names.iter().any(|name| name.has("id"));
    let mut table = delimited::open(SourceFile::open(path)?, &ReadOptions::default(), is_header)?;
    let column = |list: &[&str]| {
        list.iter().find_map(|words| table.names.iter().position(|name| name.is(words)))
    };
    let mut qualities = HashMap::new();
    let fix = "Correct it, or give --keep-noise to read every cluster";
    let (Some(id), Some(group)) =
        (column(&["cluster id", "id"]), column(&["group", "kslabel", "ks2 label"]))
    else {
        let unusable =
            Error::new("the columns cluster_id and group are missing", fix).in_file(path);
        return if table.head.is_empty() { Ok(qualities) } else { Err(unusable) };
    };
    table.for_each_row(false, |line| {
        let (id, quality) = (line.get(id), line.get(group));
        match id.to_f64().filter(|number| number.fract() == 0.0) {
            _ if quality.is_padding() => {}
            Some(number) => drop(qualities.insert(number.to_string(), quality.to_string())),
            None => {
                return Err(Error::new(
                    format_args!("`{}` is not a cluster's number", excerpt(&id.to_string())),
                    fix,
                ));
            }
        }
        Ok(())
    })?;
    Ok(qualities)
}
