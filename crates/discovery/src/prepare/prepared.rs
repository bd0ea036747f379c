//! A recording as the search hears it: which neurons, which spikes, and in which stretches.

use std::cmp::Reverse;
use std::ops::Range;

use firstsight_base::checksum::Checksum;
use firstsight_base::error::excerpt;
use firstsight_base::recording::{Recording, without};

use super::cleaning::{self, COARSEST_FRAME_NS, Spikes};
use super::clock::Clock;
use super::trains::Trains;

pub const MAX_INPUTS: usize = 5000;
/// A neuron with fewer can be no member.
pub const LEAST_SPIKES: usize = 3;

pub struct Prepared {
    /// For each input of the search, the recording's. Their spikes decide the order, and not their ids.
    pub roster: Vec<u32>,
    /// Its inputs are places in the roster.
    pub spikes: Spikes,
    /// For each spike.
    pub ticks: Vec<i32>,
    pub clock: Clock,
    stretches: Vec<Range<i32>>,
}

/// What the user should know, each a sentence or two.
#[derive(Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Prepared {
    /// `None` if too little is left to search.
    pub fn new(recording: &Recording, left_out: &[u32], remarks: &mut Remarks) -> Option<Self> {
        let names = &recording.names;
        let mut spikes =
            Spikes { times_ns: recording.times_ns.clone(), inputs: recording.inputs.clone() };
        spikes.retain(|_, input| left_out.binary_search(&input).is_err());
        let stretches_ns = stretches_ns(recording);
        let length_ns: f64 = stretches_ns.iter().map(|it| (it.end - it.start) as f64).sum();
        let roster = roster(&spikes, names, remarks);
        let mut places = vec![None; names.len()];
        roster.iter().zip(0_u32..).for_each(|(&input, place)| places[input as usize] = Some(place));
        spikes.retain(|_, input| places[input as usize].is_some());
        let clock = Clock::new(&spikes.times_ns, &spikes.inputs, length_ns)?;
        if clock.frame_ns() < COARSEST_FRAME_NS {
            remarks.warnings.extend(cleaning::remove_artefacts(&mut spikes, roster.len()));
            remarks.warnings.extend(cleaning::remove_doubles(&mut spikes, names));
        }
        spikes.inputs.iter_mut().for_each(|input| *input = places[*input as usize].unwrap_or(0));
        let (ticks, stretches) = clock.lay_out(&spikes.times_ns, &stretches_ns);
        (!ticks.is_empty()).then_some(Self { roster, spikes, ticks, clock, stretches })
    }

    pub fn trains(&self) -> Trains {
        let spikes =
            self.ticks.iter().zip(&self.spikes.inputs).map(|(&tick, &input)| (tick, input as u16));
        Trains::new(spikes, self.roster.len(), self.stretches.clone(), self.clock.grain)
    }

    pub fn ticks_in(&self, length_ns: i64) -> i32 {
        (length_ns as f64 / self.clock.tick_ns).ceil() as i32
    }
}

fn roster(spikes: &Spikes, names: &[String], remarks: &mut Remarks) -> Vec<u32> {
    let (counts, mut sums) = (spikes.counts(names.len()), vec![Checksum::new(); names.len()]);
    // The place of a spike's instant is the same in any unit of time.
    let mut instant = 0;
    for (spike, &input) in spikes.inputs.iter().enumerate() {
        instant += u64::from(spike > 0 && spikes.times_ns[spike] > spikes.times_ns[spike - 1]);
        sums[input as usize] = sums[input as usize].number(instant);
    }
    let mut roster: Vec<u32> =
        (0..names.len() as u32).filter(|&it| counts[it as usize] >= LEAST_SPIKES).collect();
    roster.sort_by_key(|&input| (Reverse(counts[input as usize]), sums[input as usize].value()));
    // Such a unit would stand for the population, and take most of the time.
    while let [fastest, others @ ..] = &roster[..] {
        let (own, rest) = (
            counts[*fastest as usize],
            others.iter().map(|&it| counts[it as usize]).sum::<usize>(),
        );
        if own < rest || own * others.len() < 20 * rest || others.len() < 8 {
            break;
        }
        let name = excerpt(&names[roster.remove(0) as usize]);
        remarks.notes.push(format!("Neuron {name} has more spikes than all the others together, and is left out of the search."));
    }
    if roster.len() > MAX_INPUTS {
        remarks.notes.push(format!("Only the {MAX_INPUTS} most active neurons were searched."));
        roster.truncate(MAX_INPUTS);
    }
    roster
}

/// What was observed, cut at each trial's edges and at any break that the file does not declare.
fn stretches_ns(recording: &Recording) -> Vec<Range<i64>> {
    const MOST_BREAKS: usize = 10;
    let (times_ns, coverage) = (&recording.times_ns, &recording.coverage);
    let whole_ns = recording.first_ns()..recording.end_ns();
    let observed_ns =
        if coverage.observed_ns.is_empty() { vec![whole_ns] } else { coverage.observed_ns.clone() };
    let mut silences: Vec<Range<i64>> = Vec::new();
    for pair in times_ns.windows(2) {
        let place = silences.partition_point(|it| it.end - it.start >= pair[1] - pair[0]);
        if place <= MOST_BREAKS {
            silences.insert(place, pair[0]..pair[1]);
            silences.truncate(MOST_BREAKS + 1);
        }
    }
    let length = |span: &Range<i64>| span.end - span.start;
    let usual_ns = silences.pop().map_or(0, |it| length(&it));
    let active_ns =
        recording.last_ns() - recording.first_ns() - silences.iter().map(length).sum::<i64>();
    silences.retain(|it| length(it) / 3 > usual_ns && length(it) > active_ns / 50);
    let breaks = silences.iter().map(|it| it.start + 1..it.end);
    let edges = coverage
        .trials
        .iter()
        .flat_map(|it| [it.span_ns.start, it.span_ns.end])
        .map(|edge| edge..edge);
    let mut cuts: Vec<Range<i64>> = breaks.chain(edges).collect();
    cuts.sort_unstable_by_key(|cut| cut.start);
    cuts.dedup_by(|next, kept| next.start < kept.end);
    without(&observed_ns, &cuts)
}
