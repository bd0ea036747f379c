//! How the live run is looked at. None of it affects the simulation.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::time::{MS, SECOND};
use firstsight_engine::input::Input;
use firstsight_live::{Session, Watch};
use firstsight_pattern::PatternList;
use firstsight_workspace::{Dataset, ViewState, Workspace};

use super::input_rows::InputRows;

/// The present sits this share of the span from the right edge, so that new marks are whole.
const LEAD: f64 = 0.03;
/// The choice of inputs that orders them by discovered or learned pattern.
const SORTED: &str = "sorted";
const SLIDE_S: f64 = 0.9;
/// A stream has no rate yet when its run begins.
const STREAM_SPAN_NS: i64 = 15 * SECOND;

#[derive(Clone)]
pub struct Focus {
    pub span_ns: i64,
    pub usual_span_ns: i64,
    pub selected: Option<u32>,
    /// The stretch that is offered as an example.
    pub chosen_ns: Option<std::ops::Range<i64>>,
    pub shows_patterns: bool,
    pub shows_potential: bool,
    pub input_choice: String,
    usual_choice: String,
    /// Every input, in the natural order of their ids.
    all_inputs: Arc<[u32]>,
    chosen_rows: InputRows,
    /// In place of the chosen rows, with the neuron that they come from.
    pub revealed: Option<(u32, InputRows)>,
    pub wants_reveal: bool,
    /// What the inputs are sorted and coloured by: the run's own patterns, or else the search's.
    pub patterns: Option<Arc<PatternList>>,
    pub is_learning: bool,
    /// While rows move to new places: where each input was, and since when.
    pub slide: Option<(Arc<[f64]>, Instant)>,
}

impl Focus {
    /// Where the user left the live run, or else as suits it.
    pub fn new(workspace: &Workspace) -> Self {
        let (run, view_state) = (&workspace.session.run, &workspace.live().record.view_state);
        let (preset, input) = (&run.preset, &run.input);
        let count = input.count(preset);
        let (patterns, is_learning) = (Self::patterns_of(workspace), run.offers().patterns);
        let usual_span_ns = (patterns.filter(|_| !is_learning).and_then(|it| telling_span_ns(it)))
            .unwrap_or_else(|| Self::first_span_ns(preset, input));
        let usual_choice = if patterns.is_some() {
            SORTED.to_owned()
        } else {
            InputRows::usual_choice(input, count)
        };
        let mut focus = Self {
            span_ns: view_state.span_ns.map_or(usual_span_ns, |span_ns| {
                span_ns.clamp(MS, firstsight_base::time::MAX_NS / 8)
            }),
            usual_span_ns,
            selected: view_state.selected,
            chosen_ns: None,
            shows_patterns: true,
            shows_potential: view_state.selected.is_some(),
            input_choice: "all".to_owned(),
            usual_choice: usual_choice.clone(),
            chosen_rows: InputRows::new((0..count as u32).collect(), count, "Input"),
            all_inputs: input.in_order(count).into(),
            revealed: None,
            wants_reveal: false,
            patterns: patterns.cloned(),
            is_learning,
            slide: None,
        };
        // A choice that was made for other inputs gives way to the usual one.
        view_state
            .inputs
            .iter()
            .chain([&usual_choice])
            .any(|choice| focus.choose_inputs(choice, input).is_ok());
        focus
    }

    pub fn patterns_of(workspace: &Workspace) -> Option<&Arc<PatternList>> {
        let (run, searched) =
            (&workspace.session.run, workspace.dataset().map(Dataset::searched_patterns));
        if run.offers().patterns {
            Some(run.history.patterns())
        } else {
            searched.filter(|it| it.standing().next().is_some())
        }
    }

    /// Makes room for the inputs that a stream has brought.
    pub fn follow_inputs(&mut self, input: &Input, count: usize) {
        if count != self.all_inputs.len() {
            self.all_inputs = input.in_order(count).into();
            [self.input_choice.clone(), "all".to_owned()]
                .iter()
                .any(|it| self.choose_inputs(it, input).is_ok());
        }
    }

