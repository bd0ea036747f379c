//! A run since its sliders were last moved, beside how it did before.

use std::ops::Range;

use firstsight_base::preset::{Action, Change, Parameter, Settings};
use firstsight_engine::history::{Checkup, Trouble, Verdict};
use firstsight_live::Run;

/// Scores over less than this say little. Both times stretch with the network's own.
const SETTLING_MS: f64 = 2500.0;
/// A longer checkup would be slow to notice trouble that came by itself.
const CHECKUP_MS: f64 = 10_000.0;

#[derive(Clone, Debug, Default)]
pub struct Review {
    /// Of the latest few seconds, and of none before the change.
    pub checkup: Checkup,
    /// Within the scoring window.
    pub change: Option<Tweak>,
}

/// One or more changes, with no time between them in which to judge.
#[derive(Clone, Debug)]
pub struct Tweak {
    /// Of the last of them.
    pub at_ns: i64,
    pub parameter: &'static Parameter,
    pub is_too_early: bool,
    /// `None` if the run had not yet settled.
    pub before: Option<Before>,
}

#[derive(Clone, Debug)]
pub struct Before {
    pub settings: Settings,
    pub checkup: Checkup,
    pub successful: usize,
}

/// The parameter, if the change alters what the network does.
fn tuned(change: &Change) -> Option<&'static Parameter> {
    let Action::Set(parameter, _) = change.action else { return None };
    (parameter.group() != "scoring" && parameter.key != "input.epochs").then_some(parameter)
}

/// When the sliders were last moved, if that is within the scoring window.
pub fn tuned_ns(run: &Run, now_ns: i64) -> Option<i64> {
    let from_ns = run.history.window_start_ns(now_ns, &run.preset.settings_at(now_ns));
    let last = run.preset.changes_until(now_ns).iter().rfind(|it| tuned(it).is_some())?;
    Some(last.at_ns).filter(|&at_ns| at_ns > from_ns)
}

impl Review {
    pub fn new(run: &Run, now_ns: i64) -> Self {
        let settings = run.preset.settings_at(now_ns);
        let since_ns = tuned_ns(run, now_ns);
        let checkup = checkup(run, since_ns.unwrap_or(i64::MIN)..now_ns, &settings);
        let settling_ns = settings.stretched_ns(SETTLING_MS);
        let change = since_ns.and_then(|at_ns| {
            let mut changes = run
                .preset
                .changes_until(now_ns)
                .iter()
                .rev()
                .filter(|it| tuned(it).is_some())
                .peekable();
            let (parameter, mut first_ns) = (tuned(changes.next()?)?, at_ns);
            while let Some(earlier) = changes.next_if(|it| first_ns - it.at_ns < settling_ns) {
                first_ns = earlier.at_ns;
            }
            let from_ns =
                changes.next().map_or(i64::MIN, |it| it.at_ns).max(run.history.start_ns());
            let before =
                (first_ns - from_ns >= settling_ns).then(|| Before::new(run, from_ns..first_ns));
            let has_none_to_judge = run.history.can_score()
                && checkup.patterns == 0
                && !has_come_often(run, at_ns..now_ns);
            Some(Tweak {
                at_ns,
                parameter,
                is_too_early: now_ns - at_ns < settling_ns || has_none_to_judge,
                before,
            })
        });
        Self { checkup, change }
    }

    pub fn is_too_early(&self) -> bool {
        self.change.as_ref().is_some_and(|it| it.is_too_early)
    }
}

fn has_come_often(run: &Run, span_ns: Range<i64>) -> bool {
    const OCCURRENCES: usize = 8;
    run.history.occurrences(span_ns).nth(OCCURRENCES - 1).is_some()
}

fn checkup(run: &Run, span_ns: Range<i64>, settings: &Settings) -> Checkup {
    // A recording's patterns may be minutes apart.
    let from_ns = if run.input.is_generated() {
        span_ns.end - settings.stretched_ns(CHECKUP_MS)
    } else {
        run.history.window_start_ns(span_ns.end, settings)
    };
    let mut checkup = run.history.checkup(span_ns.start.max(from_ns)..span_ns.end, settings);
    // A network's first neurons need a moment.
    let is_starting = span_ns.end - run.input.start_ns() < settings.stretched_ns(SETTLING_MS);
    checkup
        .trouble
        .take_if(|it| !settings.offers().tuning || is_starting && *it == Trouble::Silence);
    checkup
}

impl Before {
    fn new(run: &Run, span_ns: Range<i64>) -> Self {
        let (history, end_ns) = (&run.history, span_ns.end);
        let settings = run.preset.settings_at(end_ns - 1);
        let from_ns = span_ns.start.max(history.window_start_ns(end_ns, &settings));
        let mut lives = history.alive(end_ns);
        lives.retain(|life| {
            life.has_passed(end_ns, &settings)
                && history
                    .score_since(life, from_ns..end_ns, &settings.scoring)
                    .verdict(&settings.scoring)
                    == Verdict::Successful
        });
        Self { settings, checkup: checkup(run, span_ns, &settings), successful: lives.len() }
    }
}
