//! The paper's input as a stream: background, hidden patterns and noise.
//!
//! Only the background carries state from one segment to the next. All else is drawn afresh from
//! the seed and the segment's number, so a run can go on from any [`GeneratorPosition`].

mod background;
mod pattern;
mod random;
mod schedule;
mod script;
mod showings;
mod sort;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use fearless_simd::Level;
use firstsight_base::preset::{InputSettings, Preset};
use firstsight_base::recording::{PatternId, Segment, Spike};
use firstsight_base::time;
use rand::{Rng, RngExt};
use rand_distr::Poisson;
use serde::{Deserialize, Serialize};

use background::{Background, InputSet, Scratch};
use pattern::{Pattern, Replay};
use random::{Purpose, stream};
use script::Script;
pub use showings::Showings;
pub use sort::sort_segment;

/// The generator just before a segment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GeneratorPosition {
    segment: u64,
    background: Background,
}

impl GeneratorPosition {
    /// Each epoch's start can be had without generating what came before it.
    pub fn at_epoch(preset: &Preset, epoch: u64) -> Self {
        let settings = &preset.settings.input;
        let segment = epoch * settings.segments_per_epoch();
        let [epoch, _] = place_in_epoch(settings, segment);
        Self { segment, background: epoch_start(settings, preset.seed, epoch) }
    }

    pub fn size_bytes(&self) -> usize {
        self.background.size_bytes()
    }

    /// Whether it can be the position of a run with these settings at this time.
    pub fn fits(&self, settings: &InputSettings, time_ns: i64) -> bool {
        i64::try_from(self.segment) == Ok(time_ns.div_euclid(settings.segment_ns()))
            && self.background.fits(settings)
    }
}

pub struct Generator {
    level: Level,
    seed: u64,
    script: Script,
    all_inputs: InputSet,
    next: GeneratorPosition,
    /// Before the segment that was given out last.
    previous: GeneratorPosition,
    /// One epoch's number and schedule.
    schedule: Option<(u64, Vec<Option<u8>>)>,
    patterns: BTreeMap<PatternId, Pattern>,
    /// The occurrences around the segment that was given out last, and the middle one's number.
    replays: ([Replay; 3], Option<u64>),
    scratch: Scratch,
    spare: Vec<Spike>,
}

