use std::sync::Arc;

use firstsight_base::preset::{Action, Parameter, Preset};
use firstsight_base::testing::{folder, preset, seeded, small_preset, wait_until};
use firstsight_base::time::{MS, SECOND};
use firstsight_engine::input::Input;
use firstsight_engine::network::Event;
use firstsight_engine::simulation::{Setup, Simulation};
use proptest::prelude::*;

use super::checkpoints::Checkpoints;
use super::*;

const PAUSED: Pace = Pace { is_playing: false, speed: f64::INFINITY, until_ns: None };

fn start(preset: Preset) -> Session {
    resume(Run::new(Setup::new(preset, Input::Generated).unwrap()), 0)
}

fn resume(run: Run, now_ns: i64) -> Session {
    let inputs = vec![true; run.input.count(&run.preset)].into();
    let mut session = Session::new(run, now_ns, PAUSED, &(Arc::new(|| {}) as Waker));
    session.set_watch(Watch { span_ns: 200 * MS, inputs, neuron: Some(1) });
    session
}

fn settle(session: &mut Session) {
    wait_until(|| session.poll().is_ok() && session.is_settled());
}

fn set_threshold(session: &mut Session, value: f64) {
    session.act(Action::Set(threshold(), value)).unwrap();
}

fn go_to(session: &mut Session, time_ns: i64) {
    session.seek(time_ns);
    settle(session);
    assert_eq!(session.now_ns, time_ns);
}

fn events(run: &Run) -> Vec<Event> {
    run.history.events(i64::MIN..i64::MAX).to_vec()
}

fn unbroken(preset: &Preset, until_ns: i64) -> Vec<Event> {
    let mut simulation = Simulation::generated(preset).unwrap();
    simulation.advance(until_ns, firstsight_engine::simulation::Threads::One, |_| {});
    simulation.events().collect()
}

fn threshold() -> &'static Parameter {
    Parameter::find("neuron.threshold").unwrap()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_path_through_branches_is_its_presets_run_and_saves_exactly(
        moves in prop::collection::vec((0..3 * SECOND, prop::option::of(90.0..130.0_f64), any::<bool>()), 1..6),
        save_ns in 0..3 * SECOND,
    ) {
        let mut session = start(small_preset("intermittent", "pruning.window_s=0.5"));
        for (time_ns, value, goes_back) in moves {
            go_to(&mut session, time_ns);
            value.map_or_else(|| Ok(Action::NewPattern), |value| Action::set(threshold(), value)).and_then(|action| session.act(action))?;
            settle(&mut session);
            if let Some(fork) = session.forks.pop().filter(|_| goes_back) {
                session = resume(fork.trunk, fork.at_ns);
            }
        }
        go_to(&mut session, 4 * SECOND);
        let expected = unbroken(&session.run.preset, 4 * SECOND);
        prop_assert_eq!(&events(&session.run), &expected);

        let folder = folder();
        let path = folder.path().join("moment.ron");
        session.run.clone().save_snapshot(&path, save_ns, |_| {})?;
        let mut reopened = Simulation::open_generated(&path)?;
        reopened.run_until(4.0);
        prop_assert_eq!(reopened.events().collect::<Vec<_>>(), expected);
    }
}

#[test]
fn changes_made_while_playing_replay_and_no_event_is_lost() {
    let mut session = start(small_preset("dense", "input.epoch_s=20 input.epochs=2"));
    session.set_playing(true);
    let mut value = 100.0;
    wait_until(|| {
        session.poll().unwrap();
        if session.now_ns > 0 && value < 106.0 {
            value += 1.0;
            set_threshold(&mut session, value);
        }
        session.is_at_end() && session.is_settled()
    });
    assert!(!session.run.preset.changes.is_empty() && !session.pace().is_playing);
    assert_eq!(events(&session.run), unbroken(&session.run.preset, 40 * SECOND));
}

