//! A learner as bytes: a version, then MessagePack. All that is saved is listed here, with its
//! name and type, so the working types can change and the form stays.
//!
//! Version 1 has the same fields in the same order, without their names. So a new field goes
//! last, and has a default.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use firstsight_base::preset::{Origin, Verdict};
use firstsight_base::vector::{LANES, best_level};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::background::{Background, Input, Train};
use crate::echo::{KINDS, Layer, MAX_LAGS, Peak, Scores};
use crate::learner::{Learner, Rules};
use crate::matching::{Hit, Match};
use crate::memory::{Memory, Queue, Spike, Trace};
use crate::neuron::{Confirmation, Firing, Neuron};
use crate::population::Population;
use crate::shown::bank::{Bank, Clock};
use crate::shown::counts::{Scale, Tally, Window};
use crate::shown::detector::Detector;
use crate::shown::log::{Log, Row};
use crate::shown::neuron::{self, ShownNeuron};
use crate::shown::potential::Products;
use crate::shown::weights::Sample;
use crate::sight::{Sight, View};
use crate::template::{Place, Synapse, Template};

const VERSION: u8 = 2;

impl Learner {
    /// Whoever keeps the bytes guards them against damage.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut tidy = self.clone();
        tidy.layers.iter_mut().for_each(Layer::tidy);
        let mut bytes = vec![VERSION];
        // Writing plain data to memory cannot fail.
        rmp_serde::encode::write_named(&mut bytes, &tidy).ok();
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (_, form) = bytes.split_first().filter(|it| (1..=VERSION).contains(it.0))?;
        let mut learner: Self = rmp_serde::from_slice(form).ok()?;
        learner.shown.restore_weights();
        learner.shown_due_ns = learner.next_shown_due_ns();
        Some(learner)
    }
}

