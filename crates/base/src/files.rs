//! Reading text in any usual encoding, and writing files whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The encoding of a file that starts with `head`, and the length of its byte-order mark.
pub fn detect_encoding(head: &[u8]) -> (&'static Encoding, usize) {
    if let Some(marked) = Encoding::for_bom(head) {
        return marked;
    }
    // Unmarked UTF-16 is mostly ASCII here, so every other byte is zero.
    let zeros_from = |first| head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let mostly = head.len() * 2 / 5;
    let is_utf8 = std::str::from_utf8(head).err().is_none_or(|cut| cut.error_len().is_none());
    let encoding = if zeros_from(1) > mostly {
        UTF_16LE
    } else if zeros_from(0) > mostly {
        UTF_16BE
    } else if is_utf8 {
        UTF_8
    } else {
        let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
        detector.feed(head, false);
        detector.guess(None, chardetng::Utf8Detection::Deny)
    };
    (encoding, 0)
}

pub const WORKSPACE_EXTENSION: &str = "firstsight";

pub fn is_workspace(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(WORKSPACE_EXTENSION))
}

/// Reads a whole text file of at most `max_bytes`.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    let too_large = || {
        let cause = format!("is larger than the limit of {} MB", max_bytes >> 20);
        Error::new(cause, "Check that it is the right file").in_file(path)
    };
    let failed = |error| Error::reading(path, &error);
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > max_bytes {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    // Pipes and devices report no length.
    if file.take(max_bytes + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > max_bytes {
        return Err(too_large());
    }
    let (encoding, mark_len) = detect_encoding(&bytes);
    let text = encoding.decode_without_bom_handling(&bytes[mark_len..]).0;
    // Some old editors end lines with a carriage return alone.
    Ok(if text.contains('\n') { text.into_owned() } else { text.replace('\r', "\n") })
}

/// A file that takes its name only at [`AtomicFile::commit`]; until then any old one stays.
pub struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
    _listed: Unfinished,
}

/// Begins the name of a file that is still being written.
pub const UNFINISHED_PREFIX: &str = ".firstsight-";

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A temporary file's place in [`UNFINISHED`].
struct Unfinished(PathBuf);

impl Unfinished {
    fn list() -> MutexGuard<'static, Vec<PathBuf>> {
        UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        Self::list().retain(|path| *path != self.0);
    }
}

/// Ends the process now, with no temporary file left.
pub fn exit_tidily(status: u8) -> ! {
    // Held to the end, so that no other thread starts a file.
    let unfinished = Unfinished::list();
    unfinished.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::process::exit(status.into())
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self> {
        // Write through a link, so that it stays a link.
        let target = real_path(path).unwrap_or_else(|_| path.to_owned());
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            let cause = "is read-only, or is not an ordinary file";
            return Err(Error::new(cause, "Choose another name").in_file(path));
        }
        let failed = |error: io::Error| Error::writing(path, &error.kind().into());
        let mut unfinished = Unfinished::list();
        // `File::create_new` gives the usual permissions, where tempfile's own are private.
        let file = tempfile::Builder::new()
            .prefix(UNFINISHED_PREFIX)
            .make_in(folder_of(&target), |path| File::create_new(path))
            .map_err(failed)?;
        unfinished.push(file.path().to_owned());
        drop(unfinished);
        let listed = Unfinished(file.path().to_owned());
        if let Some(old) = old {
            // Shares and FAT disks refuse, and give all their files the same permissions anyway.
            file.as_file().set_permissions(old.permissions()).ok();
        }
        Ok(Self { path: target, writer: BufWriter::new(file), _listed: listed })
    }

    /// For a format that goes back over what it wrote.
    pub fn seekable(&mut self) -> &mut (impl Write + io::Seek) {
        &mut self.writer
    }

    pub fn write(&mut self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        fill(&mut self.writer).map_err(|error| Error::writing(&self.path, &error))
    }

    pub fn commit(self) -> Result<()> {
        let failed = |error: &io::Error| Error::writing(&self.path, error);
        let file = self.writer.into_inner().map_err(|error| failed(error.error()))?;
        sync(file.as_file()).map_err(|error| failed(&error))?;
        // Some shares cannot rename a file that is open.
        let mut unfinished = file.into_temp_path();
        rename_patiently(&unfinished, &self.path).map_err(|error| failed(&error))?;
        unfinished.disable_cleanup(true);
        sync_folder_of(&self.path);
        Ok(())
    }
}

