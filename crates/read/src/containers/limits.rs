//! How much a file may hold, and taking memory in a way that can fail.

use std::fmt::Display;

use firstsight_base::error::{Error, Result};

pub const MAX_SPIKES: u64 = 100_000_000;
/// Of one array.
pub const MAX_ELEMENTS: u64 = 2_000_000_000;
/// Of a text, an archive or a MATLAB 5 file, once it is unpacked.
pub const MAX_UNPACKED_BYTES: u64 = 4 << 30;
/// Of cells, structs and groups within each other.
pub const MAX_DEPTH: usize = 32;
/// Cells, fields, groups or an archive's entries, in one file.
pub const MAX_PARTS: usize = 2_000_000;

pub fn over_limit(limit: impl Display) -> Error {
    Error::new(
        format_args!("it holds more than the limit of {limit}"),
        "Save the spikes in a file of their own, or split the recording",
    )
}

pub fn check_unpacked(bytes: u64) -> Result<()> {
    if bytes > MAX_UNPACKED_BYTES {
        return Err(over_limit(format_args!("{} GB, unpacked", MAX_UNPACKED_BYTES >> 30)));
    }
    Ok(())
}

pub fn check_nesting(depth: usize, parts: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(over_limit(format_args!("{MAX_DEPTH} levels of nesting")));
    }
    if parts > MAX_PARTS {
        return Err(over_limit(format_args!("{} million cells and fields", MAX_PARTS / 1_000_000)));
    }
    Ok(())
}

/// Grows by a quarter and not by doubling, so that what would fit does.
#[inline]
pub fn make_room<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    items.try_reserve_exact(more.max(items.len() / 4 + 16)).map_err(|_| out_of_memory())
}

#[inline]
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    make_room(items, 1)?;
    items.push(item);
    Ok(())
}

pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = Vec::new();
    make_room(&mut all, items.len())?;
    all.extend(items);
    Ok(all)
}

#[cold]
pub fn out_of_memory() -> Error {
    Error::new(
        "it does not fit in the memory that is free",
        "Read a part of it with --from and --to, split it, or free some memory",
    )
}
