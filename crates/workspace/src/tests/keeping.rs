use std::fs;

use firstsight_base::testing::project_file;
use firstsight_base::testing::{folder, seeded};
use firstsight_experiment::trials::SweepAxis;
use proptest::prelude::*;

use super::*;

/// A trunk and its branch.
fn worked_on(home: Option<&Path>, threshold: f64) -> Workspace {
    let mut workspace = small(home);
    workspace.go_to(2.0);
    workspace.go_to(1.0);
    workspace.tune("neuron.threshold", threshold);
    workspace.go_to(2.0);
    workspace
}

#[test]
fn work_survives_crashes_however_soon_they_follow_a_launch() {
    let home = folder();
    let mut workspace = worked_on(Some(home.path()), 100.0);
    let contents = workspace.contents();
    workspace.crash_after_saving();
    // With nothing saved since it was restored, then just after a quit with nothing done.
    drop(launch(Some(home.path()), None));
    drop(launch(Some(home.path()), None));
    launch(Some(home.path()), None).quit();
    drop(small(Some(home.path())));
    assert_eq!(launch(Some(home.path()), None).contents()[..2], contents);
}

#[test]
fn two_windows_keep_their_own_work_and_the_next_has_both() {
    let home = folder();
    let (mut first, mut second) =
        (worked_on(Some(home.path()), 100.0), worked_on(Some(home.path()), 120.0));
    let mut expected = [first.contents(), second.contents()].concat();
    first.save_now().unwrap();
    second.save_now().unwrap();
    let third = small(Some(home.path()));
    assert_eq!(third.runs().len(), 1, "the work of open windows is left to them");
    drop((first, second, third));
    // This one takes both in, and crashes before it has saved.
    drop(launch(Some(home.path()), None));

    let mut next = launch(Some(home.path()), None);
    let mut contents = next.contents();
    let order = |run: &(String, usize, Vec<Event>)| run.0.clone();
    contents.sort_by_key(order);
    expected.sort_by_key(order);
    assert_eq!(contents, expected);
    let branch = next.runs()[3].record.branch.as_ref().unwrap();
    assert_eq!(branch.trunk, Some(next.runs()[2].record.id));
    next.quit();
    assert_eq!(home.path().join("workspaces").read_dir().unwrap().count(), 1);
    assert_eq!(files_under(home.path()).len(), 4 + 2, "the runs, the manifest and the lock");
}

#[test]
fn every_recovery_snapshot_of_the_first_release_is_kept_until_it_is_saved_anew() {
    let home = folder();
    let recovery = home.path().join("recovery");
    let snapshot = project_file("tests/formats/v1/snapshot.ron");
    fs::create_dir(&recovery).unwrap();
    for name in ["run-a", "run-b", "run-open"] {
        fs::copy(&snapshot, recovery.join(name).with_extension("ron")).unwrap();
    }
    fs::write(recovery.join("run-damaged.ron"), "(").unwrap();
    let _open_window = crate::keeping::lock::Lock::take(&recovery.join("run-open.lock"));
    let wake: Waker = Arc::new(|| {});
    drop(Workspace::launch(Some(home.path()), None, &wake));
    assert!(recovery.join("run-a.ron").exists() && recovery.join("run-b.ron").exists());

    let mut workspace = launch(Some(home.path()), None);
    assert!(workspace.errors().contains("run-damaged.ron"));
    workspace.quit();
    let left = ["run-a", "run-b", "run-open", "run-damaged"]
        .map(|name| recovery.join(name).with_extension("ron").exists());
    assert_eq!(left, [false, false, true, true]);
    let events: Vec<Event> = Simulation::open_generated(&snapshot).unwrap().events().collect();
    let contents = launch(Some(home.path()), None).contents();
    assert!(contents.len() == 2 && contents.iter().all(|run| run.2 == events));
}

#[test]
fn a_damaged_part_is_reported_and_costs_nothing_else() {
    let home = folder();
    let workspace = worked_on(Some(home.path()), 100.0);
    let path = workspace.keeper.folder.path().to_owned();
    workspace.quit();
    let manifest = fs::read_to_string(path.join("workspace.ron")).unwrap();
    for (text, expected) in [
        (manifest.replace("version: 2", "version: 9"), "newer"),
        (manifest[..90].to_owned(), "workspace.ron, line"),
    ] {
        fs::write(path.join("workspace.ron"), &text).unwrap();
        let mut workspace = small(Some(home.path()));
        assert!(workspace.errors().contains(expected));
        drop(workspace);
        assert_eq!(
            (fs::read_to_string(path.join("workspace.ron")).unwrap(), files_under(&path).len()),
            (text, 4)
        );
    }
    fs::write(path.join("workspace.ron"), &manifest).unwrap();
    let live =
        crate::keeping::manifest::Manifest::parse(&manifest, &path).unwrap().runs.remove(1).file;
    fs::write(path.join(&live), "(").unwrap();
    let mut workspace = launch(Some(home.path()), None);
    assert!(workspace.errors().contains(&live));
    workspace.watch(RunId(0));
    assert!(
        workspace.titles().contains(&"B Threshold 100".to_owned())
            && !workspace.events().is_empty()
    );
}

