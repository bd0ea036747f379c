//! The learner on a stream: it hears each passage, announces, and fires the triggers.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use firstsight_base::error::Result;
use firstsight_base::preset::{Action, Change, Parameter, Preset};
use firstsight_base::recording::{Coverage, Passage};
use firstsight_base::time::{ExactSeconds, SECOND, seconds};
use firstsight_engine::simulation::save_learner;
use firstsight_figure::patterns::tables;
use firstsight_figure::tables::write_firings;
use firstsight_learner::{Announcement, Announcer, Event, EventKind, Knowledge, Learner};
use firstsight_stream::{Arrival, Triggers};

use super::plan::Plan;
use super::protocol::{Batch, Command, Report, Shared, Throttle};
use super::writing::{RowSender, Table};
use crate::learning::LEARNING_FILES;

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(4);
/// From this lag on, the user is told.
const BEHIND: Duration = Duration::from_secs(1);
/// By then, some of the inputs that it started with should have spiked.
const KNOWN_IDS_WAIT_NS: i64 = 10 * SECOND;

pub struct StreamLearner<'a> {
    shared: &'a Shared,
    tables: RowSender,
    triggers: Triggers,
    announcer: Announcer,
    is_watched: bool,
    preset: Arc<Preset>,
    /// From the first spike on.
    learner: Option<Learner>,
    first_ns: i64,
    ids: Vec<String>,
    /// How many ids it started with, until one of them has spiked.
    silent_ids: Option<usize>,
    spikes: u64,
    /// Those since the last spike. `learn` stops there, so they are written only if another comes.
    unwritten: Vec<Event>,
    /// Every example of the preset before this has been given.
    taught_until_ns: i64,
    checkpoint_at: Instant,
    of_lag: Throttle,
}

/// What was learned in the end.
pub struct FinishedPass {
    preset: Arc<Preset>,
    learner: Learner,
    pub span_ns: Range<i64>,
    pub ids: Vec<String>,
}

impl<'a> StreamLearner<'a> {
    pub fn new(plan: &Plan, shared: &'a Shared, tables: RowSender, triggers: Triggers) -> Self {
        let (mut announcer, ids) = (Announcer::default(), plan.known_ids());
        announcer.certainty_nats = plan.certainty_nats;
        Self {
            shared,
            tables,
            triggers,
            announcer,
            is_watched: plan.is_watched,
            preset: Arc::new(plan.preset.clone()),
            learner: None,
            first_ns: 0,
            silent_ids: Some(ids.len()).filter(|&count| count > 0),
            ids,
            spikes: 0,
            unwritten: Vec::new(),
            taught_until_ns: i64::MIN,
            checkpoint_at: Instant::now(),
            of_lag: Throttle::new(1),
        }
    }

