//! Runs networks on the start of a recording, to see how their neurons answer the found patterns.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use firstsight_base::preset::{Preset, Settings};
use firstsight_base::recording::{Recording, Segment};
use firstsight_engine::input::{Input, Segments};
use firstsight_engine::network::{EventKind, Network};
use firstsight_pattern::{Agreement, Pattern};

/// More are heard only if it takes more to reach `ENOUGH_OCCURRENCES` of each pattern.
const USUAL_SPIKES: usize = 200_000;
const MAX_SPIKES: usize = 1_000_000;
const ENOUGH_OCCURRENCES: usize = 15;

pub struct Rehearsal<'a> {
    pub recording: &'a Recording,
    pub patterns: &'a [Pattern],
    /// How many of the recording's spikes are heard.
    pub spikes: usize,
    segments: Vec<Segment>,
}

impl<'a> Rehearsal<'a> {
    pub fn new(recording: &'a Arc<Recording>, patterns: &'a [Pattern]) -> Self {
        let early = patterns.iter().flat_map(|p| p.occurrences.iter().take(ENOUGH_OCCURRENCES));
        let until_ns = early.map(|it| it.span_ns.end).max().unwrap_or(i64::MIN);
        let wanted = recording.times_ns.partition_point(|&time_ns| time_ns < until_ns);
        let wanted = wanted.clamp(USUAL_SPIKES, MAX_SPIKES);
        let input = Input::Recorded { recording: recording.clone(), labels: Arc::default() };
        let mut source = Segments::new(&input, &Preset::default(), recording.start_ns(), None);
        let (mut segments, mut spikes) = (Vec::new(), 0);
        while spikes < wanted.min(recording.times_ns.len()) {
            let mut segment = Segment::default();
            source.next_segment(&mut segment);
            spikes += segment.spikes.len();
            segments.push(segment);
        }
        Self { recording, patterns, spikes, segments }
    }

    pub fn span_ns(&self) -> Range<i64> {
        self.recording.start_ns()..self.recording.times_ns[self.spikes - 1] + 1
    }

    pub fn empty_network(&self, settings: &Settings) -> Network {
        Network::new(settings, self.recording.names.len(), self.recording.start_ns())
    }

    /// The spike times of each neuron that is left at the end and has any.
    pub fn answers_ns(&self, network: &mut Network) -> BTreeMap<u32, Vec<i64>> {
        let (mut answers_ns, mut events) = (BTreeMap::<u32, Vec<i64>>::new(), Vec::new());
        for segment in &self.segments {
            network.run(segment.start_ns, &segment.spikes, &mut events);
            network.wait_until(segment.end_ns.min(self.span_ns().end), &mut events);
            for event in events.drain(..) {
                match event.kind {
                    EventKind::Spike => {
                        answers_ns.entry(event.neuron).or_default().push(event.time_ns)
                    }
                    _ => drop(answers_ns.remove(&event.neuron)),
                }
            }
        }
        answers_ns
    }

    /// Against the cores of the occurrences that are heard. A neuron spikes a little after its inputs.
    pub fn agreement(&self, answers_ns: &[i64], pattern: &Pattern) -> Agreement {
        let lag_ns = core_length_ns(pattern) / 10;
        let heard = cores_ns(pattern).take_while(|core| core.start < self.span_ns().end);
        let cores_ns: Vec<_> = heard.map(|core| core.start..core.end + lag_ns).collect();
        Agreement::new(answers_ns, &cores_ns, 0)
    }

    /// The shortest and the longest of the patterns' cores.
    pub fn lengths_ns(&self) -> [f64; 2] {
        let lengths_ns = || self.patterns.iter().map(core_length_ns);
        [lengths_ns().min(), lengths_ns().max()].map(|length_ns| length_ns.unwrap_or(1) as f64)
    }
}

/// The middle part of each of its runs.
pub fn cores_ns(pattern: &Pattern) -> impl Iterator<Item = Range<i64>> {
    pattern.runs().map(|it| it.member_ns(pattern.core_ns.start)..it.member_ns(pattern.core_ns.end))
}

pub fn core_length_ns(pattern: &Pattern) -> i64 {
    pattern.core_ns.end - pattern.core_ns.start
}
