//! Scores, latencies and growth, which cost too much to work out for every frame.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use firstsight_base::recording::PatternId;
use firstsight_base::time;
use firstsight_engine::history::{Growth, History, Learning, Life, Score, Verdict};
use firstsight_experiment::tuning::{Review, tuned_ns};
use firstsight_figure::LatencyGrid;
use firstsight_live::Run;
use firstsight_workspace::{RunId, Workspace};

use super::charts::Timeline;
use super::choices::{LatencyStyle, Page, Tab};
use super::gallery::{Gallery, Subject};
use super::remembered::Remembered;
use super::view::View;

const SHORTEST_INTERVAL: Duration = Duration::from_millis(120);
/// While playing, refreshing takes at most one part in this many of the time. Drawing the latency
/// grid anew, which follows it, costs several times as much.
const REST_FACTOR: u32 = 1000;
const MAX_PATTERNS: usize = 16;

#[derive(Default)]
pub struct Digest {
    pub ours: Standings,
    pub rival: Option<Standings>,
    /// Of the live run.
    pub review: Review,
    pub timeline: Timeline,
    /// Empty unless its tab is on show.
    pub remembered: Remembered,
    /// Only while the Patterns view is on show.
    pub gallery: Option<Gallery>,
    /// Rises at each refresh.
    pub version: u64,
    /// With the two runs' presents.
    made_from: Option<(DigestKey, [i64; 2])>,
    due: Option<Instant>,
}

#[derive(Clone, Copy, PartialEq)]
struct DigestKey {
    serial: u64,
    revision: u64,
    /// For each run, where its learned patterns lie in memory. They move when they change.
    learned: [usize; 2],
    rival: Option<RunId>,
    tab: Tab,
    style: LatencyStyle,
}

/// One run at one moment. Every panel takes its scores from here, so they cannot disagree.
#[derive(Default)]
pub struct Standings {
    /// The scores are taken from the one until the other.
    pub from_ns: i64,
    pub time_ns: i64,
    /// How far back the scores reach.
    pub window_s: f64,
    /// Whether a change has cut that short, and whether too short for any verdict.
    pub is_since_change: bool,
    pub is_too_early: bool,
    pub can_score: bool,
    pub false_alarm_decimals: usize,
    pub growth: Growth,
    /// Those that passed their trial come first.
    pub neurons: Vec<NeuronRow>,
    /// How soon a network answered the latest patterns. Empty unless a tab shows them.
    pub patterns: Vec<(PatternId, Learning)>,
    pub latency: LatencyGrid,
}

pub struct NeuronRow {
    pub number: u32,
    pub score: Score,
    /// `None` while it is on trial.
    pub verdict: Option<Verdict>,
}

impl Digest {
    pub fn refresh(&mut self, workspace: &Workspace, view: &View) {
        let subject = Subject::new(workspace, view.browser).filter(|_| view.page == Page::Patterns);
        self.gallery = subject.map(|subject| Gallery::refreshed(self.gallery.take(), subject));
        self.timeline.refresh(workspace);
        let (session, rival) = (&workspace.session, workspace.rival.as_ref());
        let key = DigestKey {
            serial: workspace.serial,
            revision: session.revision,
            learned: [&Some(session), &rival.map(|it| &it.session)]
                .map(|it| it.map_or(0, |it| Arc::as_ptr(it.run.history.patterns()).addr())),
            rival: rival.map(|rival| rival.id),
            tab: view.tab,
            style: view.latency_style(workspace),
        };
        let (now_ns, rival) = (session.now_ns, rival.map(|rival| &rival.session.run));
        let rival_ns =
            rival.map_or(now_ns, |run| now_ns.clamp(run.history.start_ns(), run.history.end_ns()));
        let only_time_has_passed = session.pace().is_playing
            && self.made_from.is_some_and(|(old, [old_ns, _])| old == key && old_ns <= now_ns);
        if self.made_from == Some((key, [now_ns, rival_ns]))
            || only_time_has_passed && self.due.is_some_and(|due| Instant::now() < due)
        {
            return;
        }
        let began = Instant::now();
        self.review = Review::new(&session.run, now_ns);
        // Two runs are compared over the same stretch.
        let their_review = rival
            .filter(|run| {
                tuned_ns(run, rival_ns) > tuned_ns(&session.run, now_ns) && rival_ns == now_ns
            })
            .map(|run| Review::new(run, rival_ns));
        let latest = their_review.as_ref().unwrap_or(&self.review);
        self.ours = Standings::new(&session.run, now_ns, key, latest);
        self.remembered = if view.tab == Tab::Memory {
            Remembered::new(&session.run, now_ns)
        } else {
            Remembered::default()
        };
        self.rival = rival.map(|run| match rival_ns == now_ns {
            true => Standings::new(run, rival_ns, key, latest),
            false => Standings::new(run, rival_ns, key, &Review::new(run, rival_ns)),
        });
        let rest = (began.elapsed() * REST_FACTOR).clamp(SHORTEST_INTERVAL, Duration::from_secs(1));
        (self.made_from, self.due) = (Some((key, [now_ns, rival_ns])), Some(began + rest));
        self.version += 1;
    }
}

