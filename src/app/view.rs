//! What the user is looking at. None of it affects the simulation.

use std::ops::Range;

use super::input_rows::InputRows;
use crate::input::Input;
use crate::live::{Session, Watch};
use crate::preset::{Parameter, Preset};
use crate::simulation::{Setup, proxy_peak};

/// The present sits this share of the span from the right edge, so that new marks are whole.
const LEAD: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Plot {
    Input,
    Output,
    Potential,
    Latency,
    Growth,
    Weights,
    Experiment,
}

impl Plot {
    pub const ALL: [Self; 7] = [
        Self::Input,
        Self::Output,
        Self::Potential,
        Self::Latency,
        Self::Growth,
        Self::Weights,
        Self::Experiment,
    ];

    pub fn name(self) -> &'static str {
        ["Input", "Output", "Potential", "Latency", "Growth", "Weights", "Experiment"]
            [self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Neurons,
    Patterns,
    Compare,
}

#[derive(Clone)]
pub struct View {
    pub span_ns: i64,
    pub usual_span_ns: i64,
    pub selected: Option<u32>,
    pub shows_patterns: bool,
    pub shows_potential: bool,
    pub shows_experiments: bool,
    pub maximised: Option<Plot>,
    pub tab: Tab,
    pub input_choice: String,
    pub chosen_rows: InputRows,
    /// By discovered pattern, which the choice `sorted` shows.
    pub sorted_rows: Option<InputRows>,
    /// In place of the chosen rows, with the neuron that they come from.
    pub revealed: Option<(u32, InputRows)>,
    pub wants_reveal: bool,
    /// Values that wait for a restart.
    pub pending: Vec<(&'static Parameter, f64)>,
    /// Whether the user has changed the run since it was opened.
    pub is_edited: bool,
    pub proxy_peak: f64,
}

impl View {
    pub fn new(setup: &Setup) -> Self {
        let (preset, input) = (setup.preset(), &setup.input);
        let count = input.count(preset);
        let input_choice = InputRows::usual_choice(input, count);
        let everything = || InputRows::new((0..count as u32).collect(), count, "Input");
        let span_ns = Self::first_span_ns(preset, input);
        Self {
            span_ns,
            usual_span_ns: span_ns,
            sorted_rows: None,
            selected: None,
            shows_patterns: true,
            shows_potential: false,
            shows_experiments: false,
            maximised: None,
            tab: Tab::default(),
            chosen_rows: InputRows::parse(&input_choice, input, count)
                .unwrap_or_else(|_| everything()),
            input_choice,
            revealed: None,
            wants_reveal: false,
            pending: Vec::new(),
            is_edited: false,
            proxy_peak: proxy_peak(input, preset),
        }
    }

    /// Two seconds of the paper's input, or enough of a recording to hold a few spikes of each neuron.
    fn first_span_ns(preset: &Preset, input: &Input) -> i64 {
        let span_ns = 200 * preset.settings.membrane_tau_ns();
        let Some(recording) = input.recording() else { return span_ns };
        let spiky_ns = input.time_for_spikes_ns(preset, 2.0 * recording.names.len() as f64);
        span_ns
            .max(spiky_ns)
            .min((recording.end_ns() - recording.start_ns()) / 4)
            .max(crate::time::MS)
    }

    pub fn rows(&self) -> &InputRows {
        self.revealed.as_ref().map_or(&self.chosen_rows, |(_, rows)| rows)
    }

    /// The stretch of time that the linked plots show.
    pub fn window_ns(&self, session: &Session) -> Range<i64> {
        let end_ns = session.now_ns + (self.span_ns as f64 * LEAD) as i64;
        let start_ns = (end_ns - self.span_ns).max(session.run.history.start_ns());
        start_ns..start_ns + self.span_ns
    }

    /// The whole span, unless that takes too long to simulate again or has too many dots to draw.
    pub fn watch(&self, preset: &Preset, input: &Input) -> Watch {
        const MAX_SPIKES: f64 = 1.5e6;
        const MAX_DOTS: f64 = 2.6e5;
        let rows = self.rows();
        let spikes =
            MAX_SPIKES.min(MAX_DOTS * rows.row_of.len() as f64 / rows.inputs.len().max(1) as f64);
        let span_ns = self.span_ns.min(input.time_for_spikes_ns(preset, spikes));
        Watch { span_ns, inputs: rows.is_shown.clone(), neuron: self.selected }
    }
}
