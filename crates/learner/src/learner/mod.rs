//! Spikes in, events out.

mod announcing;
mod carrying;
mod knowledge;
mod showing;
mod shown_patterns;

use std::collections::BTreeMap;

use fearless_simd::Level;
use firstsight_base::preset::LearnerSettings;
use firstsight_base::time::{from_seconds, seconds};
use firstsight_base::vector::best_level;

pub use announcing::Announcer;

use crate::background::{Background, channel_of, input_of};
use crate::constants::LONGEST_SILENCE_NS;
use crate::echo::Layer;
use crate::memory::{LAYERS, Memory, Spike};
use crate::neuron::{Moment, Neuron};
use crate::population::Population;
use crate::report::Event;
use crate::shown::detector::Detector;
use crate::shown::log::Log;
use crate::template::REACH;

/// While more spikes than this count in a second, it takes in none of them.
pub const MAX_RATE_HZ: f32 = 30_000.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Rules {
    pub threshold_nats: f32,
    pub inhibition_share: f32,
    pub trial_ns: i64,
    pub is_held: bool,
}

impl Rules {
    fn new(settings: &LearnerSettings) -> Self {
        Self {
            threshold_nats: settings.threshold_nats as f32,
            inhibition_share: settings.inhibition_share as f32,
            trial_ns: from_seconds(settings.trial_s),
            is_held: settings.hold,
        }
    }

    fn moment<'a>(&self, memory: &'a Memory, now_ns: i64, level: Level) -> Moment<'a> {
        let Self { threshold_nats, inhibition_share, .. } = *self;
        Moment { now_ns, memory, level, threshold_nats, inhibition_share }
    }

    fn pruning_ns(&self, neuron: &Neuron) -> Option<i64> {
        let is_on_trial = neuron.confirmation.is_none() && neuron.firing.is_none() && !self.is_held;
        is_on_trial.then(|| neuron.last_ns.saturating_add(self.trial_ns))
    }
}

#[derive(Clone)]
pub struct Learner {
    pub(crate) rules: Rules,
    /// Every spike before this has been heard.
    pub(crate) now_ns: i64,
    pub(crate) last_spike_ns: Option<i64>,
    /// Inputs are numbered inside in the order of their first spikes, so their ids decide nothing.
    pub(crate) numbers: BTreeMap<u32, u32>,
    pub(crate) ids: Vec<u32>,
    pub(crate) background: Background,
    pub(crate) memory: Memory,
    pub(crate) layers: Vec<Layer>,
    pub(crate) population: Population,
    /// Nothing is due before this.
    pub(crate) due_ns: i64,
    /// Rises whenever [`Self::knowledge`] may have changed.
    pub(crate) revision: u64,
    pub(crate) log: Log,
    /// The patterns that a person has shown.
    pub(crate) shown: Detector,
    pub(crate) shown_due_ns: i64,
    pub(crate) level: Level,
}

impl Learner {
    pub fn new(settings: &LearnerSettings) -> Self {
        Self {
            rules: Rules::new(settings),
            now_ns: i64::MIN,
            last_spike_ns: None,
            numbers: BTreeMap::new(),
            ids: Vec::new(),
            background: Background::default(),
            memory: Memory::default(),
            layers: (0..LAYERS).map(Layer::new).collect(),
            population: Population::default(),
            due_ns: i64::MAX,
            revision: 0,
            log: Log::default(),
            shown: Detector::default(),
            shown_due_ns: i64::MAX,
            level: best_level(),
        }
    }

    pub fn set_level(&mut self, level: Level) {
        self.level = level;
    }

    /// They apply from the present on.
    pub fn set_settings(&mut self, settings: &LearnerSettings) {
        self.rules = Rules::new(settings);
        self.due_ns = self.next_due_ns();
    }

    fn number_of(&mut self, id: u32) -> u32 {
        *self.numbers.entry(id).or_insert_with(|| {
            self.ids.push(id);
            self.ids.len() as u32 - 1
        })
    }

    /// Spikes come in time order. An id that it has not met is a new input.
    pub fn hear(&mut self, time_ns: i64, id: u32, events: &mut Vec<Event>) {
        self.take_in(time_ns, id, events);
    }

