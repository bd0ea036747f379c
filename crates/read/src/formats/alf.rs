//! ALF: `spikes.times.npy` in seconds and `spikes.clusters.npy`, which indexes `clusters.*`.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter;
use crate::containers::folder::file_name;
use crate::containers::npy;
use crate::gather::import::Import;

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

pub fn is_among(files: &[PathBuf]) -> bool {
    !find(files, "spikes", "times").is_empty()
}

pub fn read(files: &[PathBuf], import: &mut Import) -> Result<()> {
    import.reading.format = Format::Alf;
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
