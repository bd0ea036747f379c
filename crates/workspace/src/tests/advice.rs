use firstsight_base::testing::preset;
use firstsight_experiment::tuning::{Advice, Remedy, Review};

use super::*;

fn review(workspace: &Workspace) -> Review {
    Review::new(&workspace.session.run, workspace.session.now_ns)
}

fn advice(workspace: &Workspace) -> Option<Advice> {
    let (session, is_stopped) = (&workspace.session, workspace.obstacle().is_some());
    Advice::new(
        &session.run,
        session.now_ns,
        &review(workspace),
        workspace.curves.as_ref(),
        is_stopped,
    )
}

#[test]
fn within_three_seconds_it_says_what_is_wrong_and_which_way_to_move() {
    let mut workspace = launch(None, Some(preset("continual", "seed=4")));
    let trunk = workspace.live().record.id;
    workspace.go_to(8.0);
    assert_eq!(advice(&workspace), None);
    for (key, value, words) in [
        ("neuron.threshold", 450.0, ["Firing on noise", "Raise “Threshold”"]),
        ("neuron.threshold", 750.0, ["Silent", "Lower “Threshold”"]),
        ("neuron.threshold", 1200.0, ["Silent, and no longer building", "Lower “Threshold”"]),
        ("construction.total_weight", 1000.0, ["Firing on noise", "Lower “Total weight”"]),
        (
            "construction.inhibition_window_ms",
            0.0,
            ["Building too fast", "Raise “Inhibition window”"],
        ),
        ("construction.proxy_weight", 0.1, ["No longer building", "Raise “Proxy weight”"]),
        ("pruning.min_spikes", 50.0, ["Pruning what works", "Lower “Spikes to survive”"]),
    ] {
        workspace.watch(trunk);
        workspace.go_to(7.5);
        workspace.tune(key, value);
        workspace.end_comparison();
        workspace.go_to(10.5);
        let (advice, parameter) = (advice(&workspace).expect(key), Parameter::find(key).unwrap());
        assert!(advice.title == words[0] && advice.text.contains(words[1]), "{advice:?}");
        assert_eq!(advice.remedy, Some(Remedy::Set(parameter, parameter.paper_value())));
    }
}

#[test]
fn a_change_that_spares_the_old_neurons_is_judged_by_its_curve() {
    let mut workspace = launch(None, Some(preset("continual", "")));
    workspace.show_curves(true, None);
    workspace.go_to(8.0);
    workspace.tune("construction.total_weight", 1.0);
    workspace.go_to(8.5);
    assert!(review(&workspace).is_too_early());
    wait_until(|| (workspace.poll(), advice(&workspace).is_some()).1);
    let text = advice(&workspace).unwrap().text;
    assert!(text.contains("is silent. Raise “Total weight”"), "{text}");
    workspace.go_to(11.0);
    let review = review(&workspace);
    assert!(!review.is_too_early() && review.checkup.answered == 3);
    assert!(review.change.unwrap().before.unwrap().successful >= 5);
}

#[test]
fn a_slider_that_has_no_effect_is_not_blamed() {
    let mut workspace = launch(None, Some(preset("static-dense", "")));
    workspace.go_to(3.0);
    workspace.tune("construction.total_weight", 1000.0);
    workspace.go_to(6.0);
    let advice = advice(&workspace).unwrap();
    assert_eq!((advice.title, advice.remedy), ("Firing on noise", None));
}

#[test]
#[ignore = "slow"]
fn the_presets_that_work_are_never_warned_about() {
    for name in ["intermittent", "dense", "continual", "lifelong", "consolidated"] {
        let mut workspace = launch(None, Some(preset(name, "seed=3")));
        workspace.go_to(260.0);
        let run = &workspace.session.run;
        for now_ns in (1..520).map(|half| half * time::SECOND / 2) {
            let is_stopped = run
                .preset
                .settings
                .construction
                .limit
                .is_some_and(|it| run.history.growth(now_ns).constructed >= it);
            assert_eq!(
                Advice::new(run, now_ns, &Review::new(run, now_ns), None, is_stopped),
                None,
                "{name} at {now_ns}"
            );
        }
    }
}
