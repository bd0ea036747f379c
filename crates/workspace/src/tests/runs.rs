use firstsight_base::preset::Action;
use firstsight_base::testing::{folder, seeded};
use firstsight_base::time::SECOND;
use firstsight_experiment::trials::{Key, SweepAxis};
use proptest::prelude::*;

use super::*;
use crate::{ChangeEdit, Request, gestures};

#[test]
fn letters_go_on_past_z() {
    assert_eq!(
        [0, 25, 26, 27, 701, 702].map(|id| RunId(id).to_string()),
        ["A", "Z", "AA", "AB", "ZZ", "AAA"]
    );
}

#[test]
fn every_way_to_start_a_run_leaves_the_tuned_one_whole() {
    let (mut workspace, folder) = (small(None), folder());
    workspace.tune("neuron.threshold", 105.0);
    workspace.go_to(1.0);
    let (events, file) = (workspace.events(), folder.path().join("other.ron"));
    small_preset("static", "").save(&file).unwrap();
    workspace
        .start_sweep(vec![SweepAxis::parse("neuron.threshold=100,120").unwrap()], 1, 0.5)
        .unwrap();
    let actions: [&dyn Fn(&mut Workspace); 7] = [
        &|it| it.restart(None).unwrap(),
        &|it| it.restart(Some(5)).unwrap(),
        &|it| it.open(Request::for_preset("dense".as_ref())),
        &|it| it.open_path(&file).unwrap(),
        &|it| it.take_up_sweep(0, Some(Key { seed: 1, condition: 1 })),
        &|it| it.add_first_preset().unwrap(),
        &|it| {
            it.go_to(0.5);
            it.tune("construction.total_weight", 70.0);
        },
    ];
    for (index, action) in actions.into_iter().enumerate() {
        action(&mut workspace);
        workspace.settle();
        assert_eq!(
            (workspace.runs().len(), workspace.live().record.id),
            (index + 2, RunId(index as u32 + 1))
        );
        workspace.watch(RunId(0));
        assert_eq!(workspace.events(), events, "action {index}");
    }
}

#[test]
fn only_a_glimpse_of_an_untouched_run_is_reused() {
    let mut workspace = small(None);
    workspace.go_to(1.0);
    workspace.restart(Some(2)).unwrap();
    assert_eq!(workspace.titles(), ["A continual, seed 2"]);
    workspace.go_to(6.0);
    workspace.restart(Some(3)).unwrap();
    workspace.rename(RunId(1), " mine ");
    workspace.restart(Some(4)).unwrap();
    assert_eq!(workspace.titles(), ["A continual, seed 2", "B mine", "C continual, seed 4"]);
}

#[test]
fn a_change_that_is_on_its_way_is_not_lost_by_leaving() {
    let mut workspace = small(None);
    workspace.set(Parameter::find("neuron.threshold").unwrap(), 99.0, false).unwrap();
    workspace.add_first_preset().unwrap();
    workspace.watch(RunId(0));
    assert_eq!(workspace.session.settings().neuron.threshold, 99.0);
}

#[test]
fn a_slider_that_overrules_a_scripted_change_branches() {
    let mut preset = small_preset("dense", "");
    let action = Action::Set(Parameter::find("neuron.threshold").unwrap(), 90.0);
    preset.add_change(firstsight_base::preset::Change { at_ns: 9 * SECOND, action });
    let mut workspace = launch(None, Some(preset));
    workspace.tune("neuron.threshold", 100.0);
    workspace.watch(RunId(0));
    assert_eq!(workspace.session.run.preset.settings_at(10 * SECOND).neuron.threshold, 90.0);
}

#[test]
fn the_last_run_and_a_whole_workspace_can_be_deleted_and_restored() {
    let mut workspace = small(None);
    workspace.go_to(2.0);
    let events = workspace.events();
    workspace.delete(RunId(0)).unwrap();
    assert_eq!(workspace.titles(), ["B continual"]);
    workspace.save_now().unwrap();
    workspace.undo().unwrap();
    workspace.clear().unwrap();
    workspace.save_now().unwrap();
    assert_eq!(workspace.titles(), ["C continual"]);
    workspace.restore_deleted();
    assert!(workspace.runs()[0].idle.is_none(), "a deleted run leaves memory");
    workspace.watch(RunId(0));
    assert_eq!((workspace.runs().len(), workspace.events()), (3, events));
}

