//! A Kilosort/Phy folder: sample numbers, clusters, the sample rate and the curator's verdicts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::clock::{self, Clock, UnitChoice};
use super::names::Name;
use super::npy::Array;
use super::number::Decimal;
use super::source::Source;
use super::table::Table;
use super::{Format, Import, file_name, files_in};
use crate::error::{Error, Result, excerpt};
use crate::files;
use crate::preset::ReadOptions;

const TIMES: [&str; 1] = ["spike_times.npy"];
/// Each list is in order of preference. Before any curation there may be only templates.
const CLUSTERS: [&str; 2] = ["spike_clusters.npy", "spike_templates.npy"];
const GROUPS: [&str; 3] = ["cluster_group.tsv", "cluster_groups.csv", "cluster_info.tsv"];
const PARAMETERS: [&str; 1] = ["params.py"];

pub struct Folder {
    files: Vec<PathBuf>,
}

impl Folder {
    /// The folder, if `path` is one or is one of its key files.
    pub fn around(path: &Path) -> Option<Self> {
        let name = file_name(path).to_lowercase();
        let is_key =
            [&TIMES[..], &CLUSTERS, &GROUPS, &PARAMETERS].concat().contains(&name.as_str());
        let is_key_file = is_key && path.is_file();
        let folder =
            if is_key_file { path.parent()? } else { Some(path).filter(|it| it.is_dir())? };
        let folder = Self { files: files_in(folder).ok()? };
        (is_key_file || folder.find(&TIMES).is_some()).then_some(folder)
    }

    fn find(&self, names: &[&str]) -> Option<&PathBuf> {
        let named =
            |name: &&str| self.files.iter().find(|file| file_name(file).eq_ignore_ascii_case(name));
        names.iter().find_map(named)
    }

    fn require(&self, names: &[&str]) -> Result<&PathBuf> {
        self.find(names).ok_or_else(|| {
            let cause = format!("the Kilosort/Phy folder has no {}", names.join(" or "));
            Error::new(cause, "Copy it there from the sorter's output")
        })
    }

    pub fn read(&self, import: &mut Import<'_>) -> Result<()> {
        import.reading.format = Format::Phy;
        let paths = [self.require(&TIMES)?, self.require(&CLUSTERS)?];
        let names = paths.map(|path| file_name(path));
        import.reading.files = paths.map(PathBuf::clone).to_vec();
        import
            .reading
            .files
            .extend([&PARAMETERS[..], &GROUPS].iter().filter_map(|it| self.find(it).cloned()));
        import.reading.name_arrays(&[&names[0], &names[1]]);
        let (mut times, mut clusters) = (Array::open(paths[0])?, Array::open(paths[1])?);
        if times.length != clusters.length {
            let cause = format!(
                "{} has {} spikes, but {} has {}",
                names[0], times.length, names[1], clusters.length
            );
            return Err(Error::new(cause, "Take both files from the same run of the sorter"));
        }
        import.spikes.check_room(times.length)?;
        let clock = import.choose_clock(self.sample_rate())?;
        let is_rate_given =
            import.options.time_unit.is_some() || import.options.sample_rate_hz.is_some();
        let groups = self.find(&GROUPS).filter(|_| !import.options.keep_noise);
        let noise = groups.map(|path| noise_clusters(path)).transpose()?.unwrap_or_default();
        let mut noise_spikes = 0;
        for _ in 0..times.length {
            let (time, cluster) = (times.next_number()?, clusters.next_number()?);
            import.reading.offer_sample(|| vec![time.to_string(), cluster.to_string()]);
            if time.whole().is_none() && !is_rate_given {
                let cause = format!("{time} is not a whole number of samples");
                return Err(
                    Error::new(cause, "If these are seconds, give --time-unit s").in_file(paths[0])
                );
            }
            if cluster.whole().is_some_and(|cluster| noise.contains(&cluster)) {
                noise_spikes += 1;
            } else {
                let neuron = import.spikes.ids.of_number((0, ""), cluster)?;
                import.spikes.push(clock.number_ns(time)?, neuron)?;
            }
        }
        if noise_spikes > 0 {
            if noise_spikes == times.length {
                return Err(Error::new(
                    "every cluster is marked as noise",
                    "Give --keep-noise to read them",
                ));
            }
            import.warn(format!(
                "The clusters marked as noise are left out, with {noise_spikes} of the {} spikes. \
                 --keep-noise keeps them.",
                times.length
            ));
        }
        Ok(())
    }

    fn sample_rate(&self) -> Result<UnitChoice> {
        const FIX: &str = "Give the samples per second with --sample-rate";
        let missing = || {
            Error::new(
                "the times are in samples, and there is no params.py to give their rate",
                FIX,
            )
        };
        let path = self.find(&PARAMETERS).ok_or_else(missing)?;
        let text = files::read_text(path, 1 << 20)?;
        let assignments =
            text.lines().flat_map(|line| line.split('\r')).zip(1..).filter_map(|(line, number)| {
                let (key, value) = line.split('#').next()?.split_once('=')?;
                key.trim().eq_ignore_ascii_case("sample_rate").then_some((value.trim(), number))
            });
        // As in Python, the last assignment holds.
        let (value, line) = assignments
            .last()
            .ok_or_else(|| Error::new("there is no sample_rate", FIX).in_file(path))?;
        let not_plain =
            |_| Error::new(format_args!("`{}` is not a plain number", excerpt(value)), FIX);
        let rate_hz = value.replace('_', "").parse().map_err(not_plain);
        let rate_hz = rate_hz.and_then(|rate_hz| clock::check_rate(rate_hz).map(|()| rate_hz));
        let clock = Clock::Ticks { rate_hz: rate_hz.map_err(|error| error.at_line(path, line))? };
        Ok(UnitChoice::stated(clock, format!("By params.py, the times are {clock}.")))
    }
}

fn noise_clusters(path: &Path) -> Result<BTreeSet<i128>> {
    let is_header = |names: &[Name]| names.iter().any(|name| name.has("id"));
    let mut table = Table::open(Source::open(path)?, &ReadOptions::default(), is_header)?;
    let names = table.names();
    let column = |list: [&str; 2]| {
        list.iter().find_map(|words| names.iter().position(|name| name.is(words)))
    };
    let mut noise = BTreeSet::new();
    let fix = "Correct it, or give --keep-noise to read every cluster";
    let (Some(id), Some(group)) = (column(["cluster id", "id"]), column(["group", "kslabel"]))
    else {
        let unusable =
            Error::new("the columns cluster_id and group are missing", fix).in_file(path);
        return if table.head.is_empty() { Ok(noise) } else { Err(unusable) };
    };
    table.for_each_row(|cells| {
        if cells.get(group).eq_ignore_ascii_case("noise") {
            let not_id = || {
                Error::new(
                    format_args!("`{}` is not a cluster's number", excerpt(cells.get(id))),
                    fix,
                )
            };
            let number = Decimal::parse(cells.get(id)).filter(|it| it.is_whole());
            noise.insert(number.and_then(|it| it.shifted(0)).ok_or_else(not_id)?.into());
        }
        Ok(())
    })?;
    Ok(noise)
}
