//! One occurrence as a neuron saw it.

use std::ops::Range;
use std::sync::Arc;

use crate::memory::{self, Memory, Spike};
use crate::template::Place;

#[derive(Clone)]
pub struct Sight {
    pub place: Place,
    /// Zero for the two that a neuron was built from, until they have been matched.
    pub nats: f32,
    /// Only the latest sights keep theirs.
    pub view: Option<Arc<View>>,
}

/// The spikes around a sight, within one observed stretch.
pub struct View {
    pub span_ns: Range<i64>,
    pub spikes: Vec<Spike>,
}

impl Sight {
    pub fn new(place: Place, nats: f32) -> Self {
        Self { place, nats, view: None }
    }

    /// Takes these offsets from memory, if it holds more of them than the view does.
    pub fn widen(&mut self, offsets_s: [f32; 2], memory: &Memory, now_ns: i64) {
        let (wanted_ns, held_ns) =
            (self.place.span_ns(offsets_s), memory.stretch_at(self.place.anchor_ns));
        let part_of = |span_ns: &Range<i64>| {
            wanted_ns.start.max(span_ns.start)..wanted_ns.end.min(span_ns.end)
        };
        let span_ns = part_of(&(held_ns.start..held_ns.end.min(now_ns + 1)));
        let had_ns = self.view.as_ref().map_or(0..0, |view| part_of(&view.span_ns));
        if span_ns.end - span_ns.start > (had_ns.end - had_ns.start).max(0) {
            let spikes = memory::within(memory.spikes(), &span_ns).to_vec();
            self.view = Some(Arc::new(View { span_ns, spikes }));
        }
    }

    pub fn viewed_spikes(&self) -> usize {
        self.view.as_ref().map_or(0, |view| view.spikes.len())
    }
}
