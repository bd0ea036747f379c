//! Runs shown patterns' neurons over the log, tick by tick, and lets them compete.

use fearless_simd::Level;

use super::bank::{Bank, Clock, IDLE_TICKS};
use super::constants::{EARLY_SHARE_OF_USUAL, FIRING_MARGIN, STAGES, STRETCHES, STRETCHING_SHARE};
use super::counts::{LEVELS, STRIDES, TICKS, Window};
use super::log::Log;
use super::neuron::{Peak, ShownNeuron};
use super::potential::Products;

/// What a detector needs of its learner.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub log: &'a Log,
    pub inputs: usize,
    pub vectors: Level,
    /// Every threshold is multiplied by it.
    pub strictness: f32,
    /// In a look back, the scales stay as they are, and nothing fires.
    pub is_past: bool,
}

/// Neurons go by their places.
pub enum Outcome {
    Fired {
        neuron: usize,
    },
    /// It has a new last occurrence. `rival_score` is the best that another had there.
    Won {
        neuron: usize,
        rival_score: f32,
    },
}

#[derive(Clone, Default)]
pub struct Detector {
    pub banks: Vec<Bank>,
    pub neurons: Vec<ShownNeuron>,
    pub window: Window,
}

impl Detector {
    pub fn due_ns(&self) -> i64 {
        self.banks.iter().map(Bank::due_ns).min().unwrap_or(i64::MAX)
    }

    /// Gives whether the spike has woken a bank.
    pub fn hear(&mut self, time_ns: i64, log: &Log) -> bool {
        let mut has_woken = false;
        for bank in &mut self.banks {
            if bank.hear(time_ns, log) {
                has_woken = true;
                let own = self.neurons.iter_mut().filter(|it| it.tick_ns == bank.tick_ns);
                own.for_each(|it| it.products = Products::default());
            }
        }
        has_woken
    }

    /// Makes the weights, which are not saved.
    pub fn restore_weights(&mut self) {
        for bank in &self.banks {
            for neuron in self.neurons.iter_mut().filter(|it| it.tick_ns == bank.tick_ns) {
                let usual_score = neuron.usual_score;
                neuron.weigh(&bank.scales);
                neuron.usual_score = usual_score;
            }
        }
    }

    /// Does the tick that is due first.
    pub fn step(&mut self, setting: Setting<'_>, outcomes: &mut Vec<Outcome>) {
        let Some(place) = (0..self.banks.len()).min_by_key(|&it| self.banks[it].due_ns()) else {
            return;
        };
        let time_ns = self.banks[place].due_ns();
        self.tick(place, setting, i64::MAX, outcomes);
        self.settle(time_ns, setting, outcomes);
        let bank = &mut self.banks[place];
        bank.clock.take_if(|it| time_ns - it.last_spike_ns > IDLE_TICKS * bank.tick_ns);
    }

    /// Nothing reaches across this time. An occurrence that it cuts short may still be found.
    pub fn pause(&mut self, time_ns: i64, setting: Setting<'_>, outcomes: &mut Vec<Outcome>) {
        for place in 0..self.banks.len() {
            if self.banks[place].clock.is_some() {
                (0..TICKS * 3 / 8).for_each(|_| self.tick(place, setting, time_ns, outcomes));
                self.banks[place].clock = None;
            }
        }
        self.settle(i64::MAX, setting, outcomes);
        self.neurons.iter_mut().for_each(|it| it.fired_until_ns = it.fired_until_ns.min(time_ns));
    }

    fn tick(
        &mut self,
        place: usize,
        setting: Setting<'_>,
        until_ns: i64,
        outcomes: &mut Vec<Outcome>,
    ) {
        let Self { banks, neurons, window } = self;
        let bank = &mut banks[place];
        let Some(clock) = &mut bank.clock else { return };
        clock.tick += 1;
        let (clock, tick_ns) = (*clock, bank.tick_ns);
        for level in (0..LEVELS).filter(|&it| clock.tick % STRIDES[it] == 0) {
            let is_observed = bank.count(level, setting.log, until_ns, setting.inputs, window);
            if is_observed && (!setting.is_past || neurons.is_empty()) {
                bank.tallies[level].add(window, setting.inputs);
            }
            let squares = is_observed.then(|| bank.scales[level].apply(window));
            for neuron in neurons.iter_mut().filter(|it| it.tick_ns == tick_ns) {
                let window = squares.map(|it| (&*window, it));
                neuron.products.add(level, clock.tick, window, &neuron.weights, setting.vectors);
            }
        }
        // Until something is known of what is usual, all activity looks alike.
        for stage in (0..STAGES.len()).filter(|_| bank.ticks >= 2 * TICKS) {
            judge(neurons, clock, tick_ns, stage, setting, outcomes);
        }
        if !setting.is_past || neurons.is_empty() {
            bank.ticks += i64::from(clock.origin_ns + clock.tick * tick_ns <= until_ns);
            if bank.ticks >= bank.rescaling_ticks {
                bank.rescale(setting.inputs);
                neurons
                    .iter_mut()
                    .filter(|it| it.tick_ns == tick_ns)
                    .for_each(|it| it.weigh(&bank.scales));
            }
        }
    }

