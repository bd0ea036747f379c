//! Which patterns a run has neurons for, and how it has been tested.

use std::collections::BTreeMap;

use firstsight_base::recording::PatternId;
use firstsight_engine::history::debuts_ns;
use firstsight_engine::input::showings;
use firstsight_figure::{Chart, Quiz};
use firstsight_live::Run;

#[derive(Default)]
pub struct Remembered {
    /// The neurons that have passed their trial.
    pub kept: usize,
    /// The oldest first.
    pub patterns: Vec<Engram>,
    /// When each pattern that is shown by itself starts, in order, the future's too.
    pub showings: Vec<(i64, PatternId)>,
    pub quiz: Option<Quiz>,
    pub quiz_chart: Option<Chart>,
}

/// A pattern that has come, and the living neurons that were built during it.
pub struct Engram {
    pub pattern: PatternId,
    pub kept: Vec<u32>,
    pub on_trial: usize,
}

impl Remembered {
    pub fn new(run: &Run, now_ns: i64) -> Self {
        let (history, settings) = (&run.history, run.preset.settings_at(now_ns));
        let blank = |pattern| Engram { pattern, kept: Vec::new(), on_trial: 0 };
        let come = history.pattern_lengths_ns(i64::MIN..now_ns).into_keys();
        let (mut engrams, mut kept): (BTreeMap<_, _>, _) =
            (come.map(|it| (it, blank(it))).collect(), 0);
        for life in history.alive(now_ns) {
            let has_passed = life.has_passed(now_ns, &settings);
            kept += usize::from(has_passed);
            if let Some(pattern) = history.cradle(life) {
                let engram = engrams.entry(pattern).or_insert_with(|| blank(pattern));
                engram.kept.extend(has_passed.then_some(life.number));
                engram.on_trial += usize::from(!has_passed);
            }
        }
        let mut patterns: Vec<Engram> = engrams.into_values().collect();
        if !run.input.is_generated() {
            return Self { kept, patterns, ..Self::default() };
        }
        let (debut_ns, segment_ns) = (debuts_ns(&run.preset), settings.input.segment_ns());
        patterns.sort_by_cached_key(|engram| debut_ns(engram.pattern));
        let showings = showings(&run.preset);
        let quiz = Quiz::latest_of(history, &run.preset, &showings, &debut_ns, now_ns);
        let singles = showings.singles().map(|(segment, it)| (segment as i64 * segment_ns, it));
        let quiz_chart = quiz.as_ref().map(Quiz::chart);
        Self { kept, patterns, showings: singles.collect(), quiz, quiz_chart }
    }
}