#[test]
fn the_static_twin_follows_the_live_run_and_its_input() {
    let mut workspace = launch(None, Some(firstsight_base::testing::preset("intermittent", "")));
    workspace.compare_with_static().unwrap();
    workspace.go_to(5.0);
    workspace.act(Action::NewPattern).unwrap();
    workspace.settle();
    workspace.go_to(30.0);
    let runs = [&workspace.session.run, &workspace.rival.as_ref().unwrap().session.run];
    let [ours, theirs] = runs.map(|run| &run.history);
    assert!(ours.occurrences(0..30 * SECOND).eq(theirs.occurrences(0..30 * SECOND)));
    let patterns = ours.pattern_lengths_ns(0..30 * SECOND);
    assert_eq!(patterns.len(), 4);
    for &pattern in patterns.keys().take(3) {
        let [ours, theirs] =
            runs.map(|run| run.history.learning(pattern, 30 * SECOND, &run.preset, 2000));
        assert!(
            ours.answered_by.is_some() && ours.chances < 8 && theirs.chances >= 8,
            "{ours:?} {theirs:?}"
        );
    }
}

#[test]
fn occurrences_while_construction_is_stopped_are_no_chances() {
    let mut workspace = launch(
        None,
        Some(firstsight_base::testing::preset("intermittent", "construction.limit=0")),
    );
    workspace.go_to(10.0);
    workspace.tune("construction.limit", firstsight_base::preset::NONE);
    workspace.go_to(18.0);
    let (run, pattern) = (&workspace.session.run, firstsight_base::recording::PatternId(0));
    let stopped =
        run.history.occurrences(0..10 * SECOND).filter(|it| it.pattern == pattern).count();
    let learning = run.history.learning(pattern, 18 * SECOND, &run.preset, 2000);
    assert!(stopped > 10 && learning.answered_by.is_some() && learning.chances < 6, "{learning:?}");
    assert_eq!(learning.while_stopped, stopped);
}

#[derive(Clone, Debug)]
enum Move {
    GoTo(f64),
    Threshold(f64),
    NewPattern,
    Edit(usize, ChangeEdit),
    DropInherited,
    Watch(usize),
    Compare(usize),
    Delete(usize),
    Undo,
    Restart,
    Relaunch,
}

fn any_move() -> impl Strategy<Value = Move> {
    let edit = prop_oneof![
        Just(ChangeEdit::Remove),
        (-SECOND..3 * SECOND).prop_map(ChangeEdit::MoveTo),
        (90.0..130.0).prop_map(ChangeEdit::SetValue),
    ];
    prop_oneof![
        4 => (0.0..2.5).prop_map(Move::GoTo),
        3 => (90.0..130.0).prop_map(Move::Threshold),
        1 => Just(Move::NewPattern),
        3 => (0..9_usize, edit).prop_map(|(index, edit)| Move::Edit(index, edit)),
        1 => Just(Move::DropInherited),
        1 => (0..9_usize).prop_map(Move::Watch),
        1 => (0..9_usize).prop_map(Move::Compare),
        1 => (0..9_usize).prop_map(Move::Delete),
        1 => Just(Move::Undo),
        1 => Just(Move::Restart),
        1 => Just(Move::Relaunch),
    ]
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn after_any_moves_each_run_is_its_presets_and_comes_back(moves in prop::collection::vec(any_move(), 6..16)) {
        let home = folder();
        let mut workspace = small(Some(home.path()));
        for step in moves {
            let id = |index: usize| workspace.runs()[index % workspace.runs().len()].record.id;
            match step {
                Move::GoTo(time_s) => workspace.go_to(time_s),
                Move::Threshold(value) => workspace.tune("neuron.threshold", value),
                Move::NewPattern => workspace.act(Action::NewPattern)?,
                Move::Edit(index, edit) => {
                    let gestures = gestures(&workspace.session.run.preset);
                    if let Some(gesture) = gestures.get(index % gestures.len().max(1)) {
                        workspace.edit_change(gesture.clone(), edit)?;
                    }
                }
                Move::DropInherited => workspace.drop_inherited()?,
                Move::Watch(index) => workspace.switch_to(id(index))?,
                Move::Compare(index) => workspace.compare_with(id(index))?,
                Move::Delete(_) if workspace.runs().len() == 1 => {}
                Move::Delete(index) => workspace.delete(id(index))?,
                Move::Undo => workspace.undo()?,
                Move::Restart => workspace.restart(None)?,
                Move::Relaunch => {
                    workspace.quit();
                    workspace = launch(Some(home.path()), None);
                }
            }
            workspace.settle();
            let run = &workspace.session.run;
            prop_assert_eq!(workspace.events(), unbroken(&run.preset, run.history.end_ns()));
            prop_assert_eq!(workspace.errors(), "");
        }
        workspace.runs.live_mut().record.is_touched = true;
        let contents = workspace.contents();
        workspace.quit();
        prop_assert_eq!(launch(Some(home.path()), None).contents(), contents);
    }
}
