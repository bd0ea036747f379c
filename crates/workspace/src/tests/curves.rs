use std::sync::atomic::AtomicBool;

use firstsight_base::recording::Labels;
use firstsight_base::testing::preset;
use firstsight_engine::input::Input;

use super::*;
use crate::tuning::probe::Probe;

fn finish_curves(workspace: &mut Workspace) {
    wait_until(|| (workspace.poll(), workspace.curves.as_ref().unwrap().are_finished()).1);
}

#[test]
fn a_point_is_what_a_run_with_that_value_gives() {
    let preset = preset("continual", "input.epoch_s=9");
    let probe = Probe::new(preset.clone(), Input::Generated);
    let outcome = |key, value| {
        let mut other = preset.clone();
        other.set(key, value).unwrap();
        (probe.outcome(other.settings, &AtomicBool::new(false)).unwrap(), other)
    };
    let (usual, same) = outcome("neuron.threshold", "550");
    let events = unbroken(&same, 9 * time::SECOND);
    let mut spikes = std::collections::BTreeMap::new();
    for event in events {
        match event.kind {
            firstsight_engine::network::EventKind::Spike => {
                *spikes.entry(event.neuron).or_insert(0) += 1
            }
            _ => drop(spikes.remove(&event.neuron)),
        }
    }
    assert_eq!((usual.answered, usual.patterns), (3, 3));
    assert_eq!(usual.kept as usize, spikes.values().filter(|&&count| count >= 5).count());
    for (key, value) in
        [("neuron.threshold", "200"), ("neuron.threshold", "1100"), ("pruning.min_spikes", "50")]
    {
        assert_eq!(outcome(key, value).0.answered, 0, "{key}={value}");
    }
    assert!(outcome("pruning.min_spikes", "0").0.kept > 10 * usual.kept);
}

#[test]
fn labels_on_spikes_with_no_pattern_are_answered_at_no_threshold() {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    let spikes = (0..250_000)
        .map(|_| (random.random_range(0..10 * time::SECOND), random.random_range(0..400)));
    let recording = Arc::new(firstsight_base::recording::Recording::from_spikes(spikes.collect()));
    let occurrence = |turn: i64| firstsight_base::recording::Occurrence {
        start_ns: turn * 150 * time::MS,
        end_ns: (turn * 150 + 50) * time::MS,
        pattern: firstsight_base::recording::PatternId(turn as u32 % 3),
    };
    let labels = Labels {
        names: ["a", "b", "c"].map(String::from).to_vec(),
        occurrences: (0..66).map(occurrence).collect(),
    };
    let mut preset = small_preset("continual", "pruning.window_s=1");
    let probe = Probe::new(preset.clone(), Input::Recorded { recording, labels: Arc::new(labels) });
    let mut kept = 0;
    for threshold in (10..140).step_by(10) {
        preset.settings.neuron.threshold = threshold.into();
        let outcome = probe.outcome(preset.settings, &AtomicBool::new(false)).unwrap();
        assert_eq!((outcome.answered, outcome.patterns), (0, 3), "{threshold}");
        kept += outcome.kept;
    }
    assert!(kept > 10);
}

#[test]
fn moving_a_slider_renews_the_other_curves_and_not_its_own() {
    let mut workspace = launch(None, Some(small_preset("dense", "input.epoch_s=2")));
    workspace.show_curves(true);
    finish_curves(&mut workspace);
    let points = |workspace: &Workspace| -> Vec<_> {
        workspace.curves.as_ref().unwrap().all.iter().map(|curve| curve.points.clone()).collect()
    };
    let before = points(&workspace);
    workspace.tune("neuron.threshold", 190.0);
    finish_curves(&mut workspace);
    let same: Vec<bool> =
        points(&workspace).iter().zip(&before).map(|(now, then)| now == then).collect();
    assert_eq!(same, [true, false, false, false]);
}
