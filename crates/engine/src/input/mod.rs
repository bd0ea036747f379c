//! Sources of spikes in time order, a segment at a time: the generator, recordings and streams.

mod generator;

use std::path::PathBuf;
use std::sync::Arc;

use firstsight_base::preset::Preset;
use firstsight_base::recording::{Coverage, Labels, Recording, Segment, Tape, in_natural_order};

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
    /// A stream, as far as it had come. Only the one-pass learner takes it.
    Streamed(Arc<Tape>),
}

impl Input {
    /// Only a recording can have any.
    pub fn labels(&self) -> Arc<Labels> {
        if let Self::Recorded { labels, .. } = self { labels.clone() } else { Arc::default() }
    }

    pub fn recording(&self) -> Option<&Arc<Recording>> {
        match self {
            Self::Generated | Self::Streamed(_) => None,
            Self::Recorded { recording, .. } => Some(recording),
        }
    }

    pub fn tape(&self) -> Option<&Arc<Tape>> {
        if let Self::Streamed(tape) = self { Some(tape) } else { None }
    }

    pub fn is_generated(&self) -> bool {
        matches!(self, Self::Generated)
    }

    /// Whether its end may yet move.
    pub fn is_growing(&self) -> bool {
        self.tape().is_some_and(|tape| tape.is_open)
    }

    /// Of the first spike. `None` for the generator.
    pub fn first_ns(&self) -> Option<i64> {
        self.recording().map(|it| it.first_ns()).or_else(|| self.tape()?.first_ns())
    }

    fn names(&self) -> Option<&[String]> {
        self.recording().map(|it| &it.names[..]).or_else(|| Some(&self.tape()?.names[..]))
    }

    /// Each of so many inputs, in the natural order of their ids.
    pub fn in_order(&self, count: usize) -> Vec<u32> {
        self.tape()
            .map_or_else(|| (0..count as u32).collect(), |it| in_natural_order(&it.names[..count]))
    }

    /// Empty for the generator.
    pub fn coverage(&self) -> &Coverage {
        static WHOLE: Coverage =
            Coverage { observed_ns: Vec::new(), trials: Vec::new(), unheard: Vec::new() };
        match self {
            Self::Generated => &WHOLE,
            Self::Recorded { recording, .. } => &recording.coverage,
            Self::Streamed(tape) => &tape.coverage,
        }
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
        self.names().map_or(preset.settings.input.count as usize, <[_]>::len)
    }

    /// An input's id: as its file gave it, or its number from 0.
    pub fn name(&self, input: usize) -> String {
        self.names().map_or_else(|| input.to_string(), |names| names[input].clone())
    }

    /// About how long this many spikes take to come.
    pub fn time_for_spikes_ns(&self, preset: &Preset, spikes: f64) -> i64 {
        let generated = preset.settings.input;
        let each_hz = 0.6 * generated.max_rate_hz + generated.noise_hz;
        // Even a silent generator has work to do for each input.
        let generated_hz = f64::from(generated.count) * each_hz.max(30.0);
        let rate_hz = match self {
            Self::Generated => generated_hz,
            Self::Recorded { recording, .. } => recording.total_rate_hz(),
            // In steps, so that what follows from it holds still.
            Self::Streamed(tape) => tape.total_rate_hz().log2().ceil().exp2(),
        };
        firstsight_base::time::from_seconds(spikes / rate_hz).max(1)
    }

    pub fn start_ns(&self) -> i64 {
        self.recording().map(|it| it.start_ns()).or(self.first_ns()).unwrap_or(0)
    }

    /// `None` if it goes on for ever.
    pub fn end_ns(&self, preset: &Preset) -> Option<i64> {
        match self {
            Self::Generated => {}
            Self::Recorded { recording, .. } => return Some(recording.end_ns()),
            Self::Streamed(tape) => return Some(tape.span_ns.end),
        }
        let input = preset.settings_at(i64::MAX).input;
        Some(i64::from(input.epochs?) * input.epoch_ns())
    }
}

/// An [`Input`] being played.
pub enum Segments {
    Generator(Box<Generator>),
    Recording { recording: Arc<Recording>, next_ns: i64 },
    Tape { tape: Arc<Tape>, next_ns: i64 },
}

impl Segments {
    /// Starts with the segment that holds `time_ns`. The generator needs its `position` there,
    /// unless that is the start.
    pub fn new(
        input: &Input,
        preset: &Preset,
        time_ns: i64,
        position: Option<&GeneratorPosition>,
    ) -> Self {
        match input.clone() {
            Input::Generated => Self::Generator(Box::new(Generator::new(preset, position))),
            Input::Recorded { recording, .. } => Self::Recording { recording, next_ns: time_ns },
            Input::Streamed(tape) => Self::Tape { tape, next_ns: time_ns },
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
            Self::Tape { tape, next_ns } => {
                tape.fill_segment(*next_ns, segment);
                *next_ns = segment.end_ns;
            }
        }
    }
}
