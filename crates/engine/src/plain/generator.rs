use firstsight_base::preset::InputSettings;
use firstsight_base::time::MS;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

const STEP_S: f64 = 0.001;

struct Input {
    rate_hz: f64,
    slope_hz_per_s: f64,
    silent_steps: u32,
}

struct Pattern {
    is_member: Vec<bool>,
    spikes: Vec<(i64, usize)>,
}

/// One epoch of input. Patterns are drawn for each segment, not counted out in advance.
pub struct PlainGenerator {
    settings: InputSettings,
    rng: Xoshiro256PlusPlus,
    inputs: Vec<Input>,
    patterns: Vec<Pattern>,
    previous_pattern: Option<usize>,
    next_start_ns: i64,
    /// Jitter from the next segment may still land among these.
    held_back: Vec<(i64, usize)>,
}

impl PlainGenerator {
    pub fn new(settings: InputSettings, seed: u64, start_ns: i64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let inputs = (0..settings.count).map(|_| Input {
            rate_hz: rng.random_range(0.0..=settings.max_rate_hz),
            slope_hz_per_s: rng.random_range(-1.0..=1.0) * settings.max_slope_hz_per_s,
            silent_steps: rng.random_range(0..settings.max_silence_ms),
        });
        let mut generator = Self {
            settings,
            inputs: inputs.collect(),
            rng,
            patterns: Vec::new(),
            previous_pattern: None,
            next_start_ns: start_ns,
            held_back: Vec::new(),
        };
        for _ in 0..settings.patterns {
            let members = f64::from(settings.count) * settings.member_share;
            let mut is_member: Vec<bool> =
                (0..settings.count).map(|input| f64::from(input) < members).collect();
            is_member.shuffle(&mut generator.rng);
            let mut spikes = Vec::new();
            for _ in 0..10 {
                spikes = generator.background();
            }
            spikes.retain(|&(_, input)| is_member[input]);
            generator.patterns.push(Pattern { is_member, spikes });
        }
        generator
    }

    fn background(&mut self) -> Vec<(i64, usize)> {
        let InputSettings { max_rate_hz, max_slope_hz_per_s, slope_step_hz_per_s, .. } =
            self.settings;
        let mut spikes = Vec::new();
        for (index, input) in self.inputs.iter_mut().enumerate() {
            for step in 0..i64::from(self.settings.segment_ms) {
                input.slope_hz_per_s +=
                    (2.0 * self.rng.random::<f64>() - 1.0) * slope_step_hz_per_s;
                input.slope_hz_per_s =
                    input.slope_hz_per_s.clamp(-max_slope_hz_per_s, max_slope_hz_per_s);
                input.rate_hz =
                    (input.rate_hz + input.slope_hz_per_s * STEP_S).clamp(0.0, max_rate_hz);
                input.silent_steps += 1;
                if self.rng.random::<f64>() < input.rate_hz * STEP_S
                    || input.silent_steps == self.settings.max_silence_ms
                {
                    spikes.push((step * MS + self.rng.random_range(0..MS), index));
                    input.silent_steps = 0;
                }
            }
        }
        spikes
    }

    /// About a segment of `(time_ns, input)`, in order.
    pub fn next_spikes(&mut self) -> Vec<(i64, usize)> {
        let mut spikes = self.background();
        let allowed: Vec<usize> =
            (0..self.patterns.len()).filter(|&p| Some(p) != self.previous_pattern).collect();
        let has_pattern = self.rng.random_bool(self.settings.segment_share);
        self.previous_pattern = allowed.choose(&mut self.rng).copied().filter(|_| has_pattern);
        if let Some(pattern) = self.previous_pattern.map(|index| &self.patterns[index]) {
            spikes.retain(|&(_, input)| !pattern.is_member[input]);
            for &(offset_ns, input) in &pattern.spikes {
                let jitter_ms = self.rng.sample::<f64, _>(StandardNormal) * self.settings.jitter_ms;
                spikes.push((offset_ns + (jitter_ms * MS as f64) as i64, input));
            }
        }
        for input in 0..self.inputs.len() {
            let mut gap_ns =
                || -(1.0 - self.rng.random::<f64>()).ln() / self.settings.noise_hz * 1e9;
            let mut offset_ns = gap_ns();
            while offset_ns < self.settings.segment_ns() as f64 {
                spikes.push((offset_ns as i64, input));
                offset_ns += gap_ns();
            }
        }
        let start_ns = self.next_start_ns;
        self.held_back
            .extend(spikes.into_iter().map(|(offset_ns, input)| (start_ns + offset_ns, input)));
        self.held_back.sort_unstable();
        self.next_start_ns += self.settings.segment_ns();
        let safe_ns = start_ns + self.settings.segment_ns() / 2;
        let safe = self.held_back.partition_point(|&(time_ns, _)| time_ns < safe_ns);
        self.held_back.drain(..safe).collect()
    }
}
