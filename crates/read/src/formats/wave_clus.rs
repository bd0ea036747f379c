//! wave_clus: a row of `cluster_class` for each spike, with its cluster and its milliseconds.

use firstsight_base::error::Result;
use firstsight_base::recording::{Clock, Format, UnitChoice};

use crate::containers::tree::Node;
use crate::gather::import::Import;

pub const VARIABLE: &str = "cluster_class";

pub fn is_it(root: &Node) -> bool {
    root.array(VARIABLE).is_ok_and(|it| matches!(it.shape[..], [_, 2]))
}

/// Each `channel` numbers its clusters afresh.
pub fn read(root: &Node, channel: Option<&str>, import: &mut Import) -> Result<()> {
    (import.reading.format, import.reading.variable) =
        (Format::WaveClus, Some(VARIABLE.to_owned()));
    import.reading.name_arrays("time", "cluster");
    import.choose_clock(Ok(UnitChoice::of_format(Format::WaveClus.name(), Clock::MILLISECONDS)))?;
    let rows = root.array(VARIABLE)?;
    import.spikes.check_room(rows.shape[0])?;
    let (values, count) = (rows.values()?, rows.shape[0] as usize);
    import.spikes.ids.enter(channel.map(str::to_owned).into_iter().collect());
    for row in 0..count {
        let [cluster, time] =
            if rows.is_column_major { [row, count + row] } else { [2 * row, 2 * row + 1] }
                .map(|at| values.cell(at));
        if cluster.to_f64() == Some(0.0) && !import.options.keep_noise {
            import.left_out += 1;
            continue;
        }
        import.reading.offer_sample(|| vec![time.to_string(), cluster.to_string()]);
        let neuron = import.spikes.ids.of(cluster)?;
        import.add(time, neuron)?;
    }
    import.spikes.leaves_out_noise = true;
    Ok(())
}
