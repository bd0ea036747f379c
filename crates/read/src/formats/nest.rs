//! NEST writes a file for each thread of a recorder: `LABEL-RECORDER-THREAD.dat`, or any extension.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};

use crate::containers::folder::{file_name, files_in, split_extension};
use crate::containers::source::SourceFile;
use crate::gather::import::Import;

/// The name without its thread, which the files of one recorder share, and the thread.
fn split_name(path: &Path) -> Option<(String, usize)> {
    let name = file_name(path);
    let (recorder, rest) = name.rsplit_once('-')?;
    let (thread, extension) = rest.split_once('.')?;
    let extension = extension.to_lowercase();
    recorder.rsplit_once('-')?.1.parse::<u64>().ok()?;
    Some((format!("{recorder}-*.{extension}"), thread.parse().ok()?))
}

/// Whether it has the name that NEST gives a recorder with no label.
pub fn has_default_name(path: &Path) -> bool {
    split_name(path).is_some_and(|(name, _)| {
        name.starts_with("spike_detector-") || name.starts_with("spike_recorder-")
    })
}

/// The files to read with this one. Tells the user of them.
pub fn other_files(path: &Path, import: &mut Import) -> Result<Vec<PathBuf>> {
    let Some((recorder, own_thread)) = split_name(path).filter(|_| !import.options.single_file)
    else {
        return Ok(Vec::new());
    };
    let (mut others, mut last_thread) = (Vec::new(), own_thread);
    for file in files_in(path.parent().unwrap_or(path))? {
        if let Some((_, thread)) =
            split_name(&file).filter(|it| it.0 == recorder && it.1 != own_thread)
        {
            last_thread = last_thread.max(thread);
            others.push(file);
        }
    }
    let count = others.len() + 1;
    if count > 1 {
        import.warn(format!(
            "The {count} files of the NEST recorder {recorder} are read together. \
             --single-file reads only the one named."
        ));
    }
    if last_thread >= count {
        import.warn(format!(
            "The files {recorder} are numbered from 0 to {last_thread} or more, but this folder \
             has only {count}, so some neurons may be missing."
        ));
    }
    Ok(others)
}

/// A file of the only recorder among `files`, if there is any.
pub fn file_among(files: &[PathBuf]) -> Result<Option<PathBuf>> {
    let is_nest = |file: &Path| {
        ["dat", "gdf"].contains(&split_extension(file).1.as_str())
            || has_default_name(file)
            || SourceFile::open(file)
                .is_ok_and(|source| source.starts_with(b"# NEST") || source.starts_with(b"sender"))
    };
    let mut named =
        files.iter().filter_map(|file| Some((file, split_name(file).filter(|_| is_nest(file))?.0)));
    let Some((first, recorder)) = named.next() else { return Ok(None) };
    match named.find(|(_, other)| *other != recorder) {
        None => Ok(Some(first.clone())),
        Some((_, other)) => Err(Error::new(
            format_args!("the folder holds several NEST recorders, such as {recorder} and {other}"),
            "Name any one file of the recorder that you want",
        )),
    }
}
