use firstsight_base::error::Result;
use firstsight_base::testing::folder;

use super::*;
use crate::Request;

#[test]
fn a_snapshot_on_another_seed_keeps_its_neurons_and_starts_again() -> Result<()> {
    let folder = folder();
    let path = folder.path().join("moment.ron");
    let mut first = Simulation::generated(&small_preset("dense", ""))?;
    first.run_until(6.0);
    first.save(&path)?;
    let setup = Request { seed: Some(99), ..Request::for_preset(&path) }.open()?;
    let kept = setup.checkpoint.runner.model.network().unwrap().neurons();
    assert!(!kept.is_empty() && setup.checkpoint.time_ns() == 0);
    for neuron in kept {
        assert_eq!(
            Some(neuron.birth_weights.unpacked().to_vec()),
            first.engine.runner.model.network().unwrap().weights(neuron.number)
        );
    }
    Ok(())
}
