//! Plays a source up to a given time, on this thread or with the generator on a second one.

use std::thread;

use firstsight_base::preset::Preset;
use firstsight_base::recording::Segment;

use crate::input::{Generator, GeneratorPosition, Input, Segments, sort_segment};

/// Segments in one message between the threads: enough to make a wake-up's cost vanish.
const PARCEL_SEGMENTS: usize = 8;
const PARCELS_IN_FLIGHT: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threads {
    One,
    /// The input is generated while the network runs.
    Two,
}

pub struct Player {
    source: Segments,
    /// The segment in play. Spent if it ends at or before `now_ns`.
    segment: Segment,
    now_ns: i64,
}

impl Player {
    pub fn new(
        input: &Input,
        preset: &Preset,
        now_ns: i64,
        position: Option<&GeneratorPosition>,
    ) -> Self {
        let spent = Segment { start_ns: now_ns, end_ns: now_ns, ..Segment::default() };
        Self { source: Segments::new(input, preset, now_ns, position), segment: spent, now_ns }
    }

    pub fn position(&self) -> Option<GeneratorPosition> {
        let Segments::Generator(generator) = &self.source else { return None };
        Some(generator.position(self.now_ns))
    }

    pub fn set_changes(&mut self, preset: &Preset) {
        if let Segments::Generator(generator) = &mut self.source {
            generator.set_changes(preset);
        }
    }

    /// Calls `hear` with each segment, and the time up to which it is played now.
    pub fn play(&mut self, until_ns: i64, threads: Threads, mut hear: impl FnMut(&Segment, i64)) {
        while self.now_ns < until_ns {
            if self.segment.end_ns <= self.now_ns {
                if threads == Threads::Two && self.play_whole_parcels(until_ns, &mut hear) {
                    continue;
                }
                self.source.next_segment(&mut self.segment);
            }
            self.now_ns = self.segment.end_ns.min(until_ns);
            hear(&self.segment, self.now_ns);
        }
    }

    /// Generates only what is played at once, so that the generator's position stays in step.
    fn play_whole_parcels(&mut self, until_ns: i64, hear: &mut impl FnMut(&Segment, i64)) -> bool {
        let Segments::Generator(generator) = &mut self.source else { return false };
        let parcels = (until_ns - self.now_ns) / generator.segment_ns() / PARCEL_SEGMENTS as i64;
        if parcels < 2 {
            return false;
        }
        let now_ns = &mut self.now_ns;
        thread::scope(|scope| {
            let (send_full, full) = crossbeam_channel::bounded(PARCELS_IN_FLIGHT);
            let (send_empty, empty) = crossbeam_channel::unbounded();
            let generate = move || {
                for _ in 0..parcels {
                    let mut parcel = empty
                        .try_recv()
                        .unwrap_or_else(|_| vec![Segment::default(); PARCEL_SEGMENTS]);
                    // The thread that is ahead sorts, which evens out the work.
                    let is_ahead = send_full.len() >= PARCELS_IN_FLIGHT / 2;
                    let next = if is_ahead {
                        Generator::next_segment
                    } else {
                        Generator::next_unsorted_segment
                    };
                    parcel.iter_mut().for_each(|segment| next(generator, segment));
                    if send_full.send((parcel, is_ahead)).is_err() {
                        break;
                    }
                }
            };
            let spawned =
                thread::Builder::new().name("generator".to_owned()).spawn_scoped(scope, generate);
            let mut spare = Vec::new();
            for (mut parcel, is_sorted) in full {
                for segment in &mut parcel {
                    if !is_sorted {
                        sort_segment(segment, &mut spare);
                    }
                    *now_ns = segment.end_ns;
                    hear(segment, segment.end_ns);
                }
                // The generator has gone once it made the last parcel.
                send_empty.send(parcel).ok();
            }
            spawned.is_ok()
        })
    }
}
