//! Results on disk: a line of JSON for each simulation, appended as it ends.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::files;

use super::design::{Design, Key};
use super::plan::Shard;
use super::progress::GROWTH_STEPS;
use super::results::Results;
use super::trial::Trial;

const MAX_FILE_BYTES: u64 = 2 << 30;

/// The file to which one shard appends.
pub struct Store {
    path: PathBuf,
    file: File,
}

impl Store {
    pub fn path_in(folder: &Path, shard: Shard) -> PathBuf {
        folder.join(match shard {
            Shard::WHOLE => "results.jsonl".to_owned(),
            Shard { part, parts } => format!("results-{part}-of-{parts}.jsonl"),
        })
    }

    /// Also gives the trials that the folder holds already, from any shard.
    pub fn open(folder: &Path, design: &Design, shard: Shard) -> Result<(Self, Vec<Trial>)> {
        files::create_folder(folder)?;
        let mut earlier = Vec::new();
        for path in results_files(folder)? {
            for (line, trial) in read(&path)? {
                let fix = "Use another --out folder, or the same settings";
                check_same(design, &trial.experiment, fix)
                    .map_err(|error| error.at_line(&path, line))?;
                earlier.push(trial);
            }
        }
        let path = Self::path_in(folder, shard);
        let failed = |error| Error::writing(&path, &error);
        let mut file = open_alone(&path).map_err(failed)?.ok_or_else(|| {
            Error::new("another run is writing it", "Wait for that run, or use another --out")
                .in_file(&path)
        })?;
        drop_unfinished_line(&mut file).map_err(failed)?;
        files::sync_folder_of(&path);
        Ok((Self { path, file }, earlier))
    }

    pub fn append(&mut self, trials: &[Trial]) -> Result<()> {
        let mut write = || -> io::Result<()> {
            let mut lines = Vec::new();
            for trial in trials {
                serde_json::to_writer(&mut lines, trial)?;
                lines.push(b'\n');
            }
            self.file.write_all(&lines)?;
            files::sync(&self.file)
        };
        if trials.is_empty() {
            Ok(())
        } else {
            write().map_err(|error| Error::writing(&self.path, &error))
        }
    }
}

/// `None` if another run is writing it.
#[cfg(not(windows))]
fn open_alone(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().read(true).append(true).create(true).open(path)?;
    // With no locks, two runs only repeat each other's lines, and a repeated trial counts once.
    Ok((!matches!(file.try_lock(), Err(std::fs::TryLockError::WouldBlock))).then_some(file))
}

/// Here a lock would keep other shards from reading it, and a file for appending cannot be cut.
#[cfg(windows)]
fn open_alone(path: &Path) -> io::Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false).share_mode(FILE_SHARE_READ);
    match options.open(path) {
        Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => Ok(None),
        opened => opened.map(Some),
    }
}

/// A kill can cut the last line short.
fn drop_unfinished_line(file: &mut File) -> io::Result<()> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    if serde_json::from_slice::<Trial>(&bytes[whole..]).is_ok() {
        file.write_all(b"\n")
    } else {
        file.set_len(whole as u64)?;
        file.seek(io::SeekFrom::End(0)).map(drop)
    }
}

fn results_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).map_err(|error| Error::reading(folder, &error))?;
    let is_results = |name: &str| name.starts_with("results") && name.ends_with(".jsonl");
    let entries =
        entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_results));
    Ok(entries.map(|entry| entry.path()).collect::<BTreeSet<_>>().into_iter().collect())
}

/// Each trial with its line.
fn read(path: &Path) -> Result<Vec<(usize, Trial)>> {
    let text = files::read_text(path, MAX_FILE_BYTES)?;
    let mut trials: Vec<(usize, Trial)> = Vec::new();
    for (index, line) in
        text.split_inclusive('\n').enumerate().filter(|(_, line)| !line.trim().is_empty())
    {
        let refusal = |cause: String| {
            let fix = "Name files that trials, sweep or reproduce wrote; delete a damaged line to run it again";
            Error::new(format_args!("this is not a trial's result: {cause}"), fix)
                .at_line(path, index + 1)
        };
        let mut trial: Trial = match serde_json::from_str(line) {
            Ok(trial) => trial,
            Err(error) if error.is_eof() && !line.ends_with('\n') => break,
            Err(error) => return Err(refusal(excerpt(&error.to_string()))),
        };
        let is_whole = trial.experiment.check().is_ok()
            && trial.condition_index < trial.experiment.conditions()
            && trial.growth.len() == GROWTH_STEPS + 1
            && !trial.outcome.epochs.is_empty();
        if !is_whole {
            return Err(refusal("its parts do not fit together".to_owned()));
        }
        if let Some((_, previous)) =
            trials.last().filter(|(_, previous)| previous.experiment == trial.experiment)
        {
            trial.experiment = previous.experiment.clone();
        }
        trials.push((index + 1, trial));
    }
    Ok(trials)
}

fn check_same(ours: &Design, theirs: &Design, fix: &str) -> Result<()> {
    let identity = |d: &Design| (d.command, d.fingerprint.clone(), d.with_static, d.axes.clone());
    if identity(ours) == identity(theirs) {
        return Ok(());
    }
    let cause = format!("this result comes from other settings ({})", excerpt(&theirs.description));
    Err(Error::new(cause, fix))
}

pub struct Pooled {
    pub results: Results,
    pub missing: Vec<Key>,
    /// Each counts once in the results.
    pub repeated: Vec<Key>,
}

/// Pools results files, and the results files in folders.
pub fn pool(paths: &[PathBuf]) -> Result<Pooled> {
    let (mut trials, mut repeated) = (BTreeMap::<Key, Trial>::new(), BTreeSet::new());
    let mut designs: BTreeMap<(u64, u64), Design> = BTreeMap::new();
    for named in paths {
        for path in if named.is_dir() { results_files(named)? } else { vec![named.clone()] } {
            for (line, trial) in read(&path)? {
                let design = &*trial.experiment;
                let first = designs.values().next().unwrap_or(design);
                check_same(first, design, "Report each experiment by itself")
                    .map_err(|e| e.at_line(&path, line))?;
                designs.entry((design.first_seed, design.count)).or_insert_with(|| design.clone());
                match trials.get(&trial.key()) {
                    None => drop(trials.insert(trial.key(), trial)),
                    Some(twin) if twin.outcome == trial.outcome => {
                        repeated.insert(trial.key());
                    }
                    Some(_) => {
                        let cause =
                            format!("seed {} is repeated with another result", trial.outcome.seed);
                        return Err(Error::new(cause, "Delete both lines and run it again")
                            .at_line(&path, line));
                    }
                }
            }
        }
    }
    let design = designs.values().next().cloned().ok_or_else(|| {
        let place = paths.first().map(|path| path.display().to_string()).unwrap_or_default();
        Error::new(
            "there are no results",
            "Name the results*.jsonl files that --out wrote, or their folder",
        )
        .at(place)
    })?;
    let missing: BTreeSet<Key> =
        designs.values().flat_map(Design::keys).filter(|key| !trials.contains_key(key)).collect();
    let mut results = Results::new(design);
    trials.into_values().for_each(|trial| results.add(trial));
    Ok(Pooled {
        results,
        missing: missing.into_iter().collect(),
        repeated: repeated.into_iter().collect(),
    })
}
