//! The files in a folder.

use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result};

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The name before its extension, and the extension in lower case. A `.gz` is in neither.
pub fn split_extension(path: &Path) -> (String, String) {
    let name = file_name(path);
    let is_packed = name.to_ascii_lowercase().ends_with(".gz");
    let name = &name[..name.len() - if is_packed { 3 } else { 0 }];
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_owned(), extension.to_lowercase())
}

/// In order, without hidden ones. An empty path is the working folder.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let entries = std::fs::read_dir(listed).map_err(|error| Error::reading(listed, &error))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| folder.join(entry.file_name())).collect();
    files.retain(|file| !file_name(file).starts_with('.'));
    files.sort();
    Ok(files)
}

/// The first of `names` that is among `files`, in any letter case.
pub fn find<'a>(files: &'a [PathBuf], names: &[&str]) -> Option<&'a PathBuf> {
    names.iter().find_map(|name| files.iter().find(|it| file_name(it).eq_ignore_ascii_case(name)))
}
