//! What an example does to its pattern's neuron.

use std::ops::Range;

use firstsight_base::preset::Example;
use firstsight_base::time::NEVER_NS;

use super::bank::Bank;
use super::constants::{ALIGNED_GAIN, ALIGNED_SCORE};
use super::counts::TICKS;
use super::detector::{Detector, Setting};
use super::neuron::{Peak, ShownNeuron};
use super::potential::Products;
use super::weights::{Sample, Weights};

/// In the pattern's lengths.
const LOOK_BACK: i64 = 1024;

fn overlap(one: &Range<i64>, other: &Range<i64>) -> bool {
    one.contains(&other.start.midpoint(other.end)) || other.contains(&one.start.midpoint(one.end))
}

impl Detector {
    /// Gives whether the example could be used.
    pub fn teach(
        &mut self,
        at: usize,
        example: &Example,
        now_ns: i64,
        setting: Setting<'_>,
    ) -> bool {
        let (span_ns, is_wrong) = (&example.span_ns, example.is_wrong);
        if span_ns.start >= now_ns || example.check_length().is_err() {
            return false;
        }
        let (neuron, log) = (&mut self.neurons[at], setting.log);
        let span_ns = log.unbroken(span_ns.start..span_ns.end.min(now_ns));
        let sample = Sample::new(log, span_ns.clone());
        let is_last = |all: &[Sample]| all.iter().all(|it| overlap(&it.span_ns, &span_ns));
        if sample.spikes.is_empty()
            || sample.length_ns() < Example::LENGTHS_NS.start
            || log.dropped_ns >= Some(span_ns.start)
            || is_wrong && is_last(&neuron.examples)
        {
            return false;
        }
        // A person's latest word on a stretch stands.
        for all in [&mut neuron.examples, &mut neuron.counterexamples, &mut neuron.sure] {
            all.retain(|it| !overlap(&it.span_ns, &span_ns));
        }
        let length_ns = sample.length_ns();
        if !is_wrong {
            let is_trial = log
                .pause_before(span_ns.start)
                .is_some_and(|it| span_ns.start - it <= length_ns / TICKS);
            neuron.is_locked = is_trial && (neuron.is_locked || neuron.examples.is_empty());
            let may_align = !neuron.is_locked && !neuron.examples.is_empty();
            neuron.aligning_ns = may_align.then_some((span_ns.end + length_ns / 2).max(now_ns));
            neuron.fired_until_ns = neuron.fired_until_ns.max(span_ns.end);
        }
        let all = if is_wrong { &mut neuron.counterexamples } else { &mut neuron.examples };
        all.drain(..(all.len() + 1).saturating_sub(Example::MAX_PER_PATTERN));
        all.push(sample);
        // What the others were sure of, they won without this rival.
        for other in self.neurons.iter_mut().filter(|it| !it.sure.is_empty()) {
            other.sure.clear();
            if let Some(bank) = self.banks.iter().find(|it| it.tick_ns == other.tick_ns) {
                other.weigh(&bank.scales);
            }
        }
        self.rebuild(at, now_ns, setting);
        true
    }

    /// Moves the last example to where it plainly fits the others better, as a hand is seldom exact.
    pub fn align(&mut self, at: usize, now_ns: i64, setting: Setting<'_>) {
        let neuron = &mut self.neurons[at];
        neuron.aligning_ns = None;
        let Some((last, others)) = neuron.examples.split_last() else { return };
        let Some(bank) = self.banks.iter().find(|it| it.tick_ns == neuron.tick_ns) else { return };
        let Some(first) = others.first() else { return };
        let samples: Vec<_> = others.iter().map(|it| (it, 1.0)).collect();
        let weights = Weights::new(&samples, &bank.scales, neuron.length_ns());
        let score = |it: &Sample| weights.score(it, &bank.scales, neuron.length_ns());
        let middle_ns = last.span_ns.start.midpoint(last.span_ns.end);
        let moved = [last.length_ns(), first.length_ns()].into_iter().flat_map(|length_ns| {
            let starts_ns = (-TICKS * 3 / 8..=TICKS * 3 / 8)
                .map(move |it| middle_ns - length_ns / 2 + it * length_ns / TICKS);
            starts_ns.map(move |it| it..it + length_ns)
        });
        let moved = moved.filter(|it| it.end <= now_ns).map(|it| Sample::new(setting.log, it));
        let best = moved.map(|it| (score(&it), it)).max_by(|one, other| one.0.total_cmp(&other.0));
        let needed = ALIGNED_SCORE.max(ALIGNED_GAIN * score(last));
        if let Some((_, sample)) = best.filter(|it| it.0 > needed) {
            neuron.examples.pop();
            neuron.examples.push(sample);
            self.rebuild(at, now_ns, setting);
        }
    }

