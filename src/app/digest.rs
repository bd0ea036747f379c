//! Scores, latencies and growth, which cost too much to work out for every frame.

use std::time::{Duration, Instant};

use super::charts::Timeline;
use super::view::{Tab, View};
use crate::figure::LatencyGrid;
use crate::history::{Growth, Learning, Score, Verdict};
use crate::input::PatternId;
use crate::live::{Run, Session};
use crate::time;

const SHORTEST_INTERVAL: Duration = Duration::from_millis(120);
/// While playing, refreshing takes at most one part in this many of the time. Drawing the latency
/// grid anew, which follows it, costs several times as much.
const REST_FACTOR: u32 = 1000;
const MAX_PATTERNS: usize = 16;

#[derive(Default)]
pub struct Digest {
    pub ours: Standings,
    pub rival: Option<Standings>,
    pub latency: LatencyGrid,
    pub timeline: Timeline,
    /// Rises at each refresh.
    pub version: u64,
    made_from: Option<(i64, u64, Tab)>,
    due: Option<Instant>,
}

/// One run at one moment.
#[derive(Default)]
pub struct Standings {
    pub time_ns: i64,
    pub growth: Growth,
    /// Those that passed their trial come first.
    pub neurons: Vec<NeuronRow>,
    /// The latest patterns. Empty unless a tab shows them.
    pub patterns: Vec<(PatternId, Learning)>,
}

pub struct NeuronRow {
    pub number: u32,
    pub score: Score,
    /// `None` while it is on trial.
    pub verdict: Option<Verdict>,
}

impl Digest {
    pub fn refresh(&mut self, session: &Session, view: &View) {
        self.timeline.refresh(session);
        let source = (session.now_ns, session.revision, view.tab);
        let only_time_has_passed = session.pace().is_playing
            && self
                .made_from
                .is_some_and(|old| old.0 <= source.0 && (old.1, old.2) == (source.1, source.2));
        if self.made_from == Some(source)
            || only_time_has_passed && self.due.is_some_and(|due| Instant::now() < due)
        {
            return;
        }
        let began = Instant::now();
        let (run, now_ns) = (&session.run, session.now_ns);
        self.ours = Standings::new(run, now_ns, view.tab != Tab::Neurons);
        let rival = session.rival.as_ref().filter(|_| view.tab == Tab::Compare);
        self.rival = rival
            .map(|rival| Standings::new(&rival.run, now_ns.min(rival.run.history.end_ns()), true));
        self.latency = LatencyGrid::new(
            &run.history,
            &run.preset.settings_at(now_ns),
            run.history.start_ns()..now_ns,
        );
        let rest = (began.elapsed() * REST_FACTOR).clamp(SHORTEST_INTERVAL, Duration::from_secs(1));
        (self.made_from, self.due, self.version) =
            (Some(source), Some(began + rest), self.version + 1);
    }

    pub fn invalidate(&mut self) {
        (self.made_from, self.timeline) = Default::default();
    }
}

impl Standings {
    fn new(run: &Run, time_ns: i64, with_patterns: bool) -> Self {
        let (history, settings) = (&run.history, run.preset.settings_at(time_ns));
        let row = |life| {
            let score = history.recent_score(life, time_ns, &settings.scoring);
            NeuronRow {
                number: life.number,
                score,
                verdict: life
                    .has_passed(time_ns, &settings)
                    .then(|| score.verdict(&settings.scoring)),
            }
        };
        let mut lives = history.alive(time_ns);
        lives.sort_by_cached_key(|life| !history.shows_promise(life, time_ns, &settings));
        let mut neurons: Vec<NeuronRow> = lives.into_iter().map(row).collect();
        neurons.sort_by_key(|row| (row.score.spikes == 0, row.verdict.is_none()));
        let mut patterns = Vec::new();
        if with_patterns {
            let grace_ns = time::from_milliseconds(settings.scoring.grace_ms);
            let latest =
                history.pattern_lengths_ns(i64::MIN..time_ns).into_keys().rev().take(MAX_PATTERNS);
            patterns.extend(
                latest.map(|pattern| (pattern, history.first_answer(pattern, time_ns, grace_ns))),
            );
        }
        Self { time_ns, growth: history.growth(time_ns), neurons, patterns }
    }

    pub fn successful(&self) -> impl Iterator<Item = &NeuronRow> {
        self.neurons.iter().filter(|row| row.verdict == Some(Verdict::Successful))
    }

    pub fn active(&self) -> impl Iterator<Item = &NeuronRow> + Clone {
        self.neurons
            .iter()
            .filter(|row| row.verdict.is_some_and(|verdict| verdict != Verdict::Silent))
    }
}