    /// Gives the spike, if the neurons heard it.
    fn take_in(&mut self, time_ns: i64, id: u32, events: &mut Vec<Event>) -> Option<Spike> {
        self.wait_until(time_ns, events);
        match self.last_spike_ns.replace(time_ns) {
            None => self.population.neurons.iter_mut().for_each(|it| it.last_ns = time_ns),
            Some(last_ns) if time_ns - last_ns > LONGEST_SILENCE_NS => {
                self.memory.end_stretch(last_ns + 1)
            }
            Some(_) => {}
        }
        if !self.memory.is_observing() {
            self.memory.begin_stretch(time_ns);
        }
        let (input, observed_ns) = (self.number_of(id), self.memory.observed_ns(time_ns));
        self.hear_for_shown(time_ns, input);
        if self.rules.is_held && self.population.neurons.is_empty() && !self.shown.banks.is_empty()
        {
            // No neuron would use what follows, which costs a fifth of the time.
            return None;
        }
        let (channel, share) = self.background.hear(input, observed_ns)?;
        let spike = Spike { time_ns, channel, share };
        self.memory.add(spike);
        let rate_hz = self.recent_rate_hz(time_ns);
        if rate_hz > MAX_RATE_HZ {
            return None;
        }
        for layer in self.layers.iter_mut().filter(|_| !self.rules.is_held) {
            layer.hear(&spike, &self.memory, rate_hz, self.level);
            self.due_ns = layer.due_ns().map_or(self.due_ns, |it| it.min(self.due_ns));
        }
        let moment = self.rules.moment(&self.memory, self.now_ns, self.level);
        let settling_ns = self.population.excite(&spike, moment, events);
        self.revision += u64::from(settling_ns < i64::MAX);
        self.due_ns = self.due_ns.min(settling_ns);
        Some(spike)
    }

    fn recent_rate_hz(&self, time_ns: i64) -> f32 {
        let spikes = self.memory.spikes();
        let lately = &spikes[spikes.len().saturating_sub(4096)..];
        lately.len() as f32 / (seconds(time_ns - lately[0].time_ns) as f32).max(0.05)
    }

    /// No pattern reaches across this time: a trial ends or begins, or a gap does.
    pub fn pause(&mut self, time_ns: i64, events: &mut Vec<Event>) {
        self.wait_until(time_ns, events);
        self.pause_shown(time_ns, events);
        self.memory.end_stretch(time_ns);
        self.layers.iter_mut().for_each(Layer::reset);
    }

    /// Says that no spike before this time is still to come.
    pub fn wait_until(&mut self, time_ns: i64, events: &mut Vec<Event>) {
        while self.due_ns.min(self.shown_due_ns) < time_ns {
            if self.shown_due_ns < self.due_ns {
                self.now_ns = self.now_ns.max(self.shown_due_ns);
                self.do_what_is_due_of_shown(events);
                continue;
            }
            self.now_ns = self.now_ns.max(self.due_ns);
            self.do_what_is_due(events);
            (self.due_ns, self.revision) = (self.next_due_ns(), self.revision + 1);
        }
        self.now_ns = self.now_ns.max(time_ns);
    }

    fn next_due_ns(&self) -> i64 {
        let of_neuron =
            |it: &Neuron| [it.firing.map(|it| it.due_ns), it.refit_ns, self.rules.pruning_ns(it)];
        let of_neurons = self.population.neurons.iter().flat_map(of_neuron);
        of_neurons.chain(self.layers.iter().map(Layer::due_ns)).flatten().min().unwrap_or(i64::MAX)
    }

    fn do_what_is_due(&mut self, events: &mut Vec<Event>) {
        let Self { rules, now_ns, level, .. } = *self;
        let first_due = |population: &Population, due_ns: &dyn Fn(&Neuron) -> Option<i64>| {
            population.neurons.iter().position(|it| due_ns(it).is_some_and(|it| it <= now_ns))
        };
        while let Some(place) = first_due(&self.population, &|it| it.firing.map(|it| it.due_ns)) {
            let neuron = &mut self.population.neurons[place];
            let moment = rules.moment(&self.memory, now_ns, level);
            if let Some(found) = neuron.settle(moment) {
                neuron.see(found, moment);
                neuron.await_surroundings(now_ns);
            }
        }
        while let Some(place) = first_due(&self.population, &|it| it.refit_ns) {
            let moment = rules.moment(&self.memory, now_ns, level);
            if rules.is_held {
                self.population.neurons[place].refit_ns = None;
            } else if self.is_shown_already(&self.population.neurons[place]) {
                self.population.remove(place, now_ns, events);
            } else if let Some(place) = self.population.refine(place, moment, events) {
                self.explain(place);
            }
        }
        for layer in self.layers.iter_mut().filter(|it| it.due_ns().is_some_and(|it| it <= now_ns))
        {
            if let Some(echo) = layer.take_echo(&self.memory).filter(|_| !rules.is_held) {
                self.population.build(&echo, rules.moment(&self.memory, now_ns, level), events);
            }
        }
        while let Some(place) = first_due(&self.population, &|it| rules.pruning_ns(it)) {
            self.population.remove(place, now_ns, events);
        }
    }

    /// Marks in memory the spikes that a pattern accounts for.
    fn explain(&mut self, place: usize) {
        let neuron = &self.population.neurons[place];
        for sight in neuron.latest() {
            for it in &neuron.template.synapses {
                let span_ns = sight
                    .place
                    .span_ns([-REACH, REACH].map(|side| it.offset_s + side * it.width_s));
                for is_burst in [false, true] {
                    self.memory
                        .explain(channel_of(input_of(it.channel), is_burst), span_ns.clone());
                }
            }
        }
    }
}
