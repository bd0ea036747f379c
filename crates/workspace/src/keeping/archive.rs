//! A workspace as one file: a zip archive of its manifest and the files that it names.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use firstsight_base::error::{Error, Result};
use firstsight_base::files::{self, AtomicFile};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::manifest::{self, Manifest};

const MAX_MANIFEST_BYTES: u64 = 64 << 20;
/// A workspace's own files are packed already, so an archive that unpacks to far more is not one.
const MAX_EXPANSION: u64 = 200;

/// `folder` holds `manifest` and its files.
pub fn pack(folder: &Path, manifest: &Manifest, path: &Path) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    let mut archive = ZipWriter::new(file.seekable());
    let failed = |error: io::Error| Error::writing(path, &error);
    for name in [manifest::FILE_NAME.to_owned()].into_iter().chain(manifest.files()) {
        let source = folder.join(&name);
        let mut part = File::open(&source).map_err(|error| Error::reading(&source, &error))?;
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(part.metadata().is_ok_and(|it| it.len() >= u32::MAX.into()));
        archive.start_file(name, options).map_err(|error| failed(error.into()))?;
        io::copy(&mut part, &mut archive).map_err(failed)?;
    }
    archive.finish().map_err(|error| failed(error.into()))?;
    file.commit()
}

/// Puts the files that `folder` lacks into it.
pub fn unpack(path: &Path, folder: &Path) -> Result<Manifest> {
    let damaged = |cause: &dyn std::fmt::Display| {
        let fix = "Check that it is whole, and was written by File → Save the workspace";
        Error::new(format_args!("this is not a whole workspace ({cause})"), fix).in_file(path)
    };
    let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
    let mut allowed_bytes = file.metadata().map_or(0, |it| it.len()).saturating_mul(MAX_EXPANSION);
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(|error| damaged(&error))?;
    let mut text = String::new();
    let part = archive.by_name(manifest::FILE_NAME).map_err(|error| damaged(&error))?;
    part.take(MAX_MANIFEST_BYTES).read_to_string(&mut text).map_err(|error| damaged(&error))?;
    let manifest = Manifest::parse(&text, path)?;
    for name in manifest.files().into_iter().filter(|name| !folder.join(name).exists()) {
        let part =
            archive.by_name(&name).map_err(|_| damaged(&format_args!("{name} is missing")))?;
        let (mut part, mut fault) = (part.take(allowed_bytes), None);
        let written = files::write_atomically(&folder.join(&name), |out| {
            let mut buffer = vec![0; 1 << 16];
            loop {
                match part.read(&mut buffer).inspect_err(|error| fault = Some(damaged(error)))? {
                    0 if part.limit() == 0 => {
                        fault = Some(damaged(&"it unpacks to far more than its size"));
                        return Err(io::ErrorKind::InvalidData.into());
                    }
                    0 => return Ok(()),
                    length => out.write_all(&buffer[..length])?,
                }
            }
        });
        fault.map_or(written, Err)?;
        allowed_bytes = part.limit();
    }
    Ok(manifest)
}
