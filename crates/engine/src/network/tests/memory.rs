//! Sleeping, waking, forgetting and consolidation.

use firstsight_base::recording::Spike;
use firstsight_base::testing::{preset, small_preset};
use firstsight_base::time::MS;

use super::against_plain::generate;
use crate::network::{Event, EventKind, Network};
use crate::simulation::Simulation;

fn spiking(events: &[Event]) -> Vec<u32> {
    events.iter().filter(|event| event.kind == EventKind::Spike).map(|event| event.neuron).collect()
}

#[test]
fn a_woken_neuron_has_the_potential_of_one_that_never_slept() {
    let preset = small_preset(
        "lifelong",
        "construction.trigger=off neuron.threshold=1000 memory.wake_deviations=2",
    );
    let weights: Vec<f32> = (0..400).map(|input| f32::from(input % 3 == 0)).collect();
    let mut networks = [true, false].map(|sleep| {
        let mut settings = preset.settings;
        settings.memory.sleep = sleep;
        let mut network = Network::new(&settings, 400, 0);
        network.add_initial(1, &weights, None);
        network
    });
    let mut times_awake = 0;
    for segment in generate(&preset, 200) {
        networks
            .iter_mut()
            .for_each(|it| it.run(segment.start_ns, &segment.spikes, &mut Vec::new()));
        if let [Some(woken), Some(awake)] =
            networks.each_ref().map(|it| it.potential(1, segment.end_ns))
        {
            assert!(awake > 50.0 && (woken - awake).abs() < 1e-4 * awake, "{woken} and {awake}");
            times_awake += 1;
        }
    }
    assert!((5..150).contains(&times_awake), "{times_awake}");
}

/// A first look at a key's lowest inputs would see none of this pattern.
#[test]
fn a_pattern_on_the_highest_inputs_alone_wakes_its_neuron() {
    let settings = preset("lifelong", "construction.trigger=off neuron.threshold=150").settings;
    let mut network = Network::new(&settings, 2000, 0);
    let weights: Vec<f32> =
        (0..2000).map(|input| f32::from(!(200..1800).contains(&input))).collect();
    network.add_initial(1, &weights, None);
    let mut spikes: Vec<Spike> = (1800..2000).map(|input| Spike::new(0, input)).collect();
    spikes.push(Spike::new(4 * MS as u32, 1000));
    let mut events = Vec::new();
    network.run(0, &spikes, &mut events);
    assert_eq!(spiking(&events), [1]);
}

#[test]
fn at_the_budget_the_neurons_unused_for_longest_go() {
    let mut simulation = Simulation::generated(&small_preset(
        "lifelong",
        "input.epoch_s=2 pruning.window_s=0.5 memory.budget_mb=0.02",
    ))
    .unwrap();
    simulation.run_until(60.0);
    let (history, census) =
        (simulation.history(), simulation.engine.runner.model.network().unwrap().census().unwrap());
    assert!(census.used_bytes <= 20_000 && census.crowded_out > 10, "{census:?}");
    let last_use_ns = |number, now_ns| {
        let life = history.life(number).unwrap();
        life.spikes_in(i64::MIN..now_ns).last().copied().or(life.built_ns)
    };
    let pruned = simulation.events().filter(|event| event.kind == EventKind::Prune);
    let forgotten: Vec<Event> =
        pruned.filter(|it| !history.life(it.neuron).unwrap().spikes_ns.is_empty()).collect();
    assert!(forgotten.len() > 10);
    for Event { time_ns, neuron, .. } in forgotten {
        // One that is awake at that moment is spared.
        let older = history
            .alive(time_ns + 1)
            .into_iter()
            .filter(|it| last_use_ns(it.number, time_ns) < last_use_ns(neuron, time_ns));
        assert!(older.count() <= 2, "neuron {neuron}");
    }
}

#[test]
fn a_consolidated_neuron_keeps_its_weights() {
    let mut simulation = Simulation::generated(&small_preset("consolidated", "")).unwrap();
    simulation.run_until(10.0);
    let network = simulation.engine.runner.model.network().unwrap().clone();
    simulation.run_until(15.0);
    let settled: Vec<_> = network.neurons().iter().filter(|neuron| neuron.spikes >= 7).collect();
    assert!(settled.len() >= 3);
    for neuron in settled {
        let (before, later) =
            (network.weights(neuron.number), &simulation.engine.runner.model.network().unwrap());
        assert!(
            before == later.weights(neuron.number)
                && before.as_deref() != Some(&*neuron.birth_weights.unpacked())
        );
    }
}
