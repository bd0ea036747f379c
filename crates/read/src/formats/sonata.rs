//! SONATA's spike report: `timestamps` and `node_ids` in a group for each population.

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::{Clock, Format, UnitChoice};

use super::sorter;
use crate::containers::array::Array;
use crate::containers::hdf5_data::damaged;
use crate::containers::tree::Node;
use crate::gather::import::Import;
use crate::values::names::{Name, NamedUnit};

/// By name. Empty if it is no such report.
pub fn populations(root: &Node) -> Vec<(String, Node)> {
    let Some(spikes) = root.get("spikes") else { return Vec::new() };
    let mut populations = spikes.fields().unwrap_or_default();
    // The format's first version had no populations.
    populations.push((String::new(), spikes));
    populations.retain(|(_, group)| {
        group.get("timestamps").is_some()
            && ["node_ids", "gids"].iter().any(|it| group.get(it).is_some())
    });
    populations
}

pub fn read(populations: Vec<(String, Node)>, import: &mut Import) -> Result<()> {
    import.reading.format = Format::SonataHdf5;
    import.reading.name_arrays("timestamps", "node_ids");
    import.reading.columns.push("population".to_owned());
    import.reading.population_columns = vec![2];
    for (name, group) in populations {
        let (times, ids) =
            (group.array("timestamps")?, group.array("node_ids").or_else(|_| group.array("gids"))?);
        if times.len() != ids.len() {
            return Err(damaged(format_args!(
                "{} timestamps, but {} node ids",
                times.len(),
                ids.len()
            )));
        }
        import.spikes.ids.enter(vec![name.clone()]);
        sorter::add_pairs(&times, &ids, unit_of(&times), import)?;
        import
            .reading
            .sample_rows
            .iter_mut()
            .filter(|row| row.len() == 2)
            .for_each(|row| row.push(excerpt(&name)));
    }
    Ok(())
}

fn unit_of(times: &Array) -> Result<UnitChoice> {
    let Some(text) = &times.unit else {
        let reason = "SONATA files have their times in milliseconds, unless they state otherwise.";
        return Ok(UnitChoice::stated(Clock::MILLISECONDS, reason));
    };
    let name = Name::new(text);
    match name.unit().filter(|_| name.is_only_unit()) {
        Some(NamedUnit::Known(clock)) => {
            Ok(UnitChoice::stated(clock, format!("The file's `units` attribute says {clock}.")))
        }
        _ => Err(Error::new(
            format_args!("the timestamps are in `{}`, which is not a known unit", excerpt(text)),
            "Give --time-unit or --sample-rate",
        )),
    }
}
