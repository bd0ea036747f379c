//! The simulation thread. It works in short ticks, so that it soon hears every command.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, TrySendError};
use firstsight_base::preset::{Action, Change, Preset};
use firstsight_base::time::{self, MAX_NS};
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Engine;
use firstsight_learner::Learner;

use super::checkpoints;
use super::detail::{Detail, Watch};
use super::protocol::{Advance, Command, Inspected, Pace, Report, Seek, Update};
use super::task::Waker;

/// Twice the usual frame rate, so that every frame has something new.
const TICK: Duration = Duration::from_millis(8);
const LONGEST_TICK: Duration = Duration::from_millis(30);
const STEP_SPIKES: f64 = 1000.0;
/// With this much unread by the window, the simulation waits.
const MAX_BACKLOG_BYTES: usize = 4 << 20;

pub fn serve(commands: &Receiver<Command>, updates: &Sender<Update>, wake: &Waker) {
    let (mut worker, mut pace) = (None::<Worker>, Pace::default());
    let mut next_tick = Instant::now();
    loop {
        let is_idle = worker
            .as_ref()
            .is_none_or(|worker| !worker.has_work(pace) && worker.backlog.is_empty());
        let first = if is_idle {
            commands.recv().map_err(RecvTimeoutError::from)
        } else {
            commands.recv_deadline(next_tick)
        };
        if matches!(first, Err(RecvTimeoutError::Disconnected)) {
            return;
        }
        for command in first.into_iter().chain(commands.try_iter()) {
            match (command, &mut worker) {
                (Command::Seek(seek), _) => worker = Some(Worker::new(*seek)),
                (Command::Pace(new), _) => pace = new,
                (Command::Change(action), Some(worker)) => worker.change(action),
                (Command::Follow(input, preset), Some(worker)) => worker.follow(input, preset),
                (Command::Change(_) | Command::Follow(..), None) => {}
                #[cfg(any(test, feature = "testing"))]
                (Command::Fail, _) => panic!("a test asked for it"),
            }
        }
        let Some(worker) = &mut worker else { continue };
        let began = Instant::now();
        if is_idle {
            worker.clock = Clock::new(worker.engine.now_ns());
        }
        let is_behind = worker.has_work(pace)
            && worker.backlog_bytes() < MAX_BACKLOG_BYTES
            && worker.tick(pace);
        next_tick = if is_behind { began } else { began + TICK };
        if !worker.send(updates) {
            return;
        }
        wake();
    }
}

struct Worker {
    generation: u64,
    engine: Engine,
    watch: Watch,
    seek_to_ns: Option<i64>,
    end_ns: i64,
    /// The clock is looked at after each step of this length, in case spikes have become costly.
    step_ns: i64,
    /// About how far one tick gets at top speed.
    stride_ns: i64,
    spacing_ns: i64,
    detail: Detail,
    clock: Clock,
    backlog: VecDeque<Report>,
    /// The one-pass learner's, when its knowledge was last sent.
    sent_revision: Option<u64>,
}

/// Real time against simulated time.
struct Clock {
    last_tick: Instant,
    measured_from: (Instant, i64),
    speed_reached: f64,
}

impl Clock {
    fn new(now_ns: i64) -> Self {
        Self {
            last_tick: Instant::now(),
            measured_from: (Instant::now(), now_ns),
            speed_reached: f64::NAN,
        }
    }

    fn measure(&mut self, now_ns: i64) {
        let elapsed_s = self.measured_from.0.elapsed().as_secs_f64();
        if elapsed_s > 0.5 {
            self.speed_reached = time::seconds(now_ns - self.measured_from.1) / elapsed_s;
            self.measured_from = (Instant::now(), now_ns);
        }
    }
}

impl Worker {
    fn new(Seek { generation, checkpoint, preset, input, to_ns, watch }: Seek) -> Self {
        let step_ns = input.time_for_spikes_ns(&preset, STEP_SPIKES);
        let (end_ns, spacing_ns) =
            (input.end_ns(&preset).unwrap_or(MAX_NS), checkpoints::spacing_ns(&input, &preset));
        let from_ns = (to_ns - watch.span_ns).max(input.start_ns());
        let engine = Engine::resume(&checkpoint, preset, input);
        Self {
            generation,
            seek_to_ns: Some(to_ns),
            end_ns,
            step_ns,
            stride_ns: step_ns.saturating_mul(30),
            spacing_ns,
            detail: if from_ns < engine.now_ns() {
                Detail::of_input_before(&engine, from_ns, &watch)
            } else {
                Detail::starting_at(engine.now_ns())
            },
            watch,
            clock: Clock::new(to_ns),
            backlog: VecDeque::new(),
            sent_revision: None,
            engine,
        }
    }

    fn stop_ns(&self, pace: Pace) -> i64 {
        self.end_ns.min(pace.until_ns.unwrap_or(MAX_NS))
    }

