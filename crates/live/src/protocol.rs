//! What passes between the window and the simulation thread.

use std::sync::Arc;

use firstsight_base::preset::{Action, Preset};
use firstsight_engine::history::Records;
use firstsight_engine::input::Input;
use firstsight_engine::network::{Census, Network};
use firstsight_engine::simulation::Checkpoint;
use firstsight_learner::Knowledge;

use super::detail::{Detail, Watch};

pub enum Command {
    Seek(Box<Seek>),
    Pace(Pace),
    /// The same stream, which has grown, and the changes in its new part.
    Follow(Input, Arc<Preset>),
    /// Made at the thread's present, and answered by [`Report::Changed`].
    Change(Action),
    #[cfg(any(test, feature = "testing"))]
    Fail,
}

/// Go on from a checkpoint, as fast as possible up to `to_ns` and then at the pace.
pub struct Seek {
    pub generation: u64,
    pub checkpoint: Arc<Checkpoint>,
    pub preset: Arc<Preset>,
    pub input: Input,
    pub to_ns: i64,
    pub watch: Watch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    pub is_playing: bool,
    /// Simulated seconds in a real one. Infinite for as fast as possible.
    pub speed: f64,
    /// Playing stops here, or at the input's end.
    pub until_ns: Option<i64>,
}

impl Default for Pace {
    fn default() -> Self {
        Self { is_playing: true, speed: 1.0, until_ns: None }
    }
}

pub struct Update {
    /// That of the last seek. Updates from before it are of no use.
    pub generation: u64,
    pub report: Report,
}

pub enum Report {
    Advanced(Box<Advance>),
    Changed { preset: Arc<Preset>, at_ns: i64 },
}

#[derive(Default)]
pub struct Advance {
    pub now_ns: i64,
    pub is_seeking: bool,
    pub records: Records,
    pub checkpoints: Vec<Arc<Checkpoint>>,
    pub detail: Option<Detail>,
    pub inspected: Option<Inspected>,
    pub census: Option<Census>,
    /// Only from the one-pass learner, and only where it may have changed.
    pub knowledge: Option<Knowledge>,
    pub speed_reached: f64,
}

impl Advance {
    /// Takes in the next one. Records are never dropped; detail from before `span_ns` is.
    pub fn absorb(&mut self, mut later: Self, span_ns: i64) {
        self.records.events.append(&mut later.records.events);
        self.records.occurrences.append(&mut later.records.occurrences);
        self.records.awake_at_epoch_ends.append(&mut later.records.awake_at_epoch_ends);
        self.checkpoints.append(&mut later.checkpoints);
        if let Some(detail) = later.detail {
            self.detail.get_or_insert_default().follow_with(detail, span_ns);
        }
        (self.now_ns, self.is_seeking) = (later.now_ns, later.is_seeking);
        (self.inspected, self.speed_reached) = (later.inspected, later.speed_reached);
        self.census = later.census;
        self.knowledge = later.knowledge.or(self.knowledge.take());
    }

    pub fn size_bytes(&self) -> usize {
        let checkpoints: usize =
            self.checkpoints.iter().map(|checkpoint| checkpoint.size_bytes()).sum();
        size_of_val(self.records.events.as_slice())
            + size_of_val(self.records.occurrences.as_slice())
            + checkpoints
    }
}

/// The inside of the selected neuron.
#[derive(Clone)]
pub struct Inspected {
    pub number: u32,
    pub threshold: Option<f32>,
    pub weights: Vec<f32>,
    pub birth_weights: Arc<[f32]>,
}

impl Inspected {
    pub fn of(network: &Network, number: u32) -> Option<Self> {
        let neuron = network.neuron(number)?;
        let (threshold, birth_weights) = (neuron.threshold, neuron.birth_weights.unpacked());
        Some(Self { number, threshold, weights: network.weights(number)?, birth_weights })
    }
}