    /// Gives it the bank of its examples' length, new weights, and the occurrences that those find in the log.
    fn rebuild(&mut self, at: usize, now_ns: i64, setting: Setting<'_>) {
        let setting = Setting { is_past: true, ..setting };
        let mut lengths_ns: Vec<i64> =
            self.neurons[at].examples.iter().map(Sample::length_ns).collect();
        lengths_ns.sort_unstable();
        let tick_ns = (lengths_ns[(lengths_ns.len() - 1) / 2] / TICKS).max(1);
        let past_ns = now_ns
            .saturating_sub(LOOK_BACK * TICKS * tick_ns)
            .max(setting.log.dropped_ns.map_or(i64::MIN, |it| it + 1))
            ..now_ns;
        let is_near = |it: &Bank| (it.tick_ns - tick_ns).abs() * 16 <= tick_ns;
        let place = self.banks.iter().position(is_near).unwrap_or_else(|| {
            let mut alone =
                Self { banks: vec![Bank { tick_ns, ..Bank::default() }], ..Self::default() };
            alone.replay(past_ns.clone(), setting);
            self.banks.append(&mut alone.banks);
            self.banks.len() - 1
        });
        let bank = &mut self.banks[place];
        self.neurons[at].tick_ns = bank.tick_ns;
        if bank.scales[0].inputs.len() < setting.inputs || bank.ticks < 16 * TICKS {
            bank.rescale(setting.inputs);
            self.neurons
                .iter_mut()
                .filter(|it| it.tick_ns == bank.tick_ns)
                .for_each(|it| it.weigh(&bank.scales));
        } else {
            self.neurons[at].weigh(&bank.scales);
        }
        let banks = vec![Bank { clock: None, ..bank.clone() }];
        self.banks.retain(|bank| self.neurons.iter().any(|it| it.tick_ns == bank.tick_ns));

        let neuron = &mut self.neurons[at];
        (neuron.peak, neuron.products) = (None, Products::default());
        neuron.occurrences.retain(|it| it.middle_ns() < past_ns.start);
        let neurons =
            vec![ShownNeuron { occurrences: Vec::new(), spread: [0.0; 2], ..neuron.clone() }];
        let mut alone = Self { banks, neurons, ..Self::default() };
        alone.neurons[0].update_usual();
        alone.replay(past_ns, setting);
        alone.pause(now_ns, setting, &mut Vec::new());
        self.take_past(at, alone.neurons.remove(0), setting.strictness);
    }

    /// What a look back has found competes with the others' occurrences. An example always wins.
    fn take_past(&mut self, at: usize, past: ShownNeuron, strictness: f32) {
        let (threshold, length_ns) = (past.threshold(strictness), past.length_ns());
        let others = || self.neurons.iter().enumerate().filter(|it| it.0 != at).map(|it| it.1);
        let stands = |it: &&Peak| {
            it.score > threshold
                && past.examples.iter().all(|example| !overlap(&example.span_ns, &it.span_ns))
                && others().all(|other| other.score_against(it, length_ns) < it.score)
        };
        let mut found: Vec<Peak> = past.occurrences.iter().filter(stands).cloned().collect();
        let neuron = &mut self.neurons[at];
        neuron
            .occurrences
            .retain(|old| past.examples.iter().all(|it| !overlap(&it.span_ns, &old.span_ns)));
        found.append(&mut neuron.occurrences);
        let here = past.examples.iter().filter(|it| it.span_ns.start > NEVER_NS);
        found.extend(here.map(|it| Peak { span_ns: it.span_ns.clone(), score: f32::MAX }));
        found.sort_by_key(Peak::middle_ns);
        (neuron.occurrences, neuron.spread) = (found, past.spread);
        neuron.update_usual();
        let winner = ShownNeuron { occurrences: neuron.occurrences.clone(), ..past };
        for (_, other) in self.neurons.iter_mut().enumerate().filter(|it| it.0 != at) {
            let length_ns = other.length_ns();
            other.occurrences.retain(|it| winner.score_against(it, length_ns) <= it.score);
        }
    }
}
