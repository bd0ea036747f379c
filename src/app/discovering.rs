//! Finds a recording's patterns in the background, then lets the network learn them live.

use std::sync::Arc;

use super::App;
use super::input_rows::InputRows;
use super::message::Message;
use super::navigate::speed_near;
use super::view::View;
use crate::discovery::{self, Findings, Progress};
use crate::error::Result;
use crate::live::{Pace, Task};
use crate::preset::Preset;
use crate::simulation::{Obstacle, Setup};
use crate::time;

#[derive(Default)]
pub struct Discovering {
    search: Option<Search>,
    findings: Option<Arc<Findings>>,
    /// Whether the run starts again with the settings that are found.
    pub takes_settings: bool,
}

struct Search {
    progress: Arc<Progress>,
    task: Task<Findings>,
}

impl Drop for Search {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl Discovering {
    pub fn share_done(&self) -> Option<f64> {
        self.search.as_ref().map(|search| search.progress.share_done())
    }

    pub fn cancel(&mut self) {
        self.search = None;
    }
}

impl App {
    pub(super) fn discover(&mut self, takes_settings: bool) -> Result<()> {
        self.discovering.takes_settings = takes_settings;
        if let Some(findings) = self.discovering.findings.clone() {
            self.notices.clear();
            return self.take_findings(&findings);
        }
        let recording = self.session.run.input.recording().cloned();
        if let (Some(recording), None) = (recording, &self.discovering.search) {
            let (progress, seed) = (Arc::new(Progress::default()), self.session.run.preset.seed);
            let shared = progress.clone();
            let task = Task::spawn("discovery", &self.wake, move |_| {
                discovery::discover(&recording, seed, &shared)
            });
            self.discovering.search = Some(Search { progress, task });
        }
        Ok(())
    }

    pub(super) fn poll_discovery(&mut self) -> Result<()> {
        let Some(outcome) = self.discovering.search.as_ref().and_then(|it| it.task.poll()) else {
            return Ok(());
        };
        self.discovering.search = None;
        let findings = self.discovering.findings.insert(Arc::new(outcome?)).clone();
        self.take_findings(&findings)
    }

    fn take_findings(&mut self, findings: &Findings) -> Result<()> {
        let was_too_sparse = matches!(self.obstacle(), Some(Obstacle::TooSparse { .. }));
        let file = self.session.run.preset.recording.as_ref();
        let has_own_labels = file.is_some_and(|file| file.labels.is_some());
        if !has_own_labels {
            self.session.set_labels(&Arc::new(findings.labels()));
        }
        let is_suited = self.session.run.preset.settings == findings.settings;
        let is_untouched =
            self.session.pace() == Pace::default() && self.view.span_ns == self.view.usual_span_ns;
        if self.discovering.takes_settings {
            self.restart_with(findings)?;
        } else if is_suited && is_untouched {
            self.fit_view_and_speed(findings);
        }
        if !findings.patterns.is_empty() {
            self.sort_rows(findings, !has_own_labels);
        }
        findings.notes.iter().for_each(|note| self.notices.warning(note));
        let found = match findings.patterns.len() {
            0 => "No pattern beats chance in this recording.".to_owned(),
            1 => "One pattern beats chance, and the inputs are sorted by it.".to_owned(),
            count => format!("{count} patterns beat chance, and the inputs are sorted by them."),
        };
        if !self.discovering.takes_settings {
            let remedy = ("Restart with settings to suit", Message::Discover);
            self.notices.lasting_news(found, (!is_suited).then_some(remedy));
            return Ok(());
        }
        let why = if was_too_sparse {
            "The input is too sparse for the paper's threshold, so the"
        } else {
            "The"
        };
        let news =
            format!("{found} {why} network starts again with settings chosen from the spikes.");
        self.notices.lasting_news(news, None);
        Ok(())
    }

    fn restart_with(&mut self, findings: &Findings) -> Result<()> {
        let run = &self.session.run;
        let preset = Preset {
            settings: findings.settings,
            changes: Vec::new(),
            learned: None,
            ..Preset::clone(&run.preset)
        };
        let setup = Setup::new(preset, run.input.clone())?;
        self.view = View::new(&setup);
        self.replace_session(setup, Pace::default());
        self.fit_view_and_speed(findings);
        Ok(())
    }

    fn fit_view_and_speed(&mut self, findings: &Findings) {
        /// The span on view scrolls by in about this long.
        const CROSSING_S: f64 = 12.0;
        if let Some(span_ns) = telling_span_ns(findings) {
            (self.view.span_ns, self.view.usual_span_ns) = (span_ns, span_ns);
        }
        let speed = speed_near(time::seconds(self.view.span_ns) / CROSSING_S);
        self.session.set_pace(Pace { speed, ..Pace::default() });
    }

    fn sort_rows(&mut self, findings: &Findings, is_coloured: bool) {
        let mut order = findings.input_order();
        let (count, members) = (order.len(), order.iter().filter(|row| row.1.is_some()).count());
        // A crowd of inputs in no pattern would squeeze the patterns flat.
        order.truncate((2 * members).max(60));
        let (inputs, patterns) = order.into_iter().unzip();
        self.view.chosen_rows = InputRows::new(inputs, count, "Input, sorted");
        self.view.input_choice = "sorted".to_owned();
        if is_coloured {
            self.view.chosen_rows.patterns = patterns;
        }
        self.view.sorted_rows = Some(self.view.chosen_rows.clone());
    }
}

/// Long enough to hold a few occurrences, and if it can be, short enough to show the order within one.
fn telling_span_ns(findings: &Findings) -> Option<i64> {
    let length_ns = findings.patterns.iter().map(|pattern| pattern.length_ns()).max()?;
    let occurrences = findings.labels().occurrences;
    let gap_ns =
        (occurrences.last()?.end_ns - occurrences.first()?.start_ns) / occurrences.len() as i64;
    Some((6 * gap_ns).clamp(6 * length_ns, (30 * length_ns).max(2 * gap_ns)).max(time::MS))
}
