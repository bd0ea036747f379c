//! Outcomes that are known already: shipped with the program, or kept from earlier launches.

use std::collections::{HashMap, VecDeque};
use std::io::{self, Write};
use std::path::Path;

use firstsight_base::checksum::Checksum;
use firstsight_base::files;

use super::probe::Outcome;

/// Those of the built-in presets. A test simulates them all again.
pub const SHIPPED: &str = include_str!("shipped.jsonl");
pub const FILE_NAME: &str = "curves.jsonl";
/// Those of about 150 settings, in a megabyte.
const MAX_OUTCOMES: usize = 10_000;
const MAX_BYTES: u64 = 4 << 20;

/// By [`super::probe::Probe::key`]. No outcome means that the settings cannot run.
#[derive(Default)]
pub struct Memo {
    outcomes: HashMap<u64, Option<Outcome>>,
    /// The keys that are not shipped, the oldest first.
    own: VecDeque<u64>,
}

/// A release that finds other outcomes ships others, so this tells its files from ours.
fn heading() -> String {
    format!("{{\"method\":\"{:016x}\"}}", Checksum::new().text(SHIPPED).value())
}

fn entries<'a>(
    lines: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = (u64, Option<Outcome>)> {
    lines.filter_map(|line| serde_json::from_str(line).ok())
}

impl Memo {
    /// A file that cannot be read only costs the time to simulate again.
    pub fn load(file: Option<&Path>) -> Self {
        let mut memo = Self { outcomes: entries(SHIPPED.lines()).collect(), own: VecDeque::new() };
        let text = file.and_then(|file| files::read_text(file, MAX_BYTES).ok()).unwrap_or_default();
        let mut lines = text.lines();
        if lines.next() == Some(&heading()) {
            entries(lines).for_each(|(key, outcome)| memo.insert(key, outcome));
        }
        memo
    }

    pub fn get(&self, key: u64) -> Option<Option<Outcome>> {
        self.outcomes.get(&key).copied()
    }

    pub fn insert(&mut self, key: u64, outcome: Option<Outcome>) {
        if self.outcomes.insert(key, outcome).is_none() {
            self.own.push_back(key);
        }
        if self.own.len() > MAX_OUTCOMES {
            self.own.pop_front().map(|oldest| self.outcomes.remove(&oldest));
        }
    }

    /// Those that are not shipped.
    pub fn own(&self) -> Vec<(u64, Option<Outcome>)> {
        self.own.iter().map(|key| (*key, self.outcomes[key])).collect()
    }
}

pub fn write_entries(out: &mut dyn Write, entries: &[(u64, Option<Outcome>)]) -> io::Result<()> {
    entries.iter().try_for_each(|entry| writeln!(out, "{}", serde_json::to_string(entry)?))
}

/// A failure goes untold, as no work is lost by it.
pub fn save(file: &Path, entries: &[(u64, Option<Outcome>)]) {
    let write = |out: &mut dyn Write| {
        writeln!(out, "{}", heading())?;
        write_entries(out, entries)
    };
    files::write_atomically(file, write).ok();
}
