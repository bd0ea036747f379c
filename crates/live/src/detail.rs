//! What is too much to keep for a whole run: input spikes and potentials. It is simulated again
//! for whatever stretch is on view.

use std::sync::Arc;

use firstsight_base::recording::{PatternId, Segment, Spike};
use firstsight_engine::history::Records;
use firstsight_engine::input::GeneratorPosition;
use firstsight_engine::simulation::{Engine, Model, Player, Threads};

/// About two for each point of a plot's width.
const SAMPLES_IN_SPAN: i64 = 1600;

/// What to record.
#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    /// How far back from the present.
    pub span_ns: i64,
    /// For each input, whether its spikes are kept.
    pub inputs: Arc<[bool]>,
    pub neuron: Option<u32>,
}

impl Watch {
    /// For a run of which only the history is wanted.
    pub fn nothing(inputs: usize) -> Self {
        Self { span_ns: 0, inputs: vec![false; inputs].into(), neuron: None }
    }

    /// Samples fall on its multiples, so that curves hold still as they scroll.
    pub fn sample_ns(&self) -> i64 {
        (self.span_ns / SAMPLES_IN_SPAN).max(1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InputSpike {
    pub time_ns: i64,
    pub input: u32,
    /// `u32::MAX` for none, which keeps a spike to sixteen bytes.
    pattern: u32,
}

impl InputSpike {
    pub fn pattern(self) -> Option<PatternId> {
        (self.pattern != u32::MAX).then_some(PatternId(self.pattern))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub time_ns: i64,
    /// Of all inputs, since the run began.
    pub input_spikes: u64,
    /// `None` where only the input has been played again, or there is no network.
    pub proxy: Option<f32>,
    pub neuron: Option<f32>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Detail {
    pub start_ns: i64,
    pub end_ns: i64,
    pub sample_ns: i64,
    pub spikes: Vec<InputSpike>,
    pub samples: Vec<Sample>,
}

impl Detail {
    pub fn starting_at(time_ns: i64) -> Self {
        Self { start_ns: time_ns, end_ns: time_ns, ..Self::default() }
    }

    /// Takes the engine one short step towards `target_ns`, and records it if it is within the
    /// watched span of there.
    pub fn step(
        &mut self,
        engine: &mut Engine,
        target_ns: i64,
        longest_ns: i64,
        watch: &Watch,
        records: &mut Records,
    ) {
        let (now_ns, sample_ns) = (engine.now_ns(), watch.sample_ns());
        let (from_ns, stop_ns) =
            (target_ns - watch.span_ns, target_ns.min(now_ns.saturating_add(longest_ns)));
        if now_ns < from_ns {
            return engine.advance(stop_ns.min(from_ns), Threads::One, records, |_, _| {});
        }
        if self.end_ns != now_ns {
            *self = Self::starting_at(now_ns);
        }
        let next_sample_ns = (now_ns.div_euclid(sample_ns) + 1) * sample_ns;
        engine.advance(stop_ns.min(next_sample_ns), Threads::One, records, |segment, spikes| {
            self.keep(segment, spikes, watch);
        });
        (self.end_ns, self.sample_ns) = (engine.now_ns(), sample_ns);
        if self.end_ns == next_sample_ns {
            let (network, time_ns) = (engine.runner.model.network(), self.end_ns);
            let neuron = watch.neuron.and_then(|number| match &engine.runner.model {
                Model::Network(it) => it.potential(number, time_ns),
                model => model.learner()?.potential(number),
            });
            let input_spikes = engine.runner.input_spikes;
            self.samples.push(Sample {
                time_ns,
                input_spikes,
                proxy: network.map(|it| it.proxy_potential(time_ns)),
                neuron,
            });
        }
    }

    fn keep(&mut self, segment: &Segment, spikes: &[Spike], watch: &Watch) {
        let watched = spikes.iter().filter(|spike| watch.inputs.get(spike.input()) == Some(&true));
        self.spikes.extend(watched.map(|&spike| InputSpike {
            time_ns: segment.time_ns(spike),
            input: spike.input() as u32,
            pattern: segment.pattern_of(spike).map_or(u32::MAX, |pattern| pattern.0),
        }));
    }

    /// The input from `from_ns` up to the engine's present. It needs no earlier checkpoint, as the
    /// generator can start at any epoch.
    pub fn of_input_before(engine: &Engine, from_ns: i64, watch: &Watch) -> Self {
        /// About a second of generating.
        const MAX_LEAD_SPIKES: f64 = 6e7;
        let (input, preset, end_ns) = (&engine.input, &engine.runner.preset, engine.now_ns());
        let mut player = if !input.is_generated() {
            Player::new(input, preset, from_ns, None)
        } else {
            let epoch_ns = preset.settings.input.epoch_ns();
            if from_ns % epoch_ns > input.time_for_spikes_ns(preset, MAX_LEAD_SPIKES) {
                return Self::starting_at(end_ns);
            }
            let position = GeneratorPosition::at_epoch(preset, (from_ns / epoch_ns) as u64);
            Player::new(input, preset, from_ns / epoch_ns * epoch_ns, Some(&position))
        };
        player.play(from_ns, Threads::One, |_, _| {});
        let (sample_ns, mut input_spikes) = (watch.sample_ns(), 0);
        let mut detail = Self { sample_ns, ..Self::starting_at(from_ns) };
        while detail.end_ns < end_ns {
            let time_ns = (detail.end_ns.div_euclid(sample_ns) + 1) * sample_ns;
            player.play(time_ns.min(end_ns), Threads::One, |segment, until_ns| {
                let spikes = segment.between(detail.end_ns, until_ns);
                input_spikes += spikes.len() as u64;
                detail.keep(segment, spikes, watch);
                detail.end_ns = until_ns;
            });
            let sample = Sample { time_ns, input_spikes, proxy: None, neuron: None };
            detail.samples.extend((time_ns <= end_ns).then_some(sample));
        }
        let earlier = engine.runner.input_spikes.saturating_sub(input_spikes);
        detail.samples.iter_mut().for_each(|sample| sample.input_spikes += earlier);
        detail
    }

    /// Joins the next stretch on, or starts again from it if there is a gap. Keeps about `span_ns`.
    pub fn follow_with(&mut self, mut later: Self, span_ns: i64) {
        if later.start_ns != self.end_ns || self.start_ns == self.end_ns {
            *self = later;
            return;
        }
        self.spikes.append(&mut later.spikes);
        self.samples.append(&mut later.samples);
        self.end_ns = later.end_ns;
        // Trimming moves everything, so let some slack build up first.
        if self.end_ns - self.start_ns > span_ns + span_ns / 2 {
            self.start_ns = self.end_ns - span_ns;
            self.spikes.drain(..self.spikes.partition_point(|spike| spike.time_ns < self.start_ns));
            self.samples
                .drain(..self.samples.partition_point(|sample| sample.time_ns < self.start_ns));
        }
    }
}
