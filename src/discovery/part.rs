//! A stretch of the recording that is small enough to search, and which inputs are heard in it.

use std::cmp::Reverse;

use super::clock::Clock;
use super::trains::Trains;
use crate::input::Recording;

pub const MAX_SPIKES: usize = 1_000_000;
pub const MAX_INPUTS: usize = 5000;

/// The inputs worth searching, in an order that their spikes decide and their ids do not.
pub struct Roster {
    /// For each place, the recording's input.
    pub inputs: Vec<u32>,
    /// For each of the recording's inputs.
    places: Vec<Option<u32>>,
    /// How many had spikes enough, but no place.
    pub left_out: usize,
}

impl Roster {
    pub fn new(recording: &Recording, spikes: usize) -> Self {
        let mut trains = vec![Vec::new(); recording.names.len()];
        for (&time_ns, &input) in recording.times_ns.iter().zip(&recording.inputs).take(spikes) {
            trains[input as usize].push(time_ns);
        }
        let mut inputs: Vec<u32> = (0..trains.len() as u32).collect();
        inputs.retain(|&input| trains[input as usize].len() >= super::fit::MIN_HITS);
        inputs
            .sort_by_key(|&input| (Reverse(trains[input as usize].len()), &trains[input as usize]));
        let left_out = inputs.len().saturating_sub(MAX_INPUTS);
        inputs.truncate(MAX_INPUTS);
        let mut places = vec![None; trains.len()];
        for (place, &input) in (0..).zip(&inputs) {
            places[input as usize] = Some(place);
        }
        Self { inputs, places, left_out }
    }
}

pub struct Part<'a> {
    pub times_ns: &'a [i64],
    pub ticks: Vec<i32>,
    grain: i32,
    inputs: &'a [u32],
    roster: &'a Roster,
}

impl<'a> Part<'a> {
    /// As many spikes as fit, from the one numbered `first` on.
    pub fn new(recording: &'a Recording, first: usize, clock: &Clock, roster: &'a Roster) -> Self {
        let end = (first + MAX_SPIKES).min(recording.times_ns.len());
        let ticks = clock.ticks(&recording.times_ns[first..end]);
        let span = first..first + ticks.len();
        Self {
            times_ns: &recording.times_ns[span.clone()],
            inputs: &recording.inputs[span],
            ticks,
            grain: clock.grain,
            roster,
        }
    }

    /// The roster's place of a spike's input.
    pub fn place(&self, spike: usize) -> Option<u32> {
        self.roster.places[self.inputs[spike] as usize]
    }

    pub fn trains(&self) -> Trains {
        let mut by_input = vec![Vec::new(); self.roster.inputs.len()];
        for (spike, &tick) in self.ticks.iter().enumerate() {
            if let Some(place) = self.place(spike) {
                by_input[place as usize].push(tick);
            }
        }
        by_input.iter_mut().for_each(Vec::dedup);
        Trains::new(by_input, self.ticks.last().unwrap_or(&0) + self.grain, self.grain)
    }
}
