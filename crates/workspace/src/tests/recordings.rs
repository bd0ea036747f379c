use std::fs;

use firstsight_base::testing::folder;

use super::*;

/// A sequence of ten neurons every two seconds among scattered spikes, and its labels.
fn write_recording(folder: &Path) -> [PathBuf; 2] {
    let (mut spikes, mut labels) =
        ("time_s,neuron\n".to_owned(), "start_s,end_s,pattern\n".to_owned());
    for turn in 0..25_u32 {
        let start_s = f64::from(2 * turn) + f64::from(turn * turn % 7) / 7.0;
        labels += &format!("{start_s:.3},{:.3},lap\n", start_s + 0.25);
        for neuron in 0..10 {
            spikes += &format!("{:.3},n{}\n", start_s + 0.02 * f64::from(neuron), neuron * 3 % 10);
            let stray_s = f64::from((turn * 10 + neuron) * 7919 % 50_000) / 1000.0;
            spikes += &format!("{stray_s:.3},n{}\n", (turn + neuron * neuron) % 14);
        }
    }
    [("spikes.csv", spikes), ("laps.csv", labels)].map(|(name, text)| {
        fs::write(folder.join(name), text).unwrap();
        folder.join(name)
    })
}

fn with_recording(mut workspace: Workspace, folder: &Path) -> Workspace {
    for path in write_recording(folder) {
        workspace.open_path(&path).unwrap();
        workspace.settle();
    }
    workspace.go_to(30.0);
    workspace
}

fn pattern_names(workspace: &Workspace) -> Vec<String> {
    let history = &workspace.session.run.history;
    history
        .pattern_lengths_ns(0..i64::MAX / 2)
        .into_keys()
        .map(|id| history.pattern_name(id))
        .collect()
}

#[test]
fn labels_and_findings_live_side_by_side_and_labels_can_go() {
    let place = folder();
    let mut workspace = with_recording(small(None), place.path());
    assert_eq!(
        (workspace.titles(), pattern_names(&workspace)),
        (vec!["A spikes.csv".to_owned()], vec!["lap".to_owned()])
    );
    workspace.score_by(None);
    assert_eq!(pattern_names(&workspace), ["1"]);
    workspace.score_by(Some(0));
    workspace.unload_labels(0);
    assert_eq!(pattern_names(&workspace), ["1"]);
    assert_eq!(workspace.session.run.preset.recording.as_ref().unwrap().labels, None);
    workspace.undo().unwrap();
    assert_eq!(pattern_names(&workspace), ["lap"]);
}

#[test]
fn a_recording_and_its_findings_come_back_without_its_files_or_a_search() {
    let (home, place) = (folder(), folder());
    let workspace = with_recording(small(Some(home.path())), place.path());
    let (events, findings) = (workspace.events(), workspace.dataset().unwrap().findings().cloned());
    workspace.quit();
    drop(place);

    let mut workspace =
        Workspace::launch(Some(home.path()), None, &(Arc::new(|| {}) as Waker)).unwrap();
    workspace.poll();
    let dataset = workspace.dataset().unwrap();
    assert!(dataset.share_searched().is_none() && !events.is_empty());
    assert_eq!((dataset.findings().cloned(), workspace.events()), (findings, events));
    assert_eq!(pattern_names(&workspace), ["lap"]);
}

#[test]
fn findings_do_not_move_on_from_a_run_that_is_being_tuned() {
    let (mut workspace, place) = (small(None), folder());
    workspace.open_path(&write_recording(place.path())[0]).unwrap();
    wait_until(|| (workspace.poll_loading().unwrap(), workspace.dataset().is_some()).1);
    workspace.tune("neuron.threshold", 3.0);
    assert!(workspace.dataset().unwrap().findings().is_some());
    assert_eq!(workspace.session.settings().neuron.threshold, 3.0);
    let chosen = |it: &Workspace| it.dataset().unwrap().findings().unwrap().settings;
    assert_eq!(chosen(&workspace), Default::default(), "nothing is tuned until it is asked for");
    workspace.add_suited_network();
    workspace.settle();
    assert_eq!(workspace.runs().len(), 2);
    assert_ne!(chosen(&workspace), Default::default());
    assert_eq!(workspace.session.run.preset.settings, chosen(&workspace));
}

#[cfg(target_os = "linux")]
#[test]
fn a_folder_whose_name_is_not_text_does_not_stop_the_saving() {
    use std::os::unix::ffi::OsStrExt;
    let (home, place) = (folder(), folder());
    let odd = place.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    fs::create_dir(&odd).unwrap();
    with_recording(small(Some(home.path())), &odd).quit();
    assert_eq!(pattern_names(&launch(Some(home.path()), None)), ["lap"]);
}
