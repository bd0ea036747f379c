//! Reads the source, hands each passage to the learner and to the writer, and tells what is amiss.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use firstsight_base::error::{Result, excerpt};
use firstsight_base::files::csv_text;
use firstsight_base::recording::{Labels, Passage};
use firstsight_base::time::{ExactSeconds, SECOND, milliseconds, seconds};
use firstsight_learner::MAX_RATE_HZ;
use firstsight_read::{GAP_NOTE, LATE_NOTE};
use firstsight_stream::{Arrival, Delivery, Feed, Received, State};

use super::plan::Plan;
use super::protocol::{Report, Shared, Throttle};
use super::ttl::TtlLabels;
use super::writing::{RowSender, Table};

/// With this many spikes waiting for the learner, the source has to wait too.
const MAX_BACKLOG: usize = 1 << 20;

pub struct SourceReader<'a> {
    plan: &'a Plan,
    shared: &'a Shared,
    tables: RowSender,
    passages: Sender<(Arc<Passage>, Arrival)>,
    /// Each input's id as a cell, and whether it has spiked.
    inputs: Vec<(String, bool)>,
    until_ns: i64,
    /// When the count for the rate began, and the count.
    counted: Option<(i64, usize)>,
    ttl: TtlLabels,
    /// How many labels have been told of, and when.
    told_labels: (usize, Instant),
    of_bad: Throttle,
    of_late: Throttle,
    of_rate: Throttle,
    of_backlog: Throttle,
    of_clocks: Throttle,
}

impl<'a> SourceReader<'a> {
    pub fn new(
        plan: &'a Plan,
        shared: &'a Shared,
        tables: RowSender,
        passages: Sender<(Arc<Passage>, Arrival)>,
    ) -> Self {
        Self {
            plan,
            shared,
            tables,
            passages,
            inputs: plan.known_ids().iter().map(|id| (csv_text(id), false)).collect(),
            until_ns: i64::MIN,
            counted: None,
            ttl: TtlLabels::default(),
            told_labels: (0, Instant::now()),
            of_bad: Throttle::new(10),
            of_late: Throttle::new(1),
            of_rate: Throttle::new(1),
            of_backlog: Throttle::new(1),
            of_clocks: Throttle::new(20),
        }
    }

    /// Until the source ends, or it is told to stop. Gives the TTL events too.
    pub fn serve(mut self) -> (Arc<Labels>, Result<()>) {
        let (mut feed, mut outcome) =
            (Feed::new(self.plan.origin.clone(), self.plan.known_ids(), self.plan.wait), Ok(()));
        while feed.state != State::Ended {
            let step = if self.shared.must_stop() || outcome.is_err() {
                Ok(feed.finish())
            } else {
                feed.step()
            };
            self.tell_state(&feed.state);
            outcome = outcome.and(step.map(|delivery| self.take(delivery)));
            self.wait_for_room();
        }
        let last_ns = self.ttl.last_rise_ns().map_or(self.until_ns, |it| self.until_ns.max(it + 1));
        self.ttl.end_all(last_ns, &self.tables);
        (self.ttl.labels, outcome)
    }

    fn tell_state(&self, state: &State) {
        if self.shared.status().state != *state {
            self.shared.status().state = state.clone();
            self.shared.tell(Report::State(state.clone()));
        }
    }

