//! The sleepers, to be read beside `docs/memory.md`.

use firstsight_base::preset::{MemorySettings, Settings};

use super::neuron::PlainNeuron;

#[derive(Default)]
pub struct PlainMemory {
    /// In order of number.
    pub sleepers: Vec<PlainNeuron>,
    /// The time, the input and the size of each input spike that has not faded.
    pub heard: Vec<(i64, usize, f64)>,
    /// The same of output spikes.
    pub answers_ns: Vec<i64>,
    screened_ns: Option<i64>,
}

fn has_own_weights(neuron: &PlainNeuron) -> bool {
    neuron.spikes > 0 || neuron.built_ns.is_none()
}

fn is_over(since_ns: Option<i64>, length_ms: f64, now_ns: i64, settings: &Settings) -> bool {
    since_ns.is_none_or(|since_ns| now_ns - since_ns >= settings.stretched_ns(length_ms))
}

impl PlainMemory {
    /// Whether a screening is due. If so, it counts as done.
    pub fn takes_turn(&mut self, now_ns: i64, settings: &Settings) -> bool {
        let period_ns = settings.stretched_ns(settings.memory.screen_ms);
        if self.screened_ns.is_some_and(|last_ns| last_ns / period_ns == now_ns / period_ns) {
            return false;
        }
        self.screened_ns = Some(now_ns);
        let faded_ns = now_ns - 20 * settings.membrane_tau_ns();
        self.heard.retain(|spike| spike.0 > faded_ns);
        self.answers_ns.retain(|&time_ns| time_ns > faded_ns);
        true
    }

    pub fn put_to_sleep(&mut self, mut neuron: PlainNeuron) {
        neuron.weights = if has_own_weights(&neuron) {
            neuron.weights.iter().map(|weight| (weight * 255.0).round() / 255.0).collect()
        } else {
            neuron.birth_weights.clone()
        };
        self.sleepers.push(neuron);
        self.sleepers.sort_by_key(|sleeper| sleeper.number);
    }

    pub fn take_tired(&mut self, awake: &mut Vec<PlainNeuron>, now_ns: i64, settings: &Settings) {
        let is_over = |since_ns, length_ms| is_over(since_ns, length_ms, now_ns, settings);
        let is_tired = |neuron: &mut PlainNeuron| {
            let stay_ms = if neuron.spikes > 0 {
                settings.memory.linger_ms
            } else {
                settings.construction.cancel_window_ms
            };
            is_over(neuron.last_spike_ns, stay_ms)
                && is_over(neuron.woken_ns, settings.memory.wake_ms)
        };
        awake.extract_if(.., is_tired).for_each(|neuron| self.put_to_sleep(neuron));
    }

    /// Gives their numbers, in order.
    pub fn forget(&mut self, now_ns: i64, settings: &Settings) -> Vec<u32> {
        let failed = self.sleepers.extract_if(.., |sleeper| sleeper.has_failed(now_ns, settings));
        let mut gone: Vec<u32> = failed.map(|sleeper| sleeper.number).collect();
        let bytes =
            |it: &PlainNeuron| MemorySettings::sleeper_bytes(it.weights.len(), has_own_weights(it));
        while self.sleepers.iter().map(bytes).sum::<usize>()
            > (settings.memory.budget_mb * 1e6) as usize
        {
            let oldest =
                (0..self.sleepers.len()).min_by_key(|&index| self.sleepers[index].last_spike_ns);
            gone.extend(oldest.map(|index| self.sleepers.remove(index).number));
        }
        gone.sort_unstable();
        gone
    }

    /// At most `room` of them.
    pub fn take_called(
        &mut self,
        last_input_ns: &[Option<i64>],
        room: usize,
        now_ns: i64,
        settings: &Settings,
    ) -> Vec<PlainNeuron> {
        let memory = settings.memory;
        let is_recent = |input: usize| {
            last_input_ns[input] >= Some(now_ns - settings.stretched_ns(memory.recent_ms))
        };
        let all = last_input_ns.len() as f64;
        let share = (0..last_input_ns.len()).filter(|&input| is_recent(input)).count() as f64 / all;
        let is_above_chance = |inputs: &[usize], deviations: f64| {
            let size = inputs.len() as f64;
            let variance = size * share * (1.0 - share) * (all - size) / (all - 1.0);
            let excess =
                inputs.iter().filter(|&&input| is_recent(input)).count() as f64 - size * share;
            excess > deviations * variance.sqrt()
                || excess > memory.wake_share * (size - size * share)
        };
        let mut order: Vec<usize> = (0..last_input_ns.len()).collect();
        order.sort_by_key(|&input| (input as u64 * 2_654_435_769) % (1 << 32));
        let key = |sleeper: &PlainNeuron| -> Vec<usize> {
            order.iter().copied().filter(|&input| sleeper.weights[input] > 0.5).collect()
        };
        let is_over =
            |since_ns: Option<i64>, length_ms| is_over(since_ns, length_ms, now_ns, settings);
        let is_alike = |sleeper: &&PlainNeuron| {
            let key = key(sleeper);
            let is_proven = sleeper.built_ns.is_none() || sleeper.spikes >= memory.proven_spikes;
            is_over(sleeper.built_ns, memory.quiet_ms)
                && (is_proven || is_over(self.answers_ns.last().copied(), memory.answered_ms))
                && key
                    .get(..127)
                    .is_none_or(|first| is_above_chance(first, 0.4 * memory.wake_deviations))
                && is_above_chance(&key, memory.wake_deviations)
        };
        let (mut called, untried): (Vec<_>, Vec<_>) =
            self.sleepers.iter().filter(is_alike).partition(|it| has_own_weights(it));
        let shared = |sleeper: &&PlainNeuron| {
            key(sleeper).into_iter().filter(|&input| is_recent(input)).count()
        };
        called.extend(untried.into_iter().rev().max_by_key(shared));
        let numbers: Vec<u32> = called.iter().map(|sleeper| sleeper.number).collect();
        self.sleepers
            .extract_if(.., |sleeper| numbers.contains(&sleeper.number))
            .take(room)
            .collect()
    }
}
