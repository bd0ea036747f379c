//! The sleepers, in order of likeness to the input, of their trials' ends and of their last use.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fearless_simd::Simd;
use firstsight_base::preset::MemorySettings;

use super::rules::Rules;
use super::screen::{Recent, Screen};
use super::sleeper::Sleeper;

pub struct Store {
    inputs: usize,
    sleepers: BTreeMap<u32, Arc<Sleeper>>,
    used_bytes: usize,
    /// Made when it is first needed, so that a checkpoint holds none.
    index: Option<Index>,
}

impl Clone for Store {
    fn clone(&self) -> Self {
        Self { sleepers: self.sleepers.clone(), index: None, ..*self }
    }
}

/// All of it follows from the sleepers and the rules. A sleeper's slot has no effect on results.
struct Index {
    screen: Screen,
    slots: Vec<Option<Arc<Sleeper>>>,
    slot_of: BTreeMap<u32, usize>,
    free_slots: BTreeSet<usize>,
    /// Times, with the neurons' numbers.
    trial_ends: BTreeSet<(i64, u32)>,
    last_spikes: BTreeSet<(i64, u32)>,
}

impl Index {
    fn new(inputs: usize) -> Self {
        Self {
            screen: Screen::new(inputs),
            slots: Vec::new(),
            slot_of: BTreeMap::new(),
            free_slots: BTreeSet::new(),
            trial_ends: BTreeSet::new(),
            last_spikes: BTreeSet::new(),
        }
    }

    fn insert(&mut self, sleeper: &Arc<Sleeper>, rules: &Rules) {
        let (neuron, slot) =
            (&sleeper.neuron, self.free_slots.pop_first().unwrap_or(self.slots.len()));
        self.slots.resize(self.slots.len().max(slot + 1), None);
        self.slots[slot] = Some(sleeper.clone());
        self.slot_of.insert(neuron.number, slot);
        self.screen.flip(slot, &sleeper.key, sleeper.key_size);
        self.trial_ends.extend(neuron.pruned_from_ns(rules).map(|end_ns| (end_ns, neuron.number)));
        self.last_spikes.insert((neuron.last_spike_ns, neuron.number));
    }

    fn remove(&mut self, sleeper: &Sleeper, rules: &Rules) {
        let neuron = &sleeper.neuron;
        let Some(slot) = self.slot_of.remove(&neuron.number) else { return };
        self.slots[slot] = None;
        self.free_slots.insert(slot);
        self.screen.flip(slot, &sleeper.key, sleeper.key_size);
        neuron.pruned_from_ns(rules).map(|end_ns| self.trial_ends.remove(&(end_ns, neuron.number)));
        self.last_spikes.remove(&(neuron.last_spike_ns, neuron.number));
    }
}

impl Store {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, sleepers: BTreeMap::new(), used_bytes: 0, index: None }
    }

    /// In order of number.
    pub fn all(&self) -> impl Iterator<Item = &Sleeper> {
        self.sleepers.values().map(|sleeper| &**sleeper)
    }

    pub fn get(&self, number: u32) -> Option<&Sleeper> {
        self.sleepers.get(&number).map(|sleeper| &**sleeper)
    }

    pub fn used_bytes(&self) -> usize {
        self.used_bytes
    }

    /// Roughly what a clone adds, as it shares the sleepers themselves.
    pub fn list_bytes(&self) -> usize {
        const ENTRY_BYTES: usize = 24;
        self.sleepers.len() * ENTRY_BYTES
    }

    /// What the sleepers take that have never spiked.
    pub fn untried_bytes(&self) -> usize {
        let [untried, tried] =
            [false, true].map(|it| MemorySettings::sleeper_bytes(self.inputs, it));
        (self.sleepers.len() * tried - self.used_bytes) / (tried - untried).max(1) * untried
    }

    /// For when the rules have changed.
    pub fn forget_index(&mut self) {
        self.index = None;
    }

    fn index(&mut self, rules: &Rules) -> &mut Index {
        self.index.get_or_insert_with(|| {
            let mut index = Index::new(self.inputs);
            self.sleepers.values().for_each(|sleeper| index.insert(sleeper, rules));
            index
        })
    }

    pub fn insert(&mut self, sleeper: Sleeper, rules: &Rules) {
        let sleeper = Arc::new(sleeper);
        self.used_bytes += sleeper.size_bytes(self.inputs);
        self.index.iter_mut().for_each(|index| index.insert(&sleeper, rules));
        self.sleepers.insert(sleeper.neuron.number, sleeper);
    }

    pub fn remove(&mut self, number: u32, rules: &Rules) -> Option<Arc<Sleeper>> {
        let sleeper = self.sleepers.remove(&number)?;
        self.used_bytes -= sleeper.size_bytes(self.inputs);
        self.index.iter_mut().for_each(|index| index.remove(&sleeper, rules));
        Some(sleeper)
    }

    /// One whose trial has ended by now.
    pub fn failed(&mut self, now_ns: i64, rules: &Rules) -> Option<u32> {
        self.index(rules).trial_ends.first().filter(|end| end.0 <= now_ns).map(|end| end.1)
    }

    /// The one that has gone longest without a spike, while the budget is passed.
    pub fn surplus(&mut self, rules: &Rules) -> Option<u32> {
        let is_full = self.used_bytes > rules.memory.budget_bytes;
        self.index(rules).last_spikes.first().filter(|_| is_full).map(|last| last.1)
    }

    /// Visits those that pass the first look, in no particular order.
    #[inline(always)]
    pub fn glance<S: Simd>(
        &mut self,
        simd: S,
        recent: &Recent,
        rules: &Rules,
        mut visit: impl FnMut(&Sleeper),
    ) {
        let Index { screen, slots, .. } = self.index(rules);
        screen.glance(
            simd,
            recent,
            &rules.memory,
            #[inline(always)]
            |slot| {
                if let Some(sleeper) = &slots[slot] {
                    visit(sleeper);
                }
            },
        );
    }
}