#[test]
fn a_failed_save_is_told_and_made_up_for() {
    let home = folder();
    let mut workspace = worked_on(Some(home.path()), 100.0);
    let (path, away) = (workspace.keeper.folder.path().to_owned(), home.path().join("away"));
    workspace.settle();
    fs::rename(&path, &away).unwrap();
    workspace.go_to(3.0);
    assert!(workspace.save_now().is_err() && workspace.keeping_failure().is_some());
    fs::rename(&away, &path).unwrap();
    let contents = workspace.contents();
    workspace.quit();
    assert_eq!(launch(Some(home.path()), None).contents(), contents);
}

/// As at Cmd-Q on macOS, which cannot be held back.
#[test]
fn a_last_save_that_fails_halfway_leaves_the_one_before() {
    let home = folder();
    let mut workspace = worked_on(Some(home.path()), 100.0);
    let contents = workspace.contents();
    workspace.save_now().unwrap();
    let (list, files) =
        (workspace.keeper.folder.path().join("workspace.ron"), files_under(home.path()));
    let writable = list.metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(&list, read_only).unwrap();
    workspace.go_to(3.0);
    workspace.delete(RunId(0)).unwrap();
    assert!(workspace.save_now().is_err());
    drop(workspace);
    fs::set_permissions(&list, writable).unwrap();
    assert_eq!(files_under(home.path()).len(), files.len());
    assert_eq!(launch(Some(home.path()), None).contents(), contents);
}

#[test]
fn a_workspace_file_adds_its_runs_and_sweeps_once() {
    let (mut workspace, place) = (worked_on(None, 100.0), folder());
    let path = place.path().join("mine.FIRSTSIGHT");
    workspace
        .start_sweep(vec![SweepAxis::parse("neuron.threshold=100,120").unwrap()], 2, 0.5)
        .unwrap();
    wait_until(|| (workspace.poll(), !workspace.sweeps[0].is_running()).1);
    let contents = workspace.contents();
    workspace.save_as(path.clone()).unwrap();
    workspace.settle();

    let mut other = worked_on(None, 120.0);
    for _ in 0..2 {
        other.open_path(&path).unwrap();
        other.settle();
    }
    assert_eq!(
        other.titles(),
        ["A continual", "B Threshold 120", "C continual", "D Threshold 100"]
    );
    assert_eq!(other.contents()[2..], contents);
    assert_eq!(
        (other.sweeps.len(), other.sweeps[0].results.all()),
        (1, workspace.sweeps[0].results.all())
    );
}

#[test]
fn a_sweep_that_a_quit_cut_short_goes_on() {
    let home = folder();
    let mut workspace = small(Some(home.path()));
    workspace
        .start_sweep(vec![SweepAxis::parse("neuron.threshold=100,120").unwrap()], 3, 1.0)
        .unwrap();
    workspace.quit();
    let mut workspace = launch(Some(home.path()), None);
    assert_eq!(workspace.sweeps[0].trials(), [0, 6]);
    workspace.take_up_sweep(0, None);
    wait_until(|| (workspace.poll(), workspace.sweeps[0].trials() == [6, 6]).1);
    assert_eq!(workspace.sweeps[0].results.all().len(), 6);
}

fn format_2() -> PathBuf {
    project_file("tests/formats/v2")
}

#[test]
fn a_workspace_of_format_2_opens_whole_and_goes_on_to_the_same_events() {
    let mut workspace = small(None);
    workspace.open_path(&format_2().join("workspace.firstsight")).unwrap();
    workspace.settle();
    assert_eq!(workspace.errors(), "");
    assert_eq!(workspace.titles()[1..], ["B trunk", "C Threshold 25", "D spikes.csv"]);
    assert_eq!(workspace.sweeps[0].trials(), [2, 2]);
    let dataset = workspace.dataset().unwrap();
    assert_eq!(
        (dataset.findings().unwrap().patterns.len(), dataset.label_sets[0].labels.names.len()),
        (1, 1)
    );
    let mut events = Vec::new();
    for (id, until_s) in [(2, 3.0), (3, 60.0)] {
        workspace.watch(RunId(id));
        workspace.go_to(until_s);
        firstsight_figure::tables::write_events(
            &mut events,
            &workspace.events(),
            &Default::default(),
        )
        .unwrap();
    }
    assert!(events == fs::read(format_2().join("workspace-events.csv")).unwrap());
}

#[test]
fn a_workspace_file_names_nothing_outside_its_folder() {
    let text = r#"(version: 2, runs: [(file: "../run-1.ron")])"#;
    let error = crate::keeping::manifest::Manifest::parse(text, Path::new("w")).unwrap_err();
    assert!(error.to_string().contains("cannot be a file of a workspace"));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_damaged_workspace_file_is_refused_by_name_or_opens(at in 0.0..1.0_f64, is_cut: bool) {
        let (mut bytes, place) = (fs::read(format_2().join("workspace.firstsight")).unwrap(), folder());
        let (index, path) = ((at * bytes.len() as f64) as usize, place.path().join("hurt.firstsight"));
        bytes[index] ^= 0x10;
        bytes.truncate(if is_cut { index } else { usize::MAX });
        fs::write(&path, bytes).unwrap();
        let mut workspace = small(None);
        workspace.open_path(&path)?;
        workspace.settle();
        let (errors, runs) = (workspace.errors(), workspace.runs().len());
        prop_assert!(errors.contains("hurt.firstsight") && runs == 1 || errors.is_empty() && runs == 4, "{errors}");
    }
}
