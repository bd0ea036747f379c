//! Zip archives: NumPy's `.npz`, and the check that a spreadsheet passes before it is unpacked.

use std::cell::RefCell;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::rc::Rc;

use firstsight_base::error::{Error, Result};
use zip::ZipArchive;

use super::guard::damaged;
use super::limits::{check_nesting, check_unpacked};
use super::npy::{self, Opener};
use super::tree::Node;

const KIND: &str = "spreadsheet, .npz file or other zip archive";

pub enum Zipped {
    Arrays(Node),
    Workbook,
}

pub fn open(path: &Path) -> Result<Zipped> {
    let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
    let mut archive =
        ZipArchive::new(BufReader::new(file)).map_err(|error| damaged(KIND, error))?;
    check_nesting(0, archive.len())?;
    let (mut names, mut bytes) = (Vec::new(), 0_u64);
    for place in 0..archive.len() {
        let entry = archive.by_index_raw(place).map_err(|error| damaged(KIND, error))?;
        bytes = bytes.saturating_add(entry.size());
        names.push(String::from_utf8_lossy(entry.name_raw()).into_owned());
    }
    check_unpacked(bytes)?;
    if names.iter().any(|name| name.starts_with("xl/") || name == "content.xml") {
        return Ok(Zipped::Workbook);
    }
    let archive = Rc::new(RefCell::new(archive));
    let array = |(place, name): (usize, &String)| {
        let (name, archive) = (name.strip_suffix(".npy")?, archive.clone());
        let opener: Opener = Rc::new(move |read| {
            let mut archive = archive.borrow_mut();
            let entry = archive.by_index(place).map_err(|error| damaged(KIND, error))?;
            let size = entry.size();
            // An entry may unpack to more than it says.
            read(&mut std::io::Read::take(entry, size))
        });
        Some((name.to_owned(), npy::open(opener).unwrap_or_else(Node::Unread)))
    };
    let arrays: Vec<_> = names.iter().enumerate().filter_map(array).collect();
    if arrays.is_empty() {
        let cause = "this zip archive is neither a spreadsheet nor NumPy's .npz";
        return Err(Error::new(cause, "Unpack it, and name the file or folder in it"));
    }
    Ok(Zipped::Arrays(Node::record(arrays)))
}
