//! A run on a stream: looked back in, branched, and kept.

use std::io::Write;
use std::net::TcpStream;
use std::path::Path;

use firstsight_base::bundled::EXAMPLE_CSV;
use firstsight_base::preset::Parameter;
use firstsight_base::testing::{folder, wait_until};
use firstsight_base::time::{SECOND, parse_seconds};
use firstsight_engine::network::Event;
use firstsight_engine::simulation::{Simulation, Threads};
use firstsight_stream::mock::{self, NetworkEvents};
use firstsight_stream::{Line, Origin, TriggerRules};

use super::{launch, small};
use crate::listening::Plan;
use crate::{Request, Workspace, listening_preset};

/// Sends the example recording.
struct Rig {
    connection: TcpStream,
    rows: Vec<(i64, &'static str)>,
    sent: usize,
}

impl Rig {
    fn heard_by(workspace: &mut Workspace, home: &Path) -> Self {
        let (server, port) = mock::server(0);
        let plan = move || {
            let origin = Origin::parse(&format!("tcp://127.0.0.1:{port}"), &Default::default())?;
            let plan = Plan::new(origin, listening_preset(&Request::default(), None)?);
            Ok(Plan { rules: TriggerRules::from_ms(0, 3_600_000, 1), ..plan })
        };
        workspace.listen("rig".to_owned(), home.join("streams"), plan).unwrap();
        workspace.poll_until(|it| it.listening.is_some());
        let timed = |row: &'static str| Some((parse_seconds(row.split(',').next()?)?, row));
        Self {
            connection: server.accept().unwrap().0,
            rows: EXAMPLE_CSV.lines().filter_map(timed).collect(),
            sent: 0,
        }
    }

    /// Up to this share of its spikes, and waits until they are on the tape. Gives the time reached.
    fn send(&mut self, share: f64, workspace: &mut Workspace) -> i64 {
        let until_ns = self.rows[((self.rows.len() - 1) as f64 * share) as usize].0 + 1;
        let end = self.rows.partition_point(|row| row.0 < until_ns);
        let text: String = self.rows[std::mem::replace(&mut self.sent, end)..end]
            .iter()
            .map(|row| format!("{}\n", row.1))
            .collect();
        self.connection.write_all(text.as_bytes()).unwrap();
        workspace.poll_until(|it| it.listening.as_ref().unwrap().tape.span_ns.end >= until_ns);
        until_ns
    }
}

impl Workspace {
    #[track_caller]
    fn poll_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        wait_until(|| {
            self.poll();
            is_done(self)
        });
    }

    fn stop_listening(&mut self) {
        self.listening.as_mut().unwrap().stop();
        self.poll_until(|it| it.listening.is_none());
        self.cancel_discovery();
    }

    /// Those of the live run's preset, from its spike file alone.
    fn events_of_its_file(&self, home: &Path) -> Vec<Event> {
        let path = home.join("again.ron");
        self.session.run.preset.save(&path).unwrap();
        let mut simulation = Simulation::from_setup(Request::for_preset(&path).open().unwrap());
        simulation.advance(self.session.run.history.end_ns(), Threads::One, |_| {});
        simulation.events().collect()
    }
}

#[test]
fn a_tuned_stream_with_a_gap_and_a_late_spike_is_the_run_of_its_file() {
    let home = folder();
    let mut workspace = small(Some(home.path()));
    let mut rig = Rig::heard_by(&mut workspace, home.path());
    let first_ns = rig.send(0.4, &mut workspace);
    workspace.set(Parameter::find("learner.threshold_nats").unwrap(), 9.0, false).unwrap();
    workspace.poll_until(|it| it.session.run.preset.changes.len() == 1);
    writeln!(rig.connection, "1.5,newcomer").unwrap();
    rig.send(0.6, &mut workspace);
    // Its clock starts again.
    let text: String =
        rig.rows[..rig.rows.len() / 3].iter().map(|row| format!("{}\n", row.1)).collect();
    let count = workspace.listening.as_ref().unwrap().tape.spikes + text.lines().count() as u64;
    rig.connection.write_all(text.as_bytes()).unwrap();
    workspace.poll_until(|it| it.listening.as_ref().unwrap().tape.spikes == count);
    workspace.poll_until(|it| {
        it.session.now_ns == it.session.run.history.end_ns() && it.session.is_settled()
    });
    let (live, knowledge) = (workspace.events(), workspace.session.knowledge.clone());
    assert_eq!(
        (knowledge.patterns.len(), workspace.session.run.preset.changes[0].at_ns),
        (3, first_ns)
    );
    assert!(
        workspace.clear().is_err()
            && workspace.restart(None).is_err()
            && workspace.compare_with_static().is_err()
    );

    workspace.stop_listening();
    workspace.settle();
    let recording = workspace.session.run.input.recording().unwrap().clone();
    let file = &workspace.session.run.preset.recording.as_ref().unwrap().path;
    let read = firstsight_read::recording(file, &Default::default()).unwrap();
    assert_eq!(
        (read.fingerprint(), &read.names, &read.coverage),
        (recording.fingerprint(), &recording.names, &recording.coverage)
    );
    assert_eq!((read.coverage.observed_ns.len(), read.coverage.unheard.len()), (2, 1));
    assert!(workspace.events() == live && workspace.events_of_its_file(home.path()) == live);
    let occurrences = |it: &firstsight_learner::Knowledge| {
        it.patterns.iter().map(|it| it.occurrences.clone()).collect::<Vec<_>>()
    };
    assert_eq!(occurrences(&workspace.session.knowledge), occurrences(&knowledge));
    assert_eq!(workspace.errors(), "");
    workspace.quit();
    assert!(launch(Some(home.path()), None).events() == live);
}

