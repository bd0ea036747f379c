use std::collections::BTreeSet;

use firstsight_base::testing::{seeded, small_preset};
use firstsight_base::time::SECOND;
use firstsight_engine::input::Input;
use firstsight_engine::simulation::Simulation;
use proptest::prelude::*;

use super::statistics::{Estimate, quantile};
use super::*;

fn run_all(plan: &Plan, threads: usize) -> Results {
    let mut results = Results::new(plan.design.clone());
    let take = |trials: Vec<Trial>| {
        trials.into_iter().for_each(|trial| results.add(trial));
        Ok(())
    };
    run(plan, &plan.jobs(Shard::WHOLE).unwrap(), threads, &Progress::default(), take).unwrap();
    results
}

#[test]
fn a_trial_is_the_single_run_of_its_seed_on_any_number_of_threads() {
    let plan =
        Plan::trials(small_preset("dense", "seed=5"), Input::Generated, Some(8 * SECOND), 2, true)
            .unwrap();
    let results = run_all(&plan, 1);
    for threads in [2, 8] {
        assert_eq!(run_all(&plan, threads).all(), results.all());
    }
    for key in plan.design.keys() {
        let mut single = Simulation::generated(&plan.preset(key).unwrap()).unwrap();
        single.run_until(8.0);
        assert_eq!(results.get(key).unwrap().outcome, single.outcome());
    }
    let spikes =
        |seed, condition| results.get(Key { seed, condition }).unwrap().outcome.input_spikes;
    assert!(spikes(5, 0) == spikes(5, 1) && spikes(5, 0) != spikes(6, 0));
}

#[test]
fn a_sweep_of_the_input_gives_each_value_its_own_input() {
    let axes = ["neuron.threshold=100,110", "input.noise_hz=0,40"]
        .map(|text| SweepAxis::parse(text).unwrap());
    let results = run_all(
        &Plan::sweep(small_preset("dense", ""), Input::Generated, Some(SECOND), 1, axes.to_vec())
            .unwrap(),
        2,
    );
    let spikes: Vec<u64> = results.all().iter().map(|trial| trial.outcome.input_spikes).collect();
    assert!(
        spikes[0] == spikes[2] && spikes[1] == spikes[3] && spikes[1] > spikes[0] + 15_000,
        "{spikes:?}"
    );
    assert_eq!(results.all()[1].condition, "neuron.threshold=100 input.noise_hz=40");
}

/// The margins are four of one trial's standard deviations over √3, plus the accepted range.
#[test]
fn a_few_trials_are_near_the_papers_figures() {
    let plan = Plan::reproduce(1, 3).unwrap();
    let mut jobs = plan.jobs(Shard::WHOLE).unwrap();
    jobs.retain(|job| job[0].condition < plan.design.repeated_conditions());
    let mut results = Results::new(plan.design.clone());
    let take = |trials: Vec<Trial>| {
        trials.into_iter().for_each(|trial| results.add(trial));
        Ok(())
    };
    run(&plan, &jobs, 2, &Progress::default(), take).unwrap();
    let rows = compare_with_paper(&results).rows;
    let deviations = [
        1.22, 0.55, 12.0, 16.0, 10.0, 1.25, 0.0, 0.0, 1.5, 2.5, 3.0, 2.5, 4.0, 5.0, 2.7, 2.7, 2.7,
        0.5, 0.5,
    ];
    assert_eq!(rows.len(), deviations.len() + 1);
    for (row, deviation) in rows.iter().zip(deviations) {
        let (ours, margin) = (row.ours.unwrap().value, 4.0 * deviation / 3_f64.sqrt());
        assert!(
            (row.accepted[0] - margin..=row.accepted[1] + margin).contains(&ours),
            "{}: {} is {ours}",
            row.group,
            row.figure
        );
    }
    assert_eq!(rows[deviations.len()].verdict(), "not run");
}

#[test]
fn ranges_are_read_and_bad_ones_refused() {
    assert_eq!(
        SweepAxis::parse("input.jitter_ms=0.1:0.4:0.1").unwrap().values,
        ["0.1", "0.2", "0.3", "0.4"]
    );
    assert_eq!(SweepAxis::parse("construction.limit=5, none").unwrap().values, ["5", "none"]);
    let refusals = [
        ("neuron.threshold=", "empty"),
        ("neuron.threshold=600:500:10", "empty"),
        ("neuron.threshold=1:2:0", "step"),
        ("neuron.threshold=1:2:1e-300", "over 1000"),
        ("construction.limit=1:none:1", "over 1000"),
        ("neuron.threshold=1,1", "twice"),
        ("neuron.treshold=1", "neuron.threshold"),
        ("pruning.min_spikes=1:2:0.5", "whole number"),
    ];
    for (text, cause) in refusals {
        assert!(SweepAxis::parse(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn statistics_match_cases_worked_by_hand() {
    let mean = Estimate::mean([2.0, 4.0, 6.0].into_iter()).unwrap();
    assert_eq!(mean.value, 4.0);
    assert!((mean.standard_error.unwrap() - 2.0 / 3_f64.sqrt()).abs() < 1e-12);
    assert_eq!(
        Estimate::pooled([(1.0, 2.0), (3.0, 6.0)].into_iter()),
        Some(Estimate { value: 0.5, standard_error: Some(0.0) })
    );
    assert_eq!(Estimate::mean([].into_iter()), None);
    assert_eq!(quantile(&[0.0, 10.0, 30.0], 0.75), 20.0);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn shards_share_out_every_simulation_once(count in 1..9_u64, parts in 1..12_usize) {
        let plan = Plan::reproduce(3, count)?;
        let keys: Vec<Key> = (1..=parts).flat_map(|part| plan.jobs(Shard { part, parts }).unwrap()).flatten().collect();
        prop_assert_eq!(keys.len(), plan.design.keys().count());
        prop_assert_eq!(keys.into_iter().collect::<BTreeSet<_>>(), plan.design.keys().collect());
    }

    #[test]
    fn an_accepted_range_holds_only_valid_values(list in "[0-9.,:e-]{0,9}") {
        if let Ok(axis) = SweepAxis::parse(&format!("input.jitter_ms={list}")) {
            prop_assert!(axis.numbers().is_some_and(|n| !n.is_empty() && n.iter().all(|ms| (0.0..=250.0).contains(ms))));
        }
    }
}
