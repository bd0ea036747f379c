use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use firstsight_base::preset::Preset;
use firstsight_base::testing::{folder, small_preset};
use firstsight_base::time::SECOND;
use firstsight_engine::network::EventKind;
use firstsight_engine::simulation::Simulation;

use super::{Export, Message, Window};

#[test]
fn a_birth_is_replayed_branched_saved_and_taken_up_again() {
    let mut window = Window::paused(small_preset("intermittent", ""));
    window.run_to(12.0);
    let first_future = window.events();
    window.press(Key::ArrowDown);
    let number = window.state().view.focus.selected.unwrap();
    let built_ns = window.session().run.history.life(number).unwrap().built_ns.unwrap();
    assert!(window.shows("Passed its trial"));

    window.click("Replay birth");
    window.wait_until(|window| !window.session().pace().is_playing);
    window.settle();
    let session = window.session();
    assert!((built_ns..built_ns + SECOND / 50).contains(&session.now_ns));
    let birth_weights = &session.inspected.as_ref().unwrap().birth_weights;
    assert_eq!(birth_weights.iter().sum::<f32>(), 80.0);

    window.type_in("Threshold value", "100");
    window.click("Run both futures");
    let rival = &window.state().workspace.rival.as_ref().unwrap().session.run;
    assert_eq!(rival.history.events(i64::MIN..i64::MAX), first_future);
    assert!(window.state().digest.rival.is_some() && window.events() != first_future);

    let folder = folder();
    let path = folder.path().join("moment.ron");
    window.send(Message::Export(Export::Snapshot, path.clone()));
    window.run_to(15.0);
    let mut reopened = Window::paused(Preset::default());
    reopened.drop_file(&path);
    assert!(reopened.shows("The snapshot is open at 12.000 s"));
    reopened.run_to(15.0);
    assert_eq!(reopened.events(), window.events());
}

#[test]
fn the_timeline_and_the_jumps_move_every_panel() {
    let mut window = Window::paused(small_preset("intermittent", ""));
    window.run_to(30.0);
    let pos = window.0.get_by_label("Timeline").rect().center();
    window.click_at(pos);
    let app = window.state();
    assert!((12 * SECOND..18 * SECOND).contains(&app.workspace.session.now_ns));
    assert_eq!(app.digest.ours.time_ns, app.workspace.session.now_ns);
    assert!(
        app.workspace.session.detail.spikes.last().unwrap().time_ns < app.workspace.session.now_ns
    );

    window.press_with(Modifiers::SHIFT, Key::B);
    let session = window.session();
    let last = session.run.history.events(0..session.now_ns).last().unwrap();
    assert_eq!((last.kind, last.time_ns + 1), (EventKind::Construct, session.now_ns));
    window.press(Key::End);
    assert_eq!(window.session().now_ns, 30 * SECOND);
}

#[test]
fn an_exported_preset_replays_what_was_on_screen() {
    let mut window = Window::paused(small_preset("continual", ""));
    window.run_to(1.0);
    window.type_in("Inhibition window value", "20");
    window.run_to(2.0);
    window.click("New pattern");
    window.run_to(8.0);
    window.click("pattern N1");
    window.run_to(9.0);
    assert_eq!(window.session().run.preset.changes.len(), 3);

    let folder = folder();
    let path = folder.path().join("mine.ron");
    window.send(Message::Export(Export::Preset, path.clone()));
    let mut replay = Simulation::open_generated(&path).unwrap();
    replay.run_until(9.0);
    assert_eq!(replay.events().collect::<Vec<_>>(), window.events());
}

#[test]
fn a_failed_thread_is_explained_and_can_be_restarted() {
    let mut window = Window::paused(small_preset("dense", ""));
    window.session().break_thread();
    window.wait_until(|window| window.shows("a test asked for it"));
    window.click("Restart it");
    window.wait_until(|window| window.count(EventKind::Construct) > 0);
    assert!(!window.shows("The simulation has stopped"));
}