    /// Sorts the rows anew as the learner learns.
    pub fn follow(&mut self, patterns: &Arc<PatternList>) {
        self.slide.take_if(|(_, since)| since.elapsed().as_secs_f64() > SLIDE_S);
        if self.patterns.replace(patterns.clone()).is_some_and(|old| Arc::ptr_eq(&old, patterns)) {
            return;
        }
        let count = self.chosen_rows.row_of.len();
        if self.input_choice.eq_ignore_ascii_case(SORTED) {
            let rows = InputRows::sorted(patterns, &self.all_inputs, true);
            if rows.inputs != self.chosen_rows.inputs {
                let (y_of, arrival) =
                    (self.heights(), |input: usize| rows.row_of[input].map_or(0.0, f64::from));
                let from =
                    (0..count).map(|input| y_of(input as u32).unwrap_or(arrival(input))).collect();
                drop(y_of);
                self.slide = Some((from, Instant::now()));
            }
            self.chosen_rows = rows;
        }
    }

    pub fn at_rest(&self) -> Self {
        Self { slide: None, ..self.clone() }
    }

    /// Each shown input's row, or where it is on its way there.
    pub fn heights(&self) -> impl Fn(u32) -> Option<f64> {
        let slide = self.slide.as_ref().map(|(from, since)| {
            let left = (1.0 - since.elapsed().as_secs_f64() / SLIDE_S).max(0.0);
            (from, left * left * (3.0 - 2.0 * left))
        });
        move |input| {
            let row = f64::from(self.rows().row_of[input as usize]?);
            Some(slide.map_or(row, |(from, left)| row + (from[input as usize] - row) * left))
        }
    }

    /// What the user has chosen, as against what is usual.
    pub fn view_state(&self) -> ViewState {
        ViewState {
            span_ns: Some(self.span_ns).filter(|&span_ns| span_ns != self.usual_span_ns),
            selected: self.selected,
            inputs: (self.input_choice != self.usual_choice).then(|| self.input_choice.clone()),
        }
    }

    pub fn choose_inputs(&mut self, choice: &str, input: &Input) -> Result<()> {
        let choice = choice.trim();
        let is_sorted = choice.eq_ignore_ascii_case(SORTED);
        self.chosen_rows = match &self.patterns {
            Some(list) if is_sorted => InputRows::sorted(list, &self.all_inputs, self.is_learning),
            _ => InputRows::parse(choice, input, &self.all_inputs)
                .map_err(|error| error.at("Inputs shown"))?,
        };
        self.slide = None;
        (self.input_choice, self.revealed, self.wants_reveal) = (choice.to_owned(), None, false);
        Ok(())
    }

    /// Two seconds of the paper's input, or enough of a recording to hold a few spikes of each neuron.
    fn first_span_ns(preset: &Preset, input: &Input) -> i64 {
        let span_ns = 200 * preset.settings.membrane_tau_ns();
        if input.tape().is_some() {
            return STREAM_SPAN_NS;
        }
        let Some(recording) = input.recording() else { return span_ns };
        let spiky_ns = input.time_for_spikes_ns(preset, 2.0 * recording.names.len() as f64);
        // The learner's lanes need room for a few occurrences.
        let spiky_ns = if preset.settings.offers().patterns {
            (4 * spiky_ns).clamp(6 * SECOND, 60 * SECOND)
        } else {
            spiky_ns
        };
        span_ns.max(spiky_ns).min((recording.end_ns() - recording.start_ns()) / 4).max(MS)
    }

    pub fn rows(&self) -> &InputRows {
        self.revealed.as_ref().map_or(&self.chosen_rows, |(_, rows)| rows)
    }

    /// The stretch of time that the linked plots show.
    pub fn window_ns(&self, session: &Session) -> Range<i64> {
        let end_ns = session.now_ns + (self.span_ns as f64 * LEAD) as i64;
        let first_ns = session.run.input.first_ns().map_or(i64::MIN, |it| it.min(session.now_ns));
        let start_ns = (end_ns - self.span_ns).max(session.run.history.start_ns()).max(first_ns);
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

/// Long enough to hold a few occurrences, unless the order within one could then not be seen.
fn telling_span_ns(list: &PatternList) -> Option<i64> {
    let length_ns = list.standing().map(|it| it.length_ns).max()?;
    let occurrences = list.as_labels().occurrences;
    let gap_ns =
        (occurrences.last()?.end_ns - occurrences.first()?.start_ns) / occurrences.len() as i64;
    Some(
        gap_ns
            .saturating_mul(6)
            .clamp(length_ns.saturating_mul(6), length_ns.saturating_mul(24))
            .clamp(MS, firstsight_base::time::MAX_NS / 8),
    )
}