/// Makes what was written survive a power cut, where the disk offers that.
///
/// Any other failure stands: a network disk reports here that it is full, or lost the data.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_not_offered(&error) { Ok(()) } else { Err(error) })
}

fn is_not_offered(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    #[cfg(unix)]
    let codes = [rustix::io::Errno::NOTSUP, rustix::io::Errno::NOTTY].map(|it| it.raw_os_error());
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// On Windows, virus scanners and indexers open each new file for a moment, which bars a rename.
fn rename_patiently(from: &Path, to: &Path) -> io::Result<()> {
    /// ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION.
    const IN_USE: [Option<i32>; 2] = [Some(5), Some(32)];
    let mut waits_ms = [10, 40, 150, 600].into_iter();
    loop {
        match (std::fs::rename(from, to), waits_ms.next()) {
            (Err(error), Some(wait_ms))
                if cfg!(windows) && IN_USE.contains(&error.raw_os_error()) =>
            {
                std::thread::sleep(std::time::Duration::from_millis(wait_ms));
            }
            (outcome, _) => return outcome,
        }
    }
}

/// With no links in it. On Windows it has no `\\?\` where it can do without, as dialogs refuse that.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    dunce::canonicalize(path)
}

/// The file that a link leads to, or else the path as it is.
pub fn through_link(path: &Path) -> PathBuf {
    real_path(path).ok().filter(|_| path.is_symlink()).unwrap_or_else(|| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a new name survive a power cut.
pub fn sync_folder_of(path: &Path) {
    // Windows and some network file systems cannot, and the file itself is whole by now.
    File::open(folder_of(path)).and_then(|folder| folder.sync_all()).ok();
}

/// Whether writing to one would replace the other, through links and other spellings too.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    // Opening a pipe to ask would wait for its writer.
    let is_plain = |path: &Path| path.is_file() || path.is_dir();
    is_plain(one) && is_plain(other) && same_file::is_same_file(one, other).unwrap_or(false)
}

/// Refuses an output that is one of the inputs.
pub fn protect_inputs(inputs: &[PathBuf], outputs: &[PathBuf], fix: &str) -> Result<()> {
    for output in outputs {
        if let Some(input) = inputs.iter().find(|input| is_same_file(input, output)) {
            let cause = format!("writing it would replace the input {}", input.display());
            return Err(Error::new(cause, fix).in_file(output));
        }
    }
    Ok(())
}

pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write(fill)?;
    file.commit()
}

pub fn create_folder(path: &Path) -> Result<()> {
    let missing: Vec<&Path> = path.ancestors().take_while(|folder| !folder.exists()).collect();
    std::fs::create_dir_all(path).map_err(|error| Error::writing(path, &error))?;
    missing.into_iter().for_each(sync_folder_of);
    Ok(())
}

/// Users' text as one CSV cell. A leading `'` keeps spreadsheets from running it as a formula.
pub fn csv_text(text: &str) -> String {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let guard = if is_formula { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_leaves_the_old_file_and_no_litter() -> Result<()> {
        let folder = crate::testing::folder();
        let path = folder.path().join("kept.ron");
        write_atomically(&path, |out| out.write_all(b"old"))?;
        let failure = write_atomically(&path, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failure.is_err_and(|error| error.to_string().contains("Free some space")));
        assert_eq!(read_text(&path, 10)?, "old");
        assert_eq!(std::fs::read_dir(folder.path()).map(Iterator::count).ok(), Some(1));
        Ok(())
    }

    #[test]
    fn text_stays_text_in_csv() {
        assert_eq!(csv_text("up"), "up");
        assert_eq!(csv_text("-3"), "-3");
        assert_eq!(csv_text("=1+1"), "'=1+1");
        assert_eq!(csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
    }
}