    fn has_work(&self, pace: Pace) -> bool {
        self.seek_to_ns.is_some() || pace.is_playing && self.engine.now_ns() < self.stop_ns(pace)
    }

    fn follow(&mut self, input: Input, preset: Arc<Preset>) {
        self.end_ns = input.end_ns(&preset).unwrap_or(MAX_NS);
        self.step_ns = input.time_for_spikes_ns(&preset, STEP_SPIKES);
        self.engine.follow(input);
        self.engine.set_preset(preset);
    }

    fn change(&mut self, action: Action) {
        let at_ns = self.engine.now_ns();
        let changed = self.engine.runner.preset.what_if(Change { at_ns, action });
        // The window has refused what is invalid at its own present; this one is a little later.
        if let Ok(preset) = changed {
            self.end_ns = self.engine.input.end_ns(&preset).unwrap_or(MAX_NS);
            self.engine.set_preset(Arc::new(preset));
        }
        self.backlog
            .push_back(Report::Changed { preset: self.engine.runner.preset.clone(), at_ns });
    }

    /// Whether there is more to do at once.
    fn tick(&mut self, pace: Pace) -> bool {
        let (began, from_ns) = (Instant::now(), self.engine.now_ns());
        let owed_s = (began - std::mem::replace(&mut self.clock.last_tick, began)).as_secs_f64()
            * pace.speed;
        let owed_ns = if pace.speed.is_finite() { time::from_seconds(owed_s) } else { i64::MAX };
        let paced_ns = from_ns.saturating_add(owed_ns.min(self.stride_ns)).min(self.stop_ns(pace));
        let target_ns = self.seek_to_ns.unwrap_or(paced_ns);
        let mut advance = self.advance(target_ns, began + LONGEST_TICK);

        let now_ns = self.engine.now_ns();
        if self.seek_to_ns.take_if(|to_ns| now_ns >= *to_ns).is_some() {
            self.clock = Clock::new(now_ns);
        } else if self.seek_to_ns.is_none() {
            self.clock.measure(now_ns);
            if owed_ns >= self.stride_ns && now_ns < self.stop_ns(pace) {
                let room = 0.6 * LONGEST_TICK.as_secs_f64() / began.elapsed().as_secs_f64();
                self.stride_ns = ((now_ns - from_ns) as f64 * room.min(2.0)) as i64 + 1;
            }
        }
        (advance.now_ns, advance.is_seeking) = (now_ns, self.seek_to_ns.is_some());
        advance.speed_reached = self.clock.speed_reached;
        let (network, learner) =
            (self.engine.runner.model.network(), self.engine.runner.model.learner());
        advance.census = network.and_then(|it| it.census());
        if !advance.is_seeking {
            let revision = learner.map(Learner::revision);
            if std::mem::replace(&mut self.sent_revision, revision) != revision {
                advance.knowledge = learner.map(Learner::knowledge);
            }
            advance.detail = Some(std::mem::replace(&mut self.detail, Detail::starting_at(now_ns)));
            advance.inspected =
                self.watch.neuron.and_then(|number| Inspected::of(network?, number));
        }
        match self.backlog.back_mut() {
            Some(Report::Advanced(unsent)) => unsent.absorb(advance, self.watch.span_ns),
            _ => self.backlog.push_back(Report::Advanced(Box::new(advance))),
        }
        now_ns < target_ns || now_ns - from_ns < owed_ns
    }

    fn advance(&mut self, target_ns: i64, deadline: Instant) -> Advance {
        let mut advance = Advance::default();
        while self.engine.now_ns() < target_ns {
            let to_checkpoint_ns =
                self.spacing_ns - self.engine.now_ns().rem_euclid(self.spacing_ns);
            let longest_ns = self.step_ns.min(to_checkpoint_ns);
            self.detail.step(
                &mut self.engine,
                target_ns,
                longest_ns,
                &self.watch,
                &mut advance.records,
            );
            if self.engine.now_ns() % self.spacing_ns == 0 {
                advance.checkpoints.push(Arc::new(self.engine.checkpoint()));
            }
            if Instant::now() > deadline {
                break;
            }
        }
        advance
    }

    fn backlog_bytes(&self) -> usize {
        self.backlog
            .iter()
            .map(
                |report| {
                    if let Report::Advanced(advance) = report { advance.size_bytes() } else { 0 }
                },
            )
            .sum()
    }

    /// Sends what the channel has room for. False if the window has gone.
    fn send(&mut self, updates: &Sender<Update>) -> bool {
        while let Some(report) = self.backlog.pop_front() {
            match updates.try_send(Update { generation: self.generation, report }) {
                Ok(()) => {}
                Err(TrySendError::Disconnected(_)) => return false,
                Err(TrySendError::Full(update)) => {
                    self.backlog.push_front(update.report);
                    break;
                }
            }
        }
        true
    }
}
