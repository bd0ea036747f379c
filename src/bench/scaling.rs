//! The command's time and memory at ten times the size.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use firstsight_base::error::{Error, Result};
use firstsight_base::footprint::peak_memory_mb;
use firstsight_base::vector::Lanes;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::measure::{report, timed_s};

/// The threshold and the total weight grow with the inputs, so that the network behaves alike.
const MORE_INPUTS: &str =
    "--set input.count=20000 --set neuron.threshold=5500 --set construction.total_weight=4500";

pub fn measure(binary: &Path) -> Result<()> {
    for preset in ["intermittent", "static", "dense", "continual"] {
        let run = |flags: &str| cost(binary, &format!("run --preset {preset} {flags}"));
        let usual = run("--until 675")?;
        let larger = [
            ("duration", "--until 6750".to_owned()),
            ("inputs", format!("--until 675 {MORE_INPUTS}")),
        ];
        for (what, flags) in larger {
            let (time_s, memory_mb) = run(&flags)?;
            report(
                format_args!("{preset}, ten times the {what}"),
                format_args!(
                    "time {:.1}× of {:.2} s; memory {:.2}× of {:.1} MB",
                    time_s / usual.0,
                    usual.0,
                    memory_mb / usual.1,
                    usual.1
                ),
            );
        }
    }
    Ok(())
}

/// The least that a spike can cost: one cache line of weights for each 16 neurons, and no sums.
pub fn bare_rows() -> Result<()> {
    const BLOCKS: usize = 10;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for inputs in [2000, 20_000] {
        let rows = vec![Lanes::splat(1.0); inputs * BLOCKS];
        let order: Vec<u32> =
            (0..1 << 22).map(|_| random.random_range(0..rows.len() as u32)).collect();
        let touch = || order.iter().fold(0, |all, &row| all ^ rows[row as usize].0[0].to_bits());
        let best_s = (0..9).map(|_| timed_s(touch).0).fold(f64::INFINITY, f64::min);
        report(
            format_args!("a row of weights among {inputs} inputs"),
            format_args!("{:.2} ns", best_s * 1e9 / order.len() as f64),
        );
    }
    Ok(())
}

/// Seconds and peak megabytes.
fn cost(binary: &Path, arguments: &str) -> Result<(f64, f64)> {
    let mut command = Command::new(binary);
    command.args(arguments.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    let mut memory_mb = f64::NAN;
    let (time_s, status) = timed_s(|| {
        let mut child = command.spawn()?;
        loop {
            memory_mb = peak_memory_mb(child.id()).unwrap_or(memory_mb);
            if let Some(status) = child.try_wait()? {
                return std::io::Result::Ok(status);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    });
    if status.map_err(|error| Error::reading(binary, &error))?.success() {
        return Ok((time_s, memory_mb));
    }
    Err(Error::new(format_args!("`firstsight {arguments}` failed"), "Run it to see why"))
}
