//! The static network beside Brian 2, on the same spikes and the same first weights.

use std::path::Path;
use std::process::{Command, Stdio};

use firstsight_base::error::{Error, Result};
use firstsight_base::files;
use firstsight_base::preset::Preset;
use firstsight_base::time::{SECOND, seconds};
use firstsight_engine::input::{Generator, Input, random_weights};
use firstsight_engine::simulation::Model;

use super::measure::{each_segment, report, timed_s};

const DURATION_NS: i64 = 100 * SECOND;
const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/brian_static.py");

pub fn compare() -> Result<()> {
    let Some(python) = std::env::var_os("BRIAN_PYTHON") else {
        report("static network against Brian 2", "left out: set BRIAN_PYTHON");
        return Ok(());
    };
    let preset = Preset::built_in("static")?;
    let Model::Network(mut network) = Model::new(&preset, &Input::Generated)? else {
        return Ok(());
    };
    let (mut ours_s, mut events, mut spikes) = (0.0, Vec::new(), Vec::new());
    each_segment(Generator::new(&preset, None), DURATION_NS, |segment| {
        ours_s += timed_s(|| network.run(segment.start_ns, &segment.spikes, &mut events)).0;
        for &spike in &segment.spikes {
            spikes.extend(
                [segment.time_ns(spike), spike.input() as i64].map(i64::to_le_bytes).as_flattened(),
            );
        }
    });
    let weights: Vec<u8> = (1..=preset.settings.network.initial_neurons)
        .flat_map(|neuron| {
            random_weights(preset.seed, neuron, preset.settings.input.count as usize)
        })
        .flat_map(f32::to_le_bytes)
        .collect();

    let folder =
        tempfile::tempdir().map_err(|error| Error::writing(&std::env::temp_dir(), &error))?;
    files::write_atomically(&folder.path().join("spikes.i64"), |out| out.write_all(&spikes))?;
    files::write_atomically(&folder.path().join("weights.f32"), |out| out.write_all(&weights))?;
    let output =
        Command::new(&python).arg(SCRIPT).arg(folder.path()).stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| Error::reading(Path::new(&python), &error))?;
    let (brian_s, brian_spikes): (f64, usize) = serde_json::from_slice(&output.stdout)
        .map_err(|_| Error::new("Brian 2 gave no result", "Install brian2 and a C++ compiler"))?;
    report(
        "static network, 100 s, against Brian 2",
        format_args!(
            "{:.0}×: {ours_s:.3} s against {brian_s:.2} s ({:.0}× real time); {} and {brian_spikes} spikes",
            brian_s / ours_s,
            seconds(DURATION_NS) / brian_s,
            events.len()
        ),
    );
    Ok(())
}