/// Those that came last in the span, as many as the latency grid has room for.
fn latest_patterns(history: &History, span_ns: Range<i64>) -> BTreeSet<PatternId> {
    let mut latest = BTreeSet::new();
    for occurrence in history.occurrences(span_ns).rev() {
        if latest.len() == MAX_PATTERNS {
            break;
        }
        latest.insert(occurrence.pattern);
    }
    latest
}

impl Standings {
    fn new(
        run: &Run,
        time_ns: i64,
        DigestKey { tab, style, .. }: DigestKey,
        review: &Review,
    ) -> Self {
        let (history, settings) = (&run.history, run.preset.settings_at(time_ns));
        let from_ns = history.window_start_ns(time_ns, &settings);
        let scored_from_ns = review.change.as_ref().map_or(from_ns, |it| it.at_ns.max(from_ns));
        let row = |life| {
            let score = history.score_since(life, scored_from_ns..time_ns, &settings.scoring);
            let verdict =
                life.has_passed(time_ns, &settings).then(|| score.verdict(&settings.scoring));
            NeuronRow { number: life.number, score, verdict }
        };
        let mut lives = history.alive(time_ns);
        lives.sort_by_cached_key(|life| !history.shows_promise(life, time_ns, &settings));
        let mut neurons: Vec<NeuronRow> = lives.into_iter().map(row).collect();
        // Just after a change none has spiked yet, and the rows would jump about.
        let is_idle = |number| {
            history.life(number).is_none_or(|it| it.spikes_in(from_ns..time_ns).is_empty())
        };
        neurons.sort_by_cached_key(|row| (is_idle(row.number), row.verdict.is_none()));
        let mut patterns = Vec::new();
        if matches!(tab, Tab::Patterns | Tab::Compare) && !run.offers().patterns {
            let latest = history.pattern_lengths_ns(i64::MIN..time_ns).into_keys().rev();
            let learning = history.learnings(time_ns, &run.preset, run.input.count(&run.preset));
            patterns.extend(latest.take(MAX_PATTERNS).map(|pattern| (pattern, learning(pattern))));
        }
        let scores: BTreeMap<u32, Score> =
            neurons.iter().map(|row| (row.number, row.score)).collect();
        let recent = latest_patterns(history, from_ns..time_ns);
        let is_shown = |life: &Life| match style {
            LatencyStyle::AtWork if settings.memory.sleep && history.can_score() => {
                history
                    .cradle(life)
                    .map_or(life.spikes_in(from_ns..time_ns).len() > 2, |it| recent.contains(&it))
                    && life.is_at_work(from_ns..time_ns, &settings)
            }
            LatencyStyle::AtWork => life.is_at_work(from_ns..time_ns, &settings),
            LatencyStyle::All => true,
            LatencyStyle::OverTime => false,
        };
        let span_ns =
            if style == LatencyStyle::OverTime { from_ns } else { history.start_ns() }..time_ns;
        let score = |life: &Life| scores.get(&life.number).copied().filter(|_| is_shown(life));
        let mut latency = LatencyGrid::scored(history, &settings, span_ns, score);
        if style == LatencyStyle::AtWork {
            latency.rows.retain(|row| recent.contains(&row.pattern));
        }
        let (window_s, growth) = (time::seconds(time_ns - scored_from_ns), history.growth(time_ns));
        Self {
            from_ns: scored_from_ns,
            time_ns,
            window_s,
            is_since_change: scored_from_ns > from_ns,
            is_too_early: review.is_too_early(),
            can_score: history.can_score(),
            false_alarm_decimals: settings.scoring.false_alarm_decimals(2),
            growth,
            neurons,
            patterns,
            latency,
        }
    }

    pub fn window_text(&self) -> String {
        let length = format!("{:.*} s", usize::from(self.window_s < 9.95), self.window_s);
        if self.is_since_change {
            format!("in the {length} since the change")
        } else {
            format!("over the last {length}")
        }
    }

    /// The count, unless it is too early to tell.
    pub fn if_telling(&self, count: usize) -> String {
        if self.is_too_early { "too early".to_owned() } else { count.to_string() }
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
