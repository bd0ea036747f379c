//! The list of runs, of which one is live.

use super::entry::Entry;
use crate::keeping::manifest::RunId;

pub struct Runs {
    pub live_id: RunId,
    /// In order of their ids.
    entries: Vec<Entry>,
    next_id: RunId,
}

impl Runs {
    /// None is live until one has been added.
    pub fn new() -> Self {
        Self { live_id: RunId(u32::MAX), entries: Vec::new(), next_id: RunId(0) }
    }

    pub fn all(&self) -> &[Entry] {
        &self.entries
    }

    pub fn all_mut(&mut self) -> &mut [Entry] {
        &mut self.entries
    }

    pub fn get(&self, id: RunId) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.record.id == id)
    }

    pub fn get_mut(&mut self, id: RunId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.record.id == id)
    }

    fn place_of(&self, id: RunId) -> usize {
        self.entries.partition_point(|entry| entry.record.id < id)
    }

    pub fn live(&self) -> &Entry {
        &self.entries[self.place_of(self.live_id)]
    }

    pub fn live_mut(&mut self) -> &mut Entry {
        let place = self.place_of(self.live_id);
        &mut self.entries[place]
    }

    pub fn fresh_id(&mut self) -> RunId {
        self.fresh_id_from(RunId(0))
    }

    /// `wanted` itself, unless it or a later one has been given out.
    pub fn fresh_id_from(&mut self, wanted: RunId) -> RunId {
        let id = self.next_id.max(wanted);
        self.next_id = RunId(id.0 + 1);
        id
    }

    pub fn add(&mut self, entry: Entry) {
        self.entries.insert(self.place_of(entry.record.id), entry);
    }

    pub fn remove(&mut self, is_unwanted: impl Fn(RunId) -> bool) -> Vec<Entry> {
        self.entries.extract_if(.., |entry| is_unwanted(entry.record.id)).collect()
    }
}