#[test]
fn neither_a_rewind_nor_a_branch_nor_the_next_launch_sends_a_trigger() {
    let (home, events) = (folder(), NetworkEvents::handling());
    let mut workspace = small(Some(home.path()));
    let mut rig = Rig::heard_by(&mut workspace, home.path());
    let line =
        Line::parse_trigger(&format!("1=open-ephys://127.0.0.1:{}/3", events.port)).unwrap().1;
    workspace.listening.as_mut().unwrap().arm(1, Some(line));
    let reached_ns = rig.send(0.5, &mut workspace);
    let (own, announced) = (workspace.live().record.id, |it: &Workspace| {
        it.listening.as_ref().unwrap().tallies[&1].announced
    });
    workspace.poll_until(|it| events.requests().len() == 2 * announced(it));
    let before = announced(&workspace);

    workspace.go_to(5.0);
    workspace.tune("learner.threshold_nats", 0.0);
    assert_eq!(workspace.live().record.branch.as_ref().unwrap().trunk, Some(own));
    workspace.session.go_live();
    workspace.poll_until(|it| it.session.now_ns == reached_ns);
    assert!(before > 2 && events.requests().len() == 2 * before);

    let end_ns = rig.send(1.0, &mut workspace);
    workspace.poll_until(|it| {
        it.session.now_ns == end_ns && events.requests().len() == 2 * announced(it)
    });
    assert!(announced(&workspace) > before);
    let (branch, sent) = (workspace.events(), events.requests());
    workspace.quit();

    let mut workspace = launch(Some(home.path()), None);
    assert!(workspace.listening.is_none() && workspace.events() == branch);
    assert!(workspace.events_of_its_file(home.path()) == branch);
    workspace.watch(own);
    assert!(workspace.session.run.preset.changes.is_empty() && workspace.events() != branch);
    assert!(workspace.events_of_its_file(home.path()) == workspace.events());
    assert_eq!(events.requests(), sent);
}

#[test]
fn a_stream_outlasts_a_crash() {
    let home = folder();
    let mut workspace = small(Some(home.path()));
    let mut rig = Rig::heard_by(&mut workspace, home.path());
    rig.send(0.3, &mut workspace);
    workspace.set(Parameter::find("learner.trial_s").unwrap(), 5.0, false).unwrap();
    workspace.poll_until(|it| it.session.run.preset.changes.len() == 1);
    rig.send(0.6, &mut workspace);
    let (id, live) = (workspace.live().record.id, workspace.events());
    assert!(workspace.save_as(home.path().join("all.firstsight")).is_err());
    workspace.settle();
    workspace.crash_after_saving();

    let workspace = launch(Some(home.path()), None);
    assert_eq!(workspace.live().record.id, id);
    assert!(workspace.dataset().is_some() && workspace.events() == live);
}

#[test]
fn past_its_budget_a_stream_forgets_its_oldest_spikes_and_its_file_has_them_all() {
    let home = folder();
    let mut workspace = small(Some(home.path()));
    let count = EXAMPLE_CSV.lines().count() - 1;
    workspace.tape_budget_bytes = 8 * count / 2;
    let mut rig = Rig::heard_by(&mut workspace, home.path());
    for step in 1..=10 {
        let reached_ns = rig.send(f64::from(step) / 10.0, &mut workspace);
        workspace.poll_until(|it| it.session.now_ns == reached_ns);
    }
    workspace.go_to(0.0);
    let held_from_ns = workspace.session.run.input.tape().unwrap().held_from_ns();
    assert!(held_from_ns > 10 * SECOND && workspace.session.now_ns >= held_from_ns);
    workspace.stop_listening();
    assert_eq!(workspace.session.run.input.recording().unwrap().times_ns.len(), count);
    let (events, all) = (workspace.events(), workspace.events_of_its_file(home.path()));
    assert!(!events.is_empty() && events.len() < all.len() && all.ends_with(&events));
}
