//! A quiz's result: recall against the patterns' age.

use std::ops::Range;

use firstsight_base::preset::Preset;
use firstsight_base::recording::{Occurrence, PatternId};
use firstsight_base::time::seconds;
use firstsight_engine::history::{History, debuts_ns};
use firstsight_engine::input::{Showings, showings};

use super::{Axis, Chart, Glyph, Ink, Shape};

#[derive(Clone, Debug)]
pub struct Quiz {
    pub span_ns: Range<i64>,
    /// How many patterns it has yet to present.
    pub to_come: usize,
    /// For each one so far that had come before: the seconds since it first came, and whether it was answered.
    pub answers: Vec<(f64, bool)>,
}

impl Quiz {
    /// The last one that has begun and that the history holds whole, as far as it has got.
    pub fn latest(history: &History, preset: &Preset, now_ns: i64) -> Option<Self> {
        Self::latest_of(history, preset, &showings(preset), &debuts_ns(preset), now_ns)
    }

    /// For a caller that has the preset's showings and debuts already.
    pub fn latest_of(
        history: &History,
        preset: &Preset,
        showings: &Showings,
        debut_ns: &dyn Fn(PatternId) -> i64,
        now_ns: i64,
    ) -> Option<Self> {
        let segment_ns = preset.settings.input.segment_ns();
        let span_ns = |segments: &Range<u64>| {
            segments.start as i64 * segment_ns..segments.end as i64 * segment_ns
        };
        let segments = showings.quizzes().take_while(|it| span_ns(it).start <= now_ns).last()?;
        let (span_ns, length) = (span_ns(&segments), (segments.end - segments.start) as usize / 2);
        let over = || history.occurrences(span_ns.clone()).filter(|it| it.end_ns <= now_ns);
        let answer = |occurrence: &Occurrence| {
            let debut_ns = debut_ns(occurrence.pattern);
            // An epoch's patterns are on offer a little before they first come.
            let mut earlier = history.occurrences(debut_ns..occurrence.start_ns);
            (debut_ns < history.start_ns() || earlier.any(|it| it.pattern == occurrence.pattern))
                .then(|| {
                    (seconds(occurrence.start_ns - debut_ns), history.recall(occurrence).is_some())
                })
        };
        let (to_come, answers) =
            (length.saturating_sub(over().count()), over().filter_map(answer).collect());
        (span_ns.start >= history.start_ns() && preset.recording.is_none()).then_some(Self {
            span_ns,
            to_come,
            answers,
        })
    }

    pub fn answered(&self) -> usize {
        self.answers.iter().filter(|answer| answer.1).count()
    }

    pub fn chart(&self) -> Chart {
        const GROUPS: usize = 10;
        let x = Axis::fitting("Age of the pattern (s)", self.answers.iter().map(|answer| answer.0));
        let mut chart = Chart::new("Recall", x, Axis::new("Answered (%)", [-8.0, 108.0]));
        let mut answers = self.answers.clone();
        answers.sort_by(|a, b| a.0.total_cmp(&b.0));
        let percent = |answer: &(f64, bool)| 100.0 * f64::from(u8::from(answer.1));
        let mean = |group: &[(f64, bool)]| {
            [group.iter().map(|it| it.0).sum::<f64>(), group.iter().map(percent).sum()]
                .map(|sum| sum / group.len() as f64)
        };
        let size = if answers.len() > 100 { 3.5 } else { 6.0 };
        for (name, ink, glyph, is_answered) in [
            ("answered", Ink::Accent, Glyph::Dot, true),
            ("missed", Ink::Contrast, Glyph::Cross, false),
        ] {
            let points =
                answers.iter().filter(|it| it.1 == is_answered).map(|it| [it.0, percent(it)]);
            chart.add(
                name,
                ink,
                0.85,
                Shape::marks(glyph, if is_answered { size } else { 6.0 }, points.collect()),
            );
        }
        if answers.len() >= 2 * GROUPS {
            let means = answers.chunks(answers.len().div_ceil(GROUPS)).map(mean);
            chart.add("mean", Ink::Strong, 1.0, Shape::line(1.5, means.collect()));
        }
        chart
    }
}
