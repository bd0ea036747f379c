//! TTL pulses for announcements. None is sent unless it has been armed.

mod pulse;
mod rig;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::JoinHandle;

use crossbeam_channel::Sender;
use firstsight_base::error::Error;

use crate::address::{Endpoint, Line};
use crate::feed::Arrival;
use pulse::Tell;
pub use pulse::{Outcome, Pulse, Told, TriggerRules};
use rig::{Order, Rig};

/// Dropping it lowers every line, and waits for that.
pub struct Triggers {
    rules: TriggerRules,
    tell: Tell,
    /// For each pattern and line, what its orders hold weakly.
    armed: BTreeMap<(u32, Line), Arc<()>>,
    rigs: BTreeMap<Endpoint, Sender<Order>>,
    threads: Vec<JoinHandle<()>>,
    last_pulses_ns: BTreeMap<Line, i64>,
}

impl Triggers {
    pub fn new(rules: TriggerRules, tell: impl Fn(Told) + Send + Sync + 'static) -> Self {
        Self {
            rules,
            tell: Arc::new(tell),
            armed: BTreeMap::new(),
            rigs: BTreeMap::new(),
            threads: Vec::new(),
            last_pulses_ns: BTreeMap::new(),
        }
    }

    /// Just these patterns and lines are armed from now on. Arming connects, and sends nothing.
    pub fn arm(&mut self, wanted: &[(u32, Line)]) {
        self.armed.retain(|key, _| wanted.contains(key));
        self.rigs.retain(|rig, _| wanted.iter().any(|it| it.1.rig == *rig));
        self.threads.retain(|thread| !thread.is_finished());
        for (pattern, line) in wanted {
            self.armed.entry((*pattern, line.clone())).or_default();
            if self.rigs.contains_key(&line.rig) {
                continue;
            }
            let (sender, orders) = crossbeam_channel::unbounded();
            let rig = Rig::new(line.rig.clone(), self.rules, self.tell.clone());
            match std::thread::Builder::new()
                .name("triggers".to_owned())
                .spawn(move || rig.serve(&orders))
            {
                Ok(thread) => self.threads.push(thread),
                Err(error) => (self.tell)(Told::Trouble(Error::new(error, "Try again").at(line))),
            }
            self.rigs.insert(line.rig.clone(), sender);
        }
    }

    /// `numbers` are all of one pattern's. It never waits.
    pub fn fire(&mut self, numbers: &[u32], time_ns: i64, arrival: Arrival) {
        let mut done: Vec<&Line> = Vec::new();
        for ((pattern, line), arming) in self.armed.iter().filter(|it| numbers.contains(&it.0.0)) {
            if done.contains(&line) {
                continue;
            }
            done.push(line);
            let pulse = |outcome| Pulse {
                time_ns,
                pattern: *pattern,
                line: line.clone(),
                is_rise: true,
                outcome,
                delay: None,
            };
            let since_ns =
                self.last_pulses_ns.get(line).map_or(i64::MAX, |last_ns| time_ns - last_ns);
            if arrival.not_before.elapsed() > self.rules.max_age {
                (self.tell)(Told::Pulse(pulse(Outcome::TooOld)));
            } else if since_ns < self.rules.least_interval_ns {
                (self.tell)(Told::Pulse(pulse(Outcome::TooSoon)));
            } else {
                self.last_pulses_ns.insert(line.clone(), time_ns);
                let order =
                    Order { pulse: pulse(Outcome::NoRig), arrival, arming: Arc::downgrade(arming) };
                if self.rigs.get(&line.rig).is_none_or(|rig| rig.send(order).is_err()) {
                    (self.tell)(Told::Pulse(pulse(Outcome::NoRig)));
                }
            }
        }
    }
}

impl Drop for Triggers {
    fn drop(&mut self) {
        self.rigs.clear();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
