//! Sources of spikes in time order, a segment at a time: the generator, and recordings.

mod generator;

use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::preset::Preset;
use firstsight_base::recording::{Coverage, Labels, Recording, Segment};

pub use generator::{
    Generator, GeneratorPosition, Showings, random_weights, showings, sort_segment,
};

/// What a run's input is made from. Cheap to clone.
#[derive(Clone, Default)]
pub enum Input {
    #[default]
    Generated,
    Recorded {
        recording: Arc<Recording>,
        labels: Arc<Labels>,
    },
}

impl Input {
    pub fn recording(&self) -> Option<&Arc<Recording>> {
        match self {
            Self::Generated => None,
            Self::Recorded { recording, .. } => Some(recording),
        }
    }

    /// Empty for the generator.
    pub fn coverage(&self) -> &Coverage {
        static WHOLE: Coverage = Coverage { observed_ns: Vec::new(), trials: Vec::new() };
        self.recording().map_or(&WHOLE, |recording| &recording.coverage)
    }

    /// What the user should know about how the spikes and the labels were read.
    pub fn warnings(&self) -> Vec<String> {
        let Self::Recorded { recording, labels } = self else { return Vec::new() };
        recording.warnings.iter().cloned().chain(labels.doubt(recording)).collect()
    }

    /// Every file that the spikes and the labels were read from.
    pub fn files(&self, preset: &Preset) -> Vec<PathBuf> {
        let named = preset.recording.iter().flat_map(|file| file.labels.iter().chain([&file.path]));
        let read = self.recording().into_iter().flat_map(|recording| &recording.reading.files);
        named.chain(read).cloned().collect()
    }

    pub fn count(&self, preset: &Preset) -> usize {
        self.recording().map_or(preset.settings.input.count as usize, |r| r.names.len())
    }

    /// An input's id: as its file gave it, or its number from 0.
    pub fn name(&self, input: usize) -> String {
        self.recording().map_or_else(|| input.to_string(), |r| r.names[input].clone())
    }

    /// About how long this many spikes take to come.
    pub fn time_for_spikes_ns(&self, preset: &Preset, spikes: f64) -> i64 {
        let generated = preset.settings.input;
        let each_hz = 0.6 * generated.max_rate_hz + generated.noise_hz;
        // Even a silent generator has work to do for each input.
        let generated_hz = f64::from(generated.count) * each_hz.max(30.0);
        let rate_hz = self.recording().map_or(generated_hz, |recording| recording.total_rate_hz());
        firstsight_base::time::from_seconds(spikes / rate_hz).max(1)
    }

    pub fn start_ns(&self) -> i64 {
        self.recording().map_or(0, |recording| recording.start_ns())
    }

    /// `None` if it goes on for ever.
    pub fn end_ns(&self, preset: &Preset) -> Option<i64> {
        if let Some(recording) = self.recording() {
            return Some(recording.end_ns());
        }
        let input = preset.settings_at(i64::MAX).input;
        Some(i64::from(input.epochs?) * input.epoch_ns())
    }
}

/// An [`Input`] being played.
pub enum Source {
    Generator(Box<Generator>),
    Recording { recording: Arc<Recording>, next_ns: i64 },
}

impl Source {
    /// Starts with the segment that holds `time_ns`. The generator needs its `position` there,
    /// unless that is the start.
    pub fn new(
        input: &Input,
        preset: &Preset,
        time_ns: i64,
        position: Option<&GeneratorPosition>,
    ) -> Self {
        match input.recording() {
            Some(recording) => Self::Recording { recording: recording.clone(), next_ns: time_ns },
            None => Self::Generator(Box::new(Generator::new(preset, position))),
        }
    }

    /// Overwrites `segment`, whose buffers are reused.
    pub fn next_segment(&mut self, segment: &mut Segment) {
        match self {
            Self::Generator(generator) => generator.next_segment(segment),
            Self::Recording { recording, next_ns } => {
                recording.fill_segment(*next_ns, segment);
                *next_ns = segment.end_ns;
            }
        }
    }
}
