//! How the live run is looked at. None of it affects the simulation.

use std::ops::Range;
use std::sync::Arc;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_base::time::MS;
use firstsight_discovery::Findings;
use firstsight_engine::input::Input;
use firstsight_workspace::live::{Session, Watch};
use firstsight_workspace::{Dossier, Outlook, Workspace};

use super::input_rows::InputRows;

/// The present sits this share of the span from the right edge, so that new marks are whole.
const LEAD: f64 = 0.03;
/// The choice of inputs that orders them by discovered pattern.
const SORTED: &str = "sorted";

#[derive(Clone)]
pub struct Focus {
    pub span_ns: i64,
    pub usual_span_ns: i64,
    pub selected: Option<u32>,
    pub shows_patterns: bool,
    pub shows_potential: bool,
    pub input_choice: String,
    usual_choice: String,
    chosen_rows: InputRows,
    /// In place of the chosen rows, with the neuron that they come from.
    pub revealed: Option<(u32, InputRows)>,
    pub wants_reveal: bool,
    /// Those that hold a pattern.
    pub findings: Option<Arc<Findings>>,
}

impl Focus {
    /// Where the user left the live run, or else as suits it.
    pub fn new(workspace: &Workspace) -> Self {
        let (run, outlook) = (&workspace.session.run, &workspace.live().record.outlook);
        let (preset, input) = (&run.preset, &run.input);
        let count = input.count(preset);
        let findings = workspace.dossier().and_then(Dossier::standing_findings);
        let usual_span_ns = findings
            .and_then(|it| telling_span_ns(it))
            .unwrap_or_else(|| Self::first_span_ns(preset, input));
        let usual_choice =
            findings.map_or_else(|| InputRows::usual_choice(input, count), |_| SORTED.to_owned());
        let mut focus = Self {
            span_ns: outlook.span_ns.map_or(usual_span_ns, |span_ns| {
                span_ns.clamp(MS, firstsight_base::time::MAX_NS / 8)
            }),
            usual_span_ns,
            selected: outlook.selected,
            shows_patterns: true,
            shows_potential: outlook.selected.is_some(),
            input_choice: "all".to_owned(),
            usual_choice: usual_choice.clone(),
            chosen_rows: InputRows::new((0..count as u32).collect(), count, "Input"),
            revealed: None,
            wants_reveal: false,
            findings: findings.cloned(),
        };
        // A choice that was made for other inputs gives way to the usual one.
        outlook
            .inputs
            .iter()
            .chain([&usual_choice])
            .any(|choice| focus.choose_inputs(choice, input).is_ok());
        focus
    }

    /// What the user has chosen, as against what is usual.
    pub fn outlook(&self) -> Outlook {
        Outlook {
            span_ns: Some(self.span_ns).filter(|&span_ns| span_ns != self.usual_span_ns),
            selected: self.selected,
            inputs: (self.input_choice != self.usual_choice).then(|| self.input_choice.clone()),
        }
    }

    pub fn choose_inputs(&mut self, choice: &str, input: &Input) -> Result<()> {
        let (choice, count) = (choice.trim(), self.chosen_rows.row_of.len());
        self.chosen_rows = match &self.findings {
            Some(findings) if choice.eq_ignore_ascii_case(SORTED) => InputRows::sorted(findings),
            _ => {
                InputRows::parse(choice, input, count).map_err(|error| error.at("Inputs shown"))?
            }
        };
        (self.input_choice, self.revealed, self.wants_reveal) = (choice.to_owned(), None, false);
        Ok(())
    }

    /// Two seconds of the paper's input, or enough of a recording to hold a few spikes of each neuron.
    fn first_span_ns(preset: &Preset, input: &Input) -> i64 {
        let span_ns = 200 * preset.settings.membrane_tau_ns();
        let Some(recording) = input.recording() else { return span_ns };
        let spiky_ns = input.time_for_spikes_ns(preset, 2.0 * recording.names.len() as f64);
        span_ns.max(spiky_ns).min((recording.end_ns() - recording.start_ns()) / 4).max(MS)
    }

    pub fn rows(&self) -> &InputRows {
        self.revealed.as_ref().map_or(&self.chosen_rows, |(_, rows)| rows)
    }

    /// The stretch of time that the linked plots show.
    pub fn window_ns(&self, session: &Session) -> Range<i64> {
        let end_ns = session.now_ns + (self.span_ns as f64 * LEAD) as i64;
        let first_ns =
            session.run.input.recording().map_or(i64::MIN, |it| it.first_ns().min(session.now_ns));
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
fn telling_span_ns(findings: &Findings) -> Option<i64> {
    let length_ns = findings.standing().map(|it| it.1.length_ns()).max()?;
    let occurrences = findings.labels().occurrences;
    let gap_ns =
        (occurrences.last()?.end_ns - occurrences.first()?.start_ns) / occurrences.len() as i64;
    Some(
        gap_ns
            .saturating_mul(6)
            .clamp(length_ns.saturating_mul(6), length_ns.saturating_mul(24))
            .clamp(MS, firstsight_base::time::MAX_NS / 8),
    )
}
