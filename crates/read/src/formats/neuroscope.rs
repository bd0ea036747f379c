//! Neuroscope and Klusters: for each group of electrodes, samples in `BASE.res.N` and clusters in
//! `BASE.clu.N`, whose first line counts them. The rate is in `BASE.xml`.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter;
use crate::containers::folder::{file_name, find};
use crate::containers::lines::Lines;
use crate::containers::source::SourceFile;
use crate::gather::import::Import;
use crate::layouts::variables;
use crate::values::cell::Cell;
use crate::values::clock::{self, no_rate};

struct FileName {
    base: String,
    is_times: bool,
    group: u32,
}

/// The number may also come first, as in `BASE.N.res`.
fn parse(path: &Path) -> Option<FileName> {
    let name = file_name(path);
    let [last, middle, base] = name.rsplitn(3, '.').collect::<Vec<_>>()[..] else { return None };
    let (kind, group) = last
        .parse()
        .map(|it| (middle, it))
        .or_else(|_| middle.parse().map(|it| (last, it)))
        .ok()?;
    let is_times = kind.eq_ignore_ascii_case("res");
    (is_times || kind.eq_ignore_ascii_case("clu")).then(|| FileName {
        base: base.to_owned(),
        is_times,
        group,
    })
}

fn base_of(path: &Path) -> Option<String> {
    parse(path)
        .map(|name| name.base)
        .or_else(|| Some(file_name(path).strip_suffix(".xml")?.to_owned()))
}

pub fn is_key_file(path: &Path) -> bool {
    base_of(path).is_some()
}

pub fn is_among(files: &[PathBuf]) -> bool {
    files.iter().any(|file| parse(file).is_some())
}

/// `named` is the file or the folder that the user gave.
pub fn read(files: &[PathBuf], named: &Path, import: &mut Import) -> Result<()> {
    import.reading.format = Format::Neuroscope;
    import.reading.name_arrays("res", "clu");
    let all: Vec<(&PathBuf, FileName)> =
        files.iter().filter_map(|file| Some((file, parse(file)?))).collect();
    let mut bases: Vec<String> = all.iter().map(|it| it.1.base.clone()).collect();
    bases.dedup();
    let base = match base_of(named).filter(|base| bases.contains(base)) {
        Some(base) => base,
        None => variables::choose_among(&bases, "sessions", import)?
            .first()
            .map(|&at| bases[at].clone())
            .unwrap_or_default(),
    };
    let only = parse(named).filter(|_| import.options.single_file).map(|name| name.group);
    let of_base =
        || all.iter().filter(|it| it.1.base == base && only.is_none_or(|only| it.1.group == only));
    let mut groups: Vec<u32> = of_base().map(|it| it.1.group).collect();
    groups.sort_unstable();
    groups.dedup();
    let parameters = find(files, &[&format!("{base}.xml")]);
    import.reading.files.extend(parameters.cloned());
    for &group in &groups {
        let one = |is_times: bool| {
            let missing = || {
                let cause = format!(
                    "{}.{}.{group} is missing",
                    excerpt(&base),
                    if is_times { "res" } else { "clu" }
                );
                Error::new(cause, "Copy it there, or name another group's file with --single-file")
            };
            of_base()
                .find(|it| it.1.group == group && it.1.is_times == is_times)
                .map(|it| it.0)
                .ok_or_else(missing)
        };
        import.spikes.ids.enter(vec![group.to_string()]);
        read_group([one(true)?, one(false)?], parameters, import)?;
    }
    if groups.len() > 1 && named.is_file() {
        import.warn(format!(
            "All {} groups of electrodes are read. --single-file reads only the one named.",
            groups.len()
        ));
    }
    sorter::mark(
        |id| ["artefact", "noise"].get(id.parse::<usize>().ok()?).map(|&it| it.to_owned()),
        import,
    );
    Ok(())
}

fn read_group(
    paths: [&PathBuf; 2],
    parameters: Option<&PathBuf>,
    import: &mut Import,
) -> Result<()> {
    import.reading.files.extend(paths.map(PathBuf::clone));
    let open = |path: &Path| {
        let mut lines = Lines::new(SourceFile::open(path)?, None)?;
        lines.rewind();
        Ok(lines)
    };
    let (mut times, mut clusters): (Lines, Lines) = (open(paths[0])?, open(paths[1])?);
    let (mut time, mut cluster, mut has_clock) = (String::new(), String::new(), false);
    next_number(&mut clusters, &mut cluster)?;
    loop {
        let (time_line, cluster_line) = match (
            next_number(&mut times, &mut time)?,
            next_number(&mut clusters, &mut cluster)?,
        ) {
            (Some(time_line), Some(cluster_line)) => (time_line, cluster_line),
            (None, None) => return Ok(()),
            _ => {
                let cause = format!(
                    "it does not have a count and then a cluster for each time in {}",
                    file_name(paths[0])
                );
                return Err(
                    Error::new(cause, "Take both files from the same sorting").in_file(paths[1])
                );
            }
        };
        import.reading.offer_sample(|| vec![excerpt(&time), excerpt(&cluster)]);
        if !std::mem::replace(&mut has_clock, true) {
            import.choose_clock(sample_rate(parameters))?;
        }
        let neuron = import
            .spikes
            .ids
            .of(Cell::Text(&cluster))
            .map_err(|error| error.at_line(paths[1], cluster_line))?;
        import
            .add(Cell::Text(&time), neuron)
            .map_err(|error| error.at_line(paths[0], time_line))?;
    }
}

/// Gives the number of the next line that is not blank, and puts its text in `text`.
fn next_number(lines: &mut Lines, text: &mut String) -> Result<Option<usize>> {
    while let Some((number, line)) = lines.next_line()? {
        line.trim().clone_into(text);
        if !text.is_empty() {
            return Ok(Some(number));
        }
    }
    Ok(None)
}

fn sample_rate(parameters: Option<&PathBuf>) -> Result<UnitChoice> {
    let path = parameters.ok_or_else(|| no_rate("there is no .xml file, the times are samples"))?;
    let text = files::read_text(path, 64 << 20)?;
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    // The video and the field potentials have rates of their own.
    let is_rate = |node: &roxmltree::Node<'_, '_>| {
        node.has_tag_name("samplingRate")
            && node.parent().is_some_and(|it| it.has_tag_name("acquisitionSystem"))
    };
    let document = roxmltree::Document::parse_with_options(text.trim_start(), options).ok();
    let rate_hz =
        document.and_then(|it| it.descendants().find(is_rate)?.text()?.trim().parse().ok());
    let rate_hz = rate_hz.ok_or_else(|| no_rate("the times are samples").in_file(path))?;
    clock::check_rate(rate_hz).map_err(|error| error.in_file(path))?;
    let clock = Clock::Ticks { rate_hz };
    Ok(UnitChoice::stated(
        clock,
        format!("By {}, the times are {clock}.", excerpt(&file_name(path))),
    ))
}
