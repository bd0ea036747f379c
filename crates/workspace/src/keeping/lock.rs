//! Says that an open window owns something on disk.
//!
//! The system's lock does this where there is one, as it ends with the process. Its holder writes
//! its name into the lock's file. A process that cannot lock leaves a claim instead: an empty file
//! beside that one, named after itself. Each leaves its own sign before it looks for the others',
//! so two that come at once may both give way, but cannot both go on.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, excerpt};

use super::owner::Owner;

/// Held until it is dropped, or the process ends in any way.
pub enum Lock {
    System(File),
    Claim(PathBuf),
}

#[derive(Debug)]
pub enum Refusal {
    /// An open window has it.
    Held,
    /// It may be free, and the error says how the user can settle that.
    InDoubt(Error),
}

impl Lock {
    pub fn take(path: &Path) -> Result<Self, Refusal> {
        Self::take_with(path, File::try_lock)
    }

    fn take_with(
        path: &Path,
        try_lock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, Refusal> {
        let failed = |error: io::Error| match error.kind() {
            // Another window has just removed its folder, or made this claim.
            io::ErrorKind::NotFound | io::ErrorKind::AlreadyExists => Refusal::Held,
            _ => Refusal::InDoubt(Error::writing(path, &error)),
        };
        // Windows cannot lock a file that is open only for appending.
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let mut file = options.open(path).map_err(failed)?;
        let lock = match try_lock(&file) {
            Err(TryLockError::WouldBlock) => return Err(Refusal::Held),
            Ok(()) => {
                // On a full disk the work must still open. Syncing shows the name to other computers.
                let name = Owner::this().to_string();
                file.set_len(0).and_then(|()| file.write_all(name.as_bytes())).ok();
                file.sync_data().ok();
                Self::System(file)
            }
            Err(TryLockError::Error(_)) => {
                let claim = path.with_file_name(claim_prefix(path) + &Owner::this().to_string());
                File::create_new(&claim).map_err(failed)?;
                let lock = Self::Claim(claim);
                let holder = fs::read(path).map_err(failed)?;
                Owner::parse(&String::from_utf8_lossy(&holder))
                    .map_or(Ok(()), |holder| give_way_to(&holder, path))?;
                lock
            }
        };
        for (claim, owner) in claims(path).map_err(failed)? {
            if !matches!(&lock, Self::Claim(own) if *own == claim) {
                give_way_to(&owner, &claim)?;
                fs::remove_file(claim).ok();
            }
        }
        // Its last holder may have removed it while this waited.
        path.metadata().map(|_| lock).map_err(failed)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        match self {
            // Closing is not enough while a child that is being started shares the file.
            Self::System(file) => drop((file.set_len(0), file.unlock())),
            Self::Claim(path) => drop(fs::remove_file(path)),
        }
    }
}

fn claim_prefix(path: &Path) -> String {
    format!("{}-of-", path.file_name().unwrap_or_default().display())
}

fn claims(path: &Path) -> io::Result<Vec<(PathBuf, Owner)>> {
    let (prefix, mut found) = (claim_prefix(path), Vec::new());
    for entry in fs::read_dir(path.with_file_name("."))? {
        let name = entry?.file_name();
        let owner = name.to_str().and_then(|name| Owner::parse(name.strip_prefix(&prefix)?));
        found.extend(owner.map(|owner| (path.with_file_name(name), owner)));
    }
    Ok(found)
}

/// `sign` is the file that names it.
fn give_way_to(owner: &Owner, sign: &Path) -> Result<(), Refusal> {
    if owner.has_surely_ended() {
        return Ok(());
    }
    let cause = format!(
        "this disk has no locks, so the work here is left to process {} on {}",
        owner.process,
        excerpt(&owner.host)
    );
    let fix = "If that is not an open window, delete this file and launch again";
    Err(Refusal::InDoubt(Error::new(cause, fix).in_file(sign)))
}

#[cfg(test)]
mod tests {
    use firstsight_base::testing::folder;

    use super::*;

    type Take = fn(&Path) -> Result<Lock, Refusal>;

    fn take_without_locks(path: &Path) -> Result<Lock, Refusal> {
        Lock::take_with(path, |_| Err(TryLockError::Error(io::ErrorKind::Unsupported.into())))
    }

    const WAYS: [Take; 2] = [Lock::take, take_without_locks];

    #[test]
    fn one_holds_it_at_a_time_whichever_of_them_can_lock() {
        for (first, second) in WAYS.into_iter().flat_map(|first| WAYS.map(|second| (first, second)))
        {
            let folder = folder();
            let path = folder.path().join("lock");
            let held = first(&path).unwrap();
            // A refusal must leave the holder's sign as it was.
            assert!(second(&path).is_err() && WAYS.iter().all(|take| take(&path).is_err()));
            drop(held);
            drop(second(&path).unwrap());
            assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        }
    }

    #[test]
    fn a_claim_ends_with_its_process_unless_that_is_on_another_computer() {
        let Owner { process, host, .. } = Owner::this();
        for take in WAYS {
            let folder = folder();
            let (path, named) = (folder.path().join("lock"), |name| folder.path().join(name));
            for ended in [i32::MAX as u32 - 3, *process] {
                let claim = named(format!("lock-of-{ended}_1_{host}"));
                File::create(&claim).unwrap();
                assert!(take(&path).is_ok() && !claim.exists());
            }
            let claim = named(format!("lock-of-7_1_not-{host}"));
            File::create(&claim).unwrap();
            let Err(Refusal::InDoubt(error)) = take(&path) else { panic!("it was taken") };
            assert!(error.to_string().starts_with(claim.to_str().unwrap()), "{error}");
            fs::remove_file(claim).unwrap();
            assert!(take(&path).is_ok());
        }
    }
}