impl Generator {
    pub fn new(preset: &Preset, position: Option<&GeneratorPosition>) -> Self {
        let settings = &preset.settings.input;
        let next = position.cloned().unwrap_or_else(|| GeneratorPosition::at_epoch(preset, 0));
        Self {
            level: firstsight_base::vector::best_level(),
            seed: preset.seed,
            script: Script::new(preset),
            all_inputs: background::all_inputs(settings),
            previous: next.clone(),
            next,
            schedule: None,
            patterns: BTreeMap::new(),
            replays: Default::default(),
            scratch: Scratch::default(),
            spare: Vec::new(),
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn set_level(&mut self, level: Level) {
        self.level = level;
    }

    /// Takes up changes that were added at or after the present time.
    pub fn set_changes(&mut self, preset: &Preset) {
        self.script = Script::new(preset);
    }

    pub fn segment_ns(&self) -> i64 {
        self.script.settings(0).segment_ns()
    }

    /// The position from which to go on at `time_ns`, which lies in the last segment or at its end.
    pub fn position(&self, time_ns: i64) -> GeneratorPosition {
        let next_ns = self.next.segment as i64 * self.segment_ns();
        if time_ns < next_ns { &self.previous } else { &self.next }.clone()
    }

    pub fn next_segment(&mut self, segment: &mut Segment) {
        self.next_unsorted_segment(segment);
        sort_segment(segment, &mut self.spare);
    }

    /// Leaves [`sort_segment`] to the caller, who may have a thread with time to spare.
    pub fn next_unsorted_segment(&mut self, segment: &mut Segment) {
        let number = self.next.segment;
        let settings = self.script.settings(number);
        self.previous.segment = number;
        self.previous.background.copy_from(&self.next.background);
        self.advance_replays(number);

        let replays = &self.replays.0;
        segment.start_ns = number as i64 * settings.segment_ns();
        segment.end_ns = segment.start_ns + settings.segment_ns();
        segment.patterns = replays.each_ref().map(|replay| replay.pattern);
        let spikes = &mut segment.spikes;
        spikes.clear();
        let place = place_in_epoch(&settings, number);
        let pattern = replays[1].pattern.and_then(|id| self.patterns.get(&id));
        let heard = pattern.map_or(&self.all_inputs, |pattern| &pattern.others);
        let mut rng = stream(self.seed, Purpose::Background, place);
        self.next.background.run(self.level, &settings, &mut rng, heard, &mut self.scratch, spikes);
        for (slot, replay) in replays.iter().enumerate() {
            spikes.extend_from_slice(&replay.spikes[2 - slot]);
        }
        add_noise(&settings, &mut stream(self.seed, Purpose::Noise, place), spikes);

        self.next.segment += 1;
        if let [epoch, 0] = place_in_epoch(&settings, self.next.segment) {
            self.next.background = epoch_start(&settings, self.seed, epoch);
        }
        self.drop_spent_patterns(&settings);
    }

    /// They are drawn again if they come back.
    fn drop_spent_patterns(&mut self, settings: &InputSettings) {
        const SPARE_PATTERNS: usize = 12;
        let (own, added) = (settings.patterns, self.script.added_patterns(self.next.segment));
        if self.patterns.len() > (own + added) as usize + SPARE_PATTERNS {
            let first = first_pattern(settings, place_in_epoch(settings, self.next.segment)[0]);
            self.patterns.retain(|&id, _| {
                (first..first + own).contains(&id.0)
                    || id.added_index().is_some_and(|index| index < added)
                    || self.replays.0.iter().any(|replay| replay.pattern == Some(id))
            });
        }
    }

    fn advance_replays(&mut self, number: u64) {
        if self.replays.1.is_some_and(|last| last + 1 == number) {
            self.replays.0.rotate_left(1);
        } else {
            if let Some(before) = number.checked_sub(1) {
                self.fill_replay(0, before);
            }
            self.fill_replay(1, number);
        }
        self.fill_replay(2, number + 1);
        self.replays.1 = Some(number);
    }

    fn fill_replay(&mut self, slot: usize, number: u64) {
        let settings = self.script.settings(number);
        let id = self.pattern_in(number, &settings);
        let replay = &mut self.replays.0[slot];
        replay.clear();
        let Some(id) = id else { return };
        let draw = || Pattern::draw(self.level, &settings, self.seed, id);
        let pattern = self.patterns.entry(id).or_insert_with(draw);
        let mut rng = stream(self.seed, Purpose::Jitter, place_in_epoch(&settings, number));
        replay.pattern = Some(id);
        replay.jitter(self.level, pattern, &settings, &mut rng);
    }

    fn pattern_in(&mut self, number: u64, settings: &InputSettings) -> Option<PatternId> {
        if let Some(shown) = self.script.showings.pattern_in(number) {
            return shown;
        }
        let [epoch, index] = place_in_epoch(settings, number);
        self.schedule.take_if(|(held, _)| *held != epoch);
        let (_, schedule) = self.schedule.get_or_insert_with(|| {
            let mut rng = stream(self.seed, Purpose::Schedule, [epoch, 0]);
            (epoch, schedule::draw_epoch(settings, &mut rng))
        });
        let own = schedule[index as usize]
            .map(|p| PatternId(first_pattern(settings, epoch) + u32::from(p)));
        // The newest added pattern comes first, as it is the one being watched.
        let mut added = (0..self.script.added_patterns(number))
            .rev()
            .filter(|&added| {
                schedule::added_pattern_claims(settings, self.seed, added, number, own.is_none())
            })
            .map(PatternId::added)
            .chain(own);
        added.find(|&id| self.script.is_on(id, number))
    }
}

/// The epoch that a segment is drawn from, and its index there. Repeated epochs are all epoch 0.
fn place_in_epoch(settings: &InputSettings, segment: u64) -> [u64; 2] {
    let per_epoch = settings.segments_per_epoch();
    [if settings.fresh_epochs { segment / per_epoch } else { 0 }, segment % per_epoch]
}

fn first_pattern(settings: &InputSettings, epoch: u64) -> u32 {
    (epoch * u64::from(settings.patterns) % (1 << 30)) as u32
}

fn epoch_start(settings: &InputSettings, seed: u64, epoch: u64) -> Background {
    Background::random(settings, &mut stream(seed, Purpose::EpochStart, [epoch, 0]))
}

fn add_noise(settings: &InputSettings, rng: &mut impl Rng, spikes: &mut Vec<Spike>) {
    let mean = settings.noise_hz * f64::from(settings.count) * time::seconds(settings.segment_ns());
    let count = Poisson::new(mean).map_or(0, |poisson| rng.sample::<f64, _>(poisson) as usize);
    let below = |limit: u64, draw: u32| ((u64::from(draw) * limit) >> 32) as u32;
    let (length_ns, inputs) = (settings.segment_ns() as u64, u64::from(settings.count));
    spikes.extend((0..count).map(|_| {
        let word = rng.next_u64();
        Spike::new(below(length_ns, (word >> 32) as u32), below(inputs, word as u32))
    }));
}

/// The weights of one of the static network's neurons: uniform in [0, 1].
pub fn random_weights(seed: u64, neuron: u32, inputs: usize) -> Vec<f32> {
    let mut rng = stream(seed, Purpose::InitialWeights, [neuron.into(), 0]);
    (0..inputs).map(|_| rng.random()).collect()
}

/// When the preset's patterns are shown on request.
pub fn showings(preset: &Preset) -> Showings {
    Script::new(preset).showings
}
