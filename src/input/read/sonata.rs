//! SONATA's spike report: `timestamps` and `node_ids` in a group for each population.

use hdf5_reader::group::Group;

use super::clock::{Clock, UnitChoice};
use super::hdf5::{List, damaged};
use super::names::{Name, NamedUnit};
use super::{Format, Import};
use crate::error::{Error, Result, excerpt};

pub fn read(spikes: &Group, import: &mut Import<'_>) -> Result<()> {
    import.reading.format = Format::SonataHdf5;
    import.reading.name_arrays(&["timestamps", "node_ids", "population"]);
    let mut populations = spikes.member_names().map_err(damaged)?.0;
    if populations.is_empty() {
        // The format's first version had no populations.
        return read_population(spikes, (0, ""), import);
    }
    populations.sort();
    populations.iter().enumerate().try_for_each(|(number, name)| {
        read_population(&spikes.group(name).map_err(damaged)?, (number, name), import)
    })
}

fn read_population(
    group: &Group,
    population: (usize, &str),
    import: &mut Import<'_>,
) -> Result<()> {
    let times = List::open(group, &["timestamps"])?;
    let ids = List::open(group, &["node_ids", "gids"])?;
    if times.length != ids.length {
        return Err(damaged(format_args!(
            "{} timestamps, but {} node ids",
            times.length, ids.length
        )));
    }
    import.spikes.check_room(times.length)?;
    let clock = import.choose_clock(unit_of(&times))?;
    for block in times.blocks() {
        for (time, id) in times.numbers(block.clone())?.into_iter().zip(ids.numbers(block)?) {
            import
                .reading
                .offer_sample(|| vec![time.to_string(), id.to_string(), excerpt(population.1)]);
            let neuron = import.spikes.ids.of_number(population, id)?;
            import.spikes.push(clock.number_ns(time)?, neuron)?;
        }
    }
    Ok(())
}

fn unit_of(times: &List) -> Result<UnitChoice> {
    // The raw list also has an attribute that is too damaged to decode.
    let attributes = times.dataset.raw_attributes().map_err(damaged)?;
    if attributes.iter().all(|attribute| attribute.name() != "units") {
        let reason = "SONATA files have their times in milliseconds, unless they state otherwise.";
        return Ok(UnitChoice::stated(Clock::MILLISECONDS, reason));
    }
    let text = times.dataset.attribute("units").and_then(|it| it.read_string()).map_err(damaged)?;
    let name = Name::new(&text);
    match name.unit().filter(|_| name.is_only_unit()) {
        Some(NamedUnit::Known(clock)) => {
            Ok(UnitChoice::stated(clock, format!("The file's `units` attribute says {clock}.")))
        }
        _ => Err(Error::new(
            format_args!("the timestamps are in `{}`, which is not a known unit", excerpt(&text)),
            "Give --time-unit or --sample-rate",
        )),
    }
}
