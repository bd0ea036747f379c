//! Starts a listener's threads, and ends them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, ScopedJoinHandle};

use crossbeam_channel::{Receiver, Sender};
use firstsight_base::error::Result;
use firstsight_base::files::csv_text;
use firstsight_base::preset::{Preset, RecordingFile};
use firstsight_base::time::ExactSeconds;
use firstsight_live::{Task, Waker};
use firstsight_stream::{Pulse, Told, Triggers};

use super::learning::StreamLearner;
use super::plan::Plan;
use super::protocol::{Command, Ending, Report, Shared, Status};
use super::reading::SourceReader;
use super::writing::{RowSender, SPIKES_FILE, Table, TableWriter};

/// Dropping it stops it, and waits until its lines are low and its files are written.
pub struct Listener {
    pub reports: Receiver<Report>,
    /// As it starts. It names the spike file.
    pub preset: Arc<Preset>,
    commands: Sender<Command>,
    shared: Arc<Shared>,
    task: Option<Task<Ending>>,
}

impl Listener {
    pub fn start(mut plan: Plan, wake: &Waker) -> Result<Self> {
        let (writer, tables) = plan.folder.as_deref().map(TableWriter::begin).transpose()?.unzip();
        let spike_file = |folder: &std::path::PathBuf| RecordingFile {
            path: folder.join(SPIKES_FILE),
            ..RecordingFile::default()
        };
        plan.preset.recording = plan.folder.as_ref().map(spike_file);
        let ((teller, reports), (commands, inbox)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let (shared, preset) =
            (Arc::new(Shared::new(teller, wake.clone())), Arc::new(plan.preset.clone()));
        let of_task = shared.clone();
        let task = Task::spawn("listening", wake, move |_| {
            Ok(listen(&plan, writer, tables.unwrap_or_default(), &of_task, &inbox))
        });
        Ok(Self { reports, preset, commands, shared, task: Some(task) })
    }

    pub fn status(&self) -> Status {
        self.shared.status().clone()
    }

    /// One that has ended ignores it.
    pub fn send(&self, command: Command) {
        self.commands.send(command).ok();
    }

    /// No trigger follows, but what it has heard is still learned.
    pub fn stop(&self) {
        self.shared.is_stopped.store(true, Relaxed);
        self.send(Command::Arm(Vec::new()));
    }

    /// Gives its ending, once. Every report comes before it.
    pub fn poll(&mut self) -> Option<Result<Ending>> {
        Task::finish(&mut self.task)
    }

    /// Stops it, and waits for its ending, unless that has been given.
    pub fn finish(&mut self) -> Option<Result<Ending>> {
        self.stop();
        self.task.take()?.wait()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Should the learner panic, the other threads must end too.
struct StopOnExit<'a>(&'a Shared);

impl Drop for StopOnExit<'_> {
    fn drop(&mut self) {
        self.0.is_stopped.store(true, Relaxed);
    }
}

fn listen(
    plan: &Plan,
    writer: Option<TableWriter>,
    tables: RowSender,
    shared: &Arc<Shared>,
    commands: &Receiver<Command>,
) -> Ending {
    thread::scope(|scope| {
        let _stop = StopOnExit(shared);
        let writer = writer.map(|writer| scope.spawn(|| writer.serve(shared)));
        let (sender, passages) = crossbeam_channel::unbounded();
        let reader = SourceReader::new(plan, shared, tables.clone(), sender);
        let triggers = logged_triggers(plan, tables.clone(), shared.clone());
        let reader = scope.spawn(|| reader.serve());
        let pass = StreamLearner::new(plan, shared, tables, triggers).serve(&passages, commands);
        let ((labels, heard), written) = (join(reader), writer.map_or(Ok(()), join));
        let saved = pass
            .as_ref()
            .zip(plan.folder.as_deref())
            .map_or(Ok(()), |(it, folder)| it.write(folder));
        Ending {
            status: shared.status().clone(),
            knowledge: pass.as_ref().map(|it| it.knowledge()).unwrap_or_default(),
            span_ns: pass.as_ref().map(|it| it.span_ns.clone()),
            ids: pass.map(|it| it.ids).unwrap_or_default(),
            labels,
            failure: heard.and(written).and(saved).err(),
        }
    })
}

fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn logged_triggers(plan: &Plan, tables: RowSender, shared: Arc<Shared>) -> Triggers {
    let mut triggers = Triggers::new(plan.rules, move |told| match told {
        Told::Trouble(error) => shared.tell(Report::Error(error)),
        Told::Pulse(pulse) => {
            let Pulse { time_ns, pattern, line, outcome, delay, .. } = &pulse;
            let delay =
                delay.map(|it| format!("{:.3}", 1e3 * it.as_secs_f64())).unwrap_or_default();
            let (request, reply, outcome) =
                (pulse.request(), csv_text(pulse.reply()), outcome.words());
            tables.write(Table::Triggers, |out| {
                writeln!(
                    out,
                    "{},{pattern},{line},{request},{reply},{outcome},{delay}",
                    ExactSeconds(*time_ns)
                )
            });
            shared.tell(Report::Pulse(pulse));
        }
    });
    triggers.arm(&plan.triggers);
    triggers
}
