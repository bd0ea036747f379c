//! The engine beside the plain version, and against the clock.

use std::path::Path;

use firstsight_base::error::Result;
use firstsight_base::preset::{BUILT_IN, Preset};
use firstsight_base::time::{MS, SECOND, seconds};
use firstsight_engine::input::Generator;
use firstsight_engine::network::Network;
use firstsight_engine::plain::{PlainGenerator, PlainNetwork};
use firstsight_engine::simulation::{Model, Simulation, Threads};

use super::measure::{each_segment, is_chosen, report, timed_s};
use super::{brian, scaling};

const TRIAL_NS: i64 = 675 * SECOND;

/// Prints the engine's figures. `binary` is the `firstsight` command.
pub fn engine(binary: &Path) -> Result<()> {
    let parts: [(&str, &dyn Fn() -> Result<()>); 8] = [
        ("presets", &presets),
        ("network", &network_against_plain),
        ("trial", &trial_against_plain),
        ("vectors", &vector_widths),
        ("screening", &screening),
        ("scaling", &|| scaling::measure(binary)),
        ("rows", &scaling::bare_rows),
        ("brian", &brian::compare),
    ];
    parts.into_iter().filter(|part| is_chosen(part.0)).try_for_each(|part| part.1())
}

/// The best of three.
fn trial_s(preset: &Preset, threads: Threads) -> Result<(f64, Simulation)> {
    let (mut best_s, mut simulation) = (f64::INFINITY, Simulation::generated(preset)?);
    for _ in 0..3 {
        simulation = Simulation::generated(preset)?;
        best_s = best_s.min(timed_s(|| simulation.advance(TRIAL_NS, threads, |_| {})).0);
    }
    Ok((best_s, simulation))
}

fn presets() -> Result<()> {
    for name in BUILT_IN.iter().map(|preset| preset.name) {
        let preset = Preset::built_in(name)?;
        let (one_s, _) = trial_s(&preset, Threads::One)?;
        let (two_s, simulation) = trial_s(&preset, Threads::Two)?;
        let [one, two] = [one_s, two_s].map(|real_s| seconds(TRIAL_NS) / real_s);
        let neurons = simulation.history().growth(TRIAL_NS).alive;
        report(
            format_args!("{name}, 675 s, {neurons} neurons at the end"),
            format_args!("{two_s:.2} s, {two:.0}× real time; one thread {one_s:.2} s, {one:.0}×"),
        );
    }
    Ok(())
}

fn network_against_plain() -> Result<()> {
    let preset = Preset::built_in("dense")?;
    let inputs = preset.settings.input.count as usize;
    let mut ours = Network::new(&preset.settings, inputs, 0);
    let mut plain = PlainNetwork::new(preset.settings, inputs, &[]);
    let (mut ours_s, mut plain_s, mut events) = (0.0, 0.0, Vec::new());
    each_segment(Generator::new(&preset, None), TRIAL_NS, |segment| {
        ours_s += timed_s(|| ours.run(segment.start_ns, &segment.spikes, &mut events)).0;
        let step = |&spike| {
            plain.step(segment.time_ns(spike), firstsight_base::recording::Spike::input(spike))
        };
        plain_s += timed_s(|| segment.spikes.iter().for_each(step)).0;
    });
    report(
        "network alone, dense, against plain",
        format_args!(
            "{:.1}×: {ours_s:.2} s against {plain_s:.2} s; {} and {} neurons at the end",
            plain_s / ours_s,
            ours.neurons().len(),
            plain.neurons.len()
        ),
    );
    Ok(())
}

fn trial_against_plain() -> Result<()> {
    let preset = Preset::built_in("dense")?;
    let input = preset.settings.input;
    let (plain_s, _) = timed_s(|| {
        let mut network = PlainNetwork::new(preset.settings, input.count as usize, &[]);
        for epoch in 0..TRIAL_NS / input.epoch_ns() {
            let mut generator = PlainGenerator::new(input, epoch as u64, epoch * input.epoch_ns());
            for _ in 0..input.segments_per_epoch() {
                for (time_ns, input) in generator.next_spikes() {
                    network.step(time_ns, input);
                }
            }
        }
        network.events.len()
    });
    let (one_s, two_s) = (trial_s(&preset, Threads::One)?.0, trial_s(&preset, Threads::Two)?.0);
    report(
        "whole dense trial, against plain",
        format_args!(
            "{:.1}×: {two_s:.2} s against {plain_s:.1} s; one thread {:.1}×",
            plain_s / two_s,
            plain_s / one_s
        ),
    );
    Ok(())
}

fn vector_widths() -> Result<()> {
    let preset = Preset::built_in("dense")?;
    for (name, level) in firstsight_base::vector::all_levels() {
        let mut generator = Generator::new(&preset, None);
        let mut network = Network::new(&preset.settings, preset.settings.input.count as usize, 0);
        generator.set_level(level);
        network.set_level(level);
        let (mut network_s, mut events) = (0.0, Vec::new());
        let generator_s = each_segment(generator, TRIAL_NS, |segment| {
            network_s += timed_s(|| network.run(segment.start_ns, &segment.spikes, &mut events)).0;
        });
        report(
            format_args!("dense, 675 s, {name}"),
            format_args!(
                "generator {generator_s:.2} s, network {network_s:.2} s; {} events",
                events.len()
            ),
        );
    }
    Ok(())
}

/// Every kernel screens the same sleepers at the same moments, once they are at their usual number.
fn screening() -> Result<()> {
    const WARM_NS: i64 = 150 * SECOND;
    const MOMENTS: i64 = 5000;
    let preset = Preset::built_in("lifelong")?;
    let mut simulation = Simulation::generated(&preset)?;
    let levels =
        firstsight_base::vector::all_levels().into_iter().map(|(name, level)| (name, Some(level)));
    let mut kernels: Vec<_> =
        [("scalar loop", None)].into_iter().chain(levels).map(|it| (it, 0.0, 0)).collect();
    for moment in 0..MOMENTS {
        let now_ns = WARM_NS + moment * 4 * MS;
        simulation.advance(now_ns, Threads::One, |_| {});
        for ((_, level), time_s, called) in &mut kernels {
            let mut screen = || match &mut simulation.engine.runner.model {
                Model::Network(it) => it.called_sleepers(*level, now_ns),
                Model::Learner(_) => Vec::new(),
            };
            // The kernel before it has left its own data in the caches.
            screen();
            let (took_s, numbers) = timed_s(screen);
            (*time_s, *called) = (*time_s + took_s, *called + numbers.len());
        }
    }
    let (sleepers, scalar_s) = (simulation.history().growth(i64::MAX).alive, kernels[0].1);
    for ((name, _), time_s, called) in kernels {
        report(
            format_args!("screening {sleepers} sleepers, {name}"),
            format_args!(
                "{:.1}×: {:.1} µs; {called} called",
                scalar_s / time_s,
                1e6 * time_s / MOMENTS as f64
            ),
        );
    }
    Ok(())
}
