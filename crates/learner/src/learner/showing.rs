//! The learner's part in shown patterns: their numbers and events, refining, and confirmation.

use firstsight_base::preset::{Example, Verdict};

use super::Learner;
use crate::background::channel_of;
use crate::constants::TOGETHER;
use crate::neuron::{Confirmation, Neuron};
use crate::report::{Event, EventKind};
use crate::shown::chance::beats_shifts;
use crate::shown::constants::{
    REFINING_DEVIATION, SURE_DEVIATIONS, SURE_LEAD, SURE_SAMPLES, SURE_SHARE,
};
use crate::shown::detector::{Detector, Outcome, Setting};
use crate::shown::neuron::ShownNeuron;
use crate::shown::weights::Sample;

fn event(neuron: &ShownNeuron, kind: EventKind, time_ns: i64) -> Event {
    Event { time_ns, kind, neuron: neuron.number, pattern: Some(neuron.pattern) }
}

impl Learner {
    /// Nats go with a score's square. This is 1 at the usual threshold of 2 nats.
    fn strictness(&self) -> f32 {
        ((4.0 + self.rules.threshold_nats).max(0.1) / 6.0).sqrt()
    }

    /// Of a shown pattern's neuron, as a share of its threshold.
    pub fn potential(&self, neuron: u32) -> Option<f32> {
        let own = self.shown_neurons().find(|it| it.number == neuron)?;
        Some(own.potential / own.threshold(self.strictness()))
    }

    fn detector(&mut self) -> (&mut Detector, Setting<'_>) {
        let strictness = self.strictness();
        let setting = Setting {
            log: &self.log,
            inputs: self.ids.len(),
            vectors: self.level,
            strictness,
            is_past: false,
        };
        (&mut self.shown, setting)
    }

    /// The number of the shown pattern of this name. A new name takes the next, unless there is no room.
    pub fn expect(&mut self, name: &str) -> Option<u32> {
        if let Some(known) = self.shown.neurons.iter().find(|it| it.key == name) {
            return Some(known.pattern);
        }
        (self.shown.neurons.len() < Example::MAX_PATTERNS).then_some(())?;
        self.population.confirmed += 1;
        let verdict = Verdict {
            name: (!name.starts_with('#')).then(|| name.to_owned()),
            ..Verdict::default()
        };
        let (pattern, key) = (self.population.confirmed, name.to_owned());
        self.shown.neurons.push(ShownNeuron {
            pattern,
            key,
            verdict,
            fired_until_ns: i64::MIN,
            ..ShownNeuron::default()
        });
        Some(pattern)
    }

    /// An example that is over. One with no spikes, or whose spikes it no longer holds, teaches nothing. Gives whether it taught.
    pub fn show(&mut self, example: &Example, events: &mut Vec<Event>) -> bool {
        self.expect(&example.name);
        let Some(at) = self.shown.neurons.iter().position(|it| it.key == example.name) else {
            return false;
        };
        let now_ns = self.now_ns;
        let (detector, setting) = self.detector();
        if !detector.teach(at, example, now_ns, setting) {
            return false;
        }
        let neuron = &mut self.shown.neurons[at];
        if neuron.number == 0 {
            self.population.built += 1;
            (neuron.number, neuron.shown_ns) = (self.population.built, Some(now_ns));
            events.push(event(neuron, EventKind::Built, now_ns));
        }
        self.revision += 1;
        self.explain_shown(at, usize::MAX);
        self.test_shown(at, events);
        self.shown_due_ns = self.next_shown_due_ns();
        true
    }

    pub(crate) fn next_shown_due_ns(&self) -> i64 {
        self.shown
            .neurons
            .iter()
            .filter_map(|it| it.aligning_ns)
            .fold(self.shown.due_ns(), i64::min)
    }

    pub(super) fn hear_for_shown(&mut self, time_ns: i64, input: u32) {
        let longest_ns =
            || self.shown.neurons.iter().map(ShownNeuron::length_ns).max().unwrap_or(0);
        self.log.add((time_ns, input), longest_ns);
        if self.shown.hear(time_ns, &self.log) {
            self.shown_due_ns = self.next_shown_due_ns();
        }
    }

