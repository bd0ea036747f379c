//! What each simulated stretch costs. The networks take turns on one thread, so they share the machine's moods.

use std::time::Instant;

use firstsight_base::error::Result;
use firstsight_base::preset::Preset;
use firstsight_engine::simulation::{Simulation, Threads};

/// The first stretch, whose cost is compared, is timed in this many laps.
pub const LAPS: usize = 6;
/// The networks change over this often in a lap.
const TURNS: i64 = 15;

/// For each preset and its count of laps, the seconds that each lap took.
pub fn lap_times_s(
    runs: &[(&Preset, usize)],
    lap_ns: i64,
    go_on: &dyn Fn(f64) -> Result<()>,
) -> Result<Vec<Vec<f64>>> {
    let mut simulations =
        runs.iter().map(|run| Simulation::generated(run.0)).collect::<Result<Vec<_>>>()?;
    let mut times_s: Vec<Vec<f64>> = runs.iter().map(|run| vec![0.0; run.1]).collect();
    let turns = runs.iter().map(|run| run.1).max().unwrap_or(0) as i64 * TURNS;
    for turn in 0..turns {
        go_on(turn as f64 / turns as f64)?;
        for (simulation, times_s) in simulations.iter_mut().zip(&mut times_s) {
            if let Some(time_s) = times_s.get_mut((turn / TURNS) as usize) {
                let began = Instant::now();
                simulation.advance((turn + 1) * lap_ns / TURNS, Threads::One, |_| {});
                *time_s += began.elapsed().as_secs_f64();
            }
        }
    }
    Ok(times_s)
}
