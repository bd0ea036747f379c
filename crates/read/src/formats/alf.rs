//! ALF: `spikes.times.npy` in seconds and `spikes.clusters.npy`, which indexes `clusters.*`.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter;
use crate::containers::folder::{file_name, files_in};
use crate::containers::npy;
use crate::gather::import::Import;
use crate::layouts::variables;

/// Phy's verdicts, by the number that stands for each.
const ANNOTATIONS: [&str; 4] = ["noise", "mua", "good", "unsorted"];

/// A name is `_namespace_object.attribute.extra.npy`, in which the namespace and the extra may be missing.
fn is_named(path: &Path, object: &str, attribute: &str) -> bool {
    let name = file_name(path).to_lowercase();
    let bare = name
        .strip_prefix('_')
        .and_then(|rest| rest.split_once('_'))
        .map_or(name.as_str(), |it| it.1);
    name.ends_with(".npy") && bare.split('.').take(2).eq([object, attribute])
}

fn find<'a>(files: &'a [PathBuf], object: &str, attribute: &str) -> Vec<&'a PathBuf> {
    files.iter().filter(|file| is_named(file, object, attribute)).collect()
}

pub fn is_key_file(path: &Path) -> bool {
    is_named(path, "spikes", "times") || is_named(path, "spikes", "clusters")
}

fn is_revision(path: &Path) -> bool {
    let name = file_name(path);
    name.len() > 2 && name.starts_with('#') && name.ends_with('#') && path.is_dir()
}

/// The files of each revision that has any of a sorting's, in the order of their names.
fn revisions(files: &[PathBuf]) -> Vec<(String, Vec<PathBuf>)> {
    let mut all: Vec<_> = files
        .iter()
        .filter(|it| is_revision(it))
        .map(|it| (file_name(it), files_in(it).unwrap_or_default()))
        .collect();
    all.retain(|(_, files)| files.iter().any(|it| is_key_file(it) || is_of_clusters(it)));
    all.sort_by(|one, other| one.0.trim_matches('#').cmp(other.0.trim_matches('#')));
    all
}

fn is_of_clusters(path: &Path) -> bool {
    file_name(path).to_lowercase().contains("clusters.") && !is_key_file(path)
}

pub fn is_among(files: &[PathBuf]) -> bool {
    let has_times = |files: &[PathBuf]| !find(files, "spikes", "times").is_empty();
    has_times(files) || revisions(files).iter().any(|it| has_times(&it.1))
}

/// Each file from the latest revision that has it, up to the one that `--variable` names.
fn revised(files: &[PathBuf], import: &mut Import) -> Result<Vec<PathBuf>> {
    const FIRST: &str = "original";
    let mut all = revisions(files);
    if all.is_empty() || import.options.uncorrected && !find(files, "spikes", "times").is_empty() {
        return Ok(files.to_vec());
    }
    all.insert(0, (FIRST.to_owned(), files.to_vec()));
    import.reading.variables = all.iter().map(|it| it.0.clone()).collect();
    if let Some(wanted) = &import.options.variable {
        let last = all.iter().position(|it| {
            it.0.trim_matches('#').eq_ignore_ascii_case(wanted.trim_matches(['#', '/']))
        });
        let fix = format!("Give --variable one of {}", variables::list(&import.reading.variables));
        all.truncate(
            1 + last.ok_or_else(|| {
                Error::new(format_args!("there is no revision `{}`", excerpt(wanted)), fix)
            })?,
        );
    } else {
        import.warn(format!(
            "The latest revision is read: {}. --variable names another, or {FIRST}.",
            excerpt(&all[all.len() - 1].0)
        ));
    }
    import.reading.variable = all.last().map(|it| it.0.clone());
    let mut chosen: Vec<PathBuf> = Vec::new();
    for (_, newer) in all {
        // What was said of an older sorting's clusters does not hold for these.
        let is_new_sorting = !find(&newer, "spikes", "clusters").is_empty();
        let is_replaced = |old: &PathBuf| {
            let is_same = |new: &PathBuf| {
                file_name(new) == file_name(old)
                    || ["times", "clusters"]
                        .iter()
                        .any(|it| is_named(new, "spikes", it) && is_named(old, "spikes", it))
            };
            newer.iter().any(is_same) || is_new_sorting && !is_key_file(old)
        };
        chosen.retain(|old| !is_replaced(old));
        chosen.extend(newer);
    }
    Ok(chosen)
}

pub fn read(files: &[PathBuf], import: &mut Import) -> Result<()> {
    import.reading.format = Format::Alf;
    let files = &revised(files, import)?;
    let one = |attribute| match find(files, "spikes", attribute)[..] {
        [path] => Ok(path),
        [] => Err(Error::new(
            format_args!("the ALF folder has no spikes.{attribute}.npy"),
            "Copy it there",
        )),
        _ => Err(Error::new(
            format_args!("the ALF folder has several versions of spikes.{attribute}"),
            "Put the ones that you want in a folder of their own",
        )),
    };
    let unit = Ok(UnitChoice::of_format(Format::Alf.name(), Clock::SECONDS));
    sorter::read_arrays([one("times")?, one("clusters")?], unit, import)?;
    let Some(&path) = find(files, "clusters", "_phy_annotation").first() else {
        return sorter::read_qualities(files, import);
    };
    import.reading.files.push(path.clone());
    let verdicts = npy::open_list(path)?.values()?;
    let quality = |id: &str| {
        let cluster = id.parse().ok().filter(|&cluster| cluster < verdicts.len())?;
        Some((*ANNOTATIONS.get(verdicts.index(cluster)?)?).to_owned())
    };
    sorter::mark(quality, import);
    Ok(())
}