/// Gives a working type its saved fields. Those after `unsaved` are made afresh. With `as row`,
/// for spikes, the names are left out, as they would take more room than the values.
macro_rules! saved_form {
    ($working:ty as row { $($field:ident: $kind:ty),* }) => {
        impl Serialize for $working {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <($($kind),*)>::serialize(&($(self.$field),*), serializer)
            }
        }
        impl<'de> Deserialize<'de> for $working {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <($($kind),*)>::deserialize(deserializer).map(|($($field),*)| Self { $($field),* })
            }
        }
    };
    ($working:ty { $($(#[$how:meta])* $field:ident: $kind:ty),* } $(unsaved { $($fresh:tt)* })?) => {
        impl Serialize for $working {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                #[derive(Serialize)]
                struct Form<'a> { $($(#[$how])* $field: &'a $kind),* }
                Form { $($field: &self.$field),* }.serialize(serializer)
            }
        }
        impl<'de> Deserialize<'de> for $working {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                #[derive(Deserialize)]
                struct Form { $($(#[$how])* $field: $kind),* }
                Form::deserialize(deserializer).map(|it| Self { $($field: it.$field,)* $($($fresh)*)? })
            }
        }
    };
}

saved_form!(Learner {
    rules: Rules, now_ns: i64, last_spike_ns: Option<i64>, numbers: BTreeMap<u32, u32>,
    ids: Vec<u32>, background: Background, memory: Memory, layers: Vec<Layer>,
    population: Population, due_ns: i64, revision: u64,
    #[serde(default)] log: Log,
    #[serde(default)] shown: Detector
} unsaved { level: best_level(), shown_due_ns: i64::MAX });
saved_form!(Rules { threshold_nats: f32, inhibition_share: f32, trial_ns: i64, is_held: bool });

saved_form!(Background { inputs: Vec<Input>, spikes: u64, counted_spikes: u64 });
saved_form!(Input {
    among_spikes: Train,
    in_milliseconds: Train,
    channels: [Train; 2],
    burst: u32
});
saved_form!(Train { last_tick: u64, last_ns: i64, ended: [f32; 20], spent: [f32; 20] });

saved_form!(Memory {
    spikes: Queue<Spike>, traces: Vec<Queue<Trace>>, forgotten: usize, forgotten_ns: Option<i64>,
    cursors: [[usize; 2]; 6], stretches_ns: Vec<Range<i64>>, ended_ns: i64
});
saved_form!(Queue<Spike> { items: Vec<Spike>, first: usize });
saved_form!(Queue<Trace> { items: Vec<Trace>, first: usize });
saved_form!(Spike as row { time_ns: i64, channel: u32, share: f32 });
saved_form!(Trace as row { time_ns: i64, crowds: [u8; 6] });

saved_form!(Layer {
    index: usize,
    #[serde(serialize_with = "save_heights", deserialize_with = "restore_heights")]
    heights: Vec<[f32; 4]>,
    floor: [f32; 4], tick: i64, peak: Option<Peak>
});
saved_form!(Peak { nats: f32, lag: i64, kind: usize, time_ns: i64 });

saved_form!(Population {
    neurons: Vec<Neuron>, built: u32, confirmed: u32, merged: BTreeMap<u32, u32>
} unsaved { wiring: Vec::new(), is_wired: false });
saved_form!(Neuron {
    number: u32, template: Arc<Template>, sights: Vec<Sight>, evidence_nats: f32,
    confirmation: Option<Confirmation>, firing: Option<Firing>, refit_ns: Option<i64>, last_ns: i64,
    quiet_until_ns: i64, usual_nats: f32, speed_nats: [f32; LANES], fitted_sights: usize,
    looked_back_at: usize, piece_s: Option<[f32; 2]>, hits: Vec<Hit>,
    #[serde(default)] origin: Origin,
    #[serde(default)] verdict: Verdict
});
saved_form!(Confirmation { pattern: u32, time_ns: Option<i64> });
saved_form!(Firing { best: Match, fired_ns: i64, due_ns: i64 });
saved_form!(Match { place: Place, nats: f32 });
saved_form!(Place { anchor_ns: i64, lane: usize });
saved_form!(Hit { time_ns: i64, offset_s: f32, per_s: f32, lift_hz: f32 });
saved_form!(Sight { place: Place, nats: f32, view: Option<Arc<View>> });
saved_form!(View { span_ns: Range<i64>, spikes: Vec<Spike> });
saved_form!(Template {
    synapses: Vec<Synapse>, width_s: f32, core_s: [f32; 2], extent_s: [f32; 2],
    expected_spikes: f32, profile_hz: Vec<f32>
});
saved_form!(Synapse {
    channel: u32,
    offset_s: f32,
    width_s: f32,
    hit_share: f32,
    nats: f32,
    is_sure: bool
});

saved_form!(Log {
    #[serde(serialize_with = "save_chunks", deserialize_with = "restore_chunks")]
    chunks: VecDeque<Arc<[Row]>>,
    tail: Vec<Row>, pauses_ns: VecDeque<i64>, dropped_ns: Option<i64>
});
saved_form!(Detector { banks: Vec<Bank>, neurons: Vec<ShownNeuron> } unsaved { window: Window::default() });
saved_form!(Bank {
    tick_ns: i64, clock: Option<Clock>, tallies: [Tally; 4], scales: Arc<[Scale; 4]>, ticks: i64,
    rescaling_ticks: i64
});
saved_form!(Clock { origin_ns: i64, tick: i64, is_at_pause: bool, last_spike_ns: i64 });
saved_form!(Tally { windows: f32, sums: Vec<[f32; 2]> });
saved_form!(Scale { inputs: Vec<[f32; 2]>, of_silence: f32 });
saved_form!(ShownNeuron {
    number: u32, pattern: u32, key: String, verdict: Verdict, confirmation: Option<Confirmation>,
    shown_ns: Option<i64>, examples: Vec<Sample>, counterexamples: Vec<Sample>, sure: Vec<Sample>,
    is_locked: bool, tick_ns: i64, products: Products, peak: Option<(neuron::Peak, i64)>,
    occurrences: Vec<neuron::Peak>, usual_score: f32, spread: [f32; 2], fired_until_ns: i64,
    fired_score: f32, aligning_ns: Option<i64>, tested_at: usize
} unsaved { weights: Arc::default(), potential: 0.0 });
saved_form!(Sample { span_ns: Range<i64>, spikes: Arc<[(u32, u8)]> });
saved_form!(Products { levels: [Vec<f32>; 4] });
saved_form!(neuron::Peak { span_ns: Range<i64>, score: f32 });

/// Each time as its step from the one before, which is shorter.
fn save_chunks<S: Serializer>(
    chunks: &VecDeque<Arc<[Row]>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let steps = |rows: &Arc<[Row]>| {
        let step =
            |last_ns: &mut i64, it: &Row| Some((it.0 - std::mem::replace(last_ns, it.0), it.1));
        rows.iter().scan(0, step).collect::<Vec<_>>()
    };
    serializer.collect_seq(chunks.iter().map(steps))
}

fn restore_chunks<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<VecDeque<Arc<[Row]>>, D::Error> {
    let row = |time_ns: &mut i64, (step_ns, input): Row| {
        *time_ns = time_ns.saturating_add(step_ns);
        Some((*time_ns, input))
    };
    let chunks = Vec::<Vec<Row>>::deserialize(deserializer)?;
    Ok(chunks.into_iter().map(|steps| steps.into_iter().scan(0, row).collect()).collect())
}

/// As the number of lags, and the heights that are not zero.
fn save_heights<S: Serializer>(heights: &[Scores], serializer: S) -> Result<S::Ok, S::Error> {
    let alive: Vec<_> = heights.iter().enumerate().filter(|it| *it.1 != [0.0; KINDS]).collect();
    (heights.len(), alive).serialize(serializer)
}

fn restore_heights<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Scores>, D::Error> {
    let (lags, alive) = <(usize, Vec<(usize, Scores)>)>::deserialize(deserializer)?;
    let mut heights = vec![[0.0; KINDS]; lags.min(MAX_LAGS as usize + 2)];
    for (lag, scores) in alive {
        *heights.get_mut(lag).ok_or_else(|| de::Error::custom("there is no such lag"))? = scores;
    }
    Ok(heights)
}
