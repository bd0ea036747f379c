use std::sync::atomic::AtomicBool;

use firstsight_base::recording::Labels;
use firstsight_base::testing::preset;
use firstsight_engine::history::Trouble;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Setup;
use firstsight_experiment::tuning::curves::Basis;
use firstsight_experiment::tuning::memo::{self, Memo};
use firstsight_experiment::tuning::probe::Probe;
use firstsight_live::Run;
use rayon::prelude::*;

use super::*;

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
    workspace.show_curves(true, None);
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

fn basis_of(preset: Preset) -> Basis {
    let settings = preset.settings;
    Basis::new(&Run::new(Setup::new(preset, Input::Generated).unwrap()), settings)
}

#[test]
fn curves_are_kept_across_a_rewind_and_a_launch() {
    let home = firstsight_base::testing::folder();
    let is_known_at_once = |workspace: &mut Workspace| {
        workspace.poll();
        let curves = workspace.curves.as_ref().unwrap();
        curves.all.iter().all(|curve| !curve.is_stale && curve.points.len() > 8)
            && curves.due().is_none()
    };
    let mut workspace = launch(Some(home.path()), Some(small_preset("dense", "input.epoch_s=2")));
    workspace.show_curves(true, Some(home.path()));
    assert!(!is_known_at_once(&mut workspace));
    finish_curves(&mut workspace);
    workspace.go_to(1.0);
    workspace.tune("neuron.threshold", 123.0);
    finish_curves(&mut workspace);
    workspace.session.seek(0);
    assert!(is_known_at_once(&mut workspace));
    workspace.quit();

    let mut workspace = launch(Some(home.path()), None);
    workspace.show_curves(true, Some(home.path()));
    assert!(is_known_at_once(&mut workspace));
    let file = home.path().join(memo::FILE_NAME);
    let text = std::fs::read_to_string(&file).unwrap();
    for spoiled in [text.replacen("\"method\":\"", "\"method\":\"0", 1), "\0[1,".to_owned()] {
        std::fs::write(&file, spoiled).unwrap();
        assert!(Memo::load(Some(&file)).own().is_empty());
    }
}

#[test]
fn the_slider_under_the_pointer_comes_first() {
    let basis = basis_of(small_preset("dense", ""));
    let moved_first = |key| {
        let wanted = basis.wanted(&Memo::default(), Parameter::find(key).ok());
        let other = wanted.iter().find(|&it| *it != basis.settings).unwrap();
        other.differences(&basis.settings).next().unwrap().0.key
    };
    assert_eq!(moved_first("none"), "neuron.threshold");
    assert_eq!(moved_first("pruning.min_spikes"), "pruning.min_spikes");
}

#[test]
fn a_curve_counts_false_alarms() {
    let basis = basis_of(preset("continual", "seed=5"));
    let [low, usual] = [450.0, 550.0].map(|threshold| {
        let mut settings = basis.settings;
        settings.neuron.threshold = threshold;
        basis.probe.outcome(settings, &AtomicBool::new(false)).unwrap()
    });
    assert_eq!((low.trouble, usual.trouble), (Some(Trouble::Noise), None));
    assert!(low.false_alarm_hz > 10.0 && usual.false_alarm_hz < 2.0, "{low:?} {usual:?}");
}

/// With `SHIP_CURVES` set, it writes the file anew.
#[test]
#[ignore = "slow"]
fn the_shipped_curves_are_what_the_presets_give() {
    let mut fresh = Memo::default();
    for built_in in firstsight_base::preset::BUILT_IN {
        let basis = basis_of(preset(built_in.name, ""));
        while let wanted @ [_, ..] = &basis.wanted(&fresh, None)[..] {
            let simulate =
                |it| (basis.probe.key(it), basis.probe.outcome(*it, &AtomicBool::new(false)));
            let found: Vec<_> = wanted.par_iter().map(simulate).collect();
            found.into_iter().for_each(|(key, outcome)| fresh.insert(key, outcome));
        }
    }
    let mut text = Vec::new();
    memo::write_entries(&mut text, &fresh.own()).unwrap();
    if std::env::var_os("SHIP_CURVES").is_some() {
        let path =
            firstsight_base::testing::project_file("crates/experiment/src/tuning/shipped.jsonl");
        std::fs::write(path, &text).unwrap();
    }
    assert!(
        String::from_utf8(text).unwrap().lines().eq(memo::SHIPPED.lines()),
        "run it with SHIP_CURVES=1"
    );
}

/// By the paper's scores at the end of 100 s: every pattern but one at most has a successful
/// neuron. Of the neurons that are past their trial, a third are successful, and under a fifth of
/// the spikes are false alarms.
fn does_well(mut preset: Preset) -> bool {
    const END_NS: i64 = 100 * time::SECOND;
    preset.settings.scoring.window_s = 30.0;
    let (settings, mut simulation) = (preset.settings, Simulation::generated(&preset).unwrap());
    simulation.run_until(time::seconds(END_NS));
    let history = simulation.history();
    let mut kept = history.alive(END_NS);
    kept.retain(|life| life.has_passed(END_NS, &settings));
    let mut scores: Vec<_> =
        kept.iter().map(|life| history.recent_score(life, END_NS, &settings)).collect();
    let false_alarms: f64 =
        scores.iter().map(|it| it.false_alarm_hz * settings.scoring.window_s).sum();
    let spikes: usize = scores.iter().map(|it| it.spikes).sum();
    scores.retain(|it| {
        it.verdict(&settings.scoring) == firstsight_engine::history::Verdict::Successful
    });
    let covered: std::collections::BTreeSet<_> = scores.iter().map(|it| it.pattern).collect();
    covered.len() as u32 + 1 >= settings.input.patterns
        && 3 * scores.len() >= kept.len()
        && 5.0 * false_alarms < spikes as f64
}

#[test]
#[ignore = "slow"]
fn long_runs_on_other_seeds_do_well_inside_the_range_and_not_far_outside() {
    let mut cases = Vec::new();
    for name in ["intermittent", "dense", "continual", "static"] {
        let mut workspace = launch(None, Some(preset(name, "")));
        workspace.show_curves(true, None);
        finish_curves(&mut workspace);
        for curve in &workspace.curves.as_ref().unwrap().all {
            let ([low, high], [least, most]) = (curve.working_range.unwrap(), curve.range);
            let inside = [0.25, 0.75].map(|share| (low + share * (high - low), true));
            let far = [low - 0.25 * (most - least), high + 0.25 * (most - least)];
            let outside =
                far.into_iter().filter(|it| (least..=most).contains(it)).map(|it| (it, false));
            for ((value, is_inside), seed) in inside.into_iter().chain(outside).zip(2..) {
                cases.push((
                    name,
                    format!("seed={seed} {}={}", curve.parameter.key, value.round()),
                    is_inside,
                ));
            }
        }
    }
    let wrong: Vec<_> =
        cases.par_iter().filter(|it| does_well(preset(it.0, &it.1)) != it.2).collect();
    assert!(cases.len() > 35 && wrong.is_empty(), "of {}: {wrong:?}", cases.len());
}
