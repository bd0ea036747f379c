//! The one-pass learner on a run's input, in place of the paper's network.

use std::collections::BTreeMap;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Learned, LearnedPattern, LearnerSettings, Preset};
use firstsight_base::recording::{Segment, Spike};
use firstsight_learner::{self as learner, MAX_RATE_HZ};

use crate::history::Records;
use crate::input::Input;
use crate::network::{Event, EventKind};

/// From this mean rate of an input on, nearly every spike has a match at every lag.
const DENSE_HZ: f64 = 30.0;

#[derive(Clone)]
pub struct OnePass {
    /// Its ids are places in [`ids`].
    pub learner: learner::Learner,
    /// The edges of trials and gaps, in order.
    pauses_ns: Arc<[i64]>,
}

/// Why the learner will find little in this input.
pub fn explain_density(preset: &Preset, input: &Input) -> Option<String> {
    let is_dense = input.recording().is_none_or(|recording| {
        let (total_hz, inputs) = (recording.total_rate_hz(), input.count(preset));
        total_hz > MAX_RATE_HZ.into() || inputs >= 100 && total_hz > DENSE_HZ * inputs as f64
    });
    is_dense.then(|| {
        "These spikes are too dense for the one-pass learner, which may find nothing in them. \
         The paper's network is made for such input: firstsight run --preset continual --input FILE"
            .to_owned()
    })
}

/// The input's own ids, and then those of `learned` that it lacks. Also each of those ids' new place.
fn ids(own: Vec<String>, learned: Option<&Learned>) -> (Vec<String>, Vec<u32>) {
    let mut places: BTreeMap<String, u32> = own.iter().cloned().zip(0..).collect();
    let mut all = own;
    let mut place = |id: &String| {
        *places.entry(id.clone()).or_insert_with(|| {
            all.push(id.clone());
            all.len() as u32 - 1
        })
    };
    let new_places = learned.iter().flat_map(|it| &it.inputs).map(&mut place).collect();
    (all, new_places)
}

fn own_ids(preset: &Preset, input: &Input) -> Vec<String> {
    (0..input.count(preset)).map(|it| input.name(it)).collect()
}

/// The id of each input that a member of a pattern may be.
pub fn member_ids(preset: &Preset, input: &Input) -> Vec<String> {
    ids(own_ids(preset, input), preset.learned.as_deref()).0
}

impl OnePass {
    pub fn new(preset: &Preset, input: &Input) -> Result<Self> {
        let settings = &preset.settings.learner;
        let Some(learned) = &preset.learned else {
            return Ok(Self::of(learner::Learner::new(settings), input));
        };
        let (_, places) = ids(own_ids(preset, input), Some(learned));
        let is_absent = |&place: &u32| place as usize >= input.count(preset);
        if !learned.patterns.is_empty() && places.iter().all(is_absent) {
            return Err(Error::new(
                "the input has none of the ids that the patterns were learned on",
                "Use a recording of the same neurons, with the same ids",
            ));
        }
        let whole = learner::Learner::from_bytes(&learned.learner)
            .filter(|it| it.has_ids_below(places.len()) && goes_on_with(it, input));
        let mut learner =
            whole.unwrap_or_else(|| learner::Learner::with_patterns(settings, &learned.patterns));
        learner.rename_inputs(|old| places[old as usize]);
        Ok(Self::of(learner, input))
    }

    pub fn restore(bytes: &[u8], preset: &Preset, input: &Input) -> Option<Self> {
        let ids = member_ids(preset, input).len();
        Some(Self::of(
            learner::Learner::from_bytes(bytes).filter(|it| it.has_ids_below(ids))?,
            input,
        ))
    }

    fn of(learner: learner::Learner, input: &Input) -> Self {
        let coverage = input.coverage();
        let trials_ns = coverage.trials.iter().flat_map(|it| [it.span_ns.start, it.span_ns.end]);
        // The last end is where this file stops, and another may go on from there.
        let gaps_ns = coverage.observed_ns.iter().rev().skip(1).map(|it| it.end);
        let mut pauses_ns: Vec<i64> = trials_ns.chain(gaps_ns).collect();
        pauses_ns.sort_unstable();
        Self { learner, pauses_ns: pauses_ns.into() }
    }

    pub fn set_settings(&mut self, settings: &LearnerSettings) {
        self.learner.set_settings(settings);
    }

    /// Takes the spikes from `from_ns` until `until_ns`.
    pub fn run(
        &mut self,
        segment: &Segment,
        spikes: &[Spike],
        [from_ns, until_ns]: [i64; 2],
        records: &mut Records,
    ) {
        let (events, pauses_ns) = (&mut records.of_learner, &self.pauses_ns);
        let (first, later) = (events.len(), pauses_ns.partition_point(|&it| it < from_ns));
        let mut pauses_ns =
            pauses_ns[later..].iter().copied().take_while(|&it| it < until_ns).peekable();
        for &spike in spikes {
            let time_ns = segment.time_ns(spike);
            while let Some(pause_ns) = pauses_ns.next_if(|&it| it <= time_ns) {
                self.learner.pause(pause_ns, events);
            }
            self.learner.hear(time_ns, spike.input() as u32, events);
        }
        pauses_ns.for_each(|pause_ns| self.learner.pause(pause_ns, events));
        self.learner.wait_until(until_ns, events);
        let convert = |it: &learner::Event| Event {
            // What was left to do from an earlier file is done as this one begins.
            time_ns: it.time_ns.clamp(from_ns, until_ns - 1),
            kind: match it.kind {
                learner::EventKind::Built => EventKind::Construct,
                learner::EventKind::Fired => EventKind::Spike,
                learner::EventKind::Confirmed => EventKind::Confirm,
                learner::EventKind::Pruned => EventKind::Prune,
            },
            neuron: it.neuron,
        };
        records.events.extend(events[first..].iter().map(convert));
    }
}

/// Whether the input's spikes come after all that it has heard, or with the last.
fn goes_on_with(learner: &learner::Learner, input: &Input) -> bool {
    input.recording().is_some_and(|it| it.first_ns() + 1 >= learner.now_ns())
}

/// What a saved learner brings to `input`. It was made by `preset`, on inputs with these ids.
pub fn carry(
    bytes: &[u8],
    own_ids: Vec<String>,
    preset: &Preset,
    input: &Input,
) -> Option<Learned> {
    let (inputs, _) = ids(own_ids, preset.learned.as_deref());
    let saved = learner::Learner::from_bytes(bytes).filter(|it| it.has_ids_below(inputs.len()))?;
    let patterns: Vec<LearnedPattern> = saved.learned_patterns();
    let learner = if goes_on_with(&saved, input) { bytes.to_vec() } else { Vec::new() };
    Some(Learned { inputs, neurons: Vec::new(), patterns, learner })
}