    pub(super) fn do_what_is_due_of_shown(&mut self, events: &mut Vec<Event>) {
        let (now_ns, mut outcomes) = (self.now_ns, Vec::new());
        let (detector, setting) = self.detector();
        match detector.neurons.iter().position(|it| it.aligning_ns.is_some_and(|it| it <= now_ns)) {
            Some(at) => {
                detector.align(at, now_ns, setting);
                self.revision += 1;
            }
            None => detector.step(setting, &mut outcomes),
        }
        self.take_outcomes(outcomes, events);
    }

    pub(super) fn pause_shown(&mut self, time_ns: i64, events: &mut Vec<Event>) {
        let mut outcomes = Vec::new();
        let (detector, setting) = self.detector();
        detector.pause(time_ns, setting, &mut outcomes);
        self.log.pause(time_ns);
        self.take_outcomes(outcomes, events);
    }

    fn take_outcomes(&mut self, outcomes: Vec<Outcome>, events: &mut Vec<Event>) {
        for outcome in outcomes {
            self.revision += 1;
            match outcome {
                Outcome::Fired { neuron } => {
                    events.push(event(&self.shown.neurons[neuron], EventKind::Fired, self.now_ns))
                }
                Outcome::Won { neuron, rival_score } if !self.rules.is_held => {
                    self.refine_shown(neuron, rival_score);
                    self.explain_shown(neuron, 1);
                    self.test_shown(neuron, events);
                }
                Outcome::Won { .. } => {}
            }
        }
        self.shown_due_ns = self.next_shown_due_ns();
    }

    fn refine_shown(&mut self, at: usize, rival_score: f32) {
        let neuron = &mut self.shown.neurons[at];
        let bank = self.shown.banks.iter().find(|it| it.tick_ns == neuron.tick_ns);
        let Some((bank, last)) = bank.zip(neuron.occurrences.last()) else { return };
        let needed = (SURE_SHARE * neuron.usual_score)
            .max(SURE_DEVIATIONS * neuron.deviation())
            .max(SURE_LEAD * rival_score);
        if last.score > needed && neuron.deviation() < REFINING_DEVIATION {
            neuron.sure.drain(..(neuron.sure.len() + 1).saturating_sub(SURE_SAMPLES));
            neuron.sure.push(Sample::new(&self.log, last.span_ns.clone()));
            neuron.weigh(&bank.scales);
        }
    }

    /// So that its latest occurrences are not learned a second time, as a pattern that repeats.
    fn explain_shown(&mut self, at: usize, count: usize) {
        let neuron = &self.shown.neurons[at];
        let margin_ns = neuron.length_ns() / 4;
        for it in neuron.occurrences.iter().rev().take(count) {
            for (time_ns, input) in
                self.log.within(it.span_ns.start - margin_ns..it.span_ns.end + margin_ns)
            {
                for is_burst in [false, true] {
                    self.memory.explain(channel_of(input, is_burst), time_ns..time_ns + 1);
                }
            }
        }
    }

    /// Whether a neuron on trial only answers what has been shown.
    pub(super) fn is_shown_already(&self, neuron: &Neuron) -> bool {
        let is_inside = |shown: &ShownNeuron, time_ns: i64| {
            let reach_ns = shown.length_ns() / 2;
            let next = shown.occurrences.partition_point(|it| it.span_ns.end + reach_ns <= time_ns);
            shown.occurrences.get(next).is_some_and(|it| it.span_ns.start - reach_ns <= time_ns)
        };
        let sights = neuron.latest();
        let inside = sights
            .iter()
            .filter(|it| self.shown_neurons().any(|shown| is_inside(shown, it.place.anchor_ns)));
        neuron.confirmation.is_none()
            && sights.len() > 2
            && inside.count() as f32 >= TOGETHER * sights.len() as f32
    }

    fn test_shown(&mut self, at: usize, events: &mut Vec<Event>) {
        let neuron = &mut self.shown.neurons[at];
        let own = neuron.occurrences.len().saturating_sub(neuron.examples.len());
        if self.rules.is_held || neuron.confirmation.is_some() || own < neuron.tested_at.max(3) {
            return;
        }
        // Each test is another chance of a false confirmation, so they come ever more seldom.
        neuron.tested_at = own + own.div_ceil(2);
        if beats_shifts(neuron, &self.log, self.ids.len(), self.now_ns) == Some(true) {
            neuron.confirmation =
                Some(Confirmation { pattern: neuron.pattern, time_ns: Some(self.now_ns) });
            events.push(event(neuron, EventKind::Confirmed, self.now_ns));
        }
    }
}