#[test]
fn rewinding_shows_that_moment_and_a_change_there_keeps_the_old_run() {
    let mut session = start(small_preset("dense", ""));
    go_to(&mut session, 2 * SECOND);
    let (detail, weights) =
        (session.detail.clone(), session.inspected.clone().map(|neuron| neuron.weights));
    go_to(&mut session, 60 * SECOND);
    let whole = events(&session.run);
    go_to(&mut session, 2 * SECOND);
    assert!(detail.spikes.len() > 4000 && weights.is_some());
    assert_eq!(
        (&session.detail, session.inspected.clone().map(|neuron| neuron.weights)),
        (&detail, weights)
    );

    set_threshold(&mut session, 130.0);
    settle(&mut session);
    assert_eq!(session.run.history.end_ns(), 2 * SECOND);
    assert_eq!(events(&session.forks[0].trunk), whole);
}

#[test]
fn the_input_behind_a_snapshot_is_shown_without_its_past() {
    for name in ["intermittent", "continual"] {
        let mut session = start(small_preset(name, "input.epoch_s=2 input.epochs=none"));
        session.act(Action::NewPattern).unwrap();
        settle(&mut session);
        // The span on view reaches back into the epoch before.
        go_to(&mut session, 6100 * MS);
        let (engine, whole) = (session.run.engine_at(6100 * MS), &session.detail);
        let alone = Detail::of_input_before(&engine, whole.start_ns, session.watch());
        assert!(whole.spikes.len() > 4000 && alone.spikes == whole.spikes);
        let counts = |detail: &Detail| -> Vec<_> {
            detail.samples.iter().map(|sample| (sample.time_ns, sample.input_spikes)).collect()
        };
        assert_eq!(counts(&alone), counts(whole));
    }
}

#[test]
fn reveal_finds_the_inputs_of_the_pattern_without_being_told() {
    let mut session = start(preset("intermittent", ""));
    go_to(&mut session, 10 * SECOND);
    let (history, settings) = (session.run.history.clone(), session.settings());
    let score = |life: &&firstsight_engine::history::Life| {
        history.recent_score(life, 10 * SECOND, &settings)
    };
    let best = history.alive(10 * SECOND).into_iter().max_by_key(|life| score(life).hits).unwrap();
    let neuron = Inspected::of(
        session.run.engine_at(10 * SECOND).runner.model.network().unwrap(),
        best.number,
    )
    .unwrap();
    let order = reveal_order(&session.run, &neuron, 10 * SECOND);

    let spikes = session.run.detail(0..4 * SECOND, session.watch()).spikes;
    let members: std::collections::BTreeSet<u32> =
        spikes.iter().filter(|s| s.pattern() == score(&best).pattern).map(|s| s.input).collect();
    let found = order.iter().filter(|input| members.contains(input)).count();
    assert!(order.len() >= 200 && found * 100 >= order.len() * 95, "{found} of {}", order.len());
}

#[test]
fn checkpoints_keep_to_their_budget_spread_out_and_close_behind_the_present() {
    let run = Run::new(Setup::new(small_preset("static", ""), Input::Generated).unwrap());
    let mut engine = run.engine_at(0);
    let mut checkpoints = Checkpoints::new(engine.checkpoint());
    let budget_bytes = 12 * engine.checkpoint().size_bytes();
    for step in 1..=100 {
        engine.advance(
            step * 50 * MS,
            firstsight_engine::simulation::Threads::One,
            &mut Default::default(),
            |_, _| {},
        );
        checkpoints.insert(Arc::new(engine.checkpoint()));
        checkpoints.thin(0, engine.now_ns(), budget_bytes);
        assert_eq!(checkpoints.before(engine.now_ns() - 1).time_ns(), (step - 1) * 50 * MS);
        assert!(checkpoints.size_bytes() <= budget_bytes);
    }
    assert!(
        checkpoints.all().windows(2).all(|pair| pair[1].time_ns() - pair[0].time_ns() <= SECOND)
    );
}
