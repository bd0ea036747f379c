//! The one-pass learner on a run's input, in place of the paper's network.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use firstsight_base::error::{Error, Result};
use firstsight_base::preset::{Learned, LearnedPattern, Preset};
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
    /// The spikes to skip, in order.
    unheard: Arc<[(i64, u32)]>,
}

/// Why the learner will find little in this input.
pub fn explain_density(preset: &Preset, input: &Input) -> Option<String> {
    // Shown patterns count spikes, at any rate.
    let has_shown =
        preset.learned.as_ref().is_some_and(|it| it.shown.len() + it.expected.len() > 0);
    let is_dense = input.is_generated()
        || input.recording().is_some_and(|recording| {
            let (total_hz, inputs) = (recording.total_rate_hz(), input.count(preset));
            total_hz > MAX_RATE_HZ.into() || inputs >= 100 && total_hz > DENSE_HZ * inputs as f64
        });
    (is_dense && !has_shown).then(|| {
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
    pub fn new(preset: &Preset, input: &Input) -> Result<Box<Self>> {
        let settings = &preset.settings.learner;
        let Some(learned) = &preset.learned else {
            return Ok(Self::of(learner::Learner::new(settings), input));
        };
        let (_, places) = ids(own_ids(preset, input), Some(learned));
        let is_absent = |&place: &u32| place as usize >= input.count(preset);
        if learned.patterns.len() + learned.shown.len() > 0 && places.iter().all(is_absent) {
            return Err(Error::new(
                "the input has none of the ids that the patterns were learned on",
                "Use a recording of the same neurons, with the same ids",
            ));
        }
        let mut learner = learner::Learner::carried_on(settings, learned, input.first_ns());
        learner.rename_inputs(|old| places[old as usize]);
        Ok(Self::of(learner, input))
    }

    pub fn restore(bytes: &[u8], preset: &Preset, input: &Input) -> Option<Box<Self>> {
        let ids = member_ids(preset, input).len();
        Some(Self::of(
            learner::Learner::from_bytes(bytes).filter(|it| it.has_ids_below(ids))?,
            input,
        ))
    }

    pub fn of(learner: learner::Learner, input: &Input) -> Box<Self> {
        let mut one_pass =
            Box::new(Self { learner, pauses_ns: Arc::default(), unheard: Arc::default() });
        one_pass.follow(input);
        one_pass
    }

    /// Takes the input's trials and gaps as they are now.
    pub fn follow(&mut self, input: &Input) {
        let coverage = input.coverage();
        let trials_ns = coverage.trials.iter().flat_map(|it| [it.span_ns.start, it.span_ns.end]);
        // The last end is where this file stops, and another may go on from there.
        let gaps_ns = coverage.observed_ns.iter().rev().skip(1).map(|it| it.end);
        let mut pauses_ns: Vec<i64> = trials_ns.chain(gaps_ns).collect();
        pauses_ns.sort_unstable();
        (self.pauses_ns, self.unheard) = (pauses_ns.into(), coverage.unheard.as_slice().into());
    }

    /// For the same spikes, whose inputs are numbered in another way.
    pub fn moved(mut self, preset: &Preset, [old, new]: [&Input; 2]) -> Option<Box<Self>> {
        let places: BTreeMap<String, u32> = member_ids(preset, new).into_iter().zip(0..).collect();
        let new_places = member_ids(preset, old).into_iter().map(|id| places.get(&id).copied());
        let new_places: Vec<u32> = new_places.collect::<Option<_>>()?;
        self.learner.rename_inputs(|old| new_places[old as usize]);
        Some(Self::of(self.learner, new))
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
        let mut unheard =
            self.unheard[self.unheard.partition_point(|it| it.0 < from_ns)..].iter().peekable();
        for &spike in spikes {
            let time_ns = segment.time_ns(spike);
            if unheard.next_if_eq(&&(time_ns, spike.input() as u32)).is_some() {
                continue;
            }
            while let Some(pause_ns) = pauses_ns.next_if(|&it| it <= time_ns) {
                self.learner.pause(pause_ns, events);
            }
            self.learner.hear(time_ns, spike.input() as u32, events);
        }
        pauses_ns.for_each(|pause_ns| self.learner.pause(pause_ns, events));
        self.learner.wait_until(until_ns, events);
        records.events.extend(as_history(&events[first..], from_ns..until_ns));
    }
}

/// The learner's events of a span, as a history keeps them.
pub fn as_history(events: &[learner::Event], span_ns: Range<i64>) -> impl Iterator<Item = Event> {
    events.iter().map(move |it| Event {
        // What was left to do from an earlier file is done as this one begins.
        time_ns: it.time_ns.min(span_ns.end - 1).max(span_ns.start),
        kind: match it.kind {
            learner::EventKind::Built => EventKind::Construct,
            learner::EventKind::Fired => EventKind::Spike,
            learner::EventKind::Confirmed => EventKind::Confirm,
            learner::EventKind::Pruned => EventKind::Prune,
        },
        neuron: it.neuron,
    })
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
    // A stream that has not begun may yet follow on.
    let goes_on =
        !input.is_generated() && input.first_ns().is_none_or(|it| saved.is_followed_by(it));
    let learner = if goes_on { bytes.to_vec() } else { Vec::new() };
    Some(Learned { inputs, patterns, learner, shown: saved.learned_shown(), ..Learned::default() })
}