    /// Decides the peaks that have waited until `due_ns`.
    fn settle(&mut self, due_ns: i64, setting: Setting<'_>, outcomes: &mut Vec<Outcome>) {
        let is_due = |it: &ShownNeuron| it.peak.as_ref().is_some_and(|it| it.1 <= due_ns);
        let due: Vec<usize> =
            (0..self.neurons.len()).filter(|&it| is_due(&self.neurons[it])).collect();
        let rivals: Vec<f32> = due.iter().map(|&it| self.rival_score(it)).collect();
        for (at, rival_score) in due.into_iter().zip(rivals) {
            let neuron = &mut self.neurons[at];
            let Some((peak, _)) = neuron.peak.take() else { continue };
            if peak.score <= rival_score.max(neuron.threshold(setting.strictness)) {
                continue;
            }
            if !setting.is_past && neuron.fire(&peak) {
                outcomes.push(Outcome::Fired { neuron: at });
            }
            neuron.occurrences.push(peak);
            neuron.update_usual();
            outcomes.push(Outcome::Won { neuron: at, rival_score });
        }
    }

    fn rival_score(&self, at: usize) -> f32 {
        let Some((peak, _)) = &self.neurons[at].peak else { return 0.0 };
        let others = self.neurons.iter().enumerate().filter(|it| it.0 != at);
        others.map(|it| it.1.score_against(peak, self.neurons[at].length_ns())).fold(0.0, f32::max)
    }

    /// Runs over what the log holds of this span.
    pub fn replay(&mut self, span_ns: std::ops::Range<i64>, setting: Setting<'_>) {
        let (log, outcomes) = (setting.log, &mut Vec::new());
        let mut pauses_ns = log.pauses_in(span_ns.clone()).peekable();
        let spikes_ns = log.within(span_ns.clone()).map(|it| it.0);
        for time_ns in spikes_ns.chain([span_ns.end]) {
            loop {
                let pause_ns = pauses_ns.next_if(|&it| it <= time_ns);
                while self.due_ns() < pause_ns.unwrap_or(time_ns) {
                    self.step(setting, outcomes);
                }
                let Some(pause_ns) = pause_ns else { break };
                self.pause(pause_ns, setting, outcomes);
            }
            if time_ns < span_ns.end {
                self.hear(time_ns, log);
            }
        }
    }
}

/// Scores a bank's neurons on an occurrence that has reached this stage, and lets the best one fire.
fn judge(
    neurons: &mut [ShownNeuron],
    clock: Clock,
    tick_ns: i64,
    stage: usize,
    setting: Setting<'_>,
    outcomes: &mut Vec<Outcome>,
) {
    let ((quarters, share, lead), is_whole) = (STAGES[stage], stage == 0);
    let is_trials_turn = clock.is_at_pause && clock.tick == TICKS * quarters as i64 / 4;
    let is_others_turn = is_whole || !setting.is_past && clock.tick % 2 == stage as i64 % 2;
    let is_tried = |it: &ShownNeuron| {
        it.tick_ns == tick_ns && if it.is_locked { is_trials_turn } else { is_others_turn }
    };
    let (mut best, mut rival_score): (Option<(usize, Peak)>, f32) = (None, 0.0);
    for (at, neuron) in neurons.iter_mut().enumerate().filter(|it| is_tried(it.1)) {
        let score_at =
            |stretch| (neuron.products.score(&neuron.weights, clock.tick, stretch, stage), stretch);
        let usual = score_at(0);
        let may_stretch = is_whole
            && !neuron.is_locked
            && usual.0 > STRETCHING_SHARE * neuron.floor().max(neuron.usual_score / 2.0);
        let others =
            (1..STRETCHES.len()).filter(|&it| may_stretch && clock.tick % 2 == it as i64 % 2);
        let (score, stretch) =
            others.map(score_at).fold(usual, |best, it| if it.0 > best.0 { it } else { best });
        let length_ns = (neuron.length_ns() as f64 * f64::from(STRETCHES[stretch].0)) as i64;
        let start_ns = clock.origin_ns + clock.tick * tick_ns - length_ns * quarters as i64 / 4;
        let peak = Peak { span_ns: start_ns..start_ns + length_ns, score };
        if is_whole {
            neuron.tally(usual.0);
            // The other speeds take turns, and would make the curve jagged.
            neuron.potential = if clock.tick % 2 == 1 && may_stretch {
                score.max(neuron.potential)
            } else {
                score
            };
            if score > neuron.floor() * setting.strictness {
                neuron.offer(peak.clone());
            }
        }
        let best_score = best.as_ref().map_or(0.0, |it| it.1.score);
        rival_score = rival_score.max(score.min(best_score));
        best = if score > best_score { Some((at, peak)) } else { best };
    }
    let Some((at, peak)) = best.filter(|_| !setting.is_past) else { return };
    let neuron = &mut neurons[at];
    let least = (FIRING_MARGIN * neuron.floor() * setting.strictness).max(lead * rival_score);
    let early =
        if is_whole { 0.0 } else { EARLY_SHARE_OF_USUAL * neuron.usual_score * setting.strictness };
    if peak.score > least.max(share * neuron.threshold(setting.strictness).max(early))
        && neuron.fire(&peak)
    {
        outcomes.push(Outcome::Fired { neuron: at });
    }
}