    /// Until the last passage. Commands overtake the passages that wait.
    pub fn serve(
        mut self,
        passages: &Receiver<(Arc<Passage>, Arrival)>,
        commands: &Receiver<Command>,
    ) -> Option<FinishedPass> {
        loop {
            crossbeam_channel::select_biased! {
                recv(commands) -> command => command.into_iter().for_each(|it| self.obey(it)),
                recv(passages) -> next => match next {
                    Ok((passage, arrival)) => self.hear(passage, arrival),
                    Err(_) => break,
                },
            }
        }
        let learner = self.learner?;
        Some(FinishedPass {
            preset: self.preset,
            span_ns: self.first_ns..learner.now_ns(),
            learner,
            ids: self.ids,
        })
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Set(parameter, value) => self.set(parameter, value),
            Command::Show(example) => self.shared.examples().push(example),
            Command::SetCertainty(nats) => self.announcer.certainty_nats = nats,
            Command::SetVerdicts(list) => self
                .learner
                .iter_mut()
                .for_each(|it| it.set_verdicts(|number| Some(&list.numbered(number)?.verdict))),
            Command::Arm(wanted) => self.triggers.arm(&wanted),
        }
    }

    fn set(&mut self, parameter: &'static Parameter, value: f64) {
        let preset = Arc::make_mut(&mut self.preset);
        match &mut self.learner {
            None => parameter.set(&mut preset.settings, value),
            Some(learner) => {
                preset.add_change(Change {
                    at_ns: learner.now_ns(),
                    action: Action::Set(parameter, value),
                });
                learner.set_settings(&preset.settings_at(i64::MAX).learner);
            }
        }
        self.shared.tell(Report::Changed(self.preset.clone()));
    }

    fn begin(&mut self, first_ns: i64) -> Learner {
        self.first_ns = first_ns;
        let settings = &self.preset.settings.learner;
        let carried = self
            .preset
            .learned
            .as_ref()
            .map(|it| Learner::carried_on(settings, it, Some(first_ns)));
        carried.unwrap_or_else(|| Learner::new(settings))
    }

    fn hear(&mut self, passage: Arc<Passage>, arrival: Arrival) {
        self.ids.extend_from_slice(&passage.names);
        let first_ns = passage.spikes.first().map_or(passage.until_ns, |it| it.0);
        let mut learner = self.learner.take().unwrap_or_else(|| self.begin(first_ns));
        let (mut events, mut announcements, mut told) = (Vec::new(), Vec::new(), 0);
        self.take_examples(learner.now_ns());
        if let Some(gap_ns) = &passage.gap_ns {
            self.teach(&mut learner, gap_ns.start + 1, &mut events);
            learner.pause(gap_ns.start, &mut events);
        }
        for &spike in &passage.spikes {
            self.teach(&mut learner, spike.0 + 1, &mut events);
            learner.announce_shown(&events[told..], &mut announcements);
            self.announcer.hear(&mut learner, spike, &mut events, &mut announcements);
            self.tell(
                &events[std::mem::replace(&mut told, events.len())..],
                &mut announcements,
                arrival,
            );
        }
        // The end of a file lies just after its last spike.
        let last_ns = passage.spikes.last().map(|it| it.0);
        last_ns.into_iter().for_each(|last_ns| learner.wait_until(last_ns + 1, &mut events));
        let settled = events.len();
        self.teach(&mut learner, passage.until_ns, &mut events);
        learner.wait_until(passage.until_ns, &mut events);
        learner.announce_shown(&events[told..], &mut announcements);
        self.tell(&events[told..], &mut announcements, arrival);
        self.unwritten.extend_from_slice(&events[..settled]);
        if last_ns.is_some() {
            self.tables.write(Table::Firings, |out| {
                write_firings(out, &self.unwritten, &Coverage::default())
            });
            self.unwritten.clear();
        }
        self.unwritten.extend_from_slice(&events[settled..]);
        self.spikes += passage.spikes.len() as u64;
        self.check_known_ids(&passage);
        self.measure_lag(&passage, arrival);
        if self.is_watched {
            let is_due = self.checkpoint_at.elapsed() > CHECKPOINT_INTERVAL;
            self.checkpoint_at = if is_due { Instant::now() } else { self.checkpoint_at };
            let checkpoint = is_due.then(|| (learner.clone(), self.spikes));
            self.shared.tell(Report::Batch(Box::new(Batch { passage, events, checkpoint })));
        }
        self.learner = Some(learner);
    }

    /// Makes a timed change of each example that has come from a line or from the window, so that it can be replayed.
    fn take_examples(&mut self, now_ns: i64) {
        for example in std::mem::take(&mut *self.shared.examples()) {
            if let Err(error) = example.check_length() {
                self.shared.tell(Report::Warning(error.to_string()));
                continue;
            }
            let at_ns = example.span_ns.end.max(now_ns).max(self.taught_until_ns);
            Arc::make_mut(&mut self.preset)
                .add_change(Change { at_ns, action: Action::Example(example) });
            self.shared.tell(Report::Changed(self.preset.clone()));
        }
    }

    /// Gives the learner the examples that are due before this time.
    fn teach(&mut self, learner: &mut Learner, until_ns: i64, events: &mut Vec<Event>) {
        for (at_ns, example) in self.preset.examples_in(self.taught_until_ns..until_ns) {
            learner.wait_until(at_ns, events);
            self.shared.tell(match learner.show(example, events) {
                true => Report::Remark(format!("Learned from {}.", example.describe())),
                false => Report::Warning(format!(
                    "Nothing was learned from {}: the learner holds no spikes of it.",
                    example.describe()
                )),
            });
        }
        self.taught_until_ns = self.taught_until_ns.max(until_ns);
    }

    fn tell(&mut self, events: &[Event], announcements: &mut Vec<Announcement>, arrival: Arrival) {
        for event in events.iter().filter(|it| it.kind == EventKind::Confirmed) {
            let pattern = event.pattern.unwrap_or_default();
            self.shared.tell(Report::Confirmed { time_ns: event.time_ns, pattern });
        }
        for it in announcements.drain(..) {
            if !self.shared.must_stop() {
                self.triggers.fire(&[&[it.pattern], &it.also[..]].concat(), it.time_ns, arrival);
            }
            self.tables.write(Table::Announcements, |out| {
                writeln!(out, "{},{},{:.1}", ExactSeconds(it.time_ns), it.pattern, it.nats)
            });
            self.shared.tell(Report::Announced(it));
        }
    }

    fn check_known_ids(&mut self, passage: &Passage) {
        self.silent_ids.take_if(|known| passage.spikes.iter().any(|it| (it.1 as usize) < *known));
        if self
            .silent_ids
            .take_if(|_| passage.until_ns - self.first_ns > KNOWN_IDS_WAIT_NS)
            .is_some()
        {
            let warning = "The stream has none of the ids that the patterns were learned on, so they cannot be \
                           announced. Start from a learner that heard this rig.";
            self.shared.tell(Report::Warning(warning.to_owned()));
        }
    }

    fn measure_lag(&mut self, passage: &Passage, arrival: Arrival) {
        let weight = passage.spikes.len() + 1;
        let (waiting, lag) =
            (self.shared.backlog.fetch_sub(weight, Relaxed) - weight, arrival.read_at.elapsed());
        self.shared.status().lag = lag;
        if lag > BEHIND && self.of_lag.allows() {
            self.shared.tell(Report::Warning(format!(
                "At {:.1} s the learner is {:.1} s behind, with {waiting} spikes waiting. None is skipped.",
                seconds(passage.until_ns),
                lag.as_secs_f64()
            )));
        }
    }
}

impl FinishedPass {
    pub fn knowledge(&self) -> Knowledge {
        self.learner.knowledge()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let patterns = self.knowledge().patterns.since(self.span_ns.start).with_merges();
        let saved = save_learner(
            &folder.join(LEARNING_FILES[3]),
            &self.preset,
            &self.learner,
            self.ids.clone(),
        );
        let is_tuned = !self.preset.changes.is_empty();
        let tuning = if is_tuned { self.preset.save(&folder.join("preset.ron")) } else { Ok(()) };
        saved.and(tuning).and(tables::save_in(folder, &patterns, &self.ids, &Coverage::default()))
    }
}
