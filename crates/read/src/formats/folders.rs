//! What a folder holds: a sorter's output, a recorder's files, or a file for each neuron.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};

use super::{alf, nest, neuroscope, phy, spike_interface, suite2p, trees, wave_clus};
use crate::containers::folder::{file_name, files_in, split_extension};
use crate::containers::source::{Kind, SourceFile};
use crate::containers::tree::Node;
use crate::containers::{mat5, npy};
use crate::gather::import::Import;
use crate::layouts::{per_file, variables};

/// Gives whether `path` is one of a sorter's files, in which case its folder has been read.
pub fn read_around(path: &Path, import: &mut Import) -> Result<bool> {
    let beside = || files_in(path.parent().unwrap_or(path));
    if !path.is_file() {
        return Ok(false);
    }
    if spike_interface::is_key_file(path) {
        spike_interface::read_folder(&beside()?, import)?;
    } else if phy::is_key_file(path) && phy::is_among(&beside()?) {
        phy::read(&beside()?, import)?;
    } else if (phy::is_key_file(path) || alf::is_key_file(path)) && alf::is_among(&beside()?) {
        alf::read(&beside()?, import)?;
    } else if phy::is_key_file(path) && split_extension(path).1 != "npy" {
        phy::read(&beside()?, import)?;
    } else if suite2p::is_key_file(path)
        && suite2p::is_among(&beside()?)
        && !import.options.uncorrected
    {
        read_suite2p(&beside()?, import)?;
    } else if neuroscope::is_key_file(path) && neuroscope::is_among(&beside()?) {
        neuroscope::read(&beside()?, path, import)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn read_suite2p(files: &[PathBuf], import: &mut Import) -> Result<()> {
    let root = suite2p::open_folder(files, import)?;
    trees::outlined(&root, import, |import| suite2p::read(&root, import))
}

fn is_sorted(files: &[PathBuf]) -> bool {
    suite2p::is_among(files)
        || phy::is_among(files)
        || alf::is_among(files)
        || spike_interface::is_among(files)
}

/// Reads the folder, or gives the one file in it that is to be read.
pub fn read(folder: &Path, import: &mut Import) -> Result<Option<PathBuf>> {
    let files = files_in(folder)?;
    let ending =
        |end: &str| files.iter().filter(|it| file_name(it).ends_with(end)).collect::<Vec<_>>();
    if phy::is_among(&files) {
        phy::read(&files, import)?;
    } else if alf::is_among(&files) {
        alf::read(&files, import)?;
    } else if suite2p::is_among(&files) {
        read_suite2p(&files, import)?;
    } else if spike_interface::is_among(&files) {
        spike_interface::read_folder(&files, import)?;
    } else if let [file] =
        [ending(".spikes.cellinfo.mat"), ending("sorting_cached.npz")].concat()[..]
    {
        return Ok(Some(file.clone()));
    } else if neuroscope::is_among(&files) {
        neuroscope::read(&files, folder, import)?;
    } else if let Some(file) = nest::file_among(&files)? {
        return Ok(Some(file));
    } else if let Some(inner) = sorted_within(folder, &files, import)? {
        return read(&inner, import);
    } else {
        read_alike(folder, &files, import)?;
    }
    Ok(None)
}

/// A sorter's output, one or two folders down.
fn sorted_within(folder: &Path, files: &[PathBuf], import: &mut Import) -> Result<Option<PathBuf>> {
    const MAX_FOLDERS: usize = 200;
    let mut level = files.to_vec();
    for _ in 0..2 {
        let folders = level.iter().filter(|it| it.is_dir()).take(MAX_FOLDERS);
        let listed: Vec<(&PathBuf, Vec<PathBuf>)> =
            folders.map(|it| (it, files_in(it).unwrap_or_default())).collect();
        let found: Vec<&PathBuf> =
            listed.iter().filter(|it| is_sorted(&it.1)).map(|it| it.0).collect();
        if !found.is_empty() {
            let name = |it: &&PathBuf| {
                it.strip_prefix(folder).unwrap_or(it).to_string_lossy().into_owned()
            };
            return match variables::choose_among(
                &found.iter().map(name).collect::<Vec<_>>(),
                "folders",
                import,
            )?[..]
            {
                [at] => {
                    // It has named the folder, and is no revision within it.
                    import.options.variable = None;
                    Ok(Some(found[at].clone()))
                }
                _ => Err(Error::new(
                    "each sorting has a clock of its own",
                    "Give --variable one folder",
                )),
            };
        }
        level = listed.into_iter().flat_map(|it| it.1).collect();
    }
    Ok(None)
}

fn read_alike(folder: &Path, files: &[PathBuf], import: &mut Import) -> Result<()> {
    let alike = per_file::alike(files);
    let Some(first) = alike.first() else {
        let cause = "the folder holds neither a sorter's output, a recorder's files nor a file for each neuron";
        return Err(Error::new(cause, "Name a spike file inside it"));
    };
    let extension = split_extension(first).1;
    let same_type = || files.iter().filter(|it| split_extension(it).1 == extension);
    let kind = SourceFile::open(first)?.kind()?;
    if !matches!(kind, Kind::Npy | Kind::Mat5) {
        if let Some(other) = same_type().find(|it| !alike.contains(it)) {
            import.warn(format!(
                "{} is not named like the other files, and is left out.",
                excerpt(&file_name(other))
            ));
        }
        return per_file::read(&alike, import);
    }
    let matlab = |path: &PathBuf| {
        mat5::open(SourceFile::open(path)?.into_bytes(), &|_, _| true)
            .map_err(|it| it.in_file(path))
    };
    let channels: Vec<&PathBuf> =
        same_type().filter(|it| file_name(it).starts_with("times_")).collect();
    if kind == Kind::Mat5
        && !import.options.uncorrected
        && channels.first().is_some_and(|it| matlab(it).is_ok_and(|it| wave_clus::is_it(&it)))
    {
        import.reading.container = Some("MATLAB 5");
        for path in channels {
            import.reading.files.push(path.clone());
            let root = Some(matlab(path)?).filter(wave_clus::is_it);
            let root = root.ok_or_else(|| {
                Error::new("it has no cluster_class", "Sort it, or move it out of the folder")
                    .in_file(path)
            })?;
            wave_clus::read(&root, split_extension(path).0.strip_prefix("times_"), import)?;
        }
        return Ok(());
    }
    // The files stand in for variables.
    let open = |path: &PathBuf| {
        let node = if kind == Kind::Npy { npy::open_file(path) } else { matlab(path) };
        let node = node.unwrap_or_else(Node::Unread);
        let only = node.fields().ok().filter(|it| it.len() == 1).and_then(|mut it| it.pop());
        (split_extension(path).0, only.map_or(node, |it| it.1))
    };
    import.reading.container = Some(if kind == Kind::Npy { "NumPy" } else { "MATLAB 5" });
    import.reading.files = same_type().cloned().collect();
    let root = Node::record(same_type().map(open).collect());
    trees::outlined(&root, import, |import| variables::read(folder, &root, import))
}