    fn wait_for_room(&mut self) {
        while self.shared.backlog.load(Relaxed) > MAX_BACKLOG && !self.shared.must_stop() {
            if self.plan.origin.may_lose_spikes() && self.of_backlog.allows() {
                self.shared.tell(Report::Warning(format!(
                    "Over {MAX_BACKLOG} spikes wait for the learner, which is the limit, so the rig may drop some. Send fewer."
                )));
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn take(&mut self, Delivery { heard, arrival }: Delivery) {
        for heard in heard {
            match heard {
                Received::Passage(passage) => self.take_passage(Arc::new(passage), arrival),
                Received::Gap(span_ns, cause) => {
                    self.note(GAP_NOTE, span_ns.start, Some(span_ns.end), cause.words());
                    self.ttl.end_all(span_ns.start, &self.tables);
                    self.shared.status().gaps += 1;
                    self.counted = None;
                    if cause.is_a_fault() && self.of_clocks.allows() {
                        let [from_s, to_s] = [span_ns.start, span_ns.end].map(seconds);
                        self.shared.tell(Report::Warning(format!(
                            "There is a gap from {from_s:.3} to {to_s:.3} s, as {}. What was learned is kept.",
                            cause.words()
                        )));
                    }
                }
                Received::Zero { stream, time_ns } => {
                    self.note("clock", time_ns, None, &stream);
                    let whose = if stream.is_empty() {
                        "the source's".to_owned()
                    } else {
                        format!("`{}`'s", excerpt(&stream))
                    };
                    if self.of_clocks.allows() {
                        self.shared.tell(Report::Warning(format!(
                            "From now on, {:.3} s are added to {whose} clock.",
                            seconds(time_ns)
                        )));
                    }
                }
                Received::Edge { line, time_ns, is_high } => {
                    self.note(if is_high { "rise" } else { "fall" }, time_ns, None, &line);
                    let example =
                        self.ttl.example(&line, time_ns, is_high, &self.plan.example_lines);
                    self.shared.examples().extend(example);
                    self.ttl.take_edge(line, time_ns, is_high, &self.tables);
                }
                Received::Bad(error) => {
                    self.shared.status().bad += 1;
                    if self.of_bad.allows() {
                        let count = self.shared.status().bad;
                        self.shared
                            .tell(Report::Warning(format!("Skipped bad message {count}: {error}")));
                    }
                }
            }
        }
        let (count, (told, told_at)) = (self.ttl.labels.occurrences.len(), self.told_labels);
        if self.plan.is_watched && count > told && told_at.elapsed().as_millis() > 250 {
            self.told_labels = (count, Instant::now());
            self.shared.tell(Report::Labels(self.ttl.labels.clone()));
        }
    }

    fn note(&self, kind: &str, start_ns: i64, end_ns: Option<i64>, about: &str) {
        let end = end_ns.map(|it| ExactSeconds(it).to_string()).unwrap_or_default();
        self.tables.write(Table::Notes, |out| {
            writeln!(out, "{kind},{},{end},{}", ExactSeconds(start_ns), csv_text(about))
        });
    }

    fn take_passage(&mut self, passage: Arc<Passage>, arrival: Arrival) {
        // First of all, as a trigger may hang on it. A learner that has failed says so itself.
        self.shared.backlog.fetch_add(passage.spikes.len() + 1, Relaxed);
        self.passages.send((passage.clone(), arrival)).ok();
        let Passage { names, spikes, late, until_ns, .. } = &*passage;
        self.inputs.extend(names.iter().map(|id| (csv_text(id), false)));
        let cell = |input: u32| &self.inputs[input as usize].0;
        self.tables.write(Table::Notes, |out| {
            late.iter().try_for_each(|it| {
                writeln!(out, "{LATE_NOTE},{},,{}", ExactSeconds(it.0), cell(it.1))
            })
        });
        self.tables.write(Table::Spikes, |out| {
            spikes
                .iter()
                .chain(late)
                .try_for_each(|it| writeln!(out, "{},{}", ExactSeconds(it.0), cell(it.1)))
        });
        let all = spikes.iter().chain(late);
        let newcomers =
            all.filter(|it| !std::mem::replace(&mut self.inputs[it.1 as usize].1, true)).count();
        let mut status = self.shared.status();
        status.spikes += (spikes.len() + late.len()) as u64;
        (status.inputs, status.late) = (status.inputs + newcomers, status.late + late.len() as u64);
        let late_count = status.late;
        drop(status);
        if let Some(first_ns) = late.iter().map(|it| it.0).min().filter(|_| self.of_late.allows()) {
            self.shared.tell(Report::Warning(format!(
                "Spikes come too late to be put in order: {late_count} so far, and now by up to {:.0} ms. \
                 They are kept, but not learned from. Wait longer than {} ms for them.",
                milliseconds(until_ns - first_ns).ceil(),
                self.plan.wait.as_millis()
            )));
        }
        self.until_ns = *until_ns;
        self.measure_rate(&passage);
    }

    fn measure_rate(&mut self, passage: &Passage) {
        let first_ns = passage.spikes.first().map_or(passage.until_ns, |it| it.0);
        let (from_ns, count) = self.counted.get_or_insert((first_ns, 0));
        *count += passage.spikes.len();
        let span_ns = passage.until_ns - *from_ns;
        if span_ns < SECOND && *count <= MAX_RATE_HZ as usize {
            return;
        }
        let rate_hz = *count as f64 / seconds(span_ns.max(1));
        (self.shared.status().rate_hz, self.counted) = (rate_hz, Some((passage.until_ns, 0)));
        if rate_hz > MAX_RATE_HZ.into() && self.of_rate.allows() {
            self.shared.tell(Report::Warning(format!(
                "The rate of {rate_hz:.0} spikes a second is past the limit of {MAX_RATE_HZ}. They are kept, but \
                 the learner refuses them while it lasts, unless most come in bursts. Send fewer inputs, or check the unit of time."
            )));
        }
    }
}
